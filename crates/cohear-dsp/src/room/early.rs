//! Plays the early paths.
//!
//! Each ear reads each path at its own delay, and adds it to one bus per octave with the gain of
//! the walls, the air and the head. Only the buses are filtered, so a path that moves needs no
//! filter design, and one with a flat spectrum comes out as a clean impulse.

use fearless_simd::{f32x16, prelude::*};

use super::flight::Flight;
use super::paths::MOST_PATHS;
use super::scene::Scene;
use super::shadow::{self, BUSES, Shadows};
use super::{SPEED_M_PER_S, Timing, Vector};
use crate::Random;
use crate::simd::{Block, COLUMNS, LANES, Lanes, Slope, transpose};

/// A path that would change faster than this cross-fades. It is 17 m/s.
const FASTEST_GLIDE: f32 = 0.05;
/// Without Doppler shift a moving path stays where it was until it is this far out.
const HOLD_S: f32 = 0.003;

/// One path at one ear.
#[derive(Clone, Copy, Default, PartialEq)]
struct Tap {
    source: usize,
    delay_frames: f32,
    /// For each bus, its gain less that of the next, since the buses are low-pass filtered.
    steps: [f32; BUSES],
}

impl Tap {
    fn silenced(self) -> Self {
        Self { steps: [0.0; BUSES], ..self }
    }
}

pub struct Early {
    rate_hz: f32,
    /// By ear and path.
    taps: [[Tap; MOST_PATHS]; 2],
    /// The taps at the start and at the end of this tick, for each ear.
    moves: [Vec<[Tap; 2]>; 2],
    /// The delay of each path before the ears' difference.
    delays_frames: [f32; MOST_PATHS],
    /// Patches are not in phase with each other, as the images of one source are.
    signs: [f32; MOST_PATHS],
    /// The coefficient and the state of each bus's first-order low-pass filter.
    coefficients: Lanes,
    states: Lanes,
}

impl Early {
    pub fn new(rate_hz: f32) -> Self {
        let mut random = Random::new(1);
        let corner = |lane: usize| shadow::corner(lane % BUSES, rate_hz);
        Self {
            rate_hz,
            taps: [[Tap::default(); MOST_PATHS]; 2],
            moves: [(); 2].map(|()| Vec::with_capacity(2 * MOST_PATHS)),
            delays_frames: [0.0; MOST_PATHS],
            signs: std::array::from_fn(|_| random.sign()),
            coefficients: Lanes(std::array::from_fn(|lane| corner(lane) / (1.0 + corner(lane)))),
            states: Lanes::ZERO,
        }
    }

    pub fn clear(&mut self) {
        self.states = Lanes::ZERO;
    }

    /// Sets off for a scene, to be there by the next tick.
    #[inline(always)]
    pub fn follow(&mut self, scene: &Scene, shadows: &Shadows, timing: &Timing, level: f32) {
        self.moves.iter_mut().for_each(Vec::clear);
        for (n, path) in scene.early.iter().enumerate() {
            let wanted = (path.length_m / SPEED_M_PER_S + timing.offset_s) * self.rate_hz;
            let is_held = !timing.has_doppler
                && timing.is_moving
                && (wanted - self.delays_frames[n]).abs() < HOLD_S * self.rate_hz;
            let before = self.delays_frames[n];
            self.delays_frames[n] = if is_held { before } else { wanted };
            let shadow = shadows.at(scene.to_head * Vector::from(path.arrival));
            let gain = level * scene.early_gain * if scene.is_traced { self.signs[n] } else { 1.0 };
            let walls: [f32; BUSES] = std::array::from_fn(|bus| gain * path.energy[bus + 1].sqrt());
            for (ear, side) in [-0.5, 0.5].into_iter().enumerate() {
                let gains: [f32; BUSES + 1] = std::array::from_fn(|bus| {
                    if bus < BUSES { walls[bus] * shadow[ear * BUSES + bus] } else { 0.0 }
                });
                let delay_frames = self.delays_frames[n] + side * shadow[2 * BUSES] * self.rate_hz;
                let new = Tap {
                    source: path.source,
                    delay_frames,
                    steps: std::array::from_fn(|bus| gains[bus] - gains[bus + 1]),
                };
                let old = std::mem::replace(&mut self.taps[ear][n], new);
                let is_slow =
                    (new.delay_frames - old.delay_frames).abs() <= FASTEST_GLIDE * timing.tick_frames;
                let glides = old.source == new.source
                    && is_slow
                    && (timing.has_doppler || self.delays_frames[n] == before);
                let moves: &[[Tap; 2]] = match (timing.at_once, glides) {
                    (true, _) => &[[new, new]],
                    (_, true) => &[[old, new]],
                    (_, false) => &[[old, old.silenced()], [new.silenced(), new]],
                };
                self.moves[ear]
                    .extend(moves.iter().filter(|taps| taps.iter().any(|tap| *tap != tap.silenced())));
            }
        }
    }

    /// The next chunk. `progress` is how far through the tick its frames are.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, flights: &[Flight; 2], progress: Slope) -> [Block<S>; 2] {
        let zero = f32x16::splat(simd, 0.0);
        let mut ears = [[zero; COLUMNS]; 2];
        for column in 0..COLUMNS {
            let (share, mut buses) = (progress.column(simd, column), [zero; LANES]);
            // A whole fade in one tick needs rounded ends.
            let eased = share * share * share.mul_add(-2.0, 3.0);
            for (buses, moves) in buses.as_chunks_mut::<BUSES>().0.iter_mut().zip(&self.moves) {
                let mut sums = [zero; BUSES];
                for [from, to] in moves {
                    let change = to.delay_frames - from.delay_frames;
                    let delay = Slope {
                        start: from.delay_frames + change * progress.start,
                        per_frame: change * progress.per_frame,
                    };
                    let x = flights[to.source % 2].read(simd, delay, column);
                    let late = x * if change == 0.0 { eased } else { share };
                    let early = x - late;
                    for bus in 0..BUSES {
                        sums[bus] = early.mul_add(from.steps[bus], late.mul_add(to.steps[bus], sums[bus]));
                    }
                }
                *buses = sums;
            }
            // The last bus of each ear is not filtered.
            let whole = [buses[BUSES - 1], buses[LANES - 1]];
            transpose(&mut buses);
            let (coefficients, mut states) = (self.coefficients.load(simd), self.states.load(simd));
            for frame in &mut buses {
                let step = (*frame - states) * coefficients;
                *frame = states + step;
                states = *frame + step;
            }
            self.states.store(states);
            transpose(&mut buses);
            for ear in 0..2 {
                let mut sum = whole[ear];
                for bus in 0..BUSES - 1 {
                    sum += buses[ear * BUSES + bus];
                }
                ears[ear][column] = sum;
            }
        }
        ears
    }
}
