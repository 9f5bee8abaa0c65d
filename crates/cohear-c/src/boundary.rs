//! Runs the body of an exported function, so that an error or a panic becomes a code.

use std::any::Any;
use std::ffi::CString;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe, catch_unwind};
use std::sync::Once;

use crate::pointer::Output;
use crate::result::{self, COHEAR_ERROR_DATA, COHEAR_ERROR_INTERNAL, COHEAR_OK, CohearMessage, CohearResult};

/// An error with its cause in words.
pub struct Failure(CohearResult, String);

impl Failure {
    pub fn new(code: CohearResult, cause: impl Display) -> Self {
        Self(code, cause.to_string())
    }
}

impl From<CohearResult> for Failure {
    fn from(code: CohearResult) -> Self {
        Self::new(code, result::text(code).to_string_lossy())
    }
}

pub trait Named<T> {
    /// Says which argument an error is about.
    fn named(self, argument: &str) -> Result<T, Failure>;
}

impl<T> Named<T> for Result<T, CohearResult> {
    fn named(self, argument: &str) -> Result<T, Failure> {
        self.map_err(|code| match code {
            // Of the checks on arguments, only that of a text gives it.
            COHEAR_ERROR_DATA => Failure(code, format!("{argument}: is not UTF-8")),
            _ => Failure(code, format!("{argument}: {}", Failure::from(code).1)),
        })
    }
}

/// It keeps no last error for the thread: in a library that is loaded late, a thread's first use of
/// thread-local storage allocates.
pub fn coded(body: impl FnOnce() -> Result<(), CohearResult>) -> CohearResult {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(Err(COHEAR_ERROR_INTERNAL)).err().unwrap_or(COHEAR_OK)
}

/// For a function that gives a value, and no code.
pub fn or_else<T>(fallback: T, body: impl FnOnce() -> Option<T>) -> T {
    catch_unwind(AssertUnwindSafe(body)).ok().flatten().unwrap_or(fallback)
}

/// For the slow functions. The body gives its notes.
pub unsafe fn explained(
    message: *mut CohearMessage,
    body: impl FnOnce() -> Result<Vec<String>, Failure>,
) -> CohearResult {
    let done = catch_unwind(AssertUnwindSafe(|| {
        quieten_parsers();
        body()
    }));
    let (code, text) = match done.unwrap_or_else(|payload| Err(fault(&*payload))) {
        Ok(notes) => (COHEAR_OK, notes.join("\n")),
        Err(Failure(code, cause)) => (code, cause),
    };
    if let Ok(output) = Output::new(message) {
        let mut message = CohearMessage { text: [0; _] };
        let text = c_text(&text[..text.floor_char_boundary(message.text.len() - 1)]);
        message.text.iter_mut().zip(text.as_bytes()).for_each(|(to, &byte)| *to = byte as _);
        output.write(message);
    }
    code
}

fn fault(payload: &(dyn Any + Send)) -> Failure {
    let cause =
        payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
    let Failure(code, text) = COHEAR_ERROR_INTERNAL.into();
    Failure(code, format!("{text}: {}", cause.unwrap_or_default()))
}

/// Other crates' parsers panic on some damaged files. That comes back as an error, so it is not printed too.
fn quieten_parsers() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !cohear_io::is_parsing() {
                usual(info);
            }
        }));
    });
}

pub fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', "?")).unwrap_or_default()
}
