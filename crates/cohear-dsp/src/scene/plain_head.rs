//! The direct sound at each ear by way of the octave buses, for a source that does not get the head's full responses.
//!
//! A path's filters and an ear's follow one another. Their gains per octave cannot just be multiplied, since the buses
//! are too gentle for the steep sum: a hidden source would lose half of its level difference. So the buses are fitted to
//! the product of the two responses, phase included.

use std::f32::consts::TAU;

use nalgebra::{SMatrix, SVector};
use rustfft::num_complex::Complex32;

use crate::model::geometry::Vector;
use crate::model::head::{Head, HeadTable};
use crate::signal::bands::{OCTAVES, octave_hz};
use crate::stage::direction_grid::Grid;
use crate::stage::octave_buses::{BUSES, response, steps};
use crate::stage::octave_hrtf::OctaveHrtf;
use crate::stage::path_sound::{PathFilters, Tap};

/// The real parts at each octave, and then the imaginary ones.
const TERMS: usize = 2 * OCTAVES;
/// Keeps neighbouring buses from cancelling each other with large gains.
const RIDGE: f64 = 1e-5;
/// The phase is compared at so many multiples of this frequency. The time difference is heard in the first few.
const STEP_HZ: f32 = 200.0;
const POINTS: usize = 40;
const LAG_POINTS: usize = 7;
/// A delay for both ears is sought in so many steps either way.
const SHIFT_STEP_S: f32 = 8e-6;
const SHIFT_STEPS: i8 = 24;
const RATE_HZ: f32 = 48_000.0;
const TAPS: usize = 512;

pub struct PlainHead {
    delays_s: Grid<2>,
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
        let table = head.table(RATE_HZ);
        Self {
            delays_s: Grid::new(|towards| delays_s(&table, hrtf, towards)),
            delays: std::array::from_fn(|octave| Complex32::cis(-TAU * hz(octave) / rate_hz)),
            to_steps: normal.cholesky().map_or(SMatrix::zeros(), |factors| factors.solve(&weighted).cast()),
            to_responses,
        }
    }

    /// Of each ear, behind the middle of the head.
    pub fn delays_s(&self, towards: Vector) -> [f32; 2] {
        self.delays_s.at(towards)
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

/// Their difference gives the buses the full responses' time difference. Their mean puts the two most in phase, so
/// that one fades into the other with no comb.
fn delays_s(table: &HeadTable, hrtf: &OctaveHrtf, towards: [f32; 3]) -> [f32; 2] {
    let (mut taps, ears, lag_s) = ([[0.0; 2]; TAPS], hrtf.at(towards.into()), table.right_lag_s(towards));
    table.add_response(towards, 1.0, &mut taps);
    let (middle_s, hz) =
        (table.onset_frames() as f32 / RATE_HZ + 0.5 * lag_s.abs(), |n: usize| STEP_HZ * (n + 1) as f32);
    let advance = |n: usize, time_s: f32| Complex32::cis(TAU * hz(n) * time_s);
    let crosses: [[Complex32; POINTS]; 2] = [0, 1].map(|ear| {
        let (steps, taps) = (steps(ears.as_chunks().0[ear]), &taps[..table.taps().min(TAPS)]);
        std::array::from_fn(|n| {
            let delay = advance(n, -RATE_HZ.recip());
            let full =
                taps.iter().rfold(Complex32::ZERO, |sum, tap| sum * delay + tap[ear]) * advance(n, middle_s);
            full * (0..BUSES).map(|bus| response(bus, hz(n), RATE_HZ) * steps[bus]).sum::<Complex32>().conj()
        })
    });
    let missing_radians = |n: usize| (crosses[0][n] * crosses[1][n].conj() * advance(n, -lag_s)).arg();
    let half_s = 0.5
        * (lag_s
            + (0..LAG_POINTS).map(missing_radians).sum::<f32>()
                / (TAU * (0..LAG_POINTS).map(hz).sum::<f32>()));
    let both: [Complex32; POINTS] = std::array::from_fn(|n| {
        (crosses[0][n] * advance(n, -half_s) + crosses[1][n] * advance(n, half_s)) / hz(n)
    });
    let likeness = |shift_s: f32| {
        let turn = advance(0, shift_s);
        (shift_s, both.iter().rfold(Complex32::ZERO, |sum, cross| (sum + cross) * turn).re)
    };
    let shifts = (-SHIFT_STEPS..=SHIFT_STEPS).map(|step| likeness(f32::from(step) * SHIFT_STEP_S));
    let shift_s = shifts.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |best| best.0);
    [shift_s - half_s, shift_s + half_s]
}
