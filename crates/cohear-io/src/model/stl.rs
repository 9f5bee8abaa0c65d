//! STL files, which have triangles and nothing else.

use std::io::Cursor;
use std::path::Path;

use super::draft::Draft;
use crate::error::{Cause, guarded};

const HEADER_BYTES: usize = 80;
const TRIANGLE_BYTES: usize = 50;

/// Many binary files start with the text format's `solid`, so their length or their name has to tell.
pub fn is_binary(bytes: &[u8], path: Option<&Path>) -> bool {
    let Some((count, rest)) = bytes.get(HEADER_BYTES..).and_then(<[u8]>::split_first_chunk) else {
        return false;
    };
    let (length, stated) = (rest.len() as u64, u64::from(u32::from_le_bytes(*count)) * TRIANGLE_BYTES as u64);
    let is_likely = match path {
        Some(path) => path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("stl")),
        // Some writers pad the end.
        None => (1..length).contains(&stated),
    };
    length == stated || is_likely && crate::text::decode(bytes).is_err()
}

pub fn binary_draft(mut bytes: Vec<u8>) -> Result<Draft, Cause> {
    bytes[..HEADER_BYTES].fill(0);
    let mut draft = Draft::default();
    add(&mut draft, &bytes)?;
    Ok(draft)
}

/// A solid's name is taken as that of its material.
pub fn text_draft(text: &str) -> Result<Draft, Cause> {
    let (mut draft, mut solid) = (Draft::default(), String::new());
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match word.to_lowercase().as_str() {
            "solid" => {
                draft.use_material(rest);
                solid = "solid part\n".to_owned();
            }
            "endsolid" => add(&mut draft, (std::mem::take(&mut solid) + "endsolid part\n").as_bytes())?,
            // A face of no area has no normal, and none is needed.
            "facet" => solid += "facet normal 0 0 0\n",
            _ => solid += &(line.to_lowercase().replace(',', ".") + "\n"),
        }
    }
    if solid.is_empty() { Ok(draft) } else { Err(Cause::damaged("it ends inside a solid")) }
}

fn add(draft: &mut Draft, bytes: &[u8]) -> Result<(), Cause> {
    let damaged = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::UnexpectedEof => Cause::damaged("it ends before its last triangle"),
        _ => Cause::damaged(crate::text::one_line(&error.to_string())),
    };
    guarded(|| {
        let mut source = Cursor::new(bytes);
        let mut triangles = stl_io::create_stl_reader(&mut source).map_err(damaged)?;
        triangles
            .try_for_each(|triangle| draft.add(triangle.map_err(damaged)?.vertices.map(|vertex| vertex.0)))
    })
}
