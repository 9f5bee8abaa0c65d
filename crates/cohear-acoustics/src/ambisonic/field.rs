//! An Ambisonic response in one convention, with its direct sound and its levels.

use cohear_dsp::Response;
use cohear_dsp::ambi::{DECODED_CHANNELS, Format, channels_of, harmonics};
use cohear_dsp::bands::power_to_db;
use realfft::num_complex::Complex32;

use crate::onset::{Checked, onset};
use crate::spectrum::transform;
use crate::{Error, LATE_MS};

/// Where real microphones come closest to their ideal patterns.
const TRUSTED_HZ: [f32; 2] = [200.0, 3000.0];
/// The direct sound peaks within this time of the onset, and is alone for about as long.
const PEAK_S: f32 = 0.002;
/// It ends at the quietest moment within this time of its peak (Menzer 2010, 3.2.2).
const SPLIT_S: f32 = 0.01;
const ENVELOPE_S: f32 = 0.001;
const LEAST_TAIL_MS: usize = 40;
/// Real microphones keep the sum of X, Y and Z this close to W.
const LEVEL_SLACK_DB: f32 = 2.2;

/// Refuses a number of channels that a convention does not have.
pub fn check_channels(count: usize, format: Format) -> Result<(), Error> {
    if [3, 4, 9, 16].contains(&count) || [25, 36, 49, 64].contains(&count) && format != Format::Fuma {
        Ok(())
    } else {
        Err(Error::NotAmbisonic(count, format))
    }
}

pub struct Field {
    /// ACN order with SN3D levels.
    pub ambix: Response,
    pub onset: usize,
    peak: usize,
    is_horizontal: bool,
}

/// The real part of each channel's product with the first, and its power, both over the first's power.
pub struct Products {
    pub with_first: Vec<f32>,
    pub powers: Vec<f32>,
}

impl Products {
    pub fn of(part: &Response, [low_hz, high_hz]: [f32; 2]) -> Self {
        let size = part.frames().max(part.frames_in(0.02)).next_power_of_two();
        let bin = |hz: f32| ((hz / part.rate_hz as f32 * size as f32) as usize).min(size / 2);
        let bins: Vec<Vec<Complex32>> = part
            .channels
            .iter()
            .map(|channel| transform(channel, size)[bin(low_hz)..bin(high_hz)].to_vec())
            .collect();
        let dot = |a: &[Complex32], b: &[Complex32]| {
            a.iter()
                .zip(b)
                .map(|(a, b)| f64::from(a.re) * f64::from(b.re) + f64::from(a.im) * f64::from(b.im))
                .sum::<f64>()
        };
        let share = |product: f64| (product / dot(&bins[0], &bins[0]).max(1e-60)) as f32;
        Self {
            with_first: bins.iter().map(|own| share(dot(own, &bins[0]))).collect(),
            powers: bins.iter().map(|own| share(dot(own, own))).collect(),
        }
    }
}

impl Field {
    pub fn new(response: &Response, format: Format) -> Result<Self, Error> {
        let count = response.channels.len();
        check_channels(count, format)?;
        let omni = Response { rate_hz: response.rate_hz, channels: response.channels[..1].to_vec() };
        Checked::lasting(&omni, 0)?;
        if !response.channels.iter().flatten().all(|sample| sample.abs() <= crate::onset::LOUDEST) {
            return Err(Error::NotSound);
        }
        let mut ambix = Response {
            rate_hz: response.rate_hz,
            channels: vec![vec![0.0; response.frames()]; count.clamp(channels_of(1), DECODED_CHANNELS)],
        };
        for (n, channel) in response.channels.iter().enumerate().take(DECODED_CHANNELS) {
            let (acn, gain) = format.to_ambix(n, count);
            ambix.channels[acn] = channel.iter().map(|x| x * gain).collect();
        }
        let (onset, w) = (onset(&omni), &omni.channels[0]);
        let peak = (onset..w.len().min(onset + omni.frames_in(PEAK_S)))
            .max_by(|&a, &b| w[a].abs().total_cmp(&w[b].abs()))
            .unwrap_or(onset);
        let is_horizontal = ambix.channels[2].iter().all(|&x| x == 0.0);
        Ok(Self { ambix, onset, peak, is_horizontal })
    }

