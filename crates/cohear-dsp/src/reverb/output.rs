//! Runs the coherence-matching filters and the ears' own filters.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::{f32x16, prelude::*};

use super::voice::{Filters, chain};
use crate::filter::analog::Analog;
use crate::filter::cascade::{self, Cascade, Pairs};
use crate::simd::{Block, COLUMNS, Lanes};

pub const LATENCY_FRAMES: usize = 2 * cascade::LATENCY_FRAMES;

pub struct Output {
    mid_and_side: Cascade,
    ears: Cascade,
    before: Pairs,
    after: Pairs,
}

impl Output {
    pub fn new() -> Self {
        let silence = [Lanes::ZERO; 2 * COLUMNS + 1];
        Self { mid_and_side: Cascade::new(), ears: Cascade::new(), before: silence, after: silence }
    }

    pub fn clear(&mut self) {
        self.mid_and_side.clear();
        self.ears.clear();
    }

    pub fn aim(&mut self, filters: &Filters, cuts: [Analog; 2], chunks: u32) {
        self.mid_and_side.aim([&filters.mid, &filters.side].map(|filter| chain(filter, cuts)), chunks);
        self.ears.aim(filters.ears.each_ref().map(|filter| chain(filter, [Analog::WIRE; 2])), chunks);
    }

    /// From the network's two halves to the two ears.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, [mut left, mut right]: [Block<S>; 2]) -> [Block<S>; 2] {
        for column in 0..COLUMNS {
            self.put_sum_and_difference(column, left[column] * FRAC_1_SQRT_2, right[column] * FRAC_1_SQRT_2);
        }
        self.mid_and_side.process(simd, &self.before, &mut self.after);
        for column in 0..COLUMNS {
            let (mid, side) = self.take(simd, column);
            self.put_sum_and_difference(column, mid, side);
        }
        self.ears.process(simd, &self.before, &mut self.after);
        for column in 0..COLUMNS {
            (left[column], right[column]) = self.take(simd, column);
        }
        [left, right]
    }

    #[inline(always)]
    fn put_sum_and_difference<S: Simd>(&mut self, column: usize, a: f32x16<S>, b: f32x16<S>) {
        let (first, second) = (a + b).interleave(a - b);
        self.before[2 * column].store(first);
        self.before[2 * column + 1].store(second);
    }

    #[inline(always)]
    fn take<S: Simd>(&self, simd: S, column: usize) -> (f32x16<S>, f32x16<S>) {
        self.after[2 * column].load(simd).deinterleave(self.after[2 * column + 1].load(simd))
    }
}
