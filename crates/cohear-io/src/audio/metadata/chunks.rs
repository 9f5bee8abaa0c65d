//! Collects the chunks of a WAV file that outlive a render.

use std::io::{BufReader, Read, Seek};
use std::path::Path;

use super::smpl::{self, Loop};
use super::{bext, ixml};
use crate::audio::pcm::{Fields, Layout, MOST_CHUNKS};
use crate::audio::riff::{self, Chunk};
use crate::error::{Cause, Result, at};

/// Of all chunks together. A recorder's take a few kilobytes.
const MOST_MB: u64 = 16;
const CUE_POINT_BYTES: usize = 24;

/// The `smpl`, `cue `, `bext`, `iXML` and `LIST` chunks of a WAV file.
#[derive(Clone, Debug, Default)]
pub struct Metadata {
    /// Names and contents, little-endian and in the file's order.
    pub(super) chunks: Vec<([u8; 4], Vec<u8>)>,
    warnings: Vec<String>,
}

impl Metadata {
    /// A file that is not WAV has none. A damaged chunk is no error, but one of the [warnings](Self::warnings).
    pub fn read(path: &Path) -> Result<Self> {
        at(path, || {
            let (file, file_bytes) = crate::file::open(path)?;
            let (mut file, mut magic, mut metadata) = (BufReader::new(file), [0; 4], Self::default());
            file.read_exact(&mut magic)?;
            if matches!(&magic, b"RIFF" | b"RIFX" | b"RF64" | b"BW64" | b"riff") {
                let layout = riff::layout(&mut file, magic, file_bytes)?;
                let fields = &mut Fields { source: &mut file, big_endian: &magic == b"RIFX" };
                match metadata.collect(fields, &layout, &magic == b"riff", file_bytes) {
                    // Stray bytes after the last chunk are common.
                    Ok(()) | Err(Cause::Damaged(_)) => {}
                    Err(cause) => return Err(cause),
                }
            }
            Ok(metadata)
        })
    }

    /// What cannot be kept, or cannot be brought up to date.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The loops, in the file's order. They may lie outside the audio until [`fit_loops`](Self::fit_loops).
    pub fn loops(&self) -> Vec<Loop> {
        self.find(b"smpl").map_or_else(Vec::new, smpl::loops)
    }

    /// Ends loops within audio of this length, removes those that hold none of it, and says what it did.
    pub fn fit_loops(&mut self, frames: usize) -> Vec<String> {
        let chunk = self.chunks.iter_mut().find(|(id, _)| id == b"smpl");
        chunk.map_or_else(Vec::new, |(_, contents)| smpl::fit(contents, frames))
    }

    pub(super) fn find(&self, id: &[u8; 4]) -> Option<&[u8]> {
        self.chunks.iter().find(|chunk| chunk.0 == *id).map(|chunk| &chunk.1[..])
    }

    fn collect(
        &mut self,
        fields: &mut Fields<impl Read + Seek>,
        audio: &Layout,
        is_wave64: bool,
        file_bytes: u64,
    ) -> std::result::Result<(), Cause> {
        let (mut next, mut spare_bytes) = (Chunk::first(is_wave64), MOST_MB << 20);
        for _ in 0..MOST_CHUNKS {
            if next >= file_bytes {
                break;
            }
            let mut chunk = Chunk::at(fields, next, is_wave64)?;
            if chunk.start == audio.start {
                chunk.bytes = audio.bytes.unwrap_or(file_bytes);
            }
            // Zoom's recorders spell it in lower case. Wave64's own `list` has another layout.
            let id = if &chunk.id == b"list" && !is_wave64 { *b"LIST" } else { chunk.id };
            let is_first = matches!(&id, b"smpl" | b"cue " | b"bext" | b"iXML") && self.find(&id).is_none();
            if is_first || &id == b"LIST" {
                if chunk.bytes > file_bytes.saturating_sub(chunk.start) {
                    self.warn(id, "is cut short, and is left out");
                } else if chunk.bytes > spare_bytes {
                    self.warn(id, &format!("is past the limit of {MOST_MB} MB of metadata, and is left out"));
                } else {
                    let mut contents = vec![0; chunk.bytes as usize];
                    fields.source.read_exact(&mut contents)?;
                    spare_bytes -= chunk.bytes;
                    self.add(id, contents, fields.big_endian);
                }
            }
            next = chunk.next(fields, is_wave64, file_bytes)?;
        }
        Ok(())
    }

    fn add(&mut self, id: [u8; 4], mut contents: Vec<u8>, is_big_endian: bool) {
        let least_bytes = if &id == b"smpl" { smpl::HEADER_BYTES } else { 4 };
        // Some writers reserve a chunk and never fill it. A `wavl` list is audio.
        if contents.is_empty() || &id == b"LIST" && contents.starts_with(b"wavl") {
            return;
        }
        if contents.len() < least_bytes {
            return self.warn(id, "is cut short, and is left out");
        }
        match &id {
            b"bext" => contents.resize(contents.len().max(bext::FIXED_BYTES), 0),
            b"iXML" if !ixml::is_readable(&contents) => {
                self.warn(id, "is not well-formed XML, so it is kept but not brought up to date");
            }
            _ => {}
        }
        if is_big_endian {
            to_little_endian(id, &mut contents);
        }
        self.chunks.push((id, contents));
    }

    fn warn(&mut self, id: [u8; 4], what: &str) {
        let warning = format!("its {} chunk {what}", String::from_utf8_lossy(&id).trim_end());
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// Turns round the numbers in a chunk from a RIFX file.
fn to_little_endian(id: [u8; 4], contents: &mut [u8]) {
    match &id {
        b"smpl" => smpl::swap_bytes(contents),
        b"bext" => bext::swap_bytes(contents),
        b"cue " => {
            contents[..4].reverse();
            for point in contents[4..].chunks_exact_mut(CUE_POINT_BYTES) {
                // The third field is a chunk's name.
                [0, 4, 12, 16, 20].into_iter().for_each(|at| point[at..at + 4].reverse());
            }
        }
        b"LIST" => {
            let mut rest = &mut contents[4..];
            while let Some(([name @ .., a, b, c, d], after)) = rest.split_first_chunk_mut::<8>() {
                let bytes = u32::from_be_bytes([*a, *b, *c, *d]);
                [*a, *b, *c, *d] = bytes.to_le_bytes();
                let numbers: &[(usize, usize)] = match &*name {
                    b"labl" | b"note" | b"file" => &[(0, 4)],
                    b"ltxt" => &[(0, 4), (4, 8), (12, 14), (14, 16), (16, 18), (18, 20)],
                    _ => &[],
                };
                let length = u64::from(bytes).next_multiple_of(2).min(after.len() as u64);
                let (item, others) = after.split_at_mut(length as usize);
                for &(start, end) in numbers {
                    item.get_mut(start..end).unwrap_or_default().reverse();
                }
                rest = others;
            }
        }
        _ => {}
    }
}
