//! How far one response is from another.

use serde::Serialize;

use crate::analysis::Outline;
use crate::{Analysis, Figures};

/// The third octaves from 100 Hz to 10 kHz.
const JUDGED_THIRDS: std::ops::Range<usize> = 4..25;
/// The octaves from 250 Hz to 8 kHz.
const JUDGED_OCTAVES: std::ops::Range<usize> = 2..8;

/// Differences from a reference, most in just-noticeable differences (JND; ISO 3382-1, table A.1).
/// Each is `None` where either response lacks the figure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Differences {
    /// In steps of 5 %.
    pub t20_jnd: Option<f32>,
    /// In steps of 5 %.
    pub t30_jnd: Option<f32>,
    /// In steps of 5 %.
    pub edt_jnd: Option<f32>,
    /// In steps of 1 dB.
    pub c80_jnd: Option<f32>,
    /// In steps of 0.05.
    pub d50_jnd: Option<f32>,
    /// In steps of 10 ms.
    pub ts_jnd: Option<f32>,
    /// The early IACC, in steps of 0.075.
    pub iacc_jnd: Option<f32>,
    /// The mean over the octaves from 250 Hz to 8 kHz.
    pub t20_octaves_percent: Option<f32>,
    /// The mean over both ears and the third octaves from 100 Hz to 10 kHz.
    pub tail_spectrum_db: Option<f32>,
    /// The mean over those third octaves.
    pub coherence_error: Option<f32>,
}

impl Differences {
    /// How far `other` is from `reference`.
    pub fn between(reference: &Analysis, other: &Analysis) -> Self {
        let [reference, other] = [reference, other].map(|analysis| Outline {
            bands: analysis.octaves.iter().map(|band| band.figures).collect(),
            middle: analysis.middle,
            tail: analysis.tail.clone(),
        });
        Self::of_outlines(&reference, &other)
    }

    pub(crate) fn of_outlines(reference: &Outline, other: &Outline) -> Self {
        type Figure = fn(&Figures) -> Option<f32>;
        let gap = |figure: Figure, jnd: f32| {
            Some((figure(&other.middle)? - figure(&reference.middle)?).abs() / jnd)
        };
        let ratio = |figure: Figure| gap(figure, 0.05 * figure(&reference.middle)?);
        let octaves =
            reference.bands.iter().zip(&other.bands).take(JUDGED_OCTAVES.end).skip(JUDGED_OCTAVES.start);
        let thirds = reference.tail.iter().zip(&other.tail).take(JUDGED_THIRDS.end).skip(JUDGED_THIRDS.start);
        Self {
            t20_jnd: ratio(|figures| figures.t20_s),
            t30_jnd: ratio(|figures| figures.t30_s),
            edt_jnd: ratio(|figures| figures.edt_s),
            c80_jnd: gap(|figures| figures.c80_db, 1.0),
            d50_jnd: gap(|figures| figures.d50, 0.05),
            ts_jnd: gap(|figures| figures.ts_ms, 10.0),
            iacc_jnd: gap(|figures| figures.iacc_early, 0.075),
            t20_octaves_percent: mean_size(
                octaves.filter_map(|(a, b)| Some(100.0 * (b.t20_s? / a.t20_s? - 1.0))),
            ),
            tail_spectrum_db: mean_size(
                thirds.clone().flat_map(|(a, b)| [0, 1].map(|ear| b.level_db[ear] - a.level_db[ear])),
            ),
            coherence_error: mean_size(thirds.filter_map(|(a, b)| Some(b.coherence? - a.coherence?))),
        }
    }

    /// Each difference under a name that ends in its unit.
    pub fn named(&self) -> [(&'static str, Option<f32>); 10] {
        [
            ("T20, JND", self.t20_jnd),
            ("T30, JND", self.t30_jnd),
            ("EDT, JND", self.edt_jnd),
            ("C80, JND", self.c80_jnd),
            ("D50, JND", self.d50_jnd),
            ("Centre time, JND", self.ts_jnd),
            ("IACC, JND", self.iacc_jnd),
            ("T20 by octave, %", self.t20_octaves_percent),
            ("Tail spectrum, dB", self.tail_spectrum_db),
            ("Tail coherence", self.coherence_error),
        ]
    }
}

fn mean_size(values: impl Iterator<Item = f32>) -> Option<f32> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value.abs()));
    (count > 0.0).then(|| sum / count)
}
