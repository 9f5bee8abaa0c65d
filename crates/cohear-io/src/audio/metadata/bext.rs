//! Brings a `bext` chunk (EBU Tech 3285) up to date.

use std::ops::Range;

use super::loudness::Loudness;
use super::shape::Shape;

/// All that comes before the coding history.
pub const FIXED_BYTES: usize = 602;
const TIME_REFERENCE: Range<usize> = 338..346;
const VERSION: Range<usize> = 346..348;
/// Five figures in hundredths, from version 2 on.
const LOUDNESS: Range<usize> = 412..422;
const NO_FIGURE: i16 = 0x7FFF;

/// Some writers fill in the figures and forget the version.
pub fn has_loudness(chunk: &[u8]) -> bool {
    chunk[VERSION.start] >= 2 || chunk[LOUDNESS].iter().any(|&byte| byte != 0)
}

/// Has one length whatever the loudness.
pub fn updated(chunk: &[u8], shape: &Shape, loudness: &Loudness) -> Vec<u8> {
    let (fixed, history) = chunk.split_at(FIXED_BYTES);
    let history = history.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii_end();
    let line_end: &[u8] = if history.is_empty() { b"" } else { b"\r\n" };
    let mut new = [fixed, history, line_end, shape.coding_history().as_bytes(), b"\r\n"].concat();
    // Some readers miss the padding after a chunk of odd length.
    new.resize(new.len().next_multiple_of(2), 0);
    if has_loudness(chunk) {
        let figures = loudness.map(|figure| figure.map_or(NO_FIGURE, |x| (100.0 * x).round() as i16));
        new[LOUDNESS].copy_from_slice(figures.map(i16::to_le_bytes).as_flattened());
        new[VERSION.start] = new[VERSION.start].max(2);
    }
    new
}

/// From big-endian.
pub fn swap_bytes(chunk: &mut [u8]) {
    chunk[TIME_REFERENCE].chunks_exact_mut(4).for_each(<[u8]>::reverse);
    chunk[VERSION].reverse();
    chunk[LOUDNESS].chunks_exact_mut(2).for_each(<[u8]>::reverse);
}