    /// Where the direct sound ends.
    pub fn split(&self) -> usize {
        let [soonest, latest, reach] =
            [PEAK_S, SPLIT_S, ENVELOPE_S].map(|seconds| self.ambix.frames_in(seconds));
        let energy = |centre: usize| {
            self.ambix.channels[0].iter().skip(centre - reach / 2).take(reach).map(|x| x * x).sum::<f32>()
        };
        (self.peak + soonest..self.peak + latest)
            .min_by(|&a, &b| energy(a).total_cmp(&energy(b)))
            .unwrap_or(self.peak + soonest)
    }

    /// Each channel against W, in the direct sound.
    pub fn direct(&self) -> Products {
        Products::of(
            &self.ambix.part(
                self.onset.saturating_sub(self.ambix.frames_in(ENVELOPE_S))
                    ..self.peak + self.ambix.frames_in(PEAK_S),
            ),
            TRUSTED_HZ,
        )
    }

    /// By its intensity (Menzer 2010, 3.1 to 3.3).
    pub fn source_degrees(&self) -> [f32; 2] {
        let gains = self.direct().with_first;
        let (y, z, x) = (gains[1], gains[2], gains[3]);
        [y.atan2(x), z.atan2(x.hypot(y))].map(f32::to_degrees)
    }

    /// How far the direct sound's gains are from those of any one wave: 0 if not at all.
    pub fn misfit(&self) -> f32 {
        let [azimuth, elevation] = self.source_degrees();
        let ideal = harmonics(cohear_dsp::head::direction(azimuth, elevation));
        self.direct()
            .with_first
            .iter()
            .zip(ideal)
            .take(channels_of(2))
            .map(|(got, ideal)| (got - ideal).powi(2))
            .sum()
    }

    pub fn tail(&self) -> Response {
        self.ambix.part(self.onset + self.ambix.frames_in(LATE_MS as f32 / 1000.0)..self.ambix.frames())
    }

    pub fn has_tail(&self) -> bool {
        let start = self.onset + self.ambix.frames_in((LATE_MS + LEAST_TAIL_MS) as f32 / 1000.0);
        self.ambix.channels[0].iter().skip(start).any(|&x| x != 0.0)
    }

    /// The power of Y, Z and X against W in the tail, and their sum against what it should be. In
    /// any field of unrelated waves, the three add up to W.
    pub fn tail_levels(&self) -> Option<([f32; 3], f32)> {
        let powers = self.has_tail().then(|| Products::of(&self.tail(), TRUSTED_HZ).powers)?;
        let wanted = if self.is_horizontal { 0.8 } else { 1.0 };
        Some(([powers[1], powers[2], powers[3]], powers[1..4].iter().sum::<f32>() / wanted))
    }

    /// Sets levels that no real field can have to those of a diffuse one, and says so.
    pub fn mend_levels(&mut self) -> Option<String> {
        let (powers, sum) =
            self.tail_levels().filter(|(_, sum)| *sum > 0.01 && power_to_db(*sum).abs() > LEVEL_SLACK_DB)?;
        let [weakest, strongest] = [f32::min, f32::max]
            .map(|pick| powers.into_iter().filter(|&power| power > 0.0).reduce(pick).unwrap_or(1.0));
        let is_uneven = strongest > 1.0 && strongest > 4.0 * weakest;
        for (n, channel) in self.ambix.channels.iter_mut().enumerate().skip(1) {
            let excess = powers.get(n - 1).filter(|_| is_uneven).map_or(sum, |power| 3.0 * power).max(0.01);
            channel.iter_mut().for_each(|x| *x /= excess.sqrt());
        }
        let cause = if is_uneven {
            "its channels may each have been normalised"
        } else {
            "its levels are not those of this format"
        };
        Some(format!(
            "has X, Y and Z {:+.1} dB against W in its tail, so {cause}; they were set to those of a diffuse field",
            power_to_db(sum)
        ))
    }
}
