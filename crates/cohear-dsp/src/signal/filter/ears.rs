//! One or two signals, each through a filter to both ears, with a cross-fade when the filters change.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::fir::{History, UNROLL};
use crate::signal::glide::Ramp;
use crate::signal::simd::{Chunk, LANES, SILENCE, Slope};

/// For each input, the taps of the left and the right ear.
type Taps<const INPUTS: usize> = [Box<[[f32; 2]]>; INPUTS];

pub struct EarFilters<const INPUTS: usize = 2> {
    pub inputs: [History; INPUTS],
    taps: Taps<INPUTS>,
    old_taps: Taps<INPUTS>,
    /// How many of the new and of the old taps are in use.
    lengths: [usize; 2],
    progress: Ramp,
    fade: Option<Slope>,
}

impl<const INPUTS: usize> EarFilters<INPUTS> {
    pub fn new(length: usize) -> Self {
        let taps = || [(); INPUTS].map(|()| vec![[0.0; 2]; length].into());
        let mut filters = Self {
            inputs: [(); INPUTS].map(|()| History::new(length)),
            taps: taps(),
            old_taps: taps(),
            lengths: [0; 2],
            progress: Ramp::default(),
            fade: None,
        };
        filters.clear();
        filters
    }

    pub fn clear(&mut self) {
        self.inputs.iter_mut().for_each(History::clear);
        self.progress.glide_to(1.0, 0);
    }

    pub fn is_fading(&self) -> bool {
        !self.progress.rests_at(1.0)
    }

    /// Fades to the filters that `add` puts into silence, for each input.
    pub fn replace(&mut self, chunks: u32, add: impl Fn(usize, &mut [[f32; 2]])) {
        std::mem::swap(&mut self.taps, &mut self.old_taps);
        for (input, taps) in self.taps.iter_mut().enumerate() {
            taps.fill([0.0; 2]);
            add(input, taps);
        }
        let used = self.taps.iter().filter_map(|taps| taps.iter().rposition(|tap| *tap != [0.0; 2])).max();
        self.lengths = [used.map_or(0, |last| (last + 1).next_multiple_of(UNROLL)), self.lengths[0]];
        self.progress.glide_to(0.0, 0);
        self.progress.glide_to(1.0, chunks);
    }

    #[inline(always)]
    pub fn next_chunk(&mut self) {
        self.inputs.iter_mut().for_each(History::next_chunk);
        self.fade = self.is_fading().then(|| self.progress.next_chunk());
    }

    /// Gives a chunk in which `frames` are valid.
    #[inline(always)]
    pub fn process<S: Simd>(&self, simd: S, frames: Range<usize>) -> [Chunk; 2] {
        let columns = frames.start / LANES..frames.end.div_ceil(LANES);
        let (mut ears, mut old) = ([SILENCE; 2], [SILENCE; 2]);
        for (n, input) in self.inputs.iter().enumerate().filter(|(_, input)| !input.is_silent()) {
            input.convolve(simd, &self.taps[n][..self.lengths[0]], columns.clone(), &mut ears);
            if self.fade.is_some() {
                input.convolve(simd, &self.old_taps[n][..self.lengths[1]], columns.clone(), &mut old);
            }
        }
        if let Some(fade) = self.fade {
            for (ear, old) in ears.iter_mut().zip(&old) {
                for column in columns.clone() {
                    let (new, old) = (ear[column].load(simd), old[column].load(simd));
                    ear[column].store((new - old).mul_add(fade.column(simd, column), old));
                }
            }
        }
        ears
    }
}
