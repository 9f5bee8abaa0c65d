//! Rooms and levels, from OBJ, STL, glTF and GLB files.

mod convention;
mod draft;
mod gltf;
mod obj;
mod stl;

use std::path::Path;

use crate::error::{Cause, Result, at};
pub use convention::{Axes, Convention, UNITS};
use draft::Draft;
pub use draft::{Assignment, Model};

/// The endings of the files that can be read.
pub const ENDINGS: &[&str] = &["obj", "stl", "gltf", "glb"];
/// A level's textures may be inside its file.
const MOST_MB: u64 = 512;

/// Reads a file, and names the mesh after it. Only the names of its materials are needed.
pub fn read(path: &Path, convention: Convention) -> Result<Model> {
    read_with(path, convention, &[])
}

/// The same, with materials for some of those names.
pub fn read_with(path: &Path, convention: Convention, assignments: &[Assignment]) -> Result<Model> {
    at(path, || {
        let draft = draft(&crate::file::read_whole(path, MOST_MB)?, Some(path))?;
        draft.finish(&path.file_stem().unwrap_or_default().to_string_lossy(), convention, assignments)
    })
}

/// Reads the contents of a file. A glTF has to hold its own buffers. Notes and errors name no flags.
pub fn from_bytes(
    name: &str,
    bytes: &[u8],
    convention: Convention,
    assignments: &[Assignment],
) -> std::result::Result<Model, Cause> {
    crate::file::check_length(bytes.len() as u64, MOST_MB)?;
    draft(bytes, None)?.without_flags().finish(name, convention, assignments)
}

/// The same for triangles, each with the name of its material.
pub fn from_triangles<'a>(
    name: &str,
    triangles: impl IntoIterator<Item = ([[f32; 3]; 3], &'a str)>,
    convention: Convention,
    assignments: &[Assignment],
) -> std::result::Result<Model, Cause> {
    let (mut draft, mut last) = (Draft::default().without_flags(), None);
    for (corners, material) in triangles {
        if last.replace(material) != Some(material) {
            draft.use_material(material);
        }
        draft.add(corners)?;
    }
    draft.finish(name, convention, assignments)
}

/// The contents tell the format.
fn draft(bytes: &[u8], path: Option<&Path>) -> std::result::Result<Draft, Cause> {
    if bytes.starts_with(b"glTF") {
        return gltf::draft(bytes, path, MOST_MB);
    }
    if stl::is_binary(bytes, path) {
        return stl::binary_draft(bytes.to_vec());
    }
    let text =
        crate::text::decode(bytes).map_err(|_| Cause::unsuitable("is no OBJ, STL, glTF or GLB file"))?;
    match text.trim_start() {
        json if json.starts_with('{') => gltf::draft(json.as_bytes(), path, MOST_MB),
        text if text.get(..5).is_some_and(|word| word.eq_ignore_ascii_case("solid")) => stl::text_draft(text),
        _ => obj::draft(&text),
    }
}

/// Reads the text of an OBJ file.
pub fn parse(name: &str, text: &str, convention: Convention) -> std::result::Result<Model, Cause> {
    obj::draft(text)?.finish(name, convention, &[])
}
