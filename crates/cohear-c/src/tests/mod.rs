//! The interface, called as C would. `tests/c` of the workspace tests the built libraries.

#![expect(clippy::undocumented_unsafe_blocks, reason = "each test is a caller that keeps the header's rules")]

mod arguments;
mod buffers;
mod caller;
mod header;
mod layout;
mod levels;
mod meshes;
mod presets;
mod real_time;
