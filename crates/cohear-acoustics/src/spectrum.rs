//! Each ear's power and the ears' coherence, in third octaves.

use std::cell::RefCell;
use std::ops::Range;

use cohear_dsp::Response;
use cohear_dsp::bands::{THIRDS, Thirds, db_to_gain, linear, power_to_db, third_at, third_hz};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

thread_local! {
    /// Planning a long transform costs more than running it, and a match repeats one size.
    static PLANNER: RefCell<RealFftPlanner<f32>> = RefCell::new(RealFftPlanner::new());
}

/// Frees the plans, which are as large as the longest transform.
pub fn forget_plans() {
    PLANNER.set(RealFftPlanner::new());
}

/// The spectrum of samples, padded to `size`.
pub fn transform(samples: &[f32], size: usize) -> Vec<Complex32> {
    let (fft, mut frames) =
        (PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(size)), samples.to_vec());
    let mut bins = fft.make_output_vec();
    frames.resize(size, 0.0);
    fft.process(&mut frames, &mut bins).expect("the lengths are the plan's");
    bins
}

/// The inverse of [`transform`]. The imaginary parts of the two end bins are dropped.
pub fn transform_back(mut bins: Vec<Complex32>) -> Vec<f32> {
    let (last, size) = (bins.len() - 1, 2 * (bins.len() - 1));
    let (fft, mut frames) =
        (PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(size)), vec![0.0; size]);
    (bins[0].im, bins[last].im) = (0.0, 0.0);
    fft.process(&mut bins, &mut frames).expect("the lengths are the plan's");
    frames.iter_mut().for_each(|frame| *frame /= size as f32);
    frames
}

/// The number of third octaves whose centres a sample rate holds.
pub fn thirds_at(rate_hz: u32) -> usize {
    (0..THIRDS).filter(|&band| third_hz(band as f32) < 0.47 * rate_hz as f32).count()
}

/// The bins of a third octave in a transform of `size`: always one at least.
pub fn bins_of(band: usize, size: usize, rate_hz: u32) -> Range<usize> {
    let edge = |side: f32| {
        (f64::from(third_hz(band as f32 + side)) * size as f64 / f64::from(rate_hz)).ceil() as usize
    };
    let first = edge(-0.5).min(size / 2);
    first..edge(0.5).clamp(first + 1, size / 2 + 1)
}

/// The mean over some bins of each ear's power, and of the real part of the cross-spectrum.
#[derive(Clone, Copy, Debug, Default)]
pub struct Covariance {
    pub left: f32,
    pub right: f32,
    pub cross: f32,
}

impl Covariance {
    pub fn of(left: &[Complex32], right: &[Complex32]) -> Self {
        let add = |[ll, rr, lr]: [f64; 3], (l, r): (&Complex32, &Complex32)| {
            [
                ll + f64::from(l.norm_sqr()),
                rr + f64::from(r.norm_sqr()),
                lr + f64::from(l.re * r.re + l.im * r.im),
            ]
        };
        let [left, right, cross] =
            left.iter().zip(right).fold([0.0; 3], add).map(|sum| (sum / left.len() as f64) as f32);
        Self { left, right, cross }
    }

    /// The mean of the ears' levels.
    pub fn level_db(self) -> f32 {
        (power_to_db(self.left) + power_to_db(self.right)) / 2.0
    }

    /// The left ear above that mean.
    pub fn balance_db(self) -> f32 {
        power_to_db(self.left) - self.level_db()
    }

    /// Signed, as in Menzer 2010, 2.4.
    pub fn coherence(self) -> f32 {
        (self.cross / (self.left.sqrt() * self.right.sqrt()).max(1e-30)).clamp(-1.0, 1.0)
    }

    pub fn with_coherence(self, coherence: f32) -> Self {
        Self { cross: coherence * self.left.sqrt() * self.right.sqrt(), ..self }
    }
}

pub type Spectrum = [Covariance; THIRDS];

fn in_thirds(left: &[Complex32], right: &[Complex32], rate_hz: u32) -> Spectrum {
    std::array::from_fn(|band| {
        let bins = bins_of(band, 2 * (left.len() - 1), rate_hz);
        Covariance::of(&left[bins.clone()], &right[bins])
    })
}

/// Long enough to give the lowest third octave several bins.
fn size_for(frames: usize, rate_hz: u32) -> usize {
    frames.max(rate_hz as usize / 2).next_power_of_two()
}

/// The spectrum from a time on. One channel stands for both ears.
pub fn spectrum_from(ears: &Response, from_ms: usize) -> Spectrum {
    let start = (from_ms * ears.rate_hz as usize / 1000).min(ears.frames());
    let bins: Vec<_> = ears
        .channels
        .iter()
        .map(|ear| transform(&ear[start..], size_for(ears.frames() - start, ears.rate_hz)))
        .collect();
    in_thirds(&bins[0], &bins[bins.len() - 1], ears.rate_hz)
}

/// The mean level from 400 to 1250 Hz, which tails are given against.
pub fn middle_db(spectrum: &Spectrum) -> f32 {
    power_to_db(spectrum[10..16].iter().map(|band| band.left + band.right).sum::<f32>() / 12.0)
}

/// Filters two ears, without delay, until each third octave has the wanted powers and coherence
/// from the frame `from` on.
pub fn impose(ears: &mut Response, wanted: &Spectrum, from: usize) {
    const PASSES: usize = 6;
    const MOST_DB: f32 = 6.0;
    let (frames, rate_hz) = (ears.frames(), ears.rate_hz);
    let size = size_for(frames + rate_hz as usize / 10, rate_hz);
    let bands: Vec<f32> =
        (0..=size / 2).map(|bin| third_at(bin as f32 * rate_hz as f32 / size as f32)).collect();
    for _ in 0..PASSES {
        // What the filters smear past either end is cut off before the next measurement.
        let [mut left, mut right] = [0, 1].map(|ear| transform(&ears.channels[ear], size));
        let got = if from == 0 {
            in_thirds(&left, &right, rate_hz)
        } else {
            let [left, right] = [0, 1].map(|ear| transform(&ears.channels[ear][from..], size));
            in_thirds(&left, &right, rate_hz)
        };
        let gains = |error_db: &dyn Fn(Covariance) -> f32| -> Thirds {
            let band = |band: usize| band.min(thirds_at(rate_hz) - 1);
            std::array::from_fn(|n| {
                db_to_gain((error_db(wanted[band(n)]) - error_db(got[band(n)])).clamp(-MOST_DB, MOST_DB))
            })
        };
        let [mid, side] = [1.0, -1.0]
            .map(|sign| gains(&|band| band.level_db() + power_to_db(1.0001 + sign * band.coherence())));
        let tilt = gains(&Covariance::balance_db);
        let was_tilt = got.map(|band| db_to_gain(band.balance_db().clamp(-30.0, 30.0)));
        for ((left, right), &band) in left.iter_mut().zip(&mut right).zip(&bands) {
            let (was, tilt) = (linear(&was_tilt, band), linear(&tilt, band));
            let (l, r) = (*left / was, *right * was);
            let (mid, side) = ((l + r) * 0.5 * linear(&mid, band), (l - r) * 0.5 * linear(&side, band));
            (*left, *right) = ((mid + side) * (was * tilt), (mid - side) / (was * tilt));
        }
        ears.channels = [left, right].map(|bins| transform_back(bins)[..frames].to_vec()).into();
    }
}
