//! Offline work on room responses: measure one, match Reverb to it, give it a synthetic tail, or
//! turn an Ambisonic one into two ears.
//!
//! A response has one channel, two ears, or four channels of true stereo: the left source at both
//! ears, and then the right source. True stereo is measured as a centred source would excite it.

pub mod ambisonic;
mod analysis;
mod clean;
mod compare;
mod decay;
mod envelope;
mod figures;
mod hum;
mod matching;
mod octaves;
mod onset;
mod ringing;
mod spectrum;
mod stft;
mod tail;
mod texture;
mod ultrasound;

pub use analysis::{Analysis, Band, CoherenceFrame, Third, analyse};
pub use compare::Differences;
pub use figures::Figures;
pub use matching::{KEEP_MS, Match, MatchOptions, fit};
pub use tail::{Coherence, replace_tail};
pub use texture::Whiteness;

/// The diffuse part of a response starts this long after its onset (ISO 3382-1).
const LATE_MS: usize = 80;

/// Why a response could not be used. The texts complete a sentence that starts with its name.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of channels.
    #[error(
        "has {0} channels; a room response has 1, 2, 4 for true stereo, or 3, 4, 9, 16 or 25 for Ambisonics"
    )]
    Channels(usize),
    /// The number of channels, and the convention that has no such number.
    #[error("has {0} channels, which is not {name}; that has {counts}", name = .1.name(), counts = if *.1 == cohear_dsp::ambi::Format::Fuma { "3, 4, 9 or 16" } else { "3, 4, 9, 16, 25, 36, 49 or 64" })]
    NotAmbisonic(usize, cohear_dsp::ambi::Format),
    /// Four channels look like B-format, but nothing says in which convention.
    #[error(
        "has 4 channels that may be B-format or true stereo; --format says which: ambix, fuma, n3d or true-stereo"
    )]
    Unclear,
    /// The sample rate, in hertz.
    #[error("has a sample rate of {0} Hz, which is outside 8000 to 768000 Hz")]
    Rate(u32),
    /// A sample is NaN, infinite or absurdly large.
    #[error("holds samples that are not numbers, or are above +50 dBFS")]
    NotSound,
    /// All of it is silence.
    #[error("is silent")]
    Silent,
    /// One ear is silence.
    #[error("is silent in one ear; give the other channel alone, as a mono response")]
    SilentEar,
    /// It does not start loud and die away.
    #[error("does not die away as a room does; it looks like music or noise, not an impulse response")]
    NoDecay,
    /// It holds its level and then stops.
    #[error(
        "is a gated response: it holds its level for {length_ms} ms and stops, so it has no decay to measure. Match keeps one of up to 500 ms whole"
    )]
    Gated {
        /// From its onset to the gate.
        length_ms: usize,
    },
    /// It rises and then stops.
    #[error(
        "is a reversed response: it rises for {length_ms} ms and stops, so it has no decay to measure. Match keeps one of up to 500 ms whole"
    )]
    Reversed {
        /// From its onset to its end.
        length_ms: usize,
    },
    /// Its reverberation starts later than a match can keep.
    #[error(
        "has {gap_ms} ms of predelay, and Match takes up to 440 ms; export it with none, and set Predelay afterwards"
    )]
    Predelay {
        /// From the direct sound to the reverberation.
        gap_ms: usize,
    },
    /// There is too little after the onset.
    #[error("is too short: it has {has_ms} ms of sound from its onset, and {needs_ms} ms are needed")]
    TooShort {
        /// What it has.
        has_ms: usize,
        /// What the work asked for takes.
        needs_ms: usize,
    },
}
