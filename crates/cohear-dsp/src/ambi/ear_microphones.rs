//! DirAC's directional part from each loudspeaker's own microphone (Vilkamo 2008, 5.4), for two ears.
//!
//! Panning between a few virtual loudspeakers would blur the head's cues, so there is one in every direction. Each frame
//! gives the one in the direction that it finds: its microphone, and then the head's cues. Averaging the loudspeakers'
//! gains then comes to averaging those products, which are a gain from each of W, Y, Z and X to each ear.

use fearless_simd::{f32x16, prelude::*};

use super::field::{self, Sums};
use super::frame::{EARS, Frame};
use super::microphone::{diffuse_power, microphone};
use crate::signal::complex::{Bins, Complexes};
use crate::signal::critical_bands::{BANDS, BandMap};
use crate::signal::simd::Lanes;

/// The power of W, Y, Z and X in a diffuse field.
const DIFFUSE_POWERS: [f32; 4] = [1.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 3.0];
/// Where directions cancel in an average, it is raised by no more than 9 dB.
const LEAST_POWER: f32 = 0.125;

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Ear {
    gains: [Bins; 4],
    /// The head's own, averaged alike.
    power: Lanes,
}

pub struct EarMicrophones {
    /// Each band's intensity, averaged whatever its direction.
    weights: [f32; BANDS],
    columns: Box<[[Ear; EARS]]>,
}

impl EarMicrophones {
    pub fn new(map: &BandMap) -> Self {
        Self {
            weights: [0.0; BANDS],
            columns: vec![bytemuck::Zeroable::zeroed(); map.frequencies_hz.len()].into(),
        }
    }

    pub fn clear(&mut self) {
        self.columns.fill(bytemuck::Zeroable::zeroed());
        self.weights = [0.0; BANDS];
    }

    /// Takes in a frame's analysis, which has a `newness` in the average, and writes the ears with a gain per band.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        Frame { map, field, decoders }: Frame,
        now: &[Sums; BANDS],
        [newness, levels]: [&[f32; BANDS]; 2],
        pattern: f32,
        ears: &mut [Box<[Bins]>],
    ) {
        let (mut microphones, mut terms) = ([[0.0; 4]; BANDS], [[0.0; 5]; BANDS]);
        for (band, weight) in self.weights.iter_mut().enumerate() {
            let (towards, [x, y, z, ..]) = (field::towards(now[band]), now[band]);
            let (new, [left, right, lag_s]) =
                (newness[band] * field::length([x, y, z]), decoders.cue(towards, band));
            *weight += new - newness[band] * *weight;
            microphones[band] = microphone(towards, pattern, 1.0);
            terms[band] = [left, right, lag_s, if *weight > 0.0 { new / *weight } else { 1.0 }, levels[band]];
        }
        let (zero, usual_power) = (f32x16::splat(simd, 0.0), diffuse_power(pattern));
        for (column, averages) in self.columns.iter_mut().enumerate() {
            let (microphone, [left, right, lag_s, share, level]) =
                (map.spread(simd, column, &microphones), map.spread(simd, column, &terms));
            // Each ear has half of the lag, so that sources on opposite sides do not shift each other in time.
            let half = Complexes::turned(lag_s * map.frequencies_hz[column].load(simd) * 0.5);
            for (ear, (average, cue)) in
                averages.iter_mut().zip([half.weighted(left), half.conjugate().weighted(right)]).enumerate()
            {
                let (mut heard, mut power) = (Complexes::zero(simd), zero);
                for n in 0..4 {
                    let last = Complexes::load(simd, &average.gains[n]);
                    let gain = last.plus_weighted(cue.weighted(microphone[n]).minus(last), share);
                    gain.store(&mut average.gains[n]);
                    heard = heard.plus_product(Complexes::load(simd, &field[n][column]), gain);
                    power = gain.power().mul_add(DIFFUSE_POWERS[n], power);
                }
                let last = average.power.load(simd);
                let wanted = (cue.power() * usual_power - last).mul_add(share, last);
                average.power.store(wanted);
                let scale = (wanted / power.max(wanted * LEAST_POWER).max(f32::MIN_POSITIVE)).sqrt();
                heard.weighted(scale * level).store(&mut ears[ear][column]);
            }
        }
    }
}
