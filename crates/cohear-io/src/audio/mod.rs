//! Audio files. Both directions stream, so memory does not grow with a file's length.

mod apple;
mod compressed;
mod metadata;
mod pcm;
mod priming;
mod reader;
mod riff;
mod writer;

use std::path::Path;

pub use metadata::{Direction, Loop, Metadata};
pub use reader::Reader;
pub use writer::{Depth, Writer, Written};

/// More than seventh-order Ambisonics needs.
pub const MOST_CHANNELS: usize = 64;

/// Whether a file's name says that it is audio of a kind that can be read.
pub fn has_audio_name(path: &Path) -> bool {
    const ENDINGS: &str = "wav wave bwf rf64 bw64 w64 amb aif aiff aifc caf flac ogg oga mp3 m4a aac opus";
    path.extension().is_some_and(|ending| ENDINGS.split(' ').any(|known| ending.eq_ignore_ascii_case(known)))
}

/// Whether a file is audio, by its first bytes or by its name.
pub fn is_audio(path: &Path) -> bool {
    const STARTS: [&[u8]; 9] =
        [b"RIFF", b"RIFX", b"RF64", b"BW64", b"riff", b"FORM", b"caff", b"fLaC", b"OggS"];
    has_audio_name(path) || crate::file::magic(path).is_ok_and(|magic| STARTS.contains(&&magic[..]))
}
