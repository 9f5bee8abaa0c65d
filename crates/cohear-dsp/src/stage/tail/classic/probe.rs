//! Measures what the network's two outputs really are, with a silent twin of it.
//!
//! Like any room, a network is a decibel or so off in each third octave, and its outputs are a
//! little correlated, by chance. Menzer 2010, 4.4 saw the result and suggests correcting for it.
//! The work is cut into steps of some microseconds, so the audio thread can do it, and do it at
//! the same frames in every bounce.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use fearless_simd::{Level, dispatch, prelude::*};
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::decay_design::DecayDesign;
use super::layout::Layout;
use super::network::Network;
use crate::signal::bands::{Thirds, db_to_gain, linear, third_hz};
use crate::signal::filter::equaliser::{POINTS, band_at};
use crate::signal::glide::chunks_in;
use crate::signal::simd::{CHUNK, InstructionSet, load_block};
use crate::stage::tail::decay::DecayDesigner;

/// The diffuse part, for which the head's coherence holds, starts here (ISO 3382-1).
const LATE_S: f32 = 0.08;
/// Correcting the late part alone would colour the whole. With this weight on it, both improve.
const LATE_WEIGHT: f32 = 0.7;
/// The late part is measured in stretches, as long at every rate so that the trims are alike.
const STRETCH_S: f32 = 0.16;
const STRETCHES: usize = 4;
const CHUNKS_PER_STEP: usize = 2;

/// Power and cross-spectrum of `r1` and `r2` at one point of the design grid.
#[derive(Clone, Copy, Default)]
pub struct Powers {
    pub mid: f32,
    pub side: f32,
    pub cross: Complex32,
}

impl Powers {
    /// What theory takes them to be.
    pub const IDEAL: Self = Self { mid: 1.0, side: 1.0, cross: Complex32::ZERO };

    fn plus(self, other: Self, weight: f32) -> Self {
        Self {
            mid: self.mid + weight * other.mid,
            side: self.side + weight * other.side,
            cross: self.cross + weight * other.cross,
        }
    }
}

pub type Measured = [Powers; POINTS];

pub struct Probe {
    rate_hz: f32,
    level: Level,
    network: Network,
    fft: Arc<dyn Fft<f32>>,
    /// The two halves' outputs, as the real and the imaginary part.
    recording: Box<[Complex32]>,
    scratch: Box<[Complex32]>,
    recorded: usize,
    is_transformed: bool,
    /// The stretch being recorded. The first is the early part.
    stretch: usize,
    stretches: usize,
    early: Measured,
    late: Measured,
}

