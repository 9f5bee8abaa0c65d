//! Finds mains hum in the quiet end of a response, and subtracts it from the whole.

use std::f64::consts::{PI, TAU};

use realfft::num_complex::Complex64;

use crate::spectrum::transform;

const MAINS_HZ: [f64; 2] = [50.0, 60.0];
const HARMONICS: usize = 16;
/// The mains keep their frequency this well.
const DRIFT: f64 = 0.01;
/// A shorter stretch cannot tell one harmonic from the next.
const SHORTEST_S: f64 = 0.2;
/// A tone stands this many times above the median power round it.
const PROMINENCE: f32 = 60.0;
/// A tone that changes by more than this is one of the room's resonances, dying away.
const STEADY_DB: f64 = 1.0;

/// The stretch that is searched ends before any usual fade-out.
pub fn remove(channel: &mut [f32], rate_hz: u32) {
    let (rate_hz, stretch) = (f64::from(rate_hz), channel.len() * 45 / 100..channel.len() * 85 / 100);
    if (stretch.len() as f64) < SHORTEST_S * rate_hz {
        return;
    }
    let windowed: Vec<f32> =
        channel[stretch.clone()].iter().enumerate().map(|(n, x)| x * hann(n, stretch.len()) as f32).collect();
    let size = (2 * stretch.len()).next_power_of_two();
    let powers: Vec<f32> = transform(&windowed, size).iter().map(|bin| bin.norm_sqr()).collect();
    let bin = |hz: f64| (hz / rate_hz * size as f64).round() as usize;
    for nominal_hz in MAINS_HZ.iter().flat_map(|mains_hz| (1..=HARMONICS).map(move |n| n as f64 * mains_hz)) {
        let near = bin(nominal_hz * (1.0 - DRIFT))..=bin(nominal_hz * (1.0 + DRIFT));
        let peak = near.max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0);
        let mut around = powers[bin(nominal_hz - 35.0)..bin(nominal_hz + 35.0)].to_vec();
        around.sort_by(f32::total_cmp);
        if powers[peak] <= PROMINENCE * around[around.len() / 2] {
            continue;
        }
        // How the phase moves from one end of the stretch to the other gives the exact frequency.
        let (rough, third) = (TAU * peak as f64 / size as f64, stretch.len() / 3);
        let [first, last] = [0, third].map(|skip| amplitude(channel, stretch.start + skip, 2 * third, rough));
        if (20.0 * (last / first).norm().log10()).abs() < STEADY_DB {
            let per_frame = rough + (last / first).arg() / third as f64;
            let (mut tone, turn) =
                (amplitude(channel, stretch.start, stretch.len(), per_frame), Complex64::cis(per_frame));
            for sample in channel.iter_mut() {
                (*sample, tone) = (*sample - tone.re as f32, tone * turn);
            }
        }
    }
}

fn hann(n: usize, length: usize) -> f64 {
    (PI * (n as f64 + 0.5) / length as f64).sin().powi(2)
}

/// Of a tone in some frames, with its phase at the first frame of all.
fn amplitude(channel: &[f32], start: usize, length: usize, radians_per_frame: f64) -> Complex64 {
    let term = |n: usize| {
        Complex64::cis(-radians_per_frame * (start + n) as f64)
            * (f64::from(channel[start + n]) * hann(n, length))
    };
    (0..length).map(term).sum::<Complex64>() * 4.0 / length as f64
}
