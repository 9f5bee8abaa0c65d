//! Puts the tails into AmbiX.
//!
//! A tail gives two unrelated signals. One becomes a plane wave with the share of the energy that the flux's length
//! says, and the other a diffuse field with the rest.
//!
//! ```text
//! each tail ─┬─ spherical harmonics ─────────────────┬─ channels
//!            └─ (+) ─ all-pass filters, each channel's own ─┘
//! ```

use fearless_simd::prelude::*;

use super::mix::{Mix, spread};
use super::output::{MOST_CHANNELS, Output};
use crate::model::geometry::Vector;
use crate::signal::delay::Delay;
use crate::signal::glide::{Ramp, chunks_in, chunks_per_tick};
use crate::signal::harmonics::harmonics;
use crate::signal::simd::{Block, CHUNK, COLUMNS, Chunk, SILENCE, has_sound, load_block, samples};
use crate::stage::directed_tail::DESIGN_TICKS;

/// The shortest delay of each all-pass stage. The channels' delays lie between that and twice as much.
const STAGES_S: [f32; 3] = [0.0017, 0.0038, 0.0083];
const FEEDBACK: f32 = 0.55;
/// By then the stages are 200 dB down.
const RING_S: f32 = 0.7;
/// Steps of it fill a range evenly, however many are taken.
const GOLDEN: f32 = 0.618_034;

/// For each channel the gain of the plane wave, and last that of the diffuse field.
type Gains = [f32; MOST_CHANNELS + 1];

#[derive(Clone, Copy, Default)]
struct Aim {
    from: Gains,
    to: Gains,
    progress: Ramp,
}

pub struct AmbixReverb {
    rate_hz: f32,
    aims: Vec<Aim>,
    diffuse: Chunk,
    /// For each channel, each stage's line and delay.
    stages: Vec<[(Delay, u32); STAGES_S.len()]>,
    awake_chunks: u32,
}

impl AmbixReverb {
    pub fn new(rate_hz: f32, output: Output, tails: usize) -> Self {
        let stage = |channel: usize, n: usize| {
            let octaves = (GOLDEN * (channel * [1, 3, 7][n] + n) as f32).fract();
            let frames = ((STAGES_S[n] * rate_hz).max(CHUNK as f32) * octaves.exp2()) as usize;
            (Delay::new(frames), frames as u32)
        };
        let stages =
            (0..output.channels()).map(|channel| std::array::from_fn(|n| stage(channel, n))).collect();
        Self { rate_hz, aims: vec![Aim::default(); tails], diffuse: SILENCE, stages, awake_chunks: 0 }
    }

    /// For a flux in the head's axes.
    pub fn aim(&mut self, tail: usize, flux: Vector, at_once: bool) {
        let (share, aim) = (flux.norm().min(1.0), &mut self.aims[tail]);
        let wave = harmonics(flux.try_normalize(1e-6).unwrap_or(Vector::x()).into());
        let done = aim.progress.next_chunk().start;
        aim.from = std::array::from_fn(|n| aim.from[n] + done * (aim.to[n] - aim.from[n]));
        aim.to = std::array::from_fn(|n| {
            if n < MOST_CHANNELS { share.sqrt() * wave[n] } else { (1.0 - share).sqrt() }
        });
        aim.progress.glide_to(0.0, 0);
        aim.progress.glide_to(1.0, if at_once { 0 } else { DESIGN_TICKS * chunks_per_tick(self.rate_hz) });
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, tail: usize, heard: &[Block<S>; 2], mix: &mut Mix) {
        let Aim { from, to, progress } = &mut self.aims[tail];
        let progress = progress.next_chunk().block(simd);
        spread(simd, &heard[0], &progress, [from, to], &mut mix.channels[..self.stages.len()]);
        let diffuse = [&[from[MOST_CHANNELS]], &[to[MOST_CHANNELS]]];
        spread(simd, &heard[1], &progress, diffuse, std::slice::from_mut(&mut self.diffuse));
    }

    /// Called when every tail has been added.
    #[inline(always)]
    pub fn add_diffuse<S: Simd>(&mut self, simd: S, mix: &mut Mix) {
        let input = std::mem::replace(&mut self.diffuse, SILENCE);
        if has_sound(samples(&input)) {
            self.awake_chunks = chunks_in(RING_S, self.rate_hz);
        }
        let Some(awake_chunks) = self.awake_chunks.checked_sub(1) else { return };
        self.awake_chunks = awake_chunks;
        for (channel, (stages, sums)) in self.stages.iter_mut().zip(&mut mix.channels).enumerate() {
            let mut block = load_block(simd, samples(&input));
            for (line, frames) in stages {
                let (delayed, mut fed) = (line.read(simd, *frames), block);
                for column in 0..COLUMNS {
                    fed[column] = delayed[column].mul_add(FEEDBACK, block[column]);
                    block[column] = fed[column].mul_add(-FEEDBACK, delayed[column]);
                }
                line.write(fed);
                if awake_chunks == 0 {
                    line.clear();
                }
            }
            // With SN3D levels, the channels of each order share the power of the first.
            let gain = ((2 * channel.isqrt() + 1) as f32).sqrt().recip();
            for column in 0..COLUMNS {
                sums[column].store(block[column].mul_add(gain, sums[column].load(simd)));
            }
        }
    }
}
