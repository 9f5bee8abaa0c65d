//! The sound at the end of one path: delayed, and dulled by the air and by what it met.
//!
//! ```text
//! propagation delay ─ gain ─ shelf ─ low-pass
//! ```

use std::f32::consts::{PI, TAU};

use fearless_simd::prelude::*;
use rustfft::num_complex::Complex32;

use super::paths::Path;
use super::propagation::PropagationDelay;
use super::timing::Timing;
use crate::signal::bands::{Octaves, octave_hz};
use crate::signal::filter::one_pole::low_pass;
use crate::signal::simd::{CHUNK, COLUMNS, Chunk, SILENCE, Slope, load_block, samples, samples_mut};

/// The air's loss is matched in this octave, 8 kHz, by a first-order filter.
const AIR_BAND: usize = 7;
/// Corners and walls take from the middle too. That is matched at 1 kHz, by a shelf with its corner here.
const MIDDLE_BAND: usize = 4;
const SHELF_HZ: f32 = 250.0;
const LEAST_SHELF: f32 = 0.01;
/// A loss of less than 0.2 dB is the air's, and is left to its filter.
const NO_SHELF: f32 = 0.95;
/// The air's filter can step by this much in a chunk, which leaves a trace 70 dB down in the treble.
const STEADY_AIR: f32 = 1.5e-4;

/// What the filters need to know of a sample rate.
#[derive(Clone, Copy)]
pub struct PathFilters {
    shelf_pole: f32,
    /// At each octave, sin²(ω/2).
    sines: Octaves,
    /// The square of each octave's frequency over the shelf's.
    above_shelf: Octaves,
}

impl PathFilters {
    pub fn new(rate_hz: f32) -> Self {
        let centres_hz: Octaves = std::array::from_fn(|octave| octave_hz(octave as f32));
        Self {
            shelf_pole: (-TAU * SHELF_HZ / rate_hz).exp(),
            sines: centres_hz.map(|hz| (PI * (hz / rate_hz).min(0.5)).sin().powi(2)),
            above_shelf: centres_hz.map(|hz| (hz / SHELF_HZ).powi(2)),
        }
    }

    pub fn tap(&self, path: &Path, delay_frames: f32, level: f32) -> Tap {
        let [bass, middle, treble] = [1, MIDDLE_BAND, AIR_BAND].map(|band| path.energy[band].max(1e-20));
        // The pole takes a little from the middle, and the shelf leaves a little more than its gain.
        let pole_loss =
            (middle / treble - 1.0).max(0.0) * self.above_shelf[MIDDLE_BAND] / self.above_shelf[AIR_BAND];
        let passed = self.above_shelf[MIDDLE_BAND].recip();
        // Only a panel takes more from the bass than from the middle.
        let shelf = ((middle / bass * (1.0 + pole_loss) * (1.0 + passed) - passed) / NO_SHELF)
            .clamp(LEAST_SHELF, (middle / bass).max(1.0));
        let loss = (shelf * bass / treble - 1.0).max(1e-9);
        // A pole p loses 4·p·sin²(ω/2) / (1 − p)² of the power.
        let spread = 2.0 * self.sines[AIR_BAND] / loss;
        Tap {
            delay_frames,
            gain: level * path.energy[1].sqrt(),
            middle: shelf.sqrt(),
            air: 2.0 / (1.0 + (1.0 + 2.0 / spread).sqrt()),
        }
    }

    /// What a tap's gain and filters do to the frequency at which one frame's delay is `delay`.
    pub fn response(&self, tap: &Tap, delay: Complex32) -> Complex32 {
        let low_pass = |pole: f32| (1.0 - delay * pole).inv() * (1.0 - pole);
        (low_pass(self.shelf_pole) * (1.0 - tap.middle) + tap.middle) * low_pass(1.0 - tap.air) * tap.gain
    }
}

#[derive(Clone, Copy, Default)]
pub struct Tap {
    delay_frames: f32,
    gain: f32,
    /// What a shelf leaves of all above the bass.
    middle: f32,
    air: f32,
}

#[derive(Clone, Copy, Default)]
pub struct PathSound {
    /// At the start and at the end of this tick.
    taps: [Tap; 2],
    glides: bool,
    shelf_state: f32,
    air_state: f32,
}

impl PathSound {
    pub fn clear(&mut self) {
        (self.shelf_state, self.air_state) = (0.0, 0.0);
    }

    /// Sets off for a tap, to be there by the next tick.
    pub fn follow(&mut self, tap: Tap, timing: &Timing) {
        let last = match self.taps[1] {
            _ if timing.at_once => tap,
            Tap { gain: 0.0, .. } => Tap { gain: 0.0, ..tap },
            last => last,
        };
        self.glides = (tap.delay_frames - last.delay_frames).abs() <= timing.glide_frames;
        self.taps = [last, tap];
    }

    /// Sets off for silence, where it is.
    pub fn fade_out(&mut self) {
        (self.taps, self.glides) = ([self.taps[1], Tap { gain: 0.0, ..self.taps[1] }], true);
    }

    /// The next chunk. `progress` is how far through the tick its frames are.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        filters: &PathFilters,
        source: &PropagationDelay,
        progress: Slope,
    ) -> Chunk {
        let ([from, to], mut heard) = (self.taps, SILENCE);
        let start_frames = if self.glides { from.delay_frames } else { to.delay_frames };
        source.read_gliding(simd, progress.across(start_frames, to.delay_frames), &mut heard);
        if self.glides {
            progress.across(from.gain, to.gain).scale(samples_mut(&mut heard));
        } else {
            let mut old = SILENCE;
            source.read(simd, Slope::level(from.delay_frames), &mut old);
            for column in 0..COLUMNS {
                let old = old[column].load(simd) * from.gain;
                let rise = heard[column].load(simd) * to.gain - old;
                heard[column].store(rise.mul_add(progress.eased_column(simd, column), old));
            }
        }
        let mut block = load_block(simd, samples(&heard));
        let (mut bass, middle) = (block, progress.across(from.middle, to.middle));
        low_pass(simd, &mut bass, filters.shelf_pole, &mut self.shelf_state);
        if middle != Slope::level(1.0) {
            for column in 0..COLUMNS {
                block[column] =
                    (block[column] - bass[column]).mul_add(middle.column(simd, column), bass[column]);
            }
        }
        let air = progress.across(from.air, to.air);
        let is_steady = air.per_frame.abs() * (CHUNK as f32) < STEADY_AIR;
        if is_steady {
            low_pass(simd, &mut block, 1.0 - air.at(CHUNK), &mut self.air_state);
        }
        for column in 0..COLUMNS {
            heard[column].store(block[column]);
        }
        for (frame, x) in samples_mut(&mut heard).iter_mut().enumerate().filter(|_| !is_steady) {
            self.air_state += (*x - self.air_state) * air.at(frame);
            *x = self.air_state;
        }
        heard
    }
}
