//! A short-time Fourier transform with Hann windows of about 23 ms, a quarter apart.

use realfft::num_complex::Complex32;

use crate::spectrum::{transform, transform_back};

/// The bins of each frame.
pub type Frames = Vec<Vec<Complex32>>;

pub struct Stft {
    pub size: usize,
    pub hop: usize,
    rate_hz: u32,
    window: Vec<f32>,
}

impl Stft {
    pub fn new(rate_hz: u32) -> Self {
        let size = (rate_hz as usize / 64).next_power_of_two();
        let window =
            (0..size).map(|n| (std::f32::consts::PI * n as f32 / size as f32).sin().powi(2)).collect();
        Self { size, hop: size / 4, rate_hz, window }
    }

    /// The time of a frame's centre. The first is centred a hop before the first sample.
    pub fn time_ms(&self, frame: usize) -> f32 {
        (frame as f32 - 1.0) * self.hop as f32 * 1000.0 / self.rate_hz as f32
    }

    pub fn bin_hz(&self, bin: usize) -> f32 {
        bin as f32 * self.rate_hz as f32 / self.size as f32
    }

    pub fn analyse(&self, samples: &[f32]) -> Frames {
        let lead = self.size - self.hop;
        let frame = |start: usize| {
            let windowed = |(n, weight): (usize, &f32)| {
                samples.get((start + n).wrapping_sub(lead)).map_or(0.0, |x| x * weight)
            };
            transform(&self.window.iter().enumerate().map(windowed).collect::<Vec<_>>(), self.size)
        };
        (0..samples.len() + lead).step_by(self.hop).map(frame).collect()
    }

    pub fn synthesise(&self, frames: Frames, length: usize) -> Vec<f32> {
        let mut samples = vec![0.0; (frames.len() * self.hop).max(length) + self.size];
        for (n, bins) in frames.into_iter().enumerate() {
            // Four squared Hann windows add up to 1.5.
            let windowed =
                transform_back(bins).into_iter().zip(&self.window).map(|(x, weight)| x * weight / 1.5);
            samples[n * self.hop..].iter_mut().zip(windowed).for_each(|(sum, x)| *sum += x);
        }
        samples[self.size - self.hop..][..length].to_vec()
    }
}

/// A moving average along time with a raised cosine that reaches `reach` frames each way
/// (Menzer 2010, 2.5).
pub fn smoothed(values: &[Vec<f32>], reach: usize) -> Vec<Vec<f32>> {
    let frame = |centre: usize| {
        let (mut sums, mut total) = (vec![0.0; values[centre].len()], 0.0);
        for (n, values) in
            values.iter().enumerate().take(centre + reach + 1).skip(centre.saturating_sub(reach))
        {
            let weight = 1.0 + (std::f32::consts::PI * n.abs_diff(centre) as f32 / (reach + 1) as f32).cos();
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
            total += weight;
        }
        sums.into_iter().map(|sum| sum / total).collect()
    };
    (0..values.len()).map(frame).collect()
}
