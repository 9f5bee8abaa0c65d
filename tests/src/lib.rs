//! What whole-product tests and the benchmark stand on.

#[cfg(feature = "editor")]
pub mod editor;
pub mod files;
pub mod host;
pub mod signal;
