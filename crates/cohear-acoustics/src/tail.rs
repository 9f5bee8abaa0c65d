//! Replaces a response's tail with noise of the same envelope (Menzer 2010, 2.3).

use cohear_dsp::bands::{Octaves, linear, octave_at, third_at};
use cohear_dsp::{Random, Response};
use realfft::num_complex::Complex32;

use crate::Error;
use crate::clean::Survey;
use crate::figures::peak_correlation;
use crate::onset::Checked;
use crate::spectrum::{self, Spectrum};
use crate::stft::{Frames, Stft, smoothed};

/// The paper's five frames at half overlap.
const SMOOTHING_FRAMES: usize = 5;
const JOIN_S: f32 = 0.0002;
/// The measured envelope is followed to this far above the noise, and then carried on.
const TRUSTED_DB: f32 = 10.0;
/// The last of the trusted decay, whose spectrum is carried on.
const ANCHOR_DB: f32 = 15.0;
const FALL_DB: f32 = 100.0;
const LONGEST_MS: f32 = 60_000.0;

/// How the coherence of a synthetic tail follows the measured one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Coherence {
    /// One value for all frequencies (2.3).
    Flat,
    /// By frequency (2.4).
    #[default]
    Frequency,
    /// By time and frequency (2.6).
    TimeFrequency,
}

/// The response as it is until `from_ms` after its onset, and synthetic from there until it has
/// fallen by 100 dB.
pub fn replace_tail(response: &Response, from_ms: usize, coherence: Coherence) -> Result<Response, Error> {
    let checked = Checked::lasting(response, from_ms + 30)?;
    let survey = Survey::new(&checked.ears());
    let plan = Plan::new(&survey, from_ms).ok_or(Error::NoDecay)?;
    let (start, mut random) = (checked.onset + from_ms * response.rate_hz as usize / 1000, Random::new(1));
    let join = response.frames_in(JOIN_S);
    let mut channels = Vec::new();
    for pair in checked.whole.channels.chunks(2) {
        let ears = Response {
            rate_hz: response.rate_hz,
            channels: [&pair[0], &pair[pair.len() - 1]].map(|ear| ear[checked.onset..].to_vec()).into(),
        };
        let tail = plan.synthesise(&survey.cleaned(&ears), coherence, &mut random);
        for (measured, mut tail) in pair.iter().zip(tail.channels) {
            for (n, (new, old)) in tail.iter_mut().zip(&measured[start..start + join]).enumerate() {
                let angle = std::f32::consts::FRAC_PI_2 * (n + 1) as f32 / (join + 1) as f32;
                *new = *new * angle.sin() + old * angle.cos();
            }
            channels.push(measured[..start].iter().chain(&tail).map(|x| x * checked.peak).collect());
        }
    }
    spectrum::forget_plans();
    Ok(Response { rate_hz: response.rate_hz, channels })
}

/// Times count from the start of the tail.
struct Plan {
    from_ms: usize,
    loss_db_per_ms: Octaves,
    trusted_ms: Octaves,
    length_ms: f32,
}

impl Plan {
    fn new(survey: &Survey, from_ms: usize) -> Option<Self> {
        let (loss_db_per_ms, crossings_ms) =
            (survey.late_decay_s()?.map(|decay_s| 0.06 / decay_s), survey.crossings_ms());
        let trusted_ms: Octaves = std::array::from_fn(|band| {
            let end_ms = crossings_ms[band]
                .map_or(0.9 * survey.length_ms as f32, |ms| ms - TRUSTED_DB / loss_db_per_ms[band]);
            (end_ms - from_ms as f32).max(0.0)
        });
        let slowest = loss_db_per_ms.iter().copied().fold(f32::MAX, f32::min);
        Some(Self {
            from_ms,
            loss_db_per_ms,
            trusted_ms,
            length_ms: (FALL_DB / slowest - from_ms as f32).clamp(50.0, LONGEST_MS),
        })
    }

