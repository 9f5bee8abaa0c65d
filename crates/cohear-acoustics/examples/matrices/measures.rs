//! Puts a matrix into the reverberator of Menzer 2010, A.2, and measures what comes out.

use std::hint::black_box;
use std::time::Instant;

use cohear_dsp::{Random, Response};
use realfft::RealFftPlanner;

use crate::families::Matrix;

const RATE_HZ: f32 = 44_100.0;
const DECAY_S: f32 = 1.0;
const STRETCH: usize = 64;
/// The late part, whose spectrum is measured.
const LATE: std::ops::Range<usize> = 11_332..44_100;

pub const NAMES: [&str; 7] = [
    "Passes until non-sparse",
    "Crest factor",
    "After 4 passes",
    "Full density, ms",
    "Spectral deviation, dB",
    "Ljung-Box",
    "ns per frame",
];

/// In the order of [`NAMES`]. What is never reached is infinite.
pub fn all(matrix: &Matrix, lines: usize, random: &mut Random) -> [f32; 7] {
    let crest = |passes: usize| {
        let power = matrix.powers().nth(passes - 1).unwrap_or_default();
        power.iter().fold(0.0, |most, x| x.abs().max(most)) * (lines as f32).sqrt()
    };
    let samples = response(matrix, &delays(lines, random), random);
    let last_gap = samples.iter().rposition(|&x| x == 0.0).unwrap_or(0);
    let (deviation_db, response) =
        (deviation_db(&samples[LATE]), Response { rate_hz: RATE_HZ as u32, channels: vec![samples] });
    [
        matrix.passes_until_dense().map_or(f32::INFINITY, |passes| passes as f32),
        crest(1),
        crest(4),
        if last_gap + 1000 > LATE.end { f32::INFINITY } else { 1000.0 * last_gap as f32 / RATE_HZ },
        deviation_db,
        cohear_acoustics::analyse(&response)
            .ok()
            .and_then(|analysis| analysis.whiteness)
            .map_or(f32::INFINITY, |white| white.ljung_box),
        time_ns(matrix, lines),
    ]
}

/// Distinct primes round 400 frames, with a deviation of 300, and none shorter than a stretch.
fn delays(lines: usize, random: &mut Random) -> Vec<usize> {
    let mut delays = Vec::new();
    while delays.len() < lines {
        let wanted = (400.0 + 300.0 * random.gaussian()) as usize;
        let is_free = |frames: &usize| {
            (2..=frames.isqrt()).all(|factor| !frames.is_multiple_of(factor)) && !delays.contains(frames)
        };
        let found = (wanted..).find(is_free).filter(|_| wanted >= STRETCH);
        delays.extend(found);
    }
    delays
}

/// An impulse goes into every line, and all lines are heard, each with a random sign.
fn response(matrix: &Matrix, delays: &[usize], random: &mut Random) -> Vec<f32> {
    let line =
        |&frames: &usize| [vec![0.0; frames], vec![random.sign()], vec![0.0; LATE.end + STRETCH]].concat();
    let mut lines: Vec<Vec<f32>> = delays.iter().map(line).collect();
    let mut mixed = vec![[0.0; STRETCH]; delays.len()];
    for start in (0..LATE.end).step_by(STRETCH) {
        let leaving: Vec<_> = lines.iter().map(|line| std::array::from_fn(|n| line[start + n])).collect();
        matrix.mix(&leaving, &mut mixed);
        for ((line, mixed), frames) in lines.iter_mut().zip(&mixed).zip(delays) {
            let gain = matrix.gain() * 10_f32.powf(-3.0 * *frames as f32 / (DECAY_S * RATE_HZ));
            line[start + frames..].iter_mut().zip(mixed).for_each(|(sum, x)| *sum += gain * x);
        }
    }
    // Gains of one size would let echoes cancel exactly, which would count as gaps.
    let gains: Vec<f32> =
        delays.iter().map(|_| 0.1 * random.sign() * (1.0 + 0.1 * random.uniform())).collect();
    (0..LATE.end).map(|n| lines.iter().zip(&gains).map(|(line, gain)| gain * line[n]).sum()).collect()
}

/// The standard deviation of the level in bands of one ERB, from 100 Hz up, with the decay undone.
fn deviation_db(late: &[f32]) -> f32 {
    let mut frames: Vec<f32> =
        late.iter().enumerate().map(|(n, x)| x * 10_f32.powf(3.0 * n as f32 / (DECAY_S * RATE_HZ))).collect();
    let fft = RealFftPlanner::new().plan_fft_forward(frames.len());
    let mut bins = fft.make_output_vec();
    fft.process(&mut frames, &mut bins).expect("the lengths agree");
    let bin = |erbs: u8| ((f32::from(erbs) / 9.265).exp_m1() * 228.8 / RATE_HZ * late.len() as f32) as usize;
    let level_db = |erbs: u8| {
        let band = &bins[bin(erbs)..bin(erbs + 1)];
        10.0 * (band.iter().map(|bin| bin.norm_sqr()).sum::<f32>() / band.len() as f32).log10()
    };
    let levels_db: Vec<f32> = (3..41).map(level_db).collect();
    let mean_db = levels_db.iter().sum::<f32>() / levels_db.len() as f32;
    (levels_db.iter().map(|db| (db - mean_db).powi(2)).sum::<f32>() / levels_db.len() as f32).sqrt()
}

/// Of the matrix alone, with the instructions that every machine has.
fn time_ns(matrix: &Matrix, lines: usize) -> f32 {
    const STRETCHES: usize = 200;
    let (input, mut output, since) =
        (vec![[0.5; STRETCH]; lines], vec![[0.0; STRETCH]; lines], Instant::now());
    (0..STRETCHES).for_each(|_| matrix.mix(black_box(&input), black_box(&mut output)));
    since.elapsed().as_nanos() as f32 / (STRETCHES * STRETCH) as f32
}
