//! A source's direct sound, with the head's full responses if it is among the loudest.
//!
//! The others go through the octave buses. Both ways have the same delay at each ear and nearly the same phase,
//! so one fades into the other with no comb.

use fearless_simd::prelude::*;

use super::mix::Mix;
use super::output::Output;
use super::played_path::{Kind, PlayedPath};
use super::ranking::faded;
use super::shared::{Detail, Importance, Listening};
use crate::signal::simd::{Slope, load_block, outlined, samples};
use crate::stage::direct_sound::DirectSound;
use crate::stage::directed_tail::middle;
use crate::stage::paths::Path;
use crate::stage::propagation::PropagationDelay;
use crate::stage::timing::Timing;

pub struct Direct {
    plain: PlayedPath,
    full: Option<Box<DirectSound<1>>>,
    /// Of the amplitude, at the start and at the end of this update.
    full_shares: [f32; 2],
}

impl Direct {
    pub fn new(output: Output) -> Self {
        Self { plain: PlayedPath::silent(output), full: None, full_shares: [0.0; 2] }
    }

    /// Gives back the head's responses.
    pub fn release(&mut self, detail: &mut Detail) {
        detail.spare_directs.extend(self.full.take());
        self.full_shares = [0.0; 2];
    }

    pub fn follow(
        &mut self,
        path: &Path,
        [level, near_field]: [f32; 2],
        importance: Importance,
        listening: &Listening,
        detail: &mut Detail,
        timing: &Timing,
    ) {
        let claim = importance.power * middle(&path.energy);
        let has_place = detail.directs.claim(claim, self.full_shares[1] > 0.0, importance.slot);
        if has_place && self.full.is_none() {
            self.full = detail.spare_directs.pop();
            self.full.iter_mut().for_each(|full| full.restart());
        } else if !has_place && self.full_shares == [0.0; 2] {
            // Its filters have had a whole update of silence.
            self.release(detail);
        }
        let share = faded(self.full_shares[1], has_place && self.full.is_some(), timing.at_once);
        self.full_shares = [self.full_shares[1], share];
        if let Some(full) = &mut self.full {
            full.follow(&[*path], &listening.to_head, &listening.head, timing, level * share, near_field);
        }
        let delay_frames = timing.delay_frames(path.length_m, listening.rate_hz);
        self.plain.follow(
            path,
            Kind::Direct(near_field),
            delay_frames,
            level * (1.0 - share),
            listening,
            timing,
        );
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
        self.plain.play(simd, line, progress, listening, mix);
        if let Some(full) = &mut self.full {
            let [left, right] = outlined!(simd, full.process(simd, std::array::from_ref(line), progress));
            mix.add_to_ears(simd, &[load_block(simd, samples(&left)), load_block(simd, samples(&right))]);
        }
    }
}
