//! Filters for any number of paths at once, each with a gain of its own in each octave.
//!
//! A path is added to one bus per octave. Only the buses are filtered, each by a first-order low-pass, so a path
//! that moves needs no filter design, and one with a flat spectrum comes out as a clean impulse.

use std::sync::LazyLock;

use fearless_simd::{f32x16, prelude::*};
use rustfft::num_complex::Complex32;

use crate::signal::bands::octave_hz;
use crate::signal::filter::analog::warp;
use crate::signal::simd::{Block, COLUMNS, Chunk, LANES, Lanes, SILENCE, transpose};

/// The octaves from 125 Hz to 16 kHz.
pub const BUSES: usize = 8;
/// The smear between octaves is worked out at this rate, and is much the same at others.
const RATE_HZ: f32 = 48_000.0;

/// The buses of two signals.
pub struct OctaveBuses {
    pub buses: [Chunk; LANES],
    coefficients: Lanes,
    states: Lanes,
}

impl OctaveBuses {
    pub fn new(rate_hz: f32) -> Self {
        let corner = |lane: usize| corner(lane % BUSES, rate_hz);
        let coefficients = Lanes(std::array::from_fn(|lane| corner(lane) / (1.0 + corner(lane))));
        Self { buses: [SILENCE; LANES], coefficients, states: Lanes::ZERO }
    }

    pub fn clear(&mut self) {
        self.states = Lanes::ZERO;
    }

    /// The two signals that the buses hold.
    #[inline(always)]
    pub fn sums<S: Simd>(&mut self, simd: S) -> [Block<S>; 2] {
        let mut sums = [[f32x16::splat(simd, 0.0); COLUMNS]; 2];
        let (coefficients, mut states) = (self.coefficients.load(simd), self.states.load(simd));
        let (mut frames, mut filtered) = ([Lanes::ZERO; LANES], [Lanes::ZERO; LANES]);
        for column in 0..COLUMNS {
            transpose::<S, COLUMNS, 1>(simd, &self.buses.as_flattened()[column..], &mut frames);
            for frame in &mut frames {
                let rise = frame.load(simd) - states;
                frame.store(rise.mul_add(coefficients, states));
                states = rise.mul_add(coefficients + coefficients, states);
            }
            transpose::<S, 1, 1>(simd, &frames, &mut filtered);
            for signal in 0..2 {
                // The last bus of each signal is not filtered.
                sums[signal][column] = self.buses[(signal + 1) * BUSES - 1][column].load(simd);
                for bus in 0..BUSES - 1 {
                    sums[signal][column] += filtered[signal * BUSES + bus].load(simd);
                }
            }
        }
        self.states.store(states);
        sums
    }
}

/// What each bus gets for a gain in each octave: its own less that of the next.
#[inline(always)]
pub fn steps(gains: [f32; BUSES]) -> [f32; BUSES] {
    std::array::from_fn(|bus| gains[bus] - gains.get(bus + 1).unwrap_or(&0.0))
}

/// Where a bus's low-pass filter turns, warped.
fn corner(bus: usize, rate_hz: f32) -> f32 {
    warp(octave_hz(bus as f32 + 1.5), rate_hz)
}

/// What a bus does to a frequency.
pub fn response(bus: usize, frequency_hz: f32, rate_hz: f32) -> Complex32 {
    let ratio = warp(frequency_hz, rate_hz) / corner(bus, rate_hz);
    Complex32::new(1.0, if bus + 1 < BUSES { ratio } else { 0.0 }).inv()
}

/// By bus, the real and the imaginary part of its response at each octave.
static RESPONSES: LazyLock<[[[f32; BUSES]; 2]; BUSES]> = LazyLock::new(|| {
    std::array::from_fn(|bus| {
        let gains: [_; BUSES] =
            std::array::from_fn(|band| response(bus, octave_hz(band as f32 + 1.0), RATE_HZ));
        [gains.map(|gain| gain.re), gains.map(|gain| gain.im)]
    })
});

/// The buses' gentle filters smear each octave into its neighbours. These gains undo most of that.
pub fn sharpened(wanted: [f32; BUSES]) -> [f32; BUSES] {
    (0..4).fold(wanted, |gains, _| {
        let mut heard = [[0.0; BUSES]; 2];
        for (step, response) in steps(gains).into_iter().zip(&*RESPONSES) {
            let sums = heard.as_flattened_mut().iter_mut();
            sums.zip(response.as_flattened()).for_each(|(sum, gain)| *sum += step * gain);
        }
        std::array::from_fn(|n| {
            (gains[n] + wanted[n] - (heard[0][n].powi(2) + heard[1][n].powi(2)).sqrt()).max(0.0)
        })
    })
}
