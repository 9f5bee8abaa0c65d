//! A scene: many sources and one listener in a box or a level, each heard as [`Room`](crate::Room) would play it.
//!
//! ```text
//! each source ─ gain ─ propagation delay ─┬─ direct sound ─┬─ the head's responses, for the loudest ─┬─ output
//!                                         │                ├─ octave buses of the two ears ──────────┤
//!                                         ├─ reflections ──┘                                         │
//!                                         └─ sends ─ octave buses ─ shared tails ────────────────────┘
//! ```
//!
//! It has two halves, which never wait for each other: [`Control`] for the game's thread, and [`Scene`] for the
//! audio thread.
//!
//! ```
//! use cohear_dsp::scene::{Output, Scene, Source};
//! use cohear_dsp::{Assets, Processor, Room, Values};
//!
//! let values = Values::defaults(Room::PARAMS);
//! let (mut scene, mut control) = Scene::new(48_000.0, 64, Output::Binaural, &values, &Assets::default())?;
//! let drip = control.add(&Source::at([6.0, 1.0, 0.2]), 0.0)?;
//!
//! let (sound, mut left, mut right) = ([0.5; 128], [0.0; 128], [0.0; 128]);
//! scene.process([(drip, &sound[..])], &mut [&mut left, &mut right]);
//! # Ok::<(), cohear_dsp::scene::SceneError>(())
//! ```

mod acoustics;
mod ambix_reverb;
mod bus_tap;
mod control;
mod direct;
mod early;
mod engine;
mod error;
mod feed;
mod messages;
mod mix;
mod motion;
mod output;
mod placement;
mod plain_head;
mod played_path;
mod ranking;
mod sends;
mod shared;
mod tails;
mod voice;

pub use control::Control;
pub use engine::Scene;
pub use error::SceneError;
pub use output::{MOST_ORDER, Output};
pub use placement::{Listener, MOST_SOURCES, Source, SourceId};
