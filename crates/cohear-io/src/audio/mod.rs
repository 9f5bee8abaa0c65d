//! Audio files. Both directions stream, so memory does not grow with a file's length.

mod adpcm;
mod apple;
mod blocks;
mod caf_labels;
mod codec;
mod compressed;
mod labels;
mod matrix;
mod metadata;
mod mp4;
mod ogg_opus;
mod pcm;
mod reader;
mod riff;
mod source;
mod writer;

use std::path::Path;

pub use labels::MOST_CHANNELS;
pub use metadata::{Direction, Loop, Metadata};
pub use reader::Reader;
pub use writer::{Depth, Writer, Written};

/// The endings of files that audio can be read from.
pub const ENDINGS: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "bw64", "w64", "amb", "aif", "aiff", "aifc", "caf", "ambix", "flac", "ogg",
    "oga", "opus", "mp3", "m4a", "aac", "mp4", "mov", "webm", "mka", "mkv",
];

/// [`ENDINGS`] and one more.
pub(crate) const fn endings_and(other: &'static str) -> [&'static str; ENDINGS.len() + 1] {
    let mut all = [other; ENDINGS.len() + 1];
    all.split_at_mut(1).1.copy_from_slice(ENDINGS);
    all
}

/// Whether a file's name says that it is audio of a kind that can be read.
pub fn has_audio_name(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

/// Whether a file is audio, by its first bytes or by its name.
pub fn is_audio(path: &Path) -> bool {
    const STARTS: [&[u8]; 9] =
        [b"RIFF", b"RIFX", b"RF64", b"BW64", b"riff", b"FORM", b"caff", b"fLaC", b"OggS"];
    has_audio_name(path) || crate::file::magic(path).is_ok_and(|magic| STARTS.contains(&&magic[..]))
}
