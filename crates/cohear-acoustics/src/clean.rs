//! Fades each band's noise along the decay that runs into it, so that the decay goes on.

use cohear_dsp::Response;
use cohear_dsp::bands::{OCTAVES, Octaves, linear, octave_at};

use crate::decay::{self, Decay};
use crate::octaves::{self, BANDS, octaves_at};
use crate::stft::Stft;

/// A band that falls less than this shows no slope of its own.
const LEAST_RANGE_DB: f64 = 12.0;

/// What is known of a response's decay and noise.
pub struct Survey {
    pub cells: [Vec<f64>; BANDS],
    pub decays: [Decay; BANDS],
    /// Up to any fade-out.
    pub length_ms: usize,
    pub octaves: usize,
}

impl Survey {
    /// Of a response from its onset.
    pub fn new(ears: &Response) -> Self {
        let cells = octaves::energies(ears);
        let (decays, length_ms) = decay::decays(&cells);
        Self { cells, decays, length_ms, octaves: octaves_at(ears.rate_hz) }
    }

    /// A figure for every octave. One that lacks it takes that of the nearest that has it.
    pub fn filled(&self, figure: impl Fn(&Decay) -> Option<f32>) -> Option<Octaves> {
        let own = |band: usize| {
            Some((
                band,
                figure(&self.decays[band]).filter(|_| self.decays[band].range_db() >= LEAST_RANGE_DB)?,
            ))
        };
        let known: Vec<(usize, f32)> = (0..self.octaves).filter_map(own).collect();
        let nearest = |band: usize| {
            known.iter().min_by_key(|(other, _)| other.abs_diff(band)).map_or(0.0, |known| known.1)
        };
        (!known.is_empty()).then(|| std::array::from_fn(nearest))
    }

    pub fn late_decay_s(&self) -> Option<Octaves> {
        self.filled(|decay| decay.late.map(decay::Line::decay_s))
    }

    /// When each octave's decay meets its noise, if it does.
    pub fn crossings_ms(&self) -> [Option<f32>; OCTAVES] {
        std::array::from_fn(|band| {
            let decay = &self.decays[band.min(self.octaves - 1)];
            // A band with no decay at all is noise from the start.
            let crossing_ms = if decay.late.is_some() { decay.remaining.len() as f32 } else { 0.0 };
            (decay.noise > 0.0 || decay.late.is_none()).then_some(crossing_ms)
        })
    }

    /// The response without its noise, and no longer than there is anything to hear.
    pub fn cleaned(&self, ears: &Response) -> Response {
        let Some(decay_s) = self.late_decay_s() else { return ears.clone() };
        let (stft, crossings_ms) = (Stft::new(ears.rate_hz), self.crossings_ms());
        let gone_ms =
            |band: usize| crossings_ms[band].map_or(usize::MAX, |ms| (ms + 700.0 * decay_s[band]) as usize);
        let length_ms = (0..self.octaves).map(gone_ms).max().unwrap_or(0).min(self.length_ms);
        let length = (length_ms * ears.rate_hz as usize / 1000).min(ears.frames());
        let places: Vec<f32> = (0..=stft.size / 2).map(|bin| octave_at(stft.bin_hz(bin))).collect();
        ears.map(|ear| {
            let mut frames = stft.analyse(&ear[..length]);
            for (frame, bins) in frames.iter_mut().enumerate() {
                // The logarithm of the decay's share of decay and noise together, as an amplitude.
                let log_gains: Octaves = std::array::from_fn(|band| {
                    let noise_db = crossings_ms[band]
                        .map_or(f32::MIN, |ms| 0.06 * (stft.time_ms(frame) - ms) / decay_s[band]);
                    -0.5 * 10_f32.powf(noise_db.min(200.0) / 10.0).ln_1p()
                });
                bins.iter_mut()
                    .zip(&places)
                    .for_each(|(bin, &place)| *bin *= linear(&log_gains, place).exp());
            }
            stft.synthesise(frames, length)
        })
    }
}
