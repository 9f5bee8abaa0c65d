//! Cuts a response to a head's length without losing its bass.

use std::f32::consts::{FRAC_PI_2, TAU};
use std::sync::LazyLock;

use nalgebra::{SMatrix, SVector};
use rustfft::num_complex::Complex32;

use super::TAPS;
use super::diffuse::FFT_FRAMES;

/// The real and the imaginary part of ten bins, from 0 to 630 Hz.
const PARTS: usize = 20;
const BIN_STEP: usize = 6;
/// Keeps the repair from spilling into the bands above.
const RESTRAINT: f32 = 2.0;

pub type Bass = SVector<f32, PARTS>;

/// What gives the bass of some taps, and the smallest smooth change of taps that changes it.
static MATRICES: LazyLock<(SMatrix<f32, PARTS, TAPS>, SMatrix<f32, TAPS, PARTS>)> = LazyLock::new(|| {
    let measure = SMatrix::<f32, PARTS, TAPS>::from_fn(|part, tap| {
        let turn = Complex32::cis(-TAU * (part / 2 * BIN_STEP * tap) as f32 / FFT_FRAMES as f32);
        [turn.re, turn.im][part % 2]
    });
    let tapered = SMatrix::<f32, TAPS, PARTS>::from_fn(|tap, part| window(tap) * measure[(part, tap)]);
    let inverse = (measure * tapered + SMatrix::identity() * RESTRAINT)
        .cholesky()
        .expect("it is positive definite")
        .inverse();
    (measure, tapered * inverse)
});

fn window(tap: usize) -> f32 {
    (FRAC_PI_2 * ((tap + 1) as f32 / 4.0).min((TAPS - tap) as f32 / 32.0).min(1.0)).sin().powi(2)
}

pub fn bass_of(spectrum: &[Complex32]) -> Bass {
    Bass::from_fn(|part, _| [spectrum[part / 2 * BIN_STEP].re, spectrum[part / 2 * BIN_STEP].im][part % 2])
}

/// `frames` come straight from an inverse transform. The equaliser's bass rings on past the end,
/// so cutting alone would lose up to 3 dB of it.
pub fn cut(frames: &[f32], wanted: &Bass) -> [f32; TAPS] {
    let (taps, (measure, repair)) =
        (SVector::<f32, TAPS>::from_fn(|tap, _| frames[tap] * window(tap) / FFT_FRAMES as f32), &*MATRICES);
    (taps + repair * (wanted - measure * taps)).into()
}
