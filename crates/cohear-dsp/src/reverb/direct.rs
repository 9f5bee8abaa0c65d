//! The source itself, heard through the head.
//!
//! The middle of a stereo input is heard from the chosen direction, so a mono source gets exactly
//! the head's response. Its sides are heard as from two loudspeakers either side of that.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::params::{AZIMUTH, ELEVATION, SPREAD};
use crate::filter::fir::History;
use crate::glide::Ramp;
use crate::head::{HeadTable, direction};
use crate::simd::{Chunk, LANES, SILENCE, Slope};

/// A source on one side then has about the power of one in the middle.
const SIDE_GAIN: f32 = std::f32::consts::FRAC_1_SQRT_2;

/// A filter for the middle and one for the sides.
type Taps = [Box<[[f32; 2]]>; 2];

pub struct Direct {
    /// The middle and the side signal.
    inputs: [History; 2],
    taps: Taps,
    old_taps: Taps,
    /// The azimuth, elevation and spread of `taps`, unless they are out of date.
    pub placed: Option<[f32; 3]>,
    progress: Ramp,
    fade: Option<Slope>,
}

impl Direct {
    pub fn new(length: usize) -> Self {
        let taps = || [(); 2].map(|()| vec![[0.0; 2]; length].into());
        let mut progress = Ramp::default();
        progress.aim(1.0, 0);
        Self {
            inputs: [(); 2].map(|()| History::new(length)),
            taps: taps(),
            old_taps: taps(),
            placed: None,
            progress,
            fade: None,
        }
    }

    pub fn clear(&mut self) {
        self.inputs.iter_mut().for_each(History::clear);
        self.progress.aim(1.0, 0);
    }

    /// Cross-fades to the direction in `values`, once the last fade has ended.
    pub fn follow(&mut self, values: &[f32], head: &HeadTable, chunks: u32) {
        let place @ [azimuth, elevation, spread] = [values[AZIMUTH], values[ELEVATION], values[SPREAD]];
        if self.placed == Some(place) || !self.progress.rests_at(1.0) {
            return;
        }
        self.placed = Some(place);
        std::mem::swap(&mut self.taps, &mut self.old_taps);
        self.taps.iter_mut().for_each(|taps| taps.fill([0.0; 2]));
        head.add_response(direction(azimuth, elevation), 1.0, &mut self.taps[0]);
        for side in [1.0, -1.0] {
            head.add_response(
                direction(azimuth + side * spread, elevation),
                side * SIDE_GAIN,
                &mut self.taps[1],
            );
        }
        self.progress.aim(0.0, 0);
        self.progress.aim(1.0, chunks);
    }

    pub fn next_chunk(&mut self) {
        self.inputs.iter_mut().for_each(History::next_chunk);
        self.fade = (!self.progress.rests_at(1.0)).then(|| self.progress.next_chunk());
    }

    /// Notes some frames of the current chunk, so that switching on finds the filters filled.
    #[inline(always)]
    pub fn listen(&mut self, frames: Range<usize>, left: &[f32], right: &[f32]) {
        let [mid, side] = &mut self.inputs;
        let pairs = mid.current()[frames.clone()].iter_mut().zip(&mut side.current()[frames]);
        for (((mid, side), left), right) in pairs.zip(left).zip(right) {
            (*mid, *side) = (0.5 * (left + right), 0.5 * (left - right));
        }
    }

    /// Gives a chunk in which `frames` are valid.
    #[inline(always)]
    pub fn process<S: Simd>(&self, simd: S, frames: Range<usize>) -> [Chunk; 2] {
        let columns = frames.start / LANES..frames.end.div_ceil(LANES);
        let (mut ears, mut old) = ([SILENCE; 2], [SILENCE; 2]);
        for (n, input) in self.inputs.iter().enumerate().filter(|(_, input)| !input.is_silent()) {
            input.convolve(simd, &self.taps[n], columns.clone(), &mut ears);
            if self.fade.is_some() {
                input.convolve(simd, &self.old_taps[n], columns.clone(), &mut old);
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
