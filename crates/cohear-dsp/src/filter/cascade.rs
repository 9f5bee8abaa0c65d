//! Two long chains of sections side by side, pipelined across the lanes of a vector.
//!
//! Each pair of lanes runs four sections of the two chains and passes its result to the next pair
//! one frame later, so 64 sections cost as much as four.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::section::{AT_REST, Running, Section, Sections, States};
use crate::simd::{CHUNK, COLUMNS, LANES, Lanes, load_native, store_native};

const DEPTH: usize = 4;
const PAIRS: usize = LANES / 2;

/// Sections in each chain.
pub const SECTIONS: usize = DEPTH * PAIRS;
/// The delay of the pipeline.
pub const LATENCY_FRAMES: usize = PAIRS - 1;

/// A chunk of two interleaved signals, and slack for reading a whole vector at its last frame.
pub type Pairs = [Lanes; 2 * COLUMNS + 1];

type Flat = [f32; 2 * CHUNK + LANES];

#[derive(Clone)]
pub struct Cascade {
    now: [Sections; DEPTH],
    target: [Sections; DEPTH],
    steps_left: u32,
    states: [States; DEPTH],
    in_flight: Lanes,
}

impl Cascade {
    pub fn new() -> Self {
        let wires = [Sections::WIRES; DEPTH];
        Self { now: wires, target: wires, steps_left: 0, states: [AT_REST; DEPTH], in_flight: Lanes::ZERO }
    }

    pub fn clear(&mut self) {
        (self.states, self.in_flight) = ([AT_REST; DEPTH], Lanes::ZERO);
    }

    pub fn clear_states(&mut self) {
        self.states = [AT_REST; DEPTH];
    }

    /// Glides to new chains. Only a chain's first section may have a direct gain near zero.
    pub fn aim(&mut self, chains: [[Section; SECTIONS]; 2], chunks: u32) {
        self.aim_in_frames(chains, chunks * CHUNK as u32);
    }

    pub fn aim_in_frames(&mut self, chains: [[Section; SECTIONS]; 2], frames: u32) {
        for (side, chain) in chains.iter().enumerate() {
            for (pair, sections) in chain.chunks_exact(DEPTH).enumerate() {
                // Sound enters at the highest lanes and leaves at the lowest.
                let lane = 2 * (PAIRS - 1 - pair) + side;
                let mut gain = 1.0;
                for (row, section) in self.target.iter_mut().zip(sections).skip(1) {
                    row.set(lane, section.without_gain(&mut gain));
                }
                self.target[0].set(lane, sections[0].scaled(gain));
            }
        }
        self.steps_left = frames;
        if frames == 0 {
            self.now = self.target;
        }
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, input: &Pairs, output: &mut Pairs) {
        self.process_part(simd, input, output, CHUNK);
    }

    /// Processes the first `frames` of a chunk.
    #[inline(always)]
    pub fn process_part<S: Simd>(&mut self, simd: S, input: &Pairs, output: &mut Pairs, frames: usize) {
        let (frames, gliding) = (frames.min(CHUNK), frames.min(self.steps_left as usize));
        // A narrow machine takes the lanes a register at a time, each over all the frames. A pair
        // then reads what the pair above it gave one frame before.
        let mut between = *input;
        for lane in (0..LANES).step_by(S::f32s::LEN).rev() {
            let (from, to): (&Flat, &mut Flat) = (bytemuck::cast_ref(&between), bytemuck::cast_mut(output));
            let late = usize::from(lane > 0);
            to[..2].copy_from_slice(&self.in_flight.0[lane..lane + 2]);
            for frame in 0..gliding {
                for (now, target) in self.now.iter_mut().zip(&self.target) {
                    now.approach(simd, target, lane, self.steps_left - frame as u32);
                }
                self.run(simd, lane, from, &mut to[2 * late..], frame..frame + 1);
            }
            self.run(simd, lane, from, &mut to[2 * late..], gliding..frames);
            if lane > 0 {
                between = *output;
            }
        }
        self.steps_left -= gliding as u32;
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, lane: usize, input: &Flat, output: &mut [f32], frames: Range<usize>) {
        let mut a = Running::new(simd, &self.now[0], &self.states[0], lane);
        let mut b = Running::new(simd, &self.now[1], &self.states[1], lane);
        let mut c = Running::new(simd, &self.now[2], &self.states[2], lane);
        let mut d = Running::new(simd, &self.now[3], &self.states[3], lane);
        let mut y = load_native(simd, &self.in_flight.0, lane);
        for frame in frames.start..frames.end.min(CHUNK) {
            let x = y.slide::<2>(load_native(simd, input, 2 * frame));
            y = d.tick_without_gain(c.tick_without_gain(b.tick_without_gain(a.tick(x))));
            output[2 * frame..2 * frame + 2].copy_from_slice(&y.as_slice()[..2]);
        }
        store_native::<S>(y, &mut self.in_flight.0, lane);
        a.save(&mut self.states[0], lane);
        b.save(&mut self.states[1], lane);
        c.save(&mut self.states[2], lane);
        d.save(&mut self.states[3], lane);
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::filter::analog::Analog;
    use crate::{InstructionSet, Random};

    #[test]
    fn every_instruction_set_equals_plain_sections_in_series() {
        for set in InstructionSet::available() {
            let mut random = Random::new(3);
            let mut peak =
                |n: usize| Analog::peak(0.002 * 1.25_f32.powi(n as i32), 0.5, 0.6 + random.uniform());
            let chains = [(); 2].map(|()| std::array::from_fn(|n| peak(n).section()));
            let mut cascade = Cascade::new();
            cascade.aim(chains, 0);
            let mut states = [[[0.0; 2]; SECTIONS]; 2];
            let (mut expected, mut actual) = (vec![0.0; 2 * LATENCY_FRAMES], Vec::new());
            for _ in 0..40 {
                let input: Pairs = std::array::from_fn(|_| Lanes(std::array::from_fn(|_| random.gaussian())));
                let mut output = input;
                dispatch!(set.level, simd => cascade.process(simd, &input, &mut output));
                actual.extend(output[..2 * COLUMNS].iter().flat_map(|lanes| lanes.0));
                for (n, x) in input[..2 * COLUMNS].iter().flat_map(|lanes| lanes.0).enumerate() {
                    let chain = chains[n % 2].iter().zip(&mut states[n % 2]);
                    expected.push(chain.fold(f64::from(x), |x, (section, state)| section.tick(state, x)));
                }
            }
            for (actual, expected) in actual.iter().zip(expected) {
                assert!(
                    (f64::from(*actual) - expected).abs() < 2e-5,
                    "{}: {actual} for {expected}",
                    set.name()
                );
            }
        }
    }
}
