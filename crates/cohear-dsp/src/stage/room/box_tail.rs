//! Designs a box's tail: its decay, level and start follow from the room.

use super::sound_field::SoundField;
use crate::model::geometry::SPEED_M_PER_S;
use crate::param::common::Algorithm;
use crate::signal::bands::{Octaves, Thirds, db_to_gain, octave_of_third, power_to_db, smooth};
use crate::signal::filter::cuts::Cuts;
use crate::signal::simd::CHUNK;
use crate::stage::directed_tail::{BOX_LINES, MOST_ENERGY};
use crate::stage::enclosure::Enclosure;
use crate::stage::tail::{EARLIEST_ONSET_S, EarSpectra, Onset, Tail, TailSpec, size_for_lag, step_lag_s};
use crate::stage::timing::Timing;
use crate::stage::transport::{LateSound, Slope};

/// At a size of 1: the mean of the classic network's delays, and its time to reach half its power.
const MEAN_LINE_S: f32 = 0.052;
const BUILD_UP_S: f32 = 0.010;
/// The smooth network's first echoes are faint for this long.
const FIRST_ECHOES_S: f32 = 0.003;
/// While things move, the start is left where it is until it is this far out. Each change
/// cross-fades, which would otherwise never stop.
const HOLD_S: f32 = 0.005;

/// The tail of one sound field.
#[derive(Clone, Copy)]
pub struct LateDesign {
    pub shape: TailShape,
    /// Of the tail's input.
    pub gain: f32,
    start: Start,
}

/// How the tail sets in.
#[derive(Clone, Copy)]
struct Start {
    predelay_s: f32,
    size: f32,
    /// It has the energy that a diffuse field brings from this time on, by the time in the room.
    step_s: f32,
}

impl Start {
    /// As a step, where the early paths end.
    fn classic(field: &SoundField, enclosure: &Enclosure, timing: &Timing, rate_hz: f32) -> Self {
        // Its lines are as long as the room's mean free path, unless the decay needs more resonances.
        let free_path_s = enclosure.mean_free_path_m / SPEED_M_PER_S;
        let size = (free_path_s / MEAN_LINE_S).max(0.4 * field.middle_decay_s().sqrt()).clamp(0.1, 2.0);
        let build_up_s = BUILD_UP_S * size;
        let lead_s = build_up_s + EARLIEST_ONSET_S + CHUNK as f32 / rate_hz;
        // Nothing may come before the direct sound.
        let earliest_s = field.direct_s() + build_up_s / 2.0;
        let predelay_s = (field.late_s.max(earliest_s) + timing.offset_s - lead_s).max(0.0);
        Self {
            predelay_s,
            size,
            step_s: (predelay_s + lead_s - timing.offset_s).min(field.late_s + BUILD_UP_S),
        }
    }

    /// With the first reflection, and then it builds up as the early paths thin out. So it fills the gaps
    /// between them, as what a real room scatters does.
    fn smooth(field: &SoundField, enclosure: &Enclosure, timing: &Timing, rate_hz: f32) -> Self {
        let (loss_per_s, lead_s) = (enclosure.middle_loss_per_s(), EARLIEST_ONSET_S + CHUNK as f32 / rate_hz);
        let first_s = field.echoes().skip(1).fold(field.late_s, |first_s, echo| first_s.min(echo.0));
        let earliest_s = (first_s - FIRST_ECHOES_S).max(field.direct_s()).max(lead_s - timing.offset_s);
        let size = size_for_lag(field.late_s - earliest_s, loss_per_s);
        let onset_s = (field.late_s - step_lag_s(size, loss_per_s)).max(earliest_s);
        Self { predelay_s: onset_s + timing.offset_s - lead_s, size, step_s: field.late_s }
    }

    fn is_near(&self, other: &Self) -> bool {
        (self.predelay_s - other.predelay_s).abs() <= HOLD_S && (self.step_s - other.step_s).abs() <= HOLD_S
    }
}

/// Each term is rounded to less than can be heard, so that a small move needs no new filters.
#[derive(Clone, Copy, PartialEq)]
pub struct TailShape {
    algorithm: Algorithm,
    decay_s: Octaves,
    level_db: Octaves,
    size: f32,
    onset_s: f32,
}

