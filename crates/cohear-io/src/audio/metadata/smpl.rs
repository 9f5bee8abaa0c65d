//! The loops in a `smpl` chunk.

use std::ops::Range;

pub const HEADER_BYTES: usize = 36;
const COUNT_AT: usize = 28;
const LOOP_BYTES: usize = 24;
/// Within a loop's entry. Its last frame is played too.
const TYPE_AT: usize = 4;
const FIRST_AT: usize = 8;
const LAST_AT: usize = 12;

/// A part of a sound that a player repeats.
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    /// The frames that are repeated.
    pub frames: Range<usize>,
    /// Which way they are played.
    pub direction: Direction,
}

/// Which way a loop is played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    /// From its start to its end. Types that are a manufacturer's own are taken as this.
    Forward,
    /// Forward and backward in turn, also called ping-pong.
    Alternating,
    /// From its end to its start.
    Backward,
}

fn number(bytes: &[u8], at: usize) -> usize {
    u32::from_le_bytes(std::array::from_fn(|n| bytes[at + n])) as usize
}

/// Where the entries lie. A count may promise more than there are, and a sampler's own data may follow.
fn entries(chunk: &[u8]) -> Range<usize> {
    let count = number(chunk, COUNT_AT).min((chunk.len() - HEADER_BYTES) / LOOP_BYTES);
    HEADER_BYTES..HEADER_BYTES + count * LOOP_BYTES
}

pub fn loops(chunk: &[u8]) -> Vec<Loop> {
    let read = |entry: &[u8]| {
        let (first, last) = (number(entry, FIRST_AT), number(entry, LAST_AT));
        let direction = match number(entry, TYPE_AT) {
            1 => Direction::Alternating,
            2 => Direction::Backward,
            _ => Direction::Forward,
        };
        // Editors leave both points at 0 for no loop.
        (first < last).then(|| Loop { frames: first..last.saturating_add(1), direction })
    };
    chunk[entries(chunk)].chunks_exact(LOOP_BYTES).filter_map(read).collect()
}

/// Gives a sentence for each kind of change.
pub fn fit(chunk: &mut Vec<u8>, frames: usize) -> Vec<String> {
    let (entries, final_frame) = (entries(chunk), frames.saturating_sub(1));
    let (mut kept, mut removed, mut shortened) = (Vec::new(), None, None);
    for entry in chunk[entries.clone()].chunks_exact_mut(LOOP_BYTES) {
        let (first, last) = (number(entry, FIRST_AT), number(entry, LAST_AT));
        if first >= last.min(final_frame) {
            removed.get_or_insert_with(|| {
                format!(
                    "its loop from frame {first} to {last} holds none of its {frames} frames, and is left out"
                )
            });
            continue;
        }
        if last > final_frame {
            entry[LAST_AT..][..4].copy_from_slice(&(final_frame as u32).to_le_bytes());
            shortened.get_or_insert_with(|| {
                format!("its loop ends at frame {last}, past the audio, and is taken to end at {final_frame}")
            });
        }
        kept.extend_from_slice(entry);
    }
    chunk[COUNT_AT..][..4].copy_from_slice(&((kept.len() / LOOP_BYTES) as u32).to_le_bytes());
    chunk.splice(entries, kept);
    removed.into_iter().chain(shortened).collect()
}

/// From big-endian.
pub fn swap_bytes(chunk: &mut [u8]) {
    chunk[..HEADER_BYTES].chunks_exact_mut(4).for_each(<[u8]>::reverse);
    let entries = entries(chunk);
    chunk[entries].chunks_exact_mut(4).for_each(<[u8]>::reverse);
}
