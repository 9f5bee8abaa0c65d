//! From Room's settings and its sound field to times and gains.

use super::sound_field::SoundField;
use crate::model::geometry::SPEED_M_PER_S;
use crate::model::room_params::RoomSettings;
use crate::model::transport::{TRACED_OCTAVES, Transport};
use crate::signal::bands::{db_to_gain, equal_power_gain, fader_gain};
use crate::signal::glide::chunks_per_tick;
use crate::signal::simd::CHUNK;
use crate::stage::enclosure::{Enclosure, NEPERS_PER_DECAY};
use crate::stage::propagation::SHORTEST_FRAMES;
use crate::stage::timing::{FASTEST_GLIDE, Timing};
use crate::stage::transport::Losses;

/// The time that the head's filters take at most.
const HEAD_S: f32 = 0.0009;
/// The share of the way that positions go in a tick. Hosts send them in steps, whose ripple would
/// be heard in the pitch.
const EASING: f32 = 0.35;
/// A position that is this near has arrived.
const ARRIVED_M: f32 = 1e-4;

pub struct Gains {
    pub dry: f32,
    pub direct: f32,
    pub early: f32,
    pub late: f32,
}

impl Gains {
    pub fn new(settings: &RoomSettings) -> Self {
        let mix = settings.mix_percent / 100.0;
        let wet = equal_power_gain(mix) * db_to_gain(settings.gain_db);
        let [direct, early, late] =
            [settings.direct_db, settings.early_db, settings.late_db].map(|db| wet * fader_gain(db));
        Self { dry: equal_power_gain(1.0 - mix), direct, early, late }
    }

    /// With a share of the way gone to the input alone.
    pub fn bypassed(self, share: f32) -> Self {
        let [dry, direct, early, late] =
            [self.dry, self.direct, self.early, self.late].map(|gain| (1.0 - share) * gain);
        Self { dry: dry + share, direct, early, late }
    }
}

/// For a sound field that is there at once.
pub fn timing(field: &SoundField, has_doppler: bool, rate_hz: f32) -> Timing {
    // What is too near for the chunks is put off as a whole, which keeps the paths' spacing.
    let wait_s = SHORTEST_FRAMES / rate_hz + HEAD_S - field.direct_s();
    let tick_frames = (chunks_per_tick(rate_hz) as usize * CHUNK) as f32;
    Timing {
        offset_s: if has_doppler { wait_s.max(0.0) } else { wait_s },
        tick_frames,
        glide_frames: FASTEST_GLIDE * tick_frames,
        has_doppler,
        is_moving: false,
        at_once: true,
    }
}

/// The new settings, with their positions only part of the way there from the last.
pub fn eased(last: &RoomSettings, new: &RoomSettings) -> RoomSettings {
    let ease = |from: [f32; 3], to: [f32; 3]| {
        std::array::from_fn(|n| {
            if (to[n] - from[n]).abs() > ARRIVED_M { from[n] + EASING * (to[n] - from[n]) } else { to[n] }
        })
    };
    RoomSettings {
        source_m: ease(last.source_m, new.source_m),
        listener_m: ease(last.listener_m, new.listener_m),
        source_beyond_m: ease(last.source_beyond_m, new.source_beyond_m),
        listener_beyond_m: ease(last.listener_beyond_m, new.listener_beyond_m),
        ..*new
    }
}

/// The time to fall by 100 dB wherever the two are, with the network's margin between its bands.
pub fn length_s(enclosure: &Enclosure, transport: Option<&Transport>) -> f32 {
    let least = |losses: &[f32]| losses.iter().copied().fold(f32::MAX, f32::min);
    let loss_per_s = transport.map_or(least(&enclosure.loss_per_s), |transport| {
        let (losses, slowest) = (Losses::new(transport, enclosure), transport.slowest_loss_per_s);
        least(
            &[0, 1, 2, 3]
                .map(|band| losses.ratio[band] * slowest[band] + losses.air_per_s[TRACED_OCTAVES[band]]),
        )
    });
    let decay_s = (NEPERS_PER_DECAY / loss_per_s).clamp(0.1, 120.0);
    4.0 * enclosure.size.norm() / SPEED_M_PER_S + 0.2 + 1.15 * decay_s * 100.0 / 60.0
}
