//! A head's time and level differences by band, for sources from right to left.

use std::f32::consts::TAU;

use realfft::RealFftPlanner;
use rustfft::num_complex::Complex32;

use crate::Head;
use crate::bands::{Thirds, linear, third_at};
use crate::head::direction;
use crate::stft::{BANDS, band_hz};

const STEP_DEGREES: f32 = 5.0;
const ANGLES: usize = 37;
/// Cues are measured at one rate, so that they are the same at all.
const RATE_HZ: f32 = 48_000.0;
const SIZE: usize = 1024;
/// Below this the ear follows the phase, and above it the envelope.
pub const PHASE_LIMIT_HZ: f32 = 1500.0;
/// A measured head is never quite symmetric. What it has straight ahead is taken out, less and
/// less up to this angle, so that mono stays mono.
const CENTRING_DEGREES: f32 = 30.0;

#[derive(Clone, Copy, Default)]
pub struct Cue {
    /// Left power less right power, over their sum.
    pub balance: f32,
    /// How much later the right ear is.
    pub lag_s: f32,
}

pub struct Cues {
    table: Vec<[Cue; BANDS]>,
    /// In a diffuse field.
    pub coherence: [f32; BANDS],
}

impl Cues {
    pub fn new(head: &Head) -> Self {
        let (responses, fft) = (head.table(RATE_HZ), RealFftPlanner::new().plan_fft_forward(SIZE));
        let degrees = |n: usize| (n as f32 - (ANGLES / 2) as f32) * STEP_DEGREES;
        let measure = |n: usize| {
            let mut taps = vec![[0.0; 2]; SIZE];
            responses.add_response(direction(degrees(n), 0.0), 1.0, &mut taps);
            let [left, right] = [0, 1].map(|ear| {
                let mut bins = fft.make_output_vec();
                let _ = fft.process(&mut taps.iter().map(|tap| tap[ear]).collect::<Vec<_>>(), &mut bins);
                bins
            });
            differences(&left, &right, peak_lag_s(&taps[..responses.taps()]))
        };
        let measured: Vec<[[f32; 2]; BANDS]> = (0..ANGLES).map(measure).collect();
        let centred = |n: usize| {
            let share = (1.0 - degrees(n).abs() / CENTRING_DEGREES).max(0.0);
            std::array::from_fn(|band| {
                let [level, lag_s] =
                    [0, 1].map(|cue| measured[n][band][cue] - share * measured[ANGLES / 2][band][cue]);
                Cue { balance: level.tanh(), lag_s }
            })
        };
        // Reading the curve between its bands, and again between ours, rounds it off. This undoes that.
        let curve = head.coherence();
        let sharpened: Thirds = std::array::from_fn(|n| {
            1.5 * curve[n] - 0.25 * (linear(&curve, n as f32 - 1.0) + linear(&curve, n as f32 + 1.0))
        });
        let coherence =
            std::array::from_fn(|band| linear(&sharpened, third_at(band_hz(band as f32))).clamp(-0.99, 0.99));
        Self { table: (0..ANGLES).map(centred).collect(), coherence }
    }

    /// For an azimuth from −90° to 90°.
    #[inline(always)]
    pub fn at(&self, degrees: f32, band: usize) -> Cue {
        let place = (degrees / STEP_DEGREES + (ANGLES / 2) as f32).clamp(0.0, (ANGLES - 1) as f32);
        let below = (place as usize).min(ANGLES - 2);
        let (a, b, share) = (self.table[below][band], self.table[below + 1][band], place - below as f32);
        Cue {
            balance: a.balance + share * (b.balance - a.balance),
            lag_s: a.lag_s + share * (b.lag_s - a.lag_s),
        }
    }
}

/// The lag of the largest correlation, between frames by a parabola.
fn peak_lag_s(taps: &[[f32; 2]]) -> f32 {
    const REACH: isize = 48;
    let correlation = |lag: isize| -> f32 {
        taps.iter()
            .enumerate()
            .filter_map(|(n, tap)| Some(tap[0] * taps.get(n.checked_add_signed(lag)?)?[1]))
            .sum()
    };
    let (lag, top) = (-REACH..=REACH)
        .map(|lag| (lag, correlation(lag)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or_default();
    let (before, after) = (correlation(lag - 1), correlation(lag + 1));
    (lag as f32 + (0.5 * (after - before) / (2.0 * top - before - after).max(1e-12)).clamp(-0.5, 0.5))
        / RATE_HZ
}

/// For each band, the level difference in nepers and the lag.
fn differences(left: &[Complex32], right: &[Complex32], peak_lag_s: f32) -> [[f32; 2]; BANDS] {
    let bin = |band: f32| ((band_hz(band) / RATE_HZ * SIZE as f32).round().max(1.0) as usize).min(SIZE / 2);
    std::array::from_fn(|band| {
        let bins = bin(band as f32 - 0.6)..=bin(band as f32 + 0.6);
        let radians_per_s = |bin: usize| TAU * bin as f32 * RATE_HZ / SIZE as f32;
        let [left_power, right_power] =
            [left, right].map(|ear| ear[bins.clone()].iter().map(Complex32::norm_sqr).sum::<f32>() + 1e-12);
        let rest: Complex32 = bins
            .clone()
            .map(|n| left[n] * right[n].conj() * Complex32::cis(-radians_per_s(n) * peak_lag_s))
            .sum();
        let by_phase = (2.0 - band_hz(band as f32) / PHASE_LIMIT_HZ).clamp(0.0, 1.0);
        let centre = (radians_per_s(*bins.start()) + radians_per_s(*bins.end())) / 2.0;
        [0.5 * (left_power / right_power).ln(), peak_lag_s + by_phase * rest.arg() / centre]
    })
}
