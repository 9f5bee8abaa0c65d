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
pub mod bands;
mod delay;
mod denormals;
mod exponential;
mod filter;
mod glide;
pub mod head;
pub mod headphones;
mod network;
pub mod param;
mod processor;
mod random;
mod resample;
mod response;
pub mod reverb;
pub mod room;
mod simd;
mod sleep;
pub mod sounds;
mod stft;
mod true_peak;

pub use ambi::Ambi;
pub use head::Head;
pub use headphones::Headphones;
pub use param::{Param, Values};
pub use processor::{Assets, Processor, Setup, SetupError, is_sound};
pub use random::Random;
pub use response::Response;
pub use reverb::Reverb;
pub use room::Room;
pub use simd::InstructionSet;
pub use true_peak::TruePeak;
