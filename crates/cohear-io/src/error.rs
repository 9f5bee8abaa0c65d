//! What went wrong, and with which file.

use std::cell::Cell;
use std::path::{Path, PathBuf};

/// The result of working with a file.
pub type Result<T> = std::result::Result<T, Error>;

/// A file that could not be read or written. It prints as one line.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display().to_string().replace(char::is_control, "?"))]
pub struct Error {
    /// The file.
    pub path: PathBuf,
    /// What is wrong with it.
    pub cause: Cause,
}

/// What is wrong with a file. The texts complete a sentence that starts with its name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The system refused.
    #[error("{0}")]
    System(std::io::Error),
    /// It breaks the rules of its own format.
    #[error("is damaged: {0}")]
    Damaged(String),
    /// It is sound, but not of a kind that can be used here.
    #[error("{0}")]
    Unsuitable(String),
    /// It is past a stated limit.
    #[error("is too large: the limit is {0}")]
    TooLarge(String),
    /// It is neither a file nor the name of a preset.
    #[error("is no preset of {processor}; the nearest are {nearest}")]
    NoSuchPreset {
        /// The processor.
        processor: &'static str,
        /// Names like it.
        nearest: String,
    },
}

impl Cause {
    pub(crate) fn unknown_codec(name: &str) -> Self {
        Self::to_convert(&format!("is encoded as {name}, which cannot be read"))
    }

    pub(crate) fn changes_format() -> Self {
        Self::to_convert("changes its format part of the way through")
    }

    pub(crate) fn to_convert(why: &str) -> Self {
        Self::unsuitable(format!("{why}; convert it with: ffmpeg -i FILE -c:a pcm_f32le -rf64 auto NEW.wav"))
    }

    pub(crate) fn damaged(why: impl ToString) -> Self {
        Self::Damaged(why.to_string())
    }

    /// A cause in the words of another error, or of the caller.
    pub fn unsuitable(why: impl ToString) -> Self {
        Self::Unsuitable(why.to_string())
    }

    /// Names the file.
    pub fn at(self, path: &Path) -> Error {
        Error { path: path.to_owned(), cause: self }
    }
}

impl From<std::io::Error> for Cause {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::UnexpectedEof => Self::damaged("it ends inside its header"),
            _ => Self::System(error),
        }
    }
}

/// Runs work on a file, and names the file if it fails.
pub(crate) fn at<T>(path: &Path, work: impl FnOnce() -> std::result::Result<T, Cause>) -> Result<T> {
    work().map_err(|cause| cause.at(path))
}

thread_local! {
    static IS_PARSING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread will come back as an [`Error`], so a panic hook can keep quiet.
pub fn is_parsing() -> bool {
    IS_PARSING.get()
}

/// Runs another crate's parser, which may panic on a damaged file.
pub(crate) fn guarded<T>(
    parse: impl FnOnce() -> std::result::Result<T, Cause>,
) -> std::result::Result<T, Cause> {
    let was_parsing = IS_PARSING.replace(true);
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse));
    IS_PARSING.set(was_parsing);
    result.unwrap_or_else(|_| Err(Cause::damaged("its structure makes no sense")))
}
