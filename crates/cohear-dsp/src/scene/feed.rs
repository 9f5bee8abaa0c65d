//! A source's input: gathered into chunks, trimmed, faded in and out, and metered.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use crate::signal::bands::db_to_gain;
use crate::signal::glide::{Ramp, chunks_in};
use crate::signal::prediction::extend;
use crate::signal::sanitise::sanitised;
use crate::signal::simd::{CHUNK, COLUMNS, Chunk, LANES, SILENCE, Slope, prefetch, samples, samples_mut};

const FADE_OUT_S: f32 = 0.02;
const GAIN_GLIDE_S: f32 = 0.04;
/// The meter's time constant. A source keeps its detail through the gaps of speech or steps.
const RELEASE_S: f32 = 0.25;
/// −200 dBFS.
const SILENT_POWER: f32 = 1e-20;

pub struct Feed {
    rate_hz: f32,
    /// The chunk before, and the one that is being gathered.
    chunks: [Chunk; 2],
    fed_frames: usize,
    /// The gain and the fade, and both in the current chunk.
    ramps: [Ramp; 2],
    slopes: [Slope; 2],
    pub is_leaving: bool,
    /// The most that a chunk has had of late.
    pub power: f32,
}

impl Feed {
    pub fn new(rate_hz: f32, gain_db: f32, fade_in_s: f32) -> Self {
        let mut ramps = [Ramp::default(); 2];
        ramps[0].glide_to(db_to_gain(gain_db), 0);
        ramps[1].glide_to(1.0, if fade_in_s > 0.0 { chunks_in(fade_in_s, rate_hz) } else { 0 });
        // A fade starts with the first whole chunk.
        let slopes = [db_to_gain(gain_db), f32::from(fade_in_s == 0.0)].map(Slope::level);
        Self { rate_hz, chunks: [SILENCE; 2], fed_frames: 0, ramps, slopes, is_leaving: false, power: 0.0 }
    }

    pub fn set_gain(&mut self, gain_db: f32, at_once: bool) {
        self.ramps[0]
            .glide_to(db_to_gain(gain_db), if at_once { 0 } else { chunks_in(GAIN_GLIDE_S, self.rate_hz) });
    }

    pub fn leave(&mut self) {
        self.is_leaving = true;
        self.ramps[1].glide_to(0.0, chunks_in(FADE_OUT_S, self.rate_hz));
    }

    pub fn has_left(&self) -> bool {
        self.is_leaving && self.ramps[1].rests_at(0.0) && self.slopes[1] == Slope::level(0.0)
    }

    /// Takes some frames of the current chunk. There may be fewer samples than frames.
    #[inline(always)]
    pub fn take(&mut self, input: &[f32], frames: Range<usize>) {
        let kept = &mut samples_mut(&mut self.chunks[1])[frames.clone()];
        kept.iter_mut().zip(input).for_each(|(kept, &x)| *kept = sanitised(x));
        input.iter().skip(CHUNK).take(CHUNK).step_by(LANES).for_each(prefetch);
        self.fed_frames = frames.start + input.len().min(frames.len());
    }

    /// Adds those frames, as they are after the gain, to a chunk.
    pub fn add_to(&self, sums: &mut Chunk, frames: Range<usize>) {
        for frame in frames {
            let [gain, fade] = self.slopes.map(|slope| slope.at(frame));
            samples_mut(sums)[frame] +=
                samples(&self.chunks[1])[frame] * gain * fade * fade * (3.0 - 2.0 * fade);
        }
    }

    /// Ends the current chunk and gives it, and tells whether it has sound.
    #[inline(always)]
    pub fn next_chunk<S: Simd>(&mut self, simd: S) -> (Chunk, bool) {
        // A game stops feeding a source as it removes it, which would click.
        if self.is_leaving && self.fed_frames < CHUNK && !self.has_left() {
            extend(bytemuck::cast_slice_mut(&mut self.chunks), CHUNK + self.fed_frames);
        }
        let (mut chunk, mut squares) = (SILENCE, f32x16::splat(simd, 0.0));
        for column in 0..COLUMNS {
            let gain = self.slopes[0].column(simd, column) * self.slopes[1].eased_column(simd, column);
            let heard = self.chunks[1][column].load(simd) * gain;
            squares = heard.mul_add(heard, squares);
            chunk[column].store(heard);
        }
        (self.chunks, self.fed_frames) = ([self.chunks[1], SILENCE], 0);
        self.slopes = [self.ramps[0].next_chunk(), self.ramps[1].next_chunk()];
        let (power, kept) =
            (squares.reduce_sum() / CHUNK as f32, 1.0 - CHUNK as f32 / (RELEASE_S * self.rate_hz));
        self.power = power.max(kept * self.power).max(SILENT_POWER);
        (chunk, power > SILENT_POWER)
    }
}
