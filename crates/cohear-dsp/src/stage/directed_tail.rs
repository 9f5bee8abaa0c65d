//! One tail with a decay, a spectrum and a direction.
//!
//! ```text
//! input ─ tail ─ lag of the far ear ─ ears
//! ```

use fearless_simd::{f32x16, prelude::*};
use nalgebra::Matrix3;

use super::octave_buses::BUSES;
use super::octave_hrtf::OctaveHrtf;
use super::tail::{Build, EARLIEST_ONSET_S, EarSpectra, Onset, Tail, TailSpec};
use super::transport::{LateSound, Slope};
use crate::model::geometry::Vector;
use crate::param::common::Algorithm;
use crate::signal::bands::{Octaves, Thirds, linear, octave_of_third, smooth};
use crate::signal::delay_pair::DelayPair;
use crate::signal::exponential::{decibels, exp, ln};
use crate::signal::filter::cuts::Cuts;
use crate::signal::glide::{CROSS_FADE_S, chunks_in, chunks_per_tick};
use crate::signal::simd::{Block, COLUMNS, InstructionSet, outlined};

/// The draws of the quick and of the slow tail. `search_quick_draw` chose the first.
const DRAWS: [u64; 2] = [1130, 0];
/// A decay changes no faster than one walks.
const DECAY_PERIOD_S: f32 = 0.12;
/// While things move, a tail's filters are designed anew in every so many ticks at most, and they glide for as long.
pub const DESIGN_TICKS: u32 = 8;
/// While things move, a delay is left where it is until it is this far out.
pub const HOLD_S: f32 = 0.004;
const HELD_FLUX: f32 = 0.07;
const LONGEST_LAG_S: f32 = 0.001;
/// A mean direction that is this short is chance, or too faint to hear.
const DIFFUSE_FLUX: f32 = 0.08;
/// Half the lines ring no more than a room does up to this decay time.
const SHORT_DECAY_S: f32 = 1.5;
/// Of a box's classic network.
pub const BOX_LINES: usize = 32;
/// +24 dB. A cupboard of concrete would be louder still, and of no use to anyone.
pub const MOST_ENERGY: f32 = 250.0;

/// From the input to the first echo of a tail that has no delay.
pub fn lead_frames(rate_hz: f32) -> f32 {
    (EARLIEST_ONSET_S * rate_hz).max(Tail::LATENCY_FRAMES as f32)
}

/// A slope's delay, as a tail plays it.
pub fn playable_delay_s(delay_s: f32) -> f32 {
    (delay_s.min(0.9) / 0.002).round() * 0.002
}

/// Each term is rounded to less than can be heard, so that a small move needs no new filters.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    decay_s: Octaves,
    pub level_db: Octaves,
    delay_s: f32,
    size: f32,
    /// In the head's axes.
    pub flux: Vector,
    /// A box has a network of its own.
    pub in_box: Option<Algorithm>,
    /// A louder tail masks its ringing, so half the lines will do.
    pub is_masked: bool,
}

/// The energy that a tail's gain sets, against which its shape counts.
pub fn middle(energy: &Octaves) -> f32 {
    energy[2..6].iter().sum::<f32>() / 4.0
}

impl Shape {
    pub fn new(slope: &Slope, to_head: &Matrix3<f32>) -> Self {
        let rounded = |value: f32, step: f32| (value / step).round() * step;
        let (flux, longest_s) =
            (to_head * slope.flux, slope.decay_s.into_iter().fold(0.1, f32::max).min(30.0));
        let strength = (flux.norm_squared() - DIFFUSE_FLUX.powi(2)).clamp(0.0, 1.0).sqrt();
        Self {
            decay_s: slope
                .decay_s
                .map(|time_s| exp(rounded(ln(time_s.clamp(longest_s / 20.0, longest_s).max(0.03)), 0.02))),
            level_db: slope.energy.map(|energy| {
                rounded(decibels(energy / middle(&slope.energy).max(1e-30)).clamp(-40.0, 15.0), 0.25)
            }),
            delay_s: playable_delay_s(slope.delay_s),
            size: slope.size,
            flux: (flux * (strength / flux.norm().max(1e-6))).map(|x| rounded(x, 0.03)),
            in_box: None,
            is_masked: false,
        }
    }

    /// While things move, each term stays as it was until it is about a just-noticeable difference out.
    pub fn holding(mut self, last: &Self) -> Self {
        let is_near = |a: &Octaves, b: &Octaves, error: fn(f32, f32) -> f32| {
            (1..8).all(|octave| error(a[octave], b[octave]).abs() < 1.0)
        };
        if is_near(&self.decay_s, &last.decay_s, |a, b| (a - b) / (0.06 * b + 0.03)) {
            self.decay_s = last.decay_s;
        }
        if is_near(&self.level_db, &last.level_db, |a, b| a - b) && (self.flux - last.flux).norm() < HELD_FLUX
        {
            (self.level_db, self.flux) = (last.level_db, last.flux);
        }
        if (self.delay_s - last.delay_s).abs() < 2.0 * HOLD_S {
            self.delay_s = last.delay_s;
        }
        self
    }

