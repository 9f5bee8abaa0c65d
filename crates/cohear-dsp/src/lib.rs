//! Real-time binaural reverberation with the interaural coherence of a real room.
//!
//! This crate holds the processors alone. It opens no file and starts no thread, so a game engine
//! can call it from its own audio callback.
//!
//! ```
//! use cohear_dsp::{Assets, Processor, Reverb, Setup, Values};
//!
//! let mut values = Values::defaults(Reverb::PARAMS);
//! values.set_text("decay", "1.4 s")?;
//! let mut reverb = Reverb::new(Setup::new(48_000.0, 2)?, &values, &Assets::default());
//!
//! let (mut left, mut right) = ([0.5; 128], [0.5; 128]);
//! reverb.process(&mut [&mut left, &mut right]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![expect(clippy::needless_range_loop, reason = "kernels index their vectors; see the module simd")]

pub mod ambi;
pub mod headphones;
mod model;
pub mod param;
mod processor;
pub mod reverb;
pub mod room;
pub mod scene;
mod signal;
mod stage;

pub use ambi::Ambi;
pub use headphones::Headphones;
pub use model::assets::Assets;
pub use model::head::{self, Head};
pub use param::{Param, Values};
pub use processor::contract::Processor;
pub use processor::setup::{Setup, SetupError};
pub use reverb::Reverb;
pub use room::Room;
pub use scene::Scene;
pub use signal::random::Random;
pub use signal::response::Response;
pub use signal::sanitise::is_sound;
pub use signal::simd::InstructionSet;
pub use signal::true_peak::TruePeak;
pub use signal::{bands, sounds};
