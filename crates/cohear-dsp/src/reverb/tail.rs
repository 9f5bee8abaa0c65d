//! The reverberation itself: predelay, network and output filters, kept in step with the settings.

use fearless_simd::prelude::*;

use super::calibration::{Calibration, Subject};
use super::output::{self, Output};
use super::params::{FREEZE, MODULATION, MODULATION_RATE, PARAMS, PREDELAY};
use super::resize::{CROSS_FADE_S, Resize};
use super::space::{self, Space};
use super::voice::{self, Trims, Voice};
use crate::bands::Thirds;
use crate::delay::Delay;
use crate::filter::analog::Analog;
use crate::filter::equaliser::Designer;
use crate::glide::{Fade, Settings, chunks_in};
use crate::network::Network;
use crate::network::decay::{DecayDesigner, OVERSHOOT};
use crate::network::layout::Layout;
use crate::processor::Setup;
use crate::simd::{Block, CHUNK};

/// The first echo comes this long after the source, which gives the tail time to work in chunks.
const ONSET_S: f32 = 0.002;
/// Rotation at 100 % modulation. More is heard as tremolo.
const DEEPEST_RADIANS: f32 = 0.8;
/// At −160 dBFS the tail is emptied, and costs nothing until sound returns.
const INAUDIBLE: f32 = 1e-8;
/// New trims come in slowly enough not to be heard as a change.
const TRIM_GLIDE_S: f32 = 0.2;

pub struct Tail {
    rate_hz: f32,
    predelays: [Delay; 2],
    predelay: Fade<u32>,
    network: Network,
    output: Output,
    resize: Resize,
    calibration: Calibration,
    decay_designer: DecayDesigner,
    designer: Designer,
    space: Space,
    freeze: f32,
    make_up_db: Thirds,
    voice: Voice,
    cuts: [Analog; 2],
    /// How much of the trims still holds under the modulation.
    trim_share: f32,
    /// Frames until a silent tail is emptied, or 0 once it has been.
    awake_frames: usize,
}

