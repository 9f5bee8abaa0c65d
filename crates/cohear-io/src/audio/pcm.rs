//! Uncompressed samples, once a header has said where they are.

use std::io::{Read, Seek, SeekFrom};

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
}

/// What a header says.
pub struct Layout {
    pub format: Format,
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

#[inline(always)]
fn number(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

/// Appends the samples in some bytes.
pub type Decode = fn(&[u8], &Format, &mut Vec<f32>);

impl Format {
    pub fn frame_bytes(&self) -> usize {
        self.channels * self.sample_bytes
    }

    pub fn decoder(&self) -> Result<Decode, Cause> {
        Ok(match (self.encoding, self.sample_bytes) {
            (Encoding::Unsigned, 1) => |b, f, out| each::<1>(b, f, out, |x| (x as f32 - 128.0) / 128.0),
            (Encoding::Signed, 1) => |b, f, out| each::<1>(b, f, out, signed::<1>),
            (Encoding::Signed, 2) => |b, f, out| each::<2>(b, f, out, signed::<2>),
            (Encoding::Signed, 3) => |b, f, out| each::<3>(b, f, out, signed::<3>),
            (Encoding::Signed, 4) => |b, f, out| each::<4>(b, f, out, signed::<4>),
            (Encoding::Float, 4) => |b, f, out| each::<4>(b, f, out, |x| f32::from_bits(x as u32)),
            (Encoding::Float, 8) => |b, f, out| each::<8>(b, f, out, |x| f64::from_bits(x) as f32),
            (Encoding::ALaw, 1) => |b, f, out| each::<1>(b, f, out, a_law),
            (Encoding::MuLaw, 1) => |b, f, out| each::<1>(b, f, out, mu_law),
            (_, bytes) => return Err(Cause::damaged(format!("it claims samples of {} bits", 8 * bytes))),
        })
    }
}

#[inline(always)]
fn each<const N: usize>(bytes: &[u8], format: &Format, samples: &mut Vec<f32>, convert: impl Fn(u64) -> f32) {
    samples.extend(bytes.as_chunks::<N>().0.iter().map(|sample| convert(number(sample, format.big_endian))));
}

fn signed<const N: usize>(bits: u64) -> f32 {
    ((bits as i32) << (32 - 8 * N)) as f32 / 2_147_483_648.0
}

/// ITU-T G.711: a sign, three bits of exponent and four of mantissa.
fn a_law(code: u64) -> f32 {
    let code = code as i32 ^ 0x55;
    let (exponent, mantissa) = (code >> 4 & 7, (code & 15) * 16 + 8);
    let size = if exponent == 0 { mantissa } else { (mantissa + 256) << (exponent - 1) };
    (if code & 128 == 0 { -size } else { size }) as f32 / 32_768.0
}

fn mu_law(code: u64) -> f32 {
    let code = !(code as i32);
    let size = (((code & 15) * 8 + 132) << (code >> 4 & 7)) - 132;
    (if code & 128 == 0 { size } else { -size }) as f32 / 32_768.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_companding_laws_have_the_ends_that_g711_gives() {
        assert_eq!(
            [0xD5, 0x55, 0xAA, 0x2A].map(|code| a_law(code) * 32_768.0),
            [8.0, -8.0, 32_256.0, -32_256.0]
        );
        assert_eq!(
            [0xFF, 0xFE, 0x80, 0x00].map(|code| mu_law(code) * 32_768.0),
            [0.0, 8.0, 32_124.0, -32_124.0]
        );
    }
}
