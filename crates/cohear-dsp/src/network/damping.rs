//! Runs the shelves of sixteen lines, one line to a lane.

use fearless_simd::{f32x16, prelude::*};

use super::decay::SHELVES;
use crate::filter::section::{AT_REST, Running, Sections, States};
use crate::simd::{CHUNK, COLUMNS, Chunk, LANES, Lanes, load_native, store_native, transpose};

/// Shelves that run together: enough to hide each other's latency, few enough for the registers.
const TOGETHER: usize = 4;

#[derive(Clone)]
pub struct Damping {
    now: [Sections; SHELVES],
    pub target: [Sections; SHELVES],
    steps_left: u32,
    /// The target does nothing, so once there the shelves can be skipped.
    flat: bool,
    states: [States; SHELVES],
}

impl Damping {
    pub fn new() -> Self {
        let wires = [Sections::WIRES; SHELVES];
        Self { now: wires, target: wires, steps_left: 0, flat: true, states: [AT_REST; SHELVES] }
    }

    pub fn clear(&mut self) {
        self.states = [AT_REST; SHELVES];
    }

    /// Sets off for `target`.
    pub fn glide(&mut self, flat: bool, chunks: u32) {
        let was_skipped = self.is_skipped();
        if was_skipped {
            self.clear();
        }
        self.flat = flat;
        self.steps_left = if was_skipped && flat { 0 } else { chunks * CHUNK as u32 };
        if self.steps_left == 0 {
            self.now = self.target;
        }
    }

    fn is_skipped(&self) -> bool {
        self.flat && self.steps_left == 0
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, lines: &mut [Chunk; LANES], frames: &mut [Lanes; CHUNK]) {
        if self.is_skipped() {
            return;
        }
        let mut square = [f32x16::splat(simd, 0.0); LANES];
        for (column, frames) in frames.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            for n in 0..LANES {
                square[n] = lines[n][column].load(simd);
            }
            transpose(&mut square);
            for n in 0..LANES {
                frames[n].store(square[n]);
            }
        }
        for lane in (0..LANES).step_by(S::f32s::LEN) {
            let (gliding, steady) = frames.split_at_mut(CHUNK.min(self.steps_left as usize));
            for (step, frame) in (0..).zip(gliding) {
                for (now, target) in self.now.iter_mut().zip(&self.target) {
                    now.approach(simd, target, lane, self.steps_left - step);
                }
                self.filter(simd, std::slice::from_mut(frame), lane);
            }
            self.filter(simd, steady, lane);
        }
        self.steps_left = self.steps_left.saturating_sub(CHUNK as u32);
        for column in 0..COLUMNS {
            for n in 0..LANES {
                square[n] = frames[column * LANES + n].load(simd);
            }
            transpose(&mut square);
            for n in 0..LANES {
                lines[n][column].store(square[n]);
            }
        }
    }

    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, frames: &mut [Lanes], lane: usize) {
        let groups = self.now.as_chunks::<TOGETHER>().0.iter().zip(self.states.as_chunks_mut::<TOGETHER>().0);
        for (sections, states) in groups {
            let mut a = Running::new(simd, &sections[0], &states[0], lane);
            let mut b = Running::new(simd, &sections[1], &states[1], lane);
            let mut c = Running::new(simd, &sections[2], &states[2], lane);
            let mut d = Running::new(simd, &sections[3], &states[3], lane);
            for frame in frames.iter_mut() {
                let x = a.tick_without_gain(load_native(simd, &frame.0, lane));
                store_native::<S>(
                    d.tick_without_gain(c.tick_without_gain(b.tick_without_gain(x))),
                    &mut frame.0,
                    lane,
                );
            }
            a.save(&mut states[0], lane);
            b.save(&mut states[1], lane);
            c.save(&mut states[2], lane);
            d.save(&mut states[3], lane);
        }
    }
}
