//! An input's metadata, while the file that it goes into is being written.

use super::chunks::Metadata;
use super::loudness::{Loudness, Meter};
use super::shape::Shape;
use super::{bext, ixml};
use crate::audio::riff::chunk_bytes;

pub struct Kept {
    metadata: Metadata,
    shape: Shape,
    /// Runs only if a chunk states a loudness.
    meter: Option<Meter>,
}

impl Kept {
    pub fn new(metadata: Metadata, shape: Shape, clips: bool) -> Self {
        let has_loudness = metadata.find(b"bext").is_some_and(bext::has_loudness)
            || metadata.find(b"iXML").is_some_and(ixml::has_loudness);
        Self { meter: has_loudness.then(|| Meter::new(&shape, clips)).flatten(), metadata, shape }
    }

    /// What goes before the audio, where broadcast programs look for `bext`. Its length is final.
    pub fn leading(&self) -> Vec<u8> {
        self.bext(&Loudness::default())
    }

    pub fn listen(&mut self, channels: &[impl AsRef<[f32]>]) {
        self.meter.iter_mut().for_each(|meter| meter.listen(channels));
    }

    /// The chunks before the audio, and those after it.
    pub fn finish(mut self) -> [Vec<u8>; 2] {
        let loudness = self.meter.take().map(Meter::finish).unwrap_or_default();
        let trailing = self.metadata.chunks.iter().flat_map(|(id, contents)| match id {
            b"bext" => Vec::new(),
            b"iXML" => chunk_bytes(id, &ixml::updated(contents, &self.shape, &loudness)),
            _ => chunk_bytes(id, contents),
        });
        [self.bext(&loudness), trailing.collect()]
    }

    fn bext(&self, loudness: &Loudness) -> Vec<u8> {
        let updated = |old: &[u8]| chunk_bytes(b"bext", &bext::updated(old, &self.shape, loudness));
        self.metadata.find(b"bext").map_or_else(Vec::new, updated)
    }
}