impl Probe {
    pub fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        let frames = chunks_in(STRETCH_S, rate_hz) as usize * CHUNK;
        let fft = shared_fft(frames);
        Self {
            rate_hz,
            level: instructions.level,
            network: Network::new(rate_hz),
            recording: vec![Complex32::ZERO; frames].into(),
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()].into(),
            fft,
            recorded: 0,
            is_transformed: false,
            stretch: 0,
            stretches: 0,
            early: [Powers::default(); POINTS],
            late: [Powers::default(); POINTS],
        }
    }

    pub fn start(&mut self, layout: &Layout, decay: &DecayDesign) {
        self.network.clear();
        self.network.set_layout(layout.clone(), 0);
        decay.apply(&mut self.network, 0.0, 0);
        // What comes 24 dB down no longer counts.
        let needed_s = 0.4 * decay.decay_s.into_iter().fold(0.0, f32::max);
        self.stretches =
            1 + ((needed_s * self.rate_hz) as usize).div_ceil(self.recording.len()).clamp(1, STRETCHES);
        (self.recorded, self.stretch, self.is_transformed) = (0, 0, false);
        (self.early, self.late) = ([Powers::default(); POINTS], [Powers::default(); POINTS]);
    }

    fn early_frames(&self) -> usize {
        chunks_in(LATE_S, self.rate_hz) as usize * CHUNK
    }

    /// Does a little of the work, and tells whether it is all done.
    pub fn step(&mut self, designer: &DecayDesigner) -> bool {
        if self.network.design_lines(designer) {
            return false;
        }
        let length = if self.stretch == 0 { self.early_frames() } else { self.recording.len() };
        if self.recorded < length {
            let end = length.min(self.recorded + CHUNKS_PER_STEP * CHUNK);
            dispatch!(self.level, simd => self.record(simd, end));
        } else if !std::mem::replace(&mut self.is_transformed, true) {
            self.recording[length..].fill(Complex32::ZERO);
            self.fft.process_with_scratch(&mut self.recording, &mut self.scratch);
        } else {
            self.is_transformed = false;
            let sums = if self.stretch == 0 { &mut self.early } else { &mut self.late };
            add_spectrum(sums, &self.recording, self.rate_hz);
            (self.recorded, self.stretch) = (0, self.stretch + 1);
        }
        self.stretch == self.stretches
    }

    #[inline(always)]
    fn record<S: Simd>(&mut self, simd: S, end: usize) {
        while self.recorded < end {
            let mut impulse = [0.0; CHUNK];
            impulse[0] = f32::from(self.stretch == 0 && self.recorded == 0);
            let [left, right] = self.network.process(simd, [load_block(simd, &impulse); 2]);
            let frames = self.recording[self.recorded..][..CHUNK].chunks_exact_mut(CHUNK / left.len());
            for ((frames, left), right) in frames.zip(&left).zip(&right) {
                for ((frame, re), im) in frames.iter_mut().zip(left.to_array()).zip(right.to_array()) {
                    *frame = Complex32::new(re, im);
                }
            }
            self.recorded += CHUNK;
        }
    }

    /// The powers, over what theory expects. What was not recorded is taken to be ideal.
    pub fn result(&self, decay: &DecayDesign, make_up_db: &Thirds) -> Measured {
        let share_after = |frames: usize| decay.share_after(&self.network, frames as f32 / self.rate_hz);
        let late_share = share_after(self.early_frames());
        let rest_share = share_after(self.early_frames() + (self.stretches - 1) * self.recording.len());
        let parts: [(Powers, Powers, f32); POINTS] = std::array::from_fn(|point| {
            let band = band_at(point as f32);
            let scale = db_to_gain(2.0 * linear(make_up_db, band));
            let late = Powers::default()
                .plus(self.late[point], scale)
                .plus(Powers::IDEAL, linear(&rest_share, band));
            (late.plus(self.early[point], scale), late, linear(&late_share, band).max(1e-6))
        });

        // The late share is only an estimate, so it may shape the level but not set it.
        let (mut whole_sum, mut late_sum) = (1e-9, 1e-9);
        for (point, (whole, late, share)) in parts.iter().enumerate() {
            let centre_hz = third_hz(band_at(point as f32));
            let weight =
                if (200.0..0.4 * self.rate_hz).contains(&centre_hz) { centre_hz.min(4000.0) } else { 0.0 };
            whole_sum += weight * share * (whole.mid + whole.side);
            late_sum += weight * (late.mid + late.side);
        }
        parts.map(|(whole, late, share)| {
            // A late part that has all but died away is not worth colouring the rest for.
            let weight = LATE_WEIGHT * share / (share + 0.01);
            Powers::default().plus(whole, 1.0 - weight).plus(late, weight / share * whole_sum / late_sum)
        })
    }
}

/// Adds the mean over each point's part of the spectrum. Bins on its edges count in part.
fn add_spectrum(sums: &mut Measured, spectrum: &[Complex32], rate_hz: f32) {
    let size = spectrum.len();
    let edge = |point: f32| third_hz(band_at(point)) / rate_hz * size as f32 + 0.5;
    for (point, sum) in sums.iter_mut().enumerate() {
        let start = edge(point as f32 - 0.5).clamp(1.0, (size / 2 - 1) as f32);
        let end = edge(point as f32 + 0.5).clamp(start + 0.1, (size / 2) as f32);
        // An eighth, because each half below is doubled and r1 and r2 are short of a root of two.
        let scale = 0.125 / (end - start);
        for bin in start as usize..end.ceil() as usize {
            let weight = scale * (end.min(bin as f32 + 1.0) - start.max(bin as f32));
            let (ahead, mirrored) = (spectrum[bin], spectrum[size - bin].conj());
            let (left, right) = (ahead + mirrored, (mirrored - ahead) * Complex32::I);
            let (mid, side) = (left + right, left - right);
            *sum = sum.plus(
                Powers { mid: mid.norm_sqr(), side: side.norm_sqr(), cross: mid * side.conj() },
                weight,
            );
        }
    }
}

/// A plan is slow to make, so tails share it. It goes with the last of them, or a leak checker would report it.
fn shared_fft(frames: usize) -> Arc<dyn Fft<f32>> {
    static IN_USE: Mutex<Vec<Weak<dyn Fft<f32>>>> = Mutex::new(Vec::new());
    let mut in_use = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
    in_use.retain(|fft| fft.strong_count() > 0);
    in_use.iter().filter_map(Weak::upgrade).find(|fft| fft.len() == frames).unwrap_or_else(|| {
        let fft = FftPlanner::new().plan_fft_forward(frames);
        in_use.push(Arc::downgrade(&fft));
        fft
    })
}