    fn synthesise(&self, cleaned: &Response, mode: Coherence, random: &mut Random) -> Response {
        let (stft, start) = (Stft::new(cleaned.rate_hz), self.from_ms * cleaned.rate_hz as usize / 1000);
        let length = cleaned.frames_in(self.length_ms / 1000.0);
        let measured = cleaned.part(start..start + length);
        let mut wanted: Spectrum = spectrum::spectrum_from(&measured, 0);
        if mode == Coherence::Flat {
            let flat = peak_correlation(
                &measured.channels[0],
                &measured.channels[1],
                cleaned.rate_hz as usize / 1000,
            )
            .unwrap_or(0.0);
            wanted = wanted.map(|band| band.with_coherence(flat));
        }

        // Mirrored at its start, or the first frames would be half empty.
        let frames_of = |samples: &[f32]| {
            let mirrored: Vec<f32> = samples[..stft.size].iter().rev().chain(samples).copied().collect();
            stft.analyse(&mirrored).split_off(stft.size / stft.hop)
        };
        let [left, right] = [0, 1].map(|ear| frames_of(&measured.channels[ear]));
        let envelopes = [&left, &right].map(|ear| self.carried_on(&stft, products(ear, ear)));
        let cross = products(&left, &right);
        let mut noises =
            [(); 2].map(|()| frames_of(&(0..length).map(|_| random.gaussian()).collect::<Vec<_>>()));
        let noise_powers = noises.each_ref().map(|noise| products(noise, noise));

        let (by_band, [first, second]) = (wanted.map(spectrum::Covariance::coherence), &mut noises);
        for bin in 0..=stft.size / 2 {
            let (steady, trusted_ms) = (
                linear(&by_band, third_at(stft.bin_hz(bin))),
                linear(&self.trusted_ms, octave_at(stft.bin_hz(bin))),
            );
            for frame in 0..first.len() {
                let [left, right] = envelopes.each_ref().map(|envelope| envelope[frame][bin].sqrt());
                let follows = mode == Coherence::TimeFrequency && stft.time_ms(frame) < trusted_ms;
                let coherence = if follows {
                    (cross[frame][bin] / (left * right).max(1e-30)).clamp(-1.0, 1.0)
                } else {
                    steady
                };
                // 2.7 and 2.8, with the noises' powers used once.
                let mid =
                    first[frame][bin] * ((1.0 + coherence) / (2.0 * noise_powers[0][frame][bin])).sqrt();
                let side =
                    second[frame][bin] * ((1.0 - coherence) / (2.0 * noise_powers[1][frame][bin])).sqrt();
                (first[frame][bin], second[frame][bin]) = ((mid + side) * left, (mid - side) * right);
            }
        }
        let mut tail = Response {
            rate_hz: cleaned.rate_hz,
            channels: noises.map(|frames| stft.synthesise(frames, length)).into(),
        };
        spectrum::impose(&mut tail, &wanted, 0);
        // Those filters ring on, some 100 dB down.
        let fade = length / 6;
        for ear in &mut tail.channels {
            ear.iter_mut().rev().take(fade).enumerate().for_each(|(n, x)| *x *= n as f32 / fade as f32);
        }
        tail
    }

    /// Past the trusted part, each bin goes on falling from where its last stretch of it points.
    fn carried_on(&self, stft: &Stft, mut powers: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
        let hop_ms = stft.time_ms(2);
        for bin in 0..=stft.size / 2 {
            let place = octave_at(stft.bin_hz(bin));
            let loss_db = linear(&self.loss_db_per_ms, place) * hop_ms;
            let last = ((linear(&self.trusted_ms, place) / hop_ms) as usize + 1).min(powers.len() - 1);
            let (first, ratio) =
                (last.saturating_sub((ANCHOR_DB / loss_db) as usize), 10_f32.powf(-loss_db / 10.0));
            let mut power = powers[first..=last].iter().fold(0.0, |sum, powers| sum * ratio + powers[bin])
                / (last + 1 - first) as f32;
            for powers in &mut powers[last + 1..] {
                power = if power > 1e-30 { power * ratio } else { 0.0 };
                powers[bin] = power;
            }
        }
        powers
    }
}

/// The smoothed real part of a cross-spectrum.
fn products(a: &Frames, b: &Frames) -> Vec<Vec<f32>> {
    let frame = |(a, b): (&Vec<Complex32>, &Vec<Complex32>)| {
        a.iter().zip(b).map(|(a, b)| (a * b.conj()).re).collect()
    };
    smoothed(&a.iter().zip(b).map(frame).collect::<Vec<_>>(), SMOOTHING_FRAMES)
}