    /// The more of it comes from one direction, the more coherent it is, once the far ear has its lag.
    fn spec(&self, hrtf: &OctaveHrtf, diffuse: &Thirds) -> TailSpec {
        let (share, powers) = (self.flux.norm().min(1.0), hrtf.spread_powers(self.flux));
        let balance_db: [f32; BUSES] =
            std::array::from_fn(|bus| 0.5 * decibels((powers[bus] + 0.01) / (powers[BUSES + bus] + 0.01)));
        // The two ears keep the power that they had.
        let level_db: Octaves = std::array::from_fn(|octave| {
            let ratio = exp(balance_db[octave.max(1) - 1] * (std::f32::consts::LN_10 / 10.0));
            self.level_db[octave] - decibels((ratio + ratio.recip()) / 2.0)
        });
        let octave = |third: usize| octave_of_third(third as f32);
        let mut spectra = EarSpectra::new(
            std::array::from_fn(|third| smooth(&level_db, octave(third))),
            diffuse.map(|coherence| coherence + share * share * (1.0 - coherence)),
            1.0,
        );
        spectra.balance_db = std::array::from_fn(|third| linear(&balance_db, octave(third) - 1.0));
        TailSpec {
            algorithm: self.in_box.unwrap_or(Algorithm::Smooth),
            decay_s: self.decay_s,
            second_slope: None,
            freeze: 0.0,
            spectra,
            cuts: Cuts::OFF,
            cuts_rumble: false,
            onset: Onset::at(EARLIEST_ONSET_S + self.delay_s, 1.0),
            lines: if self.in_box.is_some() { BOX_LINES } else { 16 },
            saves_cpu: self.is_masked || self.in_box.is_none() && middle(&self.decay_s) < SHORT_DECAY_S,
            size: self.size,
            diffusion: 1.0,
            modulation_radians: 0.0,
            modulation_hz: 0.0,
        }
    }

    fn right_lag_s(&self, hrtf: &OctaveHrtf) -> f32 {
        self.flux
            .try_normalize(1e-6)
            .map_or(0.0, |towards| self.flux.norm().min(1.0) * hrtf.at(towards)[2 * BUSES])
    }
}

pub struct DirectedTail {
    rate_hz: f32,
    tail: Tail,
    /// Unless the filters are out of date.
    pub shape: Option<Shape>,
    lags: DelayPair,
}

impl DirectedTail {
    /// For the quick slope, which is 0, or the slow one.
    pub fn new(slope: usize, hrtf: &OctaveHrtf, rate_hz: f32, instructions: InstructionSet) -> Self {
        let spec =
            Shape::new(&LateSound::NONE.slopes[slope], &Matrix3::identity()).spec(hrtf, &Thirds::default());
        let build = Build { draw: DRAWS[slope], design_period_s: DECAY_PERIOD_S };
        Self {
            rate_hz,
            tail: Tail::built(build, spec, rate_hz, instructions),
            shape: None,
            lags: DelayPair::new(LONGEST_LAG_S * rate_hz),
        }
    }

    pub fn clear(&mut self) {
        self.tail.clear();
        self.lags.clear();
    }

    /// Called once per tick, with any new shape. Only an empty tail can take one `at_once`. Tells whether the far
    /// ear has its lag, or is on its way there.
    pub fn tick(
        &mut self,
        shape: Option<Shape>,
        hrtf: &OctaveHrtf,
        coherence: &Thirds,
        at_once: bool,
    ) -> bool {
        let [tick, fade] = [chunks_per_tick(self.rate_hz), chunks_in(CROSS_FADE_S, self.rate_hz)]
            .map(|chunks| if at_once { 0 } else { chunks });
        match shape
            .filter(|shape| at_once || self.shape != Some(*shape))
            .map(|shape| shape.spec(hrtf, coherence))
        {
            Some(spec) if at_once => self.tail.jump(spec),
            spec => self.tail.tick(spec, DESIGN_TICKS * tick),
        }
        self.shape = shape.or(self.shape);
        let lag_frames = self.shape.map_or(0.0, |shape| shape.right_lag_s(hrtf)) * self.rate_hz;
        self.lags.move_to([(-lag_frames).max(0.0), lag_frames.max(0.0)], 0.0, fade / 3)
    }

    pub fn is_empty(&self) -> bool {
        self.tail.is_empty()
    }

    /// Whether it is empty, and has no design left to do.
    pub fn is_at_rest(&self) -> bool {
        self.tail.is_at_rest()
    }

    /// Takes the last chunk of input, and gives the next of output.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, input: [Block<S>; 2]) -> [Block<S>; 2] {
        let silence = [[f32x16::splat(simd, 0.0); COLUMNS]; 2];
        let heard = outlined!(simd, self.tail.process(simd, input)).unwrap_or(silence);
        self.lags.process(simd, heard)
    }
}
