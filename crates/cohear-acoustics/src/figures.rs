//! The figures of ISO 3382-1.

use cohear_dsp::Response;
use serde::Serialize;

use crate::LATE_MS;
use crate::decay::{Decay, db};
use crate::octaves::{self, BANDS};

/// A decay time needs this much range below the last level that it uses (ISO 3382-1, 5.3.3).
const HEADROOM_DB: f64 = 10.0;
/// With less range than this, too much of the late energy is a guess.
const LEAST_RANGE_DB: f64 = 15.0;

/// The figures of one band. Each is `None` where the response has too little range for it, or,
/// for the IACC, only one channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// Decay time from −5 to −25 dB.
    pub t20_s: Option<f32>,
    /// Decay time from −5 to −35 dB.
    pub t30_s: Option<f32>,
    /// Early decay time, from 0 to −10 dB.
    pub edt_s: Option<f32>,
    /// The first 50 ms against the rest.
    pub c50_db: Option<f32>,
    /// The first 80 ms against the rest.
    pub c80_db: Option<f32>,
    /// The share of the energy in the first 50 ms.
    pub d50: Option<f32>,
    /// Centre time.
    pub ts_ms: Option<f32>,
    /// The first 2.5 ms against the rest.
    pub drr_db: Option<f32>,
    /// The peak of the ears' correlation within 1 ms, over the first 80 ms.
    pub iacc_early: Option<f32>,
    /// The same from 80 ms to 1 s, or to the noise.
    pub iacc_late: Option<f32>,
    /// How far the decay curve falls before it meets the noise or the end.
    pub range_db: Option<f32>,
}

impl Figures {
    pub(crate) fn of(decay: &Decay) -> Self {
        let (range_db, remaining) = (decay.range_db(), &decay.remaining);
        let time_s = |top_db: f64, bottom_db: f64| {
            decay.time_s(0, top_db, bottom_db).filter(|_| range_db + bottom_db >= HEADROOM_DB)
        };
        let is_known = range_db >= LEAST_RANGE_DB;
        let after = |ms: usize| {
            remaining.get(ms).filter(|_| is_known).map(|energy| (energy / remaining[0]).min(1.0 - 1e-9))
        };
        let clarity_db = |ms: usize| after(ms).map(|share| db(1.0 / share - 1.0) as f32);
        let beyond = decay.late.map_or(0.0, |line| remaining[remaining.len() - 1] * -4.343 / line.db_per_ms);
        Self {
            t20_s: time_s(-5.0, -25.0),
            t30_s: time_s(-5.0, -35.0),
            edt_s: time_s(0.0, -10.0),
            c50_db: clarity_db(50),
            c80_db: clarity_db(LATE_MS),
            d50: after(50.min(remaining.len() - 1)).map(|share| 1.0 - share as f32),
            ts_ms: is_known.then(|| ((remaining.iter().sum::<f64>() + beyond) / remaining[0] - 0.5) as f32),
            range_db: Some(range_db as f32),
            ..Self::default()
        }
    }

    /// A room's single figures: the mean of 500 Hz and 1 kHz, and for the IACC of 2 kHz as well.
    pub(crate) fn middle(bands: &[Self]) -> Self {
        let mean = |last: usize, figure: fn(&Self) -> Option<f32>| {
            let bands = &bands[octaves::MIDDLE[0]..=last];
            bands.iter().map(figure).sum::<Option<f32>>().map(|sum| sum / bands.len() as f32)
        };
        let last = octaves::MIDDLE[1];
        Self {
            t20_s: mean(last, |band| band.t20_s),
            t30_s: mean(last, |band| band.t30_s),
            edt_s: mean(last, |band| band.edt_s),
            c50_db: mean(last, |band| band.c50_db),
            c80_db: mean(last, |band| band.c80_db),
            d50: mean(last, |band| band.d50),
            ts_ms: mean(last, |band| band.ts_ms),
            drr_db: mean(last, |band| band.drr_db),
            iacc_early: mean(last + 1, |band| band.iacc_early),
            iacc_late: mean(last + 1, |band| band.iacc_late),
            range_db: mean(last, |band| band.range_db),
        }
    }
}

/// Both ears in each band, for the first `length_ms`.
pub struct BandEars(Option<[[Vec<f32>; BANDS]; 2]>, usize);

impl BandEars {
    pub fn new(ears: &Response, length_ms: usize) -> Self {
        let rate_hz = ears.rate_hz as usize;
        let signals = |ear: usize| {
            octaves::signals(
                &ears.channels[ear][..ears.frames().min(length_ms * rate_hz / 1000)],
                ears.rate_hz,
            )
        };
        Self((ears.channels.len() == 2).then(|| [0, 1].map(signals)), rate_hz)
    }

    pub fn iacc(&self, band: usize, from_ms: usize, to_ms: usize) -> Option<f32> {
        let [left, right] = self.0.as_ref()?.each_ref().map(|ear| &ear[band]);
        let frames = from_ms * self.1 / 1000..left.len().min(to_ms * self.1 / 1000);
        peak_correlation(left.get(frames.clone())?, right.get(frames)?, self.1 / 1000)
    }
}

/// The largest size of the normalised correlation within `reach` frames.
pub fn peak_correlation(left: &[f32], right: &[f32], reach: usize) -> Option<f32> {
    let norm = dot(left, left).sqrt() * dot(right, right).sqrt();
    (left.len() > 10 * reach && norm > 1e-18).then(|| {
        (0..=reach)
            .map(|lag| dot(&left[lag..], right).abs().max(dot(left, &right[lag..]).abs()))
            .fold(0.0, f32::max)
            / norm
    })
}

/// In eight running sums, which lets the compiler use vectors.
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest), mut sums) =
        (a[..length].as_chunks::<8>(), b[..length].as_chunks::<8>(), [0.0; 8]);
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|n| sums[n] + a[n] * b[n]);
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b)).sum()
}
