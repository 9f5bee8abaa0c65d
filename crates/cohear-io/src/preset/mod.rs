//! Presets: one JSON file with the values of a processor and everything else that it needs.

mod assets;
mod contents;
mod correction;
mod factory;
mod files;
mod json;
mod mesh;
mod room;
mod samples;
mod speakers;

pub use contents::{MOST_MB, Preset};
pub use files::{user_folder, user_preset_folder, user_presets};
pub use json::FORMAT_VERSION;
