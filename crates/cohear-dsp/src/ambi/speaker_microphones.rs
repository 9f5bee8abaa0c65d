//! DirAC's directional part from each loudspeaker's own microphone (Vilkamo 2008, 5.4).
//!
//! The thesis has loudspeakers all round. In a layout with gaps, a source can lie in the null of the very loudspeaker
//! that is to play it, so there the microphone turns towards the source.

use super::microphone::microphone;
use crate::model::geometry::Vector;
use crate::model::head::Direction;
use crate::model::speakers::{MOST_SPEAKERS, Speakers};

/// The cosine of 45°, the most that a source is off a microphone's axis.
const LEAST_ALIGNMENT: f32 = std::f32::consts::FRAC_1_SQRT_2;

/// For one band: each loudspeaker's gains for W, Y, Z and X, times its panning gain, averaged as that is.
#[derive(Clone, Copy)]
pub struct SpeakerMicrophones(pub [[f32; 4]; MOST_SPEAKERS]);

impl SpeakerMicrophones {
    pub const SILENT: Self = Self([[0.0; 4]; MOST_SPEAKERS]);

    /// Takes in a frame's direction and panning gains. What a source loses off the axis is made up (5.13).
    pub fn follow(
        &mut self,
        speakers: &Speakers,
        towards: Direction,
        gains: &[f32],
        newness: f32,
        pattern: f32,
    ) {
        let source = Vector::from(towards);
        for ((sums, &axis), &gain) in self.0.iter_mut().zip(&speakers.directions).zip(gains) {
            *sums = sums.map(|sum| sum * (1.0 - newness));
            if gain == 0.0 {
                continue;
            }
            let (mut axis, alignment) = (Vector::from(axis), source.dot(&Vector::from(axis)));
            if alignment < LEAST_ALIGNMENT {
                let aside = (axis - source * alignment).try_normalize(1e-3);
                axis = aside.map_or(source, |aside| (source + aside) * LEAST_ALIGNMENT);
            }
            let own =
                microphone(axis.into(), pattern, gain / (1.0 + 0.5 * pattern * (axis.dot(&source) - 1.0)));
            sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
        }
    }

    /// What so many of them take from a diffuse field together, after a gain.
    pub fn diffuse_power(&self, count: usize, gain: f32) -> f32 {
        let powers = self.0[..count].iter().map(|own| own.map(|part| (gain * part).powi(2)));
        powers.map(|[w, y, z, x]| w + (x + y + z) / 3.0).sum()
    }
}
