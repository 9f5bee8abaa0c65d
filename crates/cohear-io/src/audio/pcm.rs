//! Uncompressed samples, once a header has said where they are.
//!
//! Headers are read here and not by `symphonia`, which knows no RIFX, RF64, BW64 or Wave64, and no file
//! that its recorder left unfinished.

use std::io::{Read, Seek, SeekFrom};

use audioadapter_sample::sample::*;

use super::adpcm::Adpcm;
use crate::error::Cause;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Signed,
    Unsigned,
    Float,
    ALaw,
    MuLaw,
}

#[derive(Clone, Copy, Debug)]
pub struct Format {
    pub rate_hz: f64,
    pub channels: usize,
    pub encoding: Encoding,
    pub sample_bytes: usize,
    pub big_endian: bool,
    /// Where the channels stand, or 0.
    pub channel_mask: u32,
}

/// What a header says.
pub struct Layout {
    pub format: Format,
    /// With this, `format` is what the blocks decode to.
    pub adpcm: Option<Adpcm>,
    pub start: u64,
    /// The length of the samples, unless the writer never came back to fill it in.
    pub bytes: Option<u64>,
}

/// Reads numbers of either byte order from a header.
pub struct Fields<'a, R> {
    pub source: &'a mut R,
    pub big_endian: bool,
}

impl<R: Read + Seek> Fields<'_, R> {
    pub fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Cause> {
        let mut bytes = [0; N];
        self.source.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// An unsigned number of `N` bytes.
    pub fn number<const N: usize>(&mut self) -> Result<u64, Cause> {
        Ok(number(&self.bytes::<N>()?, self.big_endian))
    }

    pub fn position(&mut self) -> Result<u64, Cause> {
        Ok(self.source.stream_position()?)
    }

    pub fn go_to(&mut self, position: u64) -> Result<(), Cause> {
        Ok(self.source.seek(SeekFrom::Start(position)).map(drop)?)
    }
}

/// Real files have a few dozen chunks, and a file of zeros would have millions.
pub const MOST_CHUNKS: usize = 4096;

fn number(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

/// Appends the samples in some bytes.
pub type Decode = fn(&[u8], &mut Vec<f32>);

impl Format {
    pub fn frame_bytes(&self) -> usize {
        self.channels * self.sample_bytes
    }

    pub fn decoder(&self) -> Result<Decode, Cause> {
        let [little_endian, big_endian]: [Decode; 2] = match (self.encoding, self.sample_bytes) {
            (Encoding::Unsigned, 1) => [decode::<U8>; 2],
            (Encoding::Signed, 1) => [decode::<I8>; 2],
            (Encoding::Signed, 2) => [decode::<I16_LE>, decode::<I16_BE>],
            (Encoding::Signed, 3) => [decode::<I24_LE>, decode::<I24_BE>],
            (Encoding::Signed, 4) => [decode::<I32_LE>, decode::<I32_BE>],
            (Encoding::Float, 4) => [decode::<F32_LE>, decode::<F32_BE>],
            (Encoding::Float, 8) => [decode::<F64_LE>, decode::<F64_BE>],
            (Encoding::ALaw, 1) => [decode::<ALAW>; 2],
            (Encoding::MuLaw, 1) => [decode::<MULAW>; 2],
            (_, bytes) => return Err(Cause::damaged(format!("it claims samples of {} bits", 8 * bytes))),
        };
        Ok(if self.big_endian { big_endian } else { little_endian })
    }
}

fn decode<T: BytesSample + RawSample>(bytes: &[u8], samples: &mut Vec<f32>) {
    samples.extend(
        bytes.chunks_exact(T::BYTES_PER_SAMPLE).map(|sample| T::from_slice(sample).to_scaled_float::<f32>()),
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_companding_laws_have_the_ends_that_g711_gives() {
        let mut samples = Vec::new();
        decode::<ALAW>(&[0xD5, 0x55, 0xAA, 0x2A], &mut samples);
        decode::<MULAW>(&[0xFF, 0xFE, 0x80, 0x00], &mut samples);
        let steps: Vec<f32> = samples.iter().map(|x| x * 32_768.0).collect();
        assert_eq!(steps, [8.0, -8.0, 32_256.0, -32_256.0, 0.0, 8.0, 32_124.0, -32_124.0]);
    }
}
