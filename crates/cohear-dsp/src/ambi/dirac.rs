//! DirAC's synthesis (Vilkamo 2008, 5.3 and 5.4), for two ears or for loudspeakers.

use fearless_simd::{f32x16, prelude::*};

use super::field;
use super::field::{Average, Sums};
use super::frame::{EARS, Frame, Streams};
use super::params::AmbiSettings;
use crate::model::head::Direction;
use crate::model::speakers::{MOST_SPEAKERS, Speakers};
use crate::signal::bands::db_to_gain;
use crate::signal::complex::{Bins, Complexes};
use crate::signal::critical_bands::{BANDS, BandMap};

/// Y is raised to W's power by no more than this. An ideal diffuse field takes 3.
const MOST_SIDE_POWER: f32 = 12.0;

pub struct Dirac {
    /// Over the windows for diffuseness, for gains, and for the level of Y.
    moment: Average<6>,
    steady: Average<6>,
    slow: Average<6>,
    /// Each band's loudspeaker gains, weighted by its intensity.
    panned: Box<[[f32; MOST_SPEAKERS]; BANDS]>,
}

/// One frame's analysis.
struct Split {
    now: [Sums; BANDS],
    /// The gains of W, Y, Z and X that give the part that has a direction.
    microphones: [[f32; 4]; BANDS],
    /// Of the diffuse part.
    gains: [f32; BANDS],
}

/// A virtual microphone's gains for W, Y, Z and X (5.18).
fn microphone([x, y, z]: Direction, pattern: f32, gain: f32) -> [f32; 4] {
    [2.0 - pattern, pattern * y, pattern * z, pattern * x].map(|part| 0.5 * gain * part)
}

/// The power that it takes from a diffuse field (5.20).
fn diffuse_power(pattern: f32) -> f32 {
    1.0 - pattern + pattern * pattern / 3.0
}

#[inline(always)]
fn pick_up<S: Simd>(simd: S, field: &[Box<[Bins]>], column: usize, gains: &[f32x16<S>; 4]) -> Complexes<S> {
    let mut sum = Complexes::zero(simd);
    for n in 0..4 {
        sum = sum.plus_weighted(Complexes::load(simd, &field[n][column]), gains[n]);
    }
    sum
}

impl Dirac {
    pub fn new(map: &BandMap, rate_hz: f32) -> Self {
        let [moment, steady, slow] =
            [field::diffuseness_window_s, field::gain_window_s, field::covariance_window_s]
                .map(|window_s| Average::new(map, rate_hz, window_s));
        Self { moment, steady, slow, panned: Box::new([[0.0; MOST_SPEAKERS]; BANDS]) }
    }

    pub fn clear(&mut self) {
        [&mut self.moment, &mut self.steady, &mut self.slow].into_iter().for_each(Average::clear);
        self.panned.as_flattened_mut().fill(0.0);
    }

    /// The microphone points at the sound, so the robust compensation (5.15) holds in every
    /// direction, and not only in those of loudspeakers.
    #[inline(always)]
    fn split<S: Simd>(&mut self, simd: S, frame: Frame, settings: &AmbiSettings) -> Split {
        let mut split = Split {
            now: field::measure(simd, frame.map, frame.field),
            microphones: [[0.0; 4]; BANDS],
            gains: [0.0; BANDS],
        };
        for average in [&mut self.moment, &mut self.steady, &mut self.slow] {
            average.follow(&split.now);
        }
        let (pattern, ambience) = (settings.pattern, db_to_gain(settings.ambience_db));
        for band in 0..BANDS {
            let diffuseness = self.moment.diffuseness(band);
            let gain =
                ((1.0 - diffuseness) / (1.0 - diffuseness + diffuseness * diffuse_power(pattern))).sqrt();
            split.microphones[band] = microphone(field::towards(self.steady.sums[band]), pattern, gain);
            split.gains[band] = ambience * diffuseness.sqrt();
        }
        split
    }

