//! What all sources add their sound to, in one chunk.

use fearless_simd::prelude::*;

use super::output::MOST_CHANNELS;
use crate::signal::glide::chunks_in;
use crate::signal::simd::{Block, COLUMNS, Chunk, LANES, SILENCE};
use crate::stage::octave_buses::{BUSES, OctaveBuses};

/// The two ears are the first signals, and the tails' inputs follow.
pub const FIRST_SEND: usize = 2;
/// By then the buses' filters are 200 dB down.
const RING_S: f32 = 0.03;

/// The octave buses of two signals, which cost nothing while they are not used.
struct Pair {
    filters: OctaveBuses,
    awake_chunks: u32,
}

pub struct Mix {
    pub channels: [Chunk; MOST_CHANNELS],
    pairs: Box<[Pair]>,
    ring_chunks: u32,
}

impl Mix {
    pub fn new(rate_hz: f32, tails: usize) -> Self {
        let pair = |_| Pair { filters: OctaveBuses::new(rate_hz), awake_chunks: 0 };
        Self {
            channels: [SILENCE; MOST_CHANNELS],
            pairs: (0..(FIRST_SEND + tails).div_ceil(2)).map(pair).collect(),
            ring_chunks: chunks_in(RING_S, rate_hz) + 1,
        }
    }

    #[inline(always)]
    pub fn buses(&mut self, signal: usize) -> &mut [Chunk; BUSES] {
        let pair = &mut self.pairs[signal / 2];
        pair.awake_chunks = self.ring_chunks;
        &mut pair.filters.buses.as_chunks_mut().0[signal % 2]
    }

    /// Empties the buses of an even signal and the next, and gives the two.
    #[inline(always)]
    pub fn take_pair<S: Simd>(&mut self, simd: S, signal: usize) -> Option<[Block<S>; 2]> {
        let pair = &mut self.pairs[signal / 2];
        pair.awake_chunks = pair.awake_chunks.checked_sub(1)?;
        let sums = pair.filters.sums(simd);
        pair.filters.buses = [SILENCE; LANES];
        if pair.awake_chunks == 0 {
            pair.filters.clear();
        }
        Some(sums)
    }

    #[inline(always)]
    pub fn add_to_ears<S: Simd>(&mut self, simd: S, ears: &[Block<S>; 2]) {
        for ear in 0..2 {
            for column in 0..COLUMNS {
                let sum = &mut self.channels[ear][column];
                sum.store(sum.load(simd) + ears[ear][column]);
            }
        }
    }
}

/// Adds a signal to each channel, with a gain that is on its way from one value to another.
#[inline(always)]
pub fn spread<S: Simd, const N: usize>(
    simd: S,
    signal: &Block<S>,
    progress: &Block<S>,
    [from, to]: [&[f32; N]; 2],
    channels: &mut [Chunk],
) {
    for column in 0..COLUMNS {
        let (whole, late) = (signal[column], signal[column] * progress[column]);
        let early = whole - late;
        for (n, channel) in channels.iter_mut().enumerate().take(N) {
            let sum = &mut channel[column];
            sum.store(late.mul_add(to[n], early.mul_add(from[n], sum.load(simd))));
        }
    }
}