fn rounded(value: f32, [least, most]: [f32; 2], steps_per_unit: f64) -> f32 {
    ((f64::from(value.clamp(least, most)) * steps_per_unit).round() / steps_per_unit) as f32
}

impl LateDesign {
    /// `last` is the design whose start may be held.
    pub fn new(
        field: &SoundField,
        enclosure: &Enclosure,
        algorithm: Algorithm,
        timing: &Timing,
        last: Option<&Self>,
        rate_hz: f32,
    ) -> Self {
        let start = match algorithm {
            Algorithm::Classic => Start::classic(field, enclosure, timing, rate_hz),
            Algorithm::Smooth => Start::smooth(field, enclosure, timing, rate_hz),
        };
        let start = last
            .filter(|last| timing.is_moving && last.start.is_near(&start))
            .map_or(start, |last| last.start);
        let Start { predelay_s, size, step_s: start_s } = start;

        let energy_from = |time_s: f32| enclosure.energy_after(time_s, enclosure.middle_loss_per_s());
        let energy = energy_from(start_s).max(1e-20);
        let level_db = |loss_per_s: f32| power_to_db(enclosure.energy_after(start_s, loss_per_s) / energy);
        let shape = TailShape {
            algorithm,
            decay_s: playable_decay_s(field),
            level_db: enclosure
                .loss_per_s
                .map(|loss_per_s| rounded(level_db(loss_per_s), [-18.0, 18.0], 10.0)),
            size: rounded(100.0 * size, [10.0, 200.0], 1.0) / 100.0,
            onset_s: onset_s(predelay_s, rate_hz),
        };
        // Without Doppler shift the tail's distance behind the direct sound holds, and its level moves.
        let gain =
            energy_from(if timing.has_doppler { start_s } else { field.late_s }).min(MOST_ENERGY).sqrt();
        Self { shape, gain, start }
    }

    /// The same in a level's terms, and the time of its first echo.
    pub fn slope(&self) -> (Slope, f32) {
        let TailShape { decay_s, level_db, size, onset_s, .. } = self.shape;
        let energy = level_db.map(|db| (self.gain * db_to_gain(db)).powi(2));
        (Slope { energy, decay_s, size, ..LateSound::NONE.slopes[1] }, onset_s)
    }
}

/// The network's shelves can hold bands within a tenth and four times of a decay of 0.1 to 30 s.
fn playable_decay_s(field: &SoundField) -> Octaves {
    let longest_s = field.decay_s.into_iter().fold(0.0, f32::max);
    let decay_s = rounded(field.middle_decay_s().max(longest_s / 4.0), [0.1, 30.0], 1000.0);
    field.decay_s.map(|band_s| decay_s * rounded(100.0 * band_s / decay_s, [10.0, 400.0], 10.0) / 100.0)
}

/// A chunk later than a tail can start, as the direct sound is.
fn onset_s(predelay_s: f32, rate_hz: f32) -> f32 {
    let time_s = rounded(1000.0 * predelay_s, [0.0, 500.0], 10.0) / 1000.0 + EARLIEST_ONSET_S;
    ((time_s * rate_hz).round().max(Tail::LATENCY_FRAMES as f32) + CHUNK as f32) / rate_hz
}

impl TailShape {
    /// With the head's coherence.
    pub fn spec(&self, coherence: Thirds) -> TailSpec {
        let level_db = std::array::from_fn(|band| smooth(&self.level_db, octave_of_third(band as f32)));
        TailSpec {
            algorithm: self.algorithm,
            decay_s: self.decay_s,
            second_slope: None,
            freeze: 0.0,
            spectra: EarSpectra::new(level_db, coherence, 1.0),
            cuts: Cuts::OFF,
            cuts_rumble: false,
            onset: Onset::at(self.onset_s, 1.0),
            lines: BOX_LINES,
            saves_cpu: false,
            size: self.size,
            diffusion: 1.0,
            modulation_radians: 0.0,
            modulation_hz: 0.0,
        }
    }
}