impl Tail {
    pub fn new(setup: Setup, settings: &Settings, head_coherence: &Thirds) -> Self {
        let (rate_hz, values) = (setup.rate_hz, settings.now());
        let decay_designer = DecayDesigner::new(rate_hz);
        let longest = predelay_frames(PARAMS[PREDELAY].range().1, rate_hz);
        let mut tail = Self {
            rate_hz,
            predelays: [(); 2].map(|()| Delay::new(longest as usize)),
            predelay: Fade::new(longest),
            network: Network::new(rate_hz),
            output: Output::new(),
            resize: Resize::default(),
            calibration: Calibration::new(setup),
            space: Space::new(values, &decay_designer),
            decay_designer,
            designer: Designer::new(rate_hz),
            freeze: f32::NAN,
            make_up_db: Thirds::default(),
            voice: Voice::new(values, head_coherence),
            cuts: [Analog::WIRE; 2],
            trim_share: f32::NAN,
            awake_frames: 0,
        };
        tail.jump(settings, head_coherence);
        tail
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.awake_frames) > 0 {
            self.predelays.iter_mut().for_each(Delay::clear);
            self.network.clear();
            self.output.clear();
        }
    }

    /// Takes up the settings at once, calibration included. Only for a tail that is empty.
    pub fn jump(&mut self, settings: &Settings, head_coherence: &Thirds) {
        self.freeze = f32::NAN;
        self.follow(settings, true, head_coherence, 0);
        while !self.calibration.is_done() {
            self.calibrate();
        }
        self.design_output(0);
    }

    /// Called once per tick, with whether any setting or the head has changed.
    pub fn follow(&mut self, settings: &Settings, changed: bool, head_coherence: &Thirds, chunks: u32) {
        let (values, rate_hz) = (settings.now(), self.rate_hz);
        let at_once = self.awake_frames == 0;
        let chunks = if at_once { 0 } else { chunks };

        let predelay = predelay_frames(settings.target()[PREDELAY], rate_hz);
        if at_once || (predelay != self.predelay.to && self.predelay.is_done()) {
            self.predelay.start(predelay, if at_once { 0 } else { chunks_in(CROSS_FADE_S, rate_hz) });
        }
        let resized =
            self.resize.tick(&mut self.network, space::lines_and_size(settings.target()), rate_hz, at_once);
        if !changed && resized.is_none() {
            return;
        }

        let reshaped = !self.space.is_for(values);
        if resized.is_some() {
            self.calibration.layout_changed();
        }
        if reshaped {
            self.space = Space::new(values, &self.decay_designer);
            self.calibration.space_changed();
        }
        if resized.is_some() || reshaped || self.freeze != values[FREEZE] {
            self.freeze = values[FREEZE];
            self.space.apply(&mut self.network, &self.decay_designer, self.freeze, resized.unwrap_or(chunks));
            self.make_up_db = self.space.make_up_db(&self.network);
        }
        let depth_radians = DEEPEST_RADIANS * values[MODULATION] / 100.0;
        self.network.set_modulation(depth_radians, values[MODULATION_RATE], chunks);

        let voice = Voice::new(values, head_coherence);
        let revoiced = voice != self.voice;
        if revoiced {
            self.voice = voice;
            self.calibration.voice_changed();
        }
        // A few passes through the rotations, and the network is no longer the one measured.
        let (cuts, trim_share) = (voice::cuts(values, rate_hz), (-2.0 * depth_radians * depth_radians).exp());
        if resized.is_some() || reshaped || revoiced || (cuts, trim_share) != (self.cuts, self.trim_share) {
            (self.cuts, self.trim_share) = (cuts, trim_share);
            self.design_output(resized.unwrap_or(0).max(chunks));
        }
    }

    /// Called once per chunk.
    pub fn keep_calibrated(&mut self) {
        if !self.calibration.is_done() {
            self.calibrate();
            if self.calibration.is_done() {
                self.design_output(if self.awake_frames == 0 {
                    0
                } else {
                    chunks_in(TRIM_GLIDE_S, self.rate_hz)
                });
            }
        }
    }

    fn calibrate(&mut self) {
        self.calibration.step(&Subject {
            layout: self.network.layout(),
            space: &self.space,
            voice: &self.voice,
            make_up_db: &self.make_up_db,
            decay_designer: &self.decay_designer,
            designer: &self.designer,
        });
    }

    fn design_output(&mut self, chunks: u32) {
        let trims: Trims = self.calibration.trims.scaled(self.trim_share);
        self.output.aim(&self.voice.filters(&self.designer, &self.make_up_db, &trims), self.cuts, chunks);
    }

    /// Takes the last chunk of input and gives the next of output, unless that is silence.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, mut input: [Block<S>; 2]) -> Option<[Block<S>; 2]> {
        let has_input = is_audible(&input);
        if !has_input && self.awake_frames == 0 {
            return None;
        }
        let fade = self.predelay.next_chunk();
        for (block, delay) in input.iter_mut().zip(&mut self.predelays) {
            delay.write(*block);
            *block = delay.read_fading(simd, self.predelay.from, self.predelay.to, fade);
        }
        let halves = self.network.process(simd, input);
        let ears = self.output.process(simd, halves);

        if has_input || is_audible(&halves) {
            let gap_s = 2.0 * Layout::longest_gap_s(self.network.layout().size) + 0.1;
            self.awake_frames =
                self.predelay.from.max(self.predelay.to) as usize + (gap_s * self.rate_hz) as usize + CHUNK;
        } else if self.awake_frames > CHUNK {
            self.awake_frames -= CHUNK;
        } else {
            self.clear();
        }
        Some(ears)
    }
}

/// The time for the tail to fall by 100 dB.
pub fn length_s(values: &[f32]) -> f32 {
    let decay_s = space::decay_s(values);
    let longest_s = decay_s.into_iter().fold(0.0, f32::max);
    let margin = if decay_s == [longest_s; 9] { 1.0 } else { OVERSHOOT };
    let build_up_s = 2.0 * Layout::longest_gap_s(space::lines_and_size(values).1);
    values[PREDELAY] / 1000.0 + build_up_s + margin * longest_s * 100.0 / 60.0
}

/// How far back to read, given that chunks and output filters have delayed the sound already.
fn predelay_frames(predelay_ms: f32, rate_hz: f32) -> u32 {
    let frames = ((predelay_ms / 1000.0 + ONSET_S) * rate_hz).round() as usize;
    (frames.saturating_sub(CHUNK + output::LATENCY_FRAMES) + CHUNK) as u32
}

#[inline(always)]
fn is_audible<S: Simd>(blocks: &[Block<S>; 2]) -> bool {
    let mut peak = blocks[0][0].abs();
    for column in blocks.as_flattened() {
        peak = peak.max(column.abs());
    }
    peak.reduce_max() > INAUDIBLE
}