    /// The head's cues take the place of panning, and W and Y make the middle and the side of the
    /// diffuse part.
    #[inline(always)]
    pub fn for_ears<S: Simd>(
        &mut self,
        simd: S,
        frame: Frame,
        settings: &AmbiSettings,
        streams: &mut Streams,
    ) {
        let (split, Frame { map, field, decoders }) = (self.split(simd, frame, settings), frame);
        let mut gains = [[0.0; 5]; BANDS];
        for (band, gains) in gains.iter_mut().enumerate() {
            let ([left, right, lag_s], [.., w_power, y_power]) =
                (decoders.cue(field::towards(self.steady.sums[band]), band), self.slow.sums[band]);
            let side = (w_power / y_power.max(w_power / MOST_SIDE_POWER).max(f32::MIN_POSITIVE)).sqrt();
            *gains = [left, right, lag_s, split.gains[band], split.gains[band] * side];
        }
        let zero = f32x16::splat(simd, 0.0);
        for (column, [mid, side]) in decoders.mid_and_side.iter().enumerate() {
            let (source, gains) = (
                pick_up(simd, field, column, &map.spread(simd, column, &split.microphones)),
                map.spread(simd, column, &gains),
            );
            let turns = gains[2] * map.frequencies_hz[column].load(simd);
            source
                .weighted(gains[0])
                .times(Complexes::turned(turns.min(zero)))
                .store(&mut streams.direct[0][column]);
            source
                .weighted(gains[1])
                .times(Complexes::turned(-turns.max(zero)))
                .store(&mut streams.direct[1][column]);
            Complexes::load(simd, &field[0][column])
                .weighted(gains[3] * mid.load(simd))
                .store(&mut streams.diffuse[0][column]);
            Complexes::load(simd, &field[1][column])
                .weighted(gains[4] * side.load(simd))
                .store(&mut streams.diffuse[1][column]);
        }
        (streams.direct_used, streams.diffuse_used) = (EARS, 0..EARS);
    }

    /// Loudspeakers beyond the output's channels are left out.
    #[inline(always)]
    pub fn for_speakers<S: Simd>(
        &mut self,
        simd: S,
        frame: Frame,
        settings: &AmbiSettings,
        speakers: &Speakers,
        streams: &mut Streams,
    ) {
        let (split, Frame { map, field, .. }, count) =
            (self.split(simd, frame, settings), frame, speakers.directions.len());
        let mut scales = [0.0; BANDS];
        for (band, panned) in self.panned.iter_mut().enumerate() {
            let (now @ [x, y, z, ..], newness) = (split.now[band], self.steady.newness[band]);
            panned.iter_mut().for_each(|gain| *gain *= 1.0 - newness);
            speakers.panner.add_gains(field::towards(now), newness * field::length([x, y, z]), panned);
            let power: f64 = panned[..count].iter().map(|&gain| f64::from(gain).powi(2)).sum();
            scales[band] = power.max(1e-70).sqrt().recip() as f32;
        }
        let count = count.min(streams.direct.len());
        // The first stream holds the source until it is the last to be panned.
        for column in 0..field[0].len() {
            pick_up(simd, field, column, &map.spread(simd, column, &split.microphones))
                .store(&mut streams.direct[0][column]);
        }
        for speaker in (0..count).rev() {
            let gains: [[f32; 2]; BANDS] =
                std::array::from_fn(|band| [self.panned[band][speaker] * scales[band], split.gains[band]]);
            // 5.9, 5.10 and 5.17.
            let [w, y, z, x] = microphone(
                speakers.directions[speaker],
                settings.pattern,
                (speakers.shares[speaker] / diffuse_power(settings.pattern)).sqrt(),
            );
            for column in 0..field[0].len() {
                let [direct, diffuse] = map.spread(simd, column, &gains);
                Complexes::load(simd, &streams.direct[0][column])
                    .weighted(direct)
                    .store(&mut streams.direct[speaker][column]);
                pick_up(simd, field, column, &[diffuse * w, diffuse * y, diffuse * z, diffuse * x])
                    .store(&mut streams.diffuse[EARS + speaker][column]);
            }
        }
        (streams.direct_used, streams.diffuse_used) = (count, EARS..EARS + count);
    }
}
