//! Virtual microphones from B-format (Vilkamo 2008, 5.4.3).

use fearless_simd::{f32x16, prelude::*};

use crate::model::head::Direction;
use crate::signal::complex::{Bins, Complexes};

/// A virtual microphone's gains for W, Y, Z and X (5.18).
pub fn microphone([x, y, z]: Direction, pattern: f32, gain: f32) -> [f32; 4] {
    [2.0 - pattern, pattern * y, pattern * z, pattern * x].map(|part| 0.5 * gain * part)
}

/// The power that it takes from a diffuse field (5.20).
pub fn diffuse_power(pattern: f32) -> f32 {
    1.0 - pattern + pattern * pattern / 3.0
}

#[inline(always)]
pub fn pick_up<S: Simd>(
    simd: S,
    field: &[Box<[Bins]>],
    column: usize,
    gains: &[f32x16<S>; 4],
) -> Complexes<S> {
    let mut sum = Complexes::zero(simd);
    for n in 0..4 {
        sum = sum.plus_weighted(Complexes::load(simd, &field[n][column]), gains[n]);
    }
    sum
}
