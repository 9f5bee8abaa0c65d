//! A second-order filter in delta form.
//!
//! An ordinary biquad in `f32` is 0.1 dB off in the bass at high sample rates, which is more than
//! a long decay loses per pass. In delta form the small numbers are stored as they are.

use fearless_simd::prelude::*;

use crate::simd::{LANES, Lanes, load_native, store_native};

/// `y = direct·x + out·state`, where the two states integrate `x + back·state` once and twice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    pub direct: f32,
    pub out: [f32; 2],
    pub back: [f32; 2],
}

impl Section {
    pub fn scaled(self, gain: f32) -> Self {
        Self { direct: self.direct * gain, out: self.out.map(|c| c * gain), ..self }
    }

    /// Takes out the direct gain, which saves a multiplication, and hands it to the caller.
    pub fn without_gain(self, gain: &mut f32) -> Self {
        *gain *= self.direct;
        Self { direct: 1.0, ..self.scaled(self.direct.recip()) }
    }

    /// The plain form that the vector kernels are tested against.
    #[cfg(test)]
    pub fn tick(&self, state: &mut [f64; 2], x: f64) -> f64 {
        let dot = |terms: [f32; 2]| f64::from(terms[0]) * state[0] + f64::from(terms[1]) * state[1];
        let y = f64::from(self.direct) * x + dot(self.out);
        *state = [state[0] + x + dot(self.back), state[1] + state[0]];
        y
    }
}

/// The coefficients of one section per lane.
#[derive(Clone, Copy, PartialEq)]
pub struct Sections([Lanes; 5]);

impl Sections {
    pub const WIRES: Self =
        Self([Lanes([1.0; LANES]), Lanes::ZERO, Lanes::ZERO, Lanes([-1.0; LANES]), Lanes([-0.5; LANES])]);

    pub fn set(&mut self, lane: usize, section: Section) {
        let Section { direct, out, back } = section;
        for (row, value) in self.0.iter_mut().zip([direct, out[0], out[1], back[0], back[1]]) {
            row.0[lane] = value;
        }
    }

    #[cfg(test)]
    pub fn get(&self, lane: usize) -> Section {
        let [direct, out1, out2, back1, back2] = self.0.map(|row| row.0[lane]);
        Section { direct, out: [out1, out2], back: [back1, back2] }
    }

    /// Takes one of the steps left to `target`: one per frame, since coarser ones are heard in the bass.
    /// Stable sections form a convex set, so every step
    /// on the way is stable.
    #[inline(always)]
    pub fn approach<S: Simd>(&mut self, simd: S, target: &Self, lane: usize, steps_left: u32) {
        let rest = 1.0 - 1.0 / steps_left as f32;
        for (now, target) in self.0.iter_mut().zip(&target.0) {
            let target = load_native(simd, &target.0, lane);
            store_native::<S>(
                (load_native(simd, &now.0, lane) - target).mul_add(rest, target),
                &mut now.0,
                lane,
            );
        }
    }
}

/// The memory of one section per lane.
pub type States = [Lanes; 2];

pub const AT_REST: States = [Lanes::ZERO; 2];

/// One register's worth of [`Sections`] and their [`States`], from a lane on.
#[derive(Clone, Copy)]
pub struct Running<S: Simd> {
    direct: S::f32s,
    out: [S::f32s; 2],
    back: [S::f32s; 2],
    state: [S::f32s; 2],
}

impl<S: Simd> Running<S> {
    #[inline(always)]
    pub fn new(simd: S, Sections(rows): &Sections, states: &States, lane: usize) -> Self {
        Self {
            direct: load_native(simd, &rows[0].0, lane),
            out: [load_native(simd, &rows[1].0, lane), load_native(simd, &rows[2].0, lane)],
            back: [load_native(simd, &rows[3].0, lane), load_native(simd, &rows[4].0, lane)],
            state: [load_native(simd, &states[0].0, lane), load_native(simd, &states[1].0, lane)],
        }
    }

    #[inline(always)]
    pub fn save(&self, states: &mut States, lane: usize) {
        store_native::<S>(self.state[0], &mut states[0].0, lane);
        store_native::<S>(self.state[1], &mut states[1].0, lane);
    }

    #[inline(always)]
    pub fn tick(&mut self, x: S::f32s) -> S::f32s {
        self.direct.mul_add(x, self.advance(x))
    }

    /// For sections whose gain has been taken out.
    #[inline(always)]
    pub fn tick_without_gain(&mut self, x: S::f32s) -> S::f32s {
        x + self.advance(x)
    }

    #[inline(always)]
    fn advance(&mut self, x: S::f32s) -> S::f32s {
        let [first, second] = self.state;
        self.state = [self.back[0].mul_add(first, self.back[1].mul_add(second, x)) + first, second + first];
        self.out[0].mul_add(first, self.out[1] * second)
    }
}
