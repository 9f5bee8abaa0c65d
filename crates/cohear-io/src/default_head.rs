//! The head that a user's new plugin instances start with.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use cohear_dsp::Head;

use crate::error::{Cause, Result, at};

/// The largest head takes just over 1 MB.
const MOST_MB: u64 = 2;

/// Where it is kept.
pub fn file() -> Option<PathBuf> {
    Some(crate::preset::user_folder()?.join("default.head"))
}

/// The head in such a file, if there is one. Callers share it, and so its tables.
pub fn read(path: &Path) -> Result<Option<Arc<Head>>> {
    static LAST: Mutex<Weak<Head>> = Mutex::new(Weak::new());
    if !path.exists() {
        return Ok(None);
    }
    let head =
        at(path, || Head::from_bytes(&crate::file::read_whole(path, MOST_MB)?).map_err(Cause::unsuitable))?;
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let head = last.upgrade().filter(|last| **last == head).unwrap_or_else(|| Arc::new(head));
    *last = Arc::downgrade(&head);
    Ok(Some(head))
}

/// Keeps a copy of a head, or without one goes back to the built-in head.
pub fn write(path: &Path, head: Option<&Head>) -> Result<()> {
    match head {
        Some(head) => crate::write_whole(path, &head.to_bytes()),
        None if path.exists() => at(path, || Ok(std::fs::remove_file(path)?)),
        None => Ok(()),
    }
}
