//! The responses of each kind of decorrelator.

use std::f32::consts::TAU;

use rustfft::num_complex::Complex32;

use crate::signal::critical_bands::{BANDS, band_hz};
use crate::signal::fourier::Fourier;
use crate::signal::primes;
use crate::signal::random::Random;
use crate::signal::simd::LANES;
use crate::signal::stft::window_frames;

/// Vilkamo 2008, table 6.2: the shortest delay, and the longest in the lowest and the highest band.
const DELAYS_S: [f32; 3] = [0.005, 0.022, 0.012];
/// 7.3.3: the longest for dry speech.
const SHORT_S: f32 = 0.01;
/// The rest of the shortest delay leaves the filter room to ring before it.
const MOST_SPARED_S: f32 = 0.0035;
const PASSES: usize = 8;
/// The decorrelator of Menzer 2010, A.2: 32 lines, of 300 ± 200 frames at 44.1 kHz, and 250 ms.
const LINES: usize = 32;
const LINE_S: [f32; 2] = [300.0 / 44_100.0, 200.0 / 44_100.0];
const DECAY_S: f32 = 0.25;
/// By then it has fallen by 40 dB.
pub const NETWORK_WINDOWS: usize = 8;

/// An all-pass filter with a delay of its own in each critical band (Vilkamo 2008, 5.3.3). Its
/// phase runs on from band to band, so nothing cancels where they meet. Each `seed` gives another.
pub fn band_delays(rate_hz: f32, seed: usize) -> Vec<f32> {
    all_pass(rate_hz, seed, DELAYS_S)
}

/// The same for a filter that runs late, and so spares some of its delay.
pub fn long_delays(rate_hz: f32, seed: usize) -> Vec<f32> {
    all_pass(rate_hz, seed, DELAYS_S.map(|delay_s| delay_s - MOST_SPARED_S))
}

/// For dry speech, from a filter that runs so late.
pub fn short_delays(rate_hz: f32, seed: usize, late_s: f32) -> Vec<f32> {
    all_pass(rate_hz, seed, [DELAYS_S[0] - MOST_SPARED_S, SHORT_S - late_s, SHORT_S - late_s])
}

fn all_pass(rate_hz: f32, seed: usize, [shortest_s, bass_s, treble_s]: [f32; 3]) -> Vec<f32> {
    let (mut random, length) = (Random::new(seed as u64), 2 * window_frames(rate_hz));
    let delays_s: [f32; BANDS] = std::array::from_fn(|band| {
        shortest_s
            + random.uniform() * (bass_s + (treble_s - bass_s) * band as f32 / BANDS as f32 - shortest_s)
    });
    let mut fourier = Fourier::new(2 * length);
    let (mut bins, bin_hz, mut band, mut turns) =
        (fourier.silence(), rate_hz / (2 * length) as f32, 0, 0.0_f32);
    for bin in 0..=length {
        let (value, [re, im]) = (Complex32::cis(-TAU * turns), &mut bins[bin / LANES]);
        (re.0[bin % LANES], im.0[bin % LANES]) = (value.re, value.im);
        band += usize::from(band + 1 < BANDS && bin as f32 * bin_hz > band_hz(band as f32 + 0.5));
        turns = (turns + delays_s[band] * bin_hz).fract();
    }
    // Cutting it to its length bends its level, and levelling it makes it longer, each time less.
    let mut taps = vec![0.0; 2 * length];
    for _ in 0..PASSES {
        taps[..length]
            .iter_mut()
            .zip(fourier.transform_back(&bins))
            .for_each(|(tap, x)| *tap = x / (2 * length) as f32);
        fourier.frames().copy_from_slice(&taps);
        fourier.transform(&mut bins);
        for (re, im) in bins.iter_mut().flat_map(|[re, im]| re.0.iter_mut().zip(&mut im.0)) {
            let size = (*re * *re + *im * *im).sqrt().max(1e-9);
            (*re, *im) = (*re / size, *im / size);
        }
    }
    taps[..length].to_vec()
}

/// The outputs of short feedback delay networks with the matrix U2f, each of unit energy.
pub fn network(rate_hz: f32, outputs: usize) -> Vec<Vec<f32>> {
    let length = NETWORK_WINDOWS * window_frames(rate_hz);
    let lines: Vec<_> = (0..outputs.div_ceil(LINES))
        .map(|seed| lines(rate_hz, length, &mut Random::new(seed as u64)))
        .collect();
    let output = |n: usize| {
        // Rows of a Hadamard matrix give outputs that are uncorrelated.
        let sign = |line: usize| if ((n % LINES) & line).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
        let taps: Vec<f32> = lines[n / LINES]
            .iter()
            .map(|frame| frame.iter().enumerate().map(|(line, x)| sign(line) * x).sum())
            .collect();
        let size = taps.iter().map(|tap| tap * tap).sum::<f32>().sqrt().max(1e-9);
        taps.iter().map(|tap| tap / size).collect()
    };
    (0..outputs).map(output).collect()
}

/// What leaves each line after an impulse.
fn lines(rate_hz: f32, length: usize, random: &mut Random) -> Vec<[f32; LINES]> {
    let mut wanted: [f32; LINES] =
        std::array::from_fn(|_| (LINE_S[0] + LINE_S[1] * random.gaussian()).abs().max(0.001) * rate_hz);
    wanted.sort_by(f32::total_cmp);
    let mut above = 1;
    let mut delays = wanted.map(|frames| {
        above = primes::nearest(frames, above);
        above as usize
    });
    random.shuffle(&mut delays);
    let gains = delays.map(|frames| 10_f32.powf(-3.0 * frames as f32 / (DECAY_S * rate_hz)));
    let rotations: [(f32, f32); LINES / 2] = std::array::from_fn(|_| (TAU * random.uniform()).sin_cos());
    let mut leaving = vec![[0.0; LINES]; length];
    for frame in 0..length {
        for (pair, (sine, cosine)) in rotations.into_iter().enumerate() {
            let (a, b) = (leaving[frame][pair], leaving[frame][pair + LINES / 2]);
            for (line, mixed) in
                [(2 * pair + 1, cosine * a - sine * b), ((2 * pair + 2) % LINES, sine * a + cosine * b)]
            {
                if let Some(later) = leaving.get_mut(frame + delays[line]) {
                    later[line] = gains[line] * (mixed + if frame == 0 { random.sign() } else { 0.0 });
                }
            }
        }
    }
    leaving
}
