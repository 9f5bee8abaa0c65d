//! Reverb: a coherence-matched feedback delay network (Menzer 2010, 4.2).
//!
//! ```text
//! input ─┬─ predelay ─ network ─ coherence filters ─ ducking ─┬─ mix ─ output
//!        ├─ direct sound through the head ────────────────────┘    │
//!        └─────────────────────────────────────────────────────────┘
//! ```

mod calibration;
mod curves;
mod direct;
mod ducker;
mod mixer;
mod output;
pub mod params;
mod probe;
mod resize;
mod space;
mod tail;
mod voice;

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{dispatch, f32x16, prelude::*};

use crate::bands::Thirds;
use crate::denormals::FlushDenormals;
use crate::glide::{Settings, chunks_in, chunks_per_tick};
use crate::head::HeadTable;
use crate::processor::sane;
use crate::simd::{CHUNK, COLUMNS, Chunk, SILENCE, Slope, load_block, samples, samples_mut};
use crate::{Assets, Param, Processor, Setup, Values};
pub use curves::Curves;
use direct::Direct;
use ducker::Ducker;
use mixer::Mixer;
use params::{BYPASS, FREEZE};
use tail::Tail;

/// The time in which one head turns into another.
const HEAD_FADE_S: f32 = 0.05;

/// A binaural reverb, from mono or stereo to two channels, with no latency.
pub struct Reverb {
    setup: Setup,
    settings: Settings,
    prepared: Box<Prepared>,
    new_head: bool,
    tail: Box<Tail>,
    direct: Direct,
    ducker: Ducker,
    mixer: Mixer,
    /// Nothing has been processed since `new` or `reset`.
    fresh: bool,
    chunks_to_tick: u32,
    /// The frame reached in the current chunk.
    frame: usize,
    input: [Chunk; 2],
    /// The tail for the current chunk, at its final level.
    reverb: [Chunk; 2],
    dry_gain: Slope,
    direct_gain: Option<Slope>,
}

/// [`Assets`] made ready for a [`Reverb`].
pub struct Prepared {
    head: Arc<HeadTable>,
    head_coherence: Thirds,
}

impl Reverb {
    /// Takes up the settings without gliding, so that the first sample already has them.
    fn begin(&mut self) {
        self.settings.jump();
        self.tail.jump(&self.settings, &self.prepared.head_coherence);
        self.mixer.follow(self.settings.now(), 0);
        self.direct.follow(self.settings.now(), &self.prepared.head, 0);
        (self.fresh, self.new_head) = (false, false);
    }

    fn tick(&mut self) {
        let (rate_hz, new_head) = (self.setup.rate_hz, std::mem::take(&mut self.new_head));
        self.chunks_to_tick = chunks_per_tick(rate_hz);
        let changed = self.settings.tick() || new_head;
        let chunks = if new_head { chunks_in(HEAD_FADE_S, rate_hz) } else { self.chunks_to_tick };
        if self.mixer.send.rests_at(0.0) {
            self.tail.clear();
        }
        self.tail.follow(&self.settings, changed, &self.prepared.head_coherence, chunks);
        let was_silent = self.mixer.direct.rests_at(0.0);
        if changed {
            self.mixer.follow(self.settings.now(), self.chunks_to_tick);
        }
        if !self.mixer.direct.rests_at(0.0) {
            self.direct.follow(self.settings.now(), &self.prepared.head, if was_silent { 0 } else { chunks });
        }
    }

    /// Runs the tail on the chunk just ended, and sets the gains for the one that starts.
    #[inline(always)]
    fn next_chunk<S: Simd>(&mut self, simd: S) {
        let send = self.mixer.send.next_chunk();
        let mut input =
            [load_block(simd, samples(&self.input[0])), load_block(simd, samples(&self.input[1]))];
        let mut energy = f32x16::splat(simd, 0.0);
        for block in &mut input {
            for (column, x) in block.iter_mut().enumerate() {
                energy = x.mul_add(*x, energy);
                *x *= send.column(simd, column);
            }
        }
        let power = energy.reduce_sum() / (2 * CHUNK) as f32;
        let ducking = self.ducker.next_chunk(power, self.settings.now(), self.setup.rate_hz);
        let level = self.mixer.reverb.next_chunk();
        match self.tail.process(simd, input) {
            None => self.reverb = [SILENCE; 2],
            Some(ears) => {
                for column in 0..COLUMNS {
                    let gain = ducking.column(simd, column) * level.column(simd, column);
                    self.reverb[0][column].store(ears[0][column] * gain);
                    self.reverb[1][column].store(ears[1][column] * gain);
                }
            }
        }
        self.dry_gain = self.mixer.dry.next_chunk();
        self.direct_gain = (!self.mixer.direct.rests_at(0.0)).then(|| self.mixer.direct.next_chunk());
        self.direct.next_chunk();
    }

