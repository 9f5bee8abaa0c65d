//! The peak between the samples (ITU-R BS.1770, annex 2).

use crate::resample::windowed_sinc;

const TAPS: usize = 16;
/// Four times oversampled: the samples themselves, and three points between each two.
const BETWEEN: [f32; 3] = [0.25, 0.5, 0.75];

/// Holds the true peak of two channels. It allocates, so keep it off the audio thread.
#[derive(Clone, Debug, Default)]
pub struct TruePeak {
    /// The highest so far. Set it to 0 to start again.
    pub peak: f32,
    recent: [Vec<f32>; 2],
}

impl TruePeak {
    /// Takes in more sound.
    pub fn listen(&mut self, channels: [&[f32]; 2]) {
        const REACH: f32 = (TAPS / 2) as f32;
        let kernels: [[f32; TAPS]; 3] =
            BETWEEN.map(|part| std::array::from_fn(|n| windowed_sinc(n as f32 + 1.0 - REACH - part, REACH)));
        for (recent, channel) in self.recent.iter_mut().zip(channels) {
            recent.extend(channel);
            self.peak = channel.iter().fold(self.peak, |peak, x| x.abs().max(peak));
            // No point rises 8 dB above both its neighbours in anything but a test signal.
            for window in recent.windows(TAPS) {
                if 2.5 * window[TAPS / 2 - 1].abs().max(window[TAPS / 2].abs()) > self.peak {
                    let between = |kernel: &[f32; TAPS]| {
                        kernel.iter().zip(window).map(|(weight, x)| weight * x).sum::<f32>().abs()
                    };
                    self.peak = kernels.iter().map(between).fold(self.peak, f32::max);
                }
            }
            recent.drain(..recent.len().saturating_sub(TAPS - 1));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_at_a_quarter_of_the_rate_peaks_3_db_above_its_samples() {
        let (tone, mut meter) = ([0.5, 0.5, -0.5, -0.5].repeat(30), TruePeak::default());
        tone.chunks(7).for_each(|part| meter.listen([&[], part]));
        assert!((meter.peak - std::f32::consts::FRAC_1_SQRT_2).abs() < 0.002);
    }
}
