//! Octave filters: Butterworth band-passes from a prototype of order 4 (IEC 61260, class 1).

use std::f64::consts::{PI, SQRT_2};

use cohear_dsp::Response;
use cohear_dsp::bands::{OCTAVES, octave_hz};
use realfft::num_complex::Complex64;

/// The place of the unfiltered signal, after the octaves.
pub const BROADBAND: usize = OCTAVES;
pub const BANDS: usize = OCTAVES + 1;
/// 500 Hz and 1 kHz, whose mean is a room's single figure.
pub const MIDDLE: [usize; 2] = [3, 4];

const SECTIONS: usize = 4;
/// Keeps the filters out of denormal numbers in digital silence.
const TRICKLE: f64 = 1e-40;

type Lanes = [f64; BANDS];

/// The number of octaves with at least their lower half inside a sample rate's bandwidth.
pub fn octaves_at(rate_hz: u32) -> usize {
    (0..OCTAVES).filter(|&band| octave_hz(band as f32) < 0.49 * rate_hz as f32).count()
}

/// Calls `each` with every band's output, frame by frame.
#[inline(always)]
fn filter(channel: &[f32], rate_hz: u32, mut each: impl FnMut(usize, &Lanes)) {
    // Every section is gain · (1 − z⁻²) / (1 + a1·z⁻¹ + a2·z⁻²).
    let mut sections = [[[0.0; BANDS]; 3]; SECTIONS];
    for band in 0..octaves_at(rate_hz) {
        let warp = |ratio: f64| {
            (PI * (ratio * f64::from(octave_hz(band as f32)) / f64::from(rate_hz)).min(0.49)).tan()
        };
        let (low, high) = (warp(1.0 / SQRT_2), warp(SQRT_2));
        for (n, [gain, a1, a2]) in sections.iter_mut().enumerate() {
            let half = Complex64::cis(PI * (5.0 + 2.0 * (n / 2) as f64) / 8.0) * (high - low) / 2.0;
            let pole = half + (half * half - low * high).sqrt() * if n % 2 == 0 { 1.0 } else { -1.0 };
            let digital = (1.0 + pole) / (1.0 - pole);
            (gain[band], a1[band], a2[band]) =
                ((high - low) / (1.0 - pole).norm_sqr(), -2.0 * digital.re, digital.norm_sqr());
        }
    }
    let mut states = [[[0.0; BANDS]; 2]; SECTIONS];
    for (frame, &sample) in channel.iter().enumerate() {
        let mut x = [f64::from(sample) + TRICKLE; BANDS];
        for ([gain, a1, a2], [s1, s2]) in sections.iter().zip(&mut states) {
            for band in 0..BANDS {
                let scaled = gain[band] * x[band] + TRICKLE;
                x[band] = scaled + s1[band];
                (s1[band], s2[band]) = (s2[band] - a1[band] * x[band], -scaled - a2[band] * x[band]);
            }
        }
        x[BROADBAND] = sample.into();
        each(frame, &x);
    }
}

/// The energy of all channels in each whole millisecond, for each band.
pub fn energies(response: &Response) -> [Vec<f64>; BANDS] {
    let rate_hz = response.rate_hz as usize;
    let mut cells = vec![[0.0; BANDS]; response.frames() * 1000 / rate_hz + 2];
    for channel in &response.channels {
        let (mut cell, mut sum, mut end) = (0, [0.0; BANDS], rate_hz / 1000);
        filter(channel, response.rate_hz, |frame, bands| {
            sum.iter_mut().zip(bands).for_each(|(sum, x)| *sum += x * x);
            if frame + 1 == end {
                // Cells differ by a frame at most, which is evened out.
                let evened = rate_hz as f64 / 1000.0 / (end - cell * rate_hz / 1000) as f64;
                cells[cell]
                    .iter_mut()
                    .zip(std::mem::take(&mut sum))
                    .for_each(|(cell, sum)| *cell += sum * evened);
                (cell, end) = (cell + 1, (cell + 2) * rate_hz / 1000);
            }
        });
    }
    std::array::from_fn(|band| cells[..cells.len() - 2].iter().map(|cell| cell[band]).collect())
}

/// One channel in each band.
pub fn signals(channel: &[f32], rate_hz: u32) -> [Vec<f32>; BANDS] {
    let mut signals = [(); BANDS].map(|()| Vec::with_capacity(channel.len()));
    filter(channel, rate_hz, |_, bands| {
        signals.iter_mut().zip(bands).for_each(|(signal, &x)| signal.push(x as f32))
    });
    signals
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_is_flat_at_its_centre_and_3_db_down_at_its_edges() {
        for (ratio, wanted_db) in [(1.0, 0.0), (SQRT_2, -3.01), (1.0 / SQRT_2, -3.01), (2.0, -26.2)] {
            let tone: Vec<f32> = (0..96_000)
                .map(|n| (2.0 * PI * 250.0 * ratio * f64::from(n) / 48_000.0).sin() as f32)
                .collect();
            let bands = energies(&Response { rate_hz: 48_000, channels: vec![tone] });
            let [passed, whole] = [2, BROADBAND].map(|band| bands[band][1000..].iter().sum::<f64>());
            assert!((10.0 * (passed / whole).log10() - wanted_db).abs() < 0.1, "{ratio}");
        }
    }
}
