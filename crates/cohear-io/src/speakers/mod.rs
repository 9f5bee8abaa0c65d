//! Loudspeaker layouts: IEM's JSON, AmbDec's presets, and tables. The contents decide which.

mod ambdec;
mod draft;
mod iem;
mod table;

use std::path::Path;

use cohear_dsp::ambi::Speakers;

use crate::error::{Cause, Result, at};

/// The endings of files that a layout can be read from.
pub const ENDINGS: &[&str] = &["txt", "csv", "tsv", "dat", "json", "ambdec"];

const MOST_MB: u64 = 1;

/// Reads a file, and names the layout after it.
pub fn read(path: &Path) -> Result<Speakers> {
    read_with_notes(path).map(|(speakers, _)| speakers)
}

/// The same, with what was assumed. Each note completes a sentence that starts with the file's name.
pub fn read_with_notes(path: &Path) -> Result<(Speakers, Vec<String>)> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    at(path, || parse_with_notes(&name, &crate::text::read(path, MOST_MB)?))
}

/// Reads the text of a file.
pub fn parse(name: &str, text: &str) -> std::result::Result<Speakers, Cause> {
    parse_with_notes(name, text).map(|(speakers, _)| speakers)
}

/// The same, with what was assumed.
pub fn parse_with_notes(name: &str, text: &str) -> std::result::Result<(Speakers, Vec<String>), Cause> {
    crate::file::check_length(text.len() as u64, MOST_MB)?;
    let text = crate::text::decode(text.as_bytes())?;
    let draft = match iem::json_in(&text) {
        Some(json) => iem::parse(&json),
        None if ambdec::is_ambdec(&text) => ambdec::parse(&text),
        None => table::parse(&text),
    };
    draft?.finish(name)
}
