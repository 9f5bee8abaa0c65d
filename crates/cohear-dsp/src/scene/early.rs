//! A source's reflections. Those that matter most are played, and the energy of the rest goes to its quick tail.

use fearless_simd::prelude::*;

use super::mix::Mix;
use super::played_path::{Kind, PlayedPath};
use super::ranking::faded;
use super::shared::{Detail, Importance, Listening};
use crate::model::geometry::{SPEED_M_PER_S, Vector};
use crate::signal::bands::Octaves;
use crate::signal::simd::Slope;
use crate::stage::directed_tail::middle;
use crate::stage::paths::{EarlyPaths, MOST_PATHS};
use crate::stage::propagation::PropagationDelay;
use crate::stage::reflections::HOLD_S;
use crate::stage::timing::Timing;

struct Reflection {
    /// Among the early paths.
    place: usize,
    /// Of its amplitude.
    share: f32,
    delay_frames: f32,
    played: PlayedPath,
}

/// The reflections that are not played, taken together.
#[derive(Default)]
pub struct Rest {
    pub energy: Octaves,
    /// Each one's direction and time, times its energy in the middle frequencies.
    pub flux: Vector,
    pub moment_s: f32,
    pub first_s: Option<f32>,
}

pub struct Early(Vec<Reflection>);

impl Early {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MOST_PATHS))
    }

    pub fn release(&mut self, detail: &mut Detail) {
        detail.spare_reflections += self.0.drain(..).count();
    }

    pub fn follow(
        &mut self,
        early: &EarlyPaths,
        level: f32,
        importance: Importance,
        listening: &Listening,
        detail: &mut Detail,
        timing: &Timing,
    ) -> Rest {
        detail.spare_reflections += self.0.extract_if(.., |reflection| reflection.share == 0.0).count();
        let (mut held, mut rest) = ([None; MOST_PATHS], Rest::default());
        self.0.iter().enumerate().for_each(|(n, reflection)| held[reflection.place] = Some(n as u8));
        for (place, path) in early.paths.iter().enumerate() {
            let mut held = held[place].map(usize::from);
            let energy = if place < early.count { level * level * middle(&path.energy) } else { 0.0 };
            if energy == 0.0 {
                if let Some(n) = held {
                    self.0[n].share = 0.0;
                    self.0[n].played.fade_out();
                }
                continue;
            }
            let has_place =
                detail.reflections.claim(energy * importance.per_energy, held.is_some(), importance.slot);
            let wanted_frames = timing.delay_frames(path.length_m, listening.rate_hz);
            if has_place && held.is_none() && detail.spare_reflections > 0 {
                (held, detail.spare_reflections) = (Some(self.0.len()), detail.spare_reflections - 1);
                let played = PlayedPath::silent(listening.output);
                self.0.push(Reflection { place, share: 0.0, delay_frames: wanted_frames, played });
            }
            let mut unplayed = 1.0;
            if let Some(Reflection { share, delay_frames, played, .. }) = held.map(|n| &mut self.0[n]) {
                let is_near = (wanted_frames - *delay_frames).abs() < HOLD_S * listening.rate_hz;
                if timing.has_doppler || !timing.is_moving || !is_near {
                    *delay_frames = wanted_frames;
                }
                *share = faded(*share, has_place, timing.at_once);
                played.follow(
                    path,
                    Kind::Reflection,
                    *delay_frames,
                    level * early.signs[place] * *share,
                    listening,
                    timing,
                );
                unplayed -= *share * *share;
            }
            if unplayed > 0.0 {
                let time_s = path.length_m / SPEED_M_PER_S;
                rest.energy
                    .iter_mut()
                    .zip(path.energy)
                    .for_each(|(sum, own)| *sum += unplayed * level * level * own);
                rest.flux += Vector::from(path.arrival) * (unplayed * energy);
                rest.moment_s += time_s * unplayed * energy;
                rest.first_s = Some(rest.first_s.map_or(time_s, |first_s| first_s.min(time_s)));
            }
        }
        rest
    }

    #[inline(always)]
    pub fn play<S: Simd>(
        &mut self,
        simd: S,
        line: &PropagationDelay,
        progress: Slope,
        listening: &Listening,
        mix: &mut Mix,
    ) {
        for reflection in &mut self.0 {
            reflection.played.play(simd, line, progress, listening, mix);
        }
    }
}