    /// Processes some frames of the current chunk.
    #[inline(always)]
    fn mix<S: Simd>(&mut self, simd: S, frames: Range<usize>, mut channels: [&mut [f32]; 2]) {
        for (side, input) in self.input.iter_mut().enumerate() {
            let source = &channels[side.min(self.setup.input_channels - 1)];
            samples_mut(input)[frames.clone()]
                .iter_mut()
                .zip(source.iter())
                .for_each(|(kept, &x)| *kept = sane(x));
        }
        let [left, right] = self.input.each_ref().map(|input| &samples(input)[frames.clone()]);
        self.direct.listen(frames.clone(), left, right);
        let direct = match self.direct_gain {
            Some(gain) => Some((self.direct.process(simd, frames.clone()), gain)),
            None => None,
        };
        for (side, channel) in channels.iter_mut().enumerate() {
            let mut output = SILENCE;
            for (column, output) in output.iter_mut().enumerate() {
                let reverb = self.reverb[side][column].load(simd);
                let mut sum =
                    self.input[side][column].load(simd).mul_add(self.dry_gain.column(simd, column), reverb);
                if let Some((ears, gain)) = &direct {
                    sum = ears[side][column].load(simd).mul_add(gain.column(simd, column), sum);
                }
                output.store(sum);
            }
            channel.copy_from_slice(&samples(&output)[frames.clone()]);
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, left: &mut [f32], right: &mut [f32]) {
        let (length, mut done) = (left.len().min(right.len()), 0);
        while done < length {
            if self.frame == 0 {
                if self.fresh {
                    self.begin();
                }
                if self.chunks_to_tick == 0 {
                    self.tick();
                }
                self.chunks_to_tick -= 1;
                self.tail.keep_calibrated();
                self.next_chunk(simd);
            }
            let count = (CHUNK - self.frame).min(length - done);
            self.mix(
                simd,
                self.frame..self.frame + count,
                [&mut left[done..][..count], &mut right[done..][..count]],
            );
            (self.frame, done) = ((self.frame + count) % CHUNK, done + count);
        }
    }
}

impl Processor for Reverb {
    const ID: &'static str = "reverb";
    const PARAMS: &'static [Param] = params::PARAMS;

    type Prepared = Prepared;

    fn new(setup: Setup, values: &Values, assets: &Assets) -> Self {
        let _flush = FlushDenormals::new();
        let (settings, prepared) = (Settings::new(Self::PARAMS, values), Self::prepare(setup, assets));
        Self {
            setup,
            tail: Box::new(Tail::new(setup, &settings, &prepared.head_coherence)),
            direct: Direct::new(prepared.head.taps()),
            settings,
            prepared,
            new_head: false,
            ducker: Ducker::default(),
            mixer: Mixer::default(),
            fresh: true,
            chunks_to_tick: 0,
            frame: 0,
            input: [SILENCE; 2],
            reverb: [SILENCE; 2],
            dry_gain: Slope::between(0.0, 0.0),
            direct_gain: None,
        }
    }

    fn prepare(setup: Setup, assets: &Assets) -> Box<Prepared> {
        Box::new(Prepared {
            head: assets.head().table(setup.rate_hz),
            head_coherence: assets.head().coherence(),
        })
    }

    fn install(&mut self, prepared: Box<Prepared>) -> Box<Prepared> {
        (self.new_head, self.direct.placed) = (true, None);
        std::mem::replace(&mut self.prepared, prepared)
    }

    fn set(&mut self, index: usize, value: f32) {
        self.settings.set(index, value);
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        if let [left, right, ..] = channels {
            let _flush = FlushDenormals::new();
            dispatch!(self.setup.instructions.level, simd => self.run(simd, left, right));
        }
    }

    fn reset(&mut self) {
        self.tail.clear();
        self.direct.clear();
        (self.ducker, self.input) = (Ducker::default(), [SILENCE; 2]);
        (self.fresh, self.chunks_to_tick, self.frame) = (true, 0, 0);
    }

    fn tail_frames(&self) -> Option<usize> {
        let values = self.settings.target();
        let is_frozen = values[FREEZE] > 0.5 && values[BYPASS] < 0.5;
        (!is_frozen).then(|| (tail::length_s(values) * self.setup.rate_hz) as usize)
    }
}
