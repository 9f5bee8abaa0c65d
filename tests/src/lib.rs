//! What whole-product tests and the benchmark stand on.

#[cfg(feature = "editor")]
pub mod editor;
pub mod encoded;
#[cfg(feature = "editor")]
pub mod every_editor;
pub mod files;
pub mod host;
pub mod osc;
pub mod riff;
pub mod signal;
