//! Short convolutions of one signal into one ear or two, with no latency.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use crate::simd::{CHUNK, Chunk, LANES};

/// Independent sums, to keep the multiplier busy. A filter's length is a multiple of it.
pub const UNROLL: usize = 4;

/// The current chunk of a signal, and what came before it.
pub struct History(Box<[f32]>);

impl History {
    pub fn new(taps: usize) -> Self {
        Self(vec![0.0; taps + CHUNK].into())
    }

    pub fn clear(&mut self) {
        self.0.fill(0.0);
    }

    pub fn next_chunk(&mut self) {
        self.0.copy_within(CHUNK.., 0);
        self.current().fill(0.0);
    }

    pub fn current(&mut self) -> &mut [f32; CHUNK] {
        self.0.last_chunk_mut().expect("it is longer than a chunk")
    }

    pub fn is_silent(&self) -> bool {
        self.0.iter().all(|&sample| sample == 0.0)
    }

    /// Adds the convolution with each ear's filter to some columns of a chunk. Columns
    /// are always whole, so that each frame is summed in one order however the chunk is cut up.
    #[inline(always)]
    pub fn convolve<S: Simd, const EARS: usize>(
        &self,
        simd: S,
        taps: &[[f32; EARS]],
        columns: Range<usize>,
        ears: &mut [Chunk; EARS],
    ) {
        for column in columns {
            let end = self.0.len() - CHUNK + (column + 1) * LANES;
            let past = self.0[..end].windows(LANES + UNROLL - 1).rev().step_by(UNROLL);
            let mut sums = [[f32x16::splat(simd, 0.0); EARS]; UNROLL];
            for (taps, past) in taps.as_chunks::<UNROLL>().0.iter().zip(past) {
                for n in 0..UNROLL {
                    let x = f32x16::from_slice(simd, &past[UNROLL - 1 - n..][..LANES]);
                    for ear in 0..EARS {
                        sums[n][ear] = x.mul_add(taps[n][ear], sums[n][ear]);
                    }
                }
            }
            for (ear, chunk) in ears.iter_mut().enumerate() {
                let sum = (sums[0][ear] + sums[1][ear]) + (sums[2][ear] + sums[3][ear]);
                let before = chunk[column].load(simd);
                chunk[column].store(before + sum);
            }
        }
    }
}
