//! A source's two sends into the shared tails, each with a level, a spectrum and a delay of its own.

use fearless_simd::prelude::*;

use super::acoustics::Acoustics;
use super::bus_tap::BusTap;
use super::early::Rest;
use super::mix::{FIRST_SEND, Mix};
use super::shared::Importance;
use super::tails::Tails;
use crate::signal::bands::Octaves;
use crate::signal::simd::{CHUNK, Slope as Progress, outlined};
use crate::stage::directed_tail::{HOLD_S, MOST_ENERGY, lead_frames, middle, playable_delay_s};
use crate::stage::enclosure::NEPERS_PER_DECAY;
use crate::stage::octave_buses::{sharpened, steps};
use crate::stage::propagation::PropagationDelay;
use crate::stage::room::box_tail::LateDesign;
use crate::stage::room::sound_field::SoundField;
use crate::stage::timing::Timing;
use crate::stage::transport::{LateSound, Slope};

/// The share of the way that a level goes in an update. Look-ups come in steps.
const EASING: f32 = 0.3;
/// The most that a send makes up for what its tail's spectrum lacks: 24 dB.
const MOST_LIFT: f32 = 16.0;
const SHORTEST_DECAY_S: f32 = 0.1;

/// One slope of a source's late sound, and the time of its first echo.
pub type Wanted = (Slope, f32);

/// The quick and the slow one. `level` trims them. A box has only the slow one.
pub fn late_sound(
    field: &SoundField,
    acoustics: &Acoustics,
    level: f32,
    timing: &Timing,
    rate_hz: f32,
) -> [Wanted; 2] {
    let in_level = |late: LateSound| {
        let onset_s = (late.onset_s + timing.offset_s).max(lead_frames(rate_hz) / rate_hz);
        late.slopes.map(|slope| (slope, onset_s + playable_delay_s(slope.delay_s)))
    };
    let in_box = || {
        let design =
            LateDesign::new(field, &acoustics.enclosure, acoustics.settings.algorithm, timing, None, rate_hz);
        [(LateSound::NONE.slopes[0], 0.0), design.slope()]
    };
    field.late.map_or_else(in_box, in_level).map(|(slope, onset_s)| {
        let scale = level * level * (MOST_ENERGY / middle(&slope.energy).max(MOST_ENERGY));
        (Slope { energy: slope.energy.map(|energy| scale * energy), delay_s: 0.0, ..slope }, onset_s)
    })
}

/// The quick slope with reflections that are not played, which keep their energy, direction and mean time.
pub fn joined((quick, onset_s): Wanted, rest: &Rest, timing: &Timing) -> Wanted {
    let Some(first_s) = rest.first_s else { return (quick, onset_s) };
    let (own, more) = (middle(&quick.energy), middle(&rest.energy).max(1e-30));
    let share = more / (own + more);
    let decay_s = (NEPERS_PER_DECAY * (rest.moment_s / more - first_s)).max(SHORTEST_DECAY_S);
    let slope = Slope {
        energy: std::array::from_fn(|octave| quick.energy[octave] + rest.energy[octave]),
        decay_s: quick.decay_s.map(|own_s| own_s + share * (decay_s - own_s)),
        flux: (quick.flux * own + rest.flux) / (own + more),
        ..quick
    };
    (slope, onset_s + share * (first_s + timing.offset_s - onset_s))
}

#[derive(Clone, Copy, Default)]
pub struct Send {
    tail: Option<usize>,
    delay_frames: f32,
    /// Of all that the tail is to give for it.
    gains: Octaves,
    tap: BusTap,
}

impl Send {
    /// `kind` is 0 for the quick slope, and 1 for the slow one.
    pub fn follow(
        &mut self,
        kind: usize,
        (slope, onset_s): &Wanted,
        importance: Importance,
        tails: &mut Tails,
        timing: &Timing,
    ) {
        let energy = middle(&slope.energy);
        if energy < 1e-20 {
            (self.tail, self.gains) = (None, Octaves::default());
            return self.tap.fade_out();
        }
        let rate_hz = tails.rate_hz;
        let wanted_frames = (onset_s * rate_hz - lead_frames(rate_hz)).max(0.0).round() + CHUNK as f32;
        if self.tail.is_none()
            || !timing.is_moving
            || (wanted_frames - self.delay_frames).abs() > HOLD_S * rate_hz
        {
            self.delay_frames = wanted_frames;
        }
        let share = if timing.at_once { 1.0 } else { EASING };
        self.gains
            .iter_mut()
            .zip(slope.energy)
            .for_each(|(gain, energy)| *gain += share * (energy.sqrt() - *gain));

        let tail = tails.join(kind, slope, energy * importance.per_energy, self.tail);
        let (spectrum, most) = (tails.spectrum(tail), MOST_LIFT * middle(&self.gains));
        let gains = std::array::from_fn(|bus| (self.gains[bus + 1] / spectrum[bus + 1]).min(most));
        self.tap.follow(FIRST_SEND + tail, self.delay_frames, steps(sharpened(gains)), timing);
        self.tail = Some(tail);
    }

    #[inline(always)]
    pub fn play<S: Simd>(&self, simd: S, line: &PropagationDelay, progress: Progress, mix: &mut Mix) {
        outlined!(simd, self.tap.play(simd, line, progress, mix));
    }
}
