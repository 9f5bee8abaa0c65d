//! Plays a pattern of early reflections, and cross-fades from one to the next.

use fearless_simd::prelude::*;
use nalgebra::Matrix3;

use super::pattern::{PatternSpec, shape_paths};
use crate::model::reverb_params::EarlyShape;
use crate::signal::bands::Octaves;
use crate::signal::delay::Delay;
use crate::signal::filter::cascade;
use crate::signal::filter::cuts::Cuts;
use crate::signal::glide::{CROSS_FADE_S, Ramp, chunks_in};
use crate::signal::simd::{Block, CHUNK};
use crate::stage::octave_hrtf::OctaveHrtf;
use crate::stage::reflections::Reflections;
use crate::stage::timing::Timing;
use crate::stage::tone::{TONE_RINGING_S, Tone, ToneSpec};

/// The longest predelay, and then the hall at its largest.
const LONGEST_S: f32 = 0.85;

pub struct EarlyReflections {
    rate_hz: f32,
    lines: [Delay; 2],
    reflections: Reflections<Delay>,
    wanted: Option<PatternSpec>,
    is_due: bool,
    progress: Ramp,
    tone: Tone,
    tone_spec: ToneSpec,
    /// Frames until the lines are empty, and until the last pattern has rung out.
    awake_frames: usize,
    heard_frames: usize,
}

impl EarlyReflections {
    pub fn new(rate_hz: f32) -> Self {
        // Its first use is not left to the audio thread.
        shape_paths(EarlyShape::Hall);
        Self {
            rate_hz,
            lines: [(); 2].map(|()| Delay::new((LONGEST_S * rate_hz) as usize)),
            reflections: Reflections::new(rate_hz),
            wanted: None,
            is_due: false,
            progress: Ramp::default(),
            tone: Tone::new(rate_hz),
            tone_spec: ToneSpec { tone_db: Octaves::default(), cuts: Cuts::OFF, gain: 0.0, width: 0.0 },
            awake_frames: 0,
            heard_frames: 0,
        }
    }

    pub fn clear(&mut self) {
        if !self.is_empty() {
            self.lines.iter_mut().for_each(Delay::clear);
            self.reflections.clear();
            self.tone.clear();
        }
        (self.awake_frames, self.heard_frames) = (0, 0);
    }

    pub fn is_empty(&self) -> bool {
        self.awake_frames == 0
    }

    /// Sets off for a tone. The pattern is taken up by `tick`, with whatever head there then is.
    pub fn set(&mut self, pattern: Option<PatternSpec>, tone: ToneSpec, chunks: u32) {
        let is_heard = self.heard_frames > 0;
        if pattern.is_some() && (!is_heard || tone != self.tone_spec) {
            self.tone.glide_to(&tone, if is_heard { chunks } else { 0 });
            self.tone_spec = tone;
        }
        (self.wanted, self.is_due) = (pattern, self.is_due || pattern.is_some() || self.wanted.is_some());
    }

    /// A new pattern waits for the last cross-fade to end.
    pub fn tick(&mut self, hrtf: Option<&OctaveHrtf>) {
        let at_once = self.is_empty();
        if !(self.is_due || self.reflections.is_changing()) || !(at_once || self.progress.rests_at(1.0)) {
            return;
        }
        match self.wanted.zip(hrtf) {
            Some((pattern, hrtf)) => {
                let timing = Timing {
                    glide_frames: 0.0,
                    offset_s: -(cascade::LATENCY_FRAMES as f32) / self.rate_hz,
                    tick_frames: CROSS_FADE_S * self.rate_hz,
                    has_doppler: false,
                    is_moving: false,
                    at_once,
                };
                self.reflections.follow(&pattern.paths(hrtf), &Matrix3::identity(), hrtf, &timing, 1.0);
            }
            None => self.reflections.fade_out(at_once),
        }
        self.is_due = false;
        self.progress.glide_to(f32::from(!self.reflections.is_changing()), 0);
        self.progress.glide_to(1.0, chunks_in(CROSS_FADE_S, self.rate_hz));
    }

    /// Takes the last chunk of input, and adds the next of output to `ears`.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        input: &[Block<S>; 2],
        has_input: bool,
        ears: &mut [Block<S>; 2],
    ) {
        if has_input {
            self.awake_frames = ((LONGEST_S + TONE_RINGING_S) * self.rate_hz) as usize;
        } else if self.awake_frames <= CHUNK {
            return self.clear();
        }
        self.awake_frames -= CHUNK;
        self.lines[0].write(input[0]);
        self.lines[1].write(input[1]);
        self.heard_frames = match self.reflections.is_silent() {
            false => (TONE_RINGING_S * self.rate_hz) as usize,
            true => self.heard_frames.saturating_sub(CHUNK),
        };
        if self.heard_frames > 0 {
            let reflected = self.reflections.process(simd, &self.lines, self.progress.next_chunk());
            self.tone.add(simd, &reflected, ears);
        }
    }
}
