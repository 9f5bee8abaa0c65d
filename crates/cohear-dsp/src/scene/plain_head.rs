//! The direct sound at each ear by way of the octave buses, for a source that does not get the head's full responses.
//!
//! A path's filters and an ear's follow one another. Their gains per octave cannot just be multiplied, since the buses
//! are too gentle for the steep sum: a hidden source would lose half of its level difference. So the buses are fitted to
//! the product of the two responses, phase included.

use std::f32::consts::TAU;

use nalgebra::{SMatrix, SVector};
use rustfft::num_complex::Complex32;

use crate::model::geometry::Vector;
use crate::model::head::Head;
use crate::signal::bands::{OCTAVES, octave_hz};
use crate::stage::direction_grid::Grid;
use crate::stage::octave_buses::{BUSES, response, steps};
use crate::stage::octave_hrtf::OctaveHrtf;
use crate::stage::path_sound::{PathFilters, Tap};

/// The real parts at each octave, and then the imaginary ones.
const TERMS: usize = 2 * OCTAVES;
/// Keeps neighbouring buses from cancelling each other with large gains.
const RIDGE: f64 = 1e-5;
/// The time difference is heard in this band, where its phase is matched at so many frequencies.
const LAG_HZ: [f32; 2] = [150.0, 1400.0];
const LAG_POINTS: usize = 12;
const RATE_HZ: f32 = 48_000.0;
const TAPS: usize = 512;

pub struct PlainHead {
    /// Of the right ear, less what the buses' own phase gives.
    lags_s: Grid<1>,
    /// One frame's delay at each octave.
    delays: [Complex32; OCTAVES],
    to_responses: SMatrix<f32, TERMS, BUSES>,
    to_steps: SMatrix<f32, BUSES, TERMS>,
}

impl PlainHead {
    pub fn new(head: &Head, hrtf: &OctaveHrtf, rate_hz: f32) -> Self {
        let hz = |octave: usize| octave_hz(octave as f32).min(0.45 * rate_hz);
        let to_responses = SMatrix::<f32, TERMS, BUSES>::from_fn(|term, bus| {
            let gain = response(bus, hz(term % OCTAVES), rate_hz);
            if term < OCTAVES { gain.re } else { gain.im }
        });
        // The treble of a hidden source is faint, so an error there counts for more.
        let weights = SMatrix::<f64, TERMS, TERMS>::from_diagonal(&SVector::from_fn(|term, _| {
            f64::from(hz(term % OCTAVES) / hz(0))
        }));
        let weighted = to_responses.cast::<f64>().transpose() * weights;
        let normal = weighted * to_responses.cast::<f64>() + SMatrix::identity() * RIDGE;
        Self {
            lags_s: lags_s(head, hrtf),
            delays: std::array::from_fn(|octave| Complex32::cis(-TAU * hz(octave) / rate_hz)),
            to_steps: normal.cholesky().map_or(SMatrix::zeros(), |factors| factors.solve(&weighted).cast()),
            to_responses,
        }
    }

    pub fn right_lag_s(&self, towards: Vector) -> f32 {
        self.lags_s.at(towards)[0]
    }

    /// For each ear, what each bus gets of a tap. `ears` are their gains in each octave.
    pub fn steps(&self, filters: &PathFilters, tap: &Tap, ears: [[f32; BUSES]; 2]) -> [[f32; BUSES]; 2] {
        let path = self.delays.map(|delay| filters.response(tap, delay));
        ears.map(|gains| {
            let mut terms = self.to_responses * SVector::from(steps(gains));
            for (octave, path) in path.iter().enumerate() {
                let both = Complex32::new(terms[octave], terms[OCTAVES + octave]) * path;
                (terms[octave], terms[OCTAVES + octave]) = (both.re, both.im);
            }
            (self.to_steps * terms).into()
        })
    }
}

/// The lag that gives the buses the phase difference of the full responses.
fn lags_s(head: &Head, hrtf: &OctaveHrtf) -> Grid<1> {
    let (table, [low_hz, high_hz]) = (head.table(RATE_HZ), LAG_HZ);
    Grid::new(|towards| {
        let (mut taps, ears) = ([[0.0; 2]; TAPS], hrtf.at(towards.into()));
        table.add_response(towards, 1.0, &mut taps);
        let (lag_s, mut sums) = (ears[2 * BUSES], [0.0; 2]);
        for hz in (0..LAG_POINTS).map(|n| low_hz + (high_hz - low_hz) * n as f32 / (LAG_POINTS - 1) as f32) {
            let delay = Complex32::cis(-TAU * hz / RATE_HZ);
            let [left, right] = [0, 1].map(|ear| {
                let full = taps[..table.taps().min(TAPS)]
                    .iter()
                    .rfold(Complex32::ZERO, |sum, tap| sum * delay + tap[ear]);
                let steps = steps(ears.as_chunks().0[ear]).into_iter().enumerate();
                full * steps.map(|(bus, step)| response(bus, hz, RATE_HZ) * step).sum::<Complex32>().conj()
            });
            let missing_radians = (left * right.conj() * Complex32::cis(-TAU * hz * lag_s)).arg();
            sums = [sums[0] + missing_radians, sums[1] + TAU * hz];
        }
        [lag_s + sums[0] / sums[1]]
    })
}
