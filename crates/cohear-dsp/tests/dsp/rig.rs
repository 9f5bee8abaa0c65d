//! Signals, and ways to run a processor and to measure what comes out.

use cohear_dsp::headphones::{Correction, Filter, Shape};
use cohear_dsp::reverb::matched::{Echo, MatchedRoom};
use cohear_dsp::{Assets, Processor, Random, Response, Setup, Values};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

pub const RATE_HZ: f32 = 48_000.0;

/// One list of samples per channel.
pub type Audio = Vec<Vec<f32>>;

/// Defaults, changed by text such as `mix=100 decay=1`.
pub fn values<P: Processor>(settings: &str) -> Values {
    let mut values = Values::defaults(P::PARAMS);
    for (id, text) in settings.split_whitespace().map(|setting| setting.split_once('=').unwrap()) {
        values.set_text(id, text).unwrap();
    }
    values
}

pub fn stereo<P: Processor>(rate_hz: f32, settings: &str) -> P {
    P::new(Setup::new(rate_hz, 2).unwrap(), &values::<P>(settings), &Assets::default())
}

pub fn frames(seconds: f32) -> usize {
    (seconds * RATE_HZ) as usize
}

pub fn noise(seed: u64, channels: usize, frames: usize) -> Audio {
    let mut random = Random::new(seed);
    (0..channels).map(|_| (0..frames).map(|_| 0.1 * random.gaussian()).collect()).collect()
}

pub fn tone(frequency_hz: f64, frames: usize) -> Vec<f32> {
    (0..frames)
        .map(|n| (0.25 * (std::f64::consts::TAU * frequency_hz * n as f64 / f64::from(RATE_HZ)).sin()) as f32)
        .collect()
}

/// An impulse of the given size in each channel.
pub fn impulse(sizes: &[f32], frames: usize) -> Audio {
    sizes.iter().map(|&size| (0..frames).map(|n| if n == 0 { size } else { 0.0 }).collect()).collect()
}

pub fn run(processor: &mut impl Processor, mut audio: Audio) -> Audio {
    processor.process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
    audio
}

pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&x| f64::from(x).powi(2)).sum()
}

pub fn db(power_ratio: f64) -> f64 {
    10.0 * power_ratio.log10()
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, x| if x.is_nan() { f32::INFINITY } else { x.abs().max(peak) })
}

/// The bins between two frequencies, of a transform as long as the samples.
pub fn bins(samples: &[f32], rate_hz: f32, [low_hz, high_hz]: [f32; 2]) -> Vec<Complex64> {
    let mut spectrum: Vec<Complex64> = samples.iter().map(|&x| f64::from(x).into()).collect();
    FftPlanner::new().plan_fft_forward(samples.len()).process(&mut spectrum);
    let bin = |hz: f32| (hz / rate_hz * samples.len() as f32).ceil() as usize;
    spectrum[bin(low_hz)..bin(high_hz)].to_vec()
}

pub fn octave(centre_hz: f32) -> [f32; 2] {
    [centre_hz * 0.707, centre_hz * 1.414]
}

/// The mean of the squared spectrum in a band.
pub fn band_power(samples: &[f32], rate_hz: f32, band_hz: [f32; 2]) -> f64 {
    let bins = bins(samples, rate_hz, band_hz);
    bins.iter().map(Complex64::norm_sqr).sum::<f64>() / bins.len() as f64
}

/// The real part of the normalised cross-spectrum in a band (Menzer 2010, 4.5).
pub fn coherence(left: &[f32], right: &[f32], band_hz: [f32; 2]) -> f64 {
    let [left, right] = [left, right].map(|ear| bins(ear, RATE_HZ, band_hz));
    let dot = |a: &[Complex64], b: &[Complex64]| a.iter().zip(b).map(|(a, b)| (a * b.conj()).re).sum::<f64>();
    dot(&left, &right) / (dot(&left, &left) * dot(&right, &right)).sqrt()
}

/// A room of 0.6 s whose kept part is noise.
pub fn room(channels: usize, kept_s: f32) -> MatchedRoom {
    let mut room = MatchedRoom::default();
    let kept = Response { rate_hz: 48_000, channels: noise(4, channels, frames(kept_s)) };
    room.kept = kept.map(|channel| channel.iter().map(|x| 0.1 * x).collect());
    (room.start_s, room.decay_s) = (kept_s, [0.6; 9]);
    room.level_db = std::array::from_fn(|band| -6.0 - 0.5 * band as f32);
    room.echoes = vec![Echo { time_s: kept_s + 0.01, gains: [0.2, -0.1] }];
    room
}

/// One filter of each kind that AutoEq writes, and a preamp of −6 dB.
pub fn correction() -> Correction {
    let mut correction = Correction::default();
    let filters = [
        (Shape::LowShelf, 105.0, 6.0, 0.7),
        (Shape::Peak, 2000.0, -4.0, 3.0),
        (Shape::HighShelf, 10_000.0, 3.0, 0.7),
    ];
    correction.filters =
        filters.map(|(shape, frequency_hz, gain_db, q)| Filter { shape, frequency_hz, gain_db, q }).into();
    correction.preamp_db = -6.0;
    correction
}
