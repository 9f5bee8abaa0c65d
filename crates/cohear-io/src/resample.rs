//! Brings a sound to another sample rate.

use rubato::audioadapter_buffers::direct::SequentialSlice;
use rubato::{Fft, FixedSync, Resampler};

use crate::error::Cause;

/// One channel at another rate, with no delay.
pub fn resample(samples: Vec<f32>, from_hz: u32, to_hz: u32) -> Result<Vec<f32>, Cause> {
    if from_hz == to_hz {
        return Ok(samples);
    }
    let input = SequentialSlice::new(&samples, 1, samples.len()).map_err(Cause::unsuitable)?;
    let mut resampler = Fft::<f32>::new(from_hz as usize, to_hz as usize, 1024, 1, FixedSync::Input)
        .map_err(Cause::unsuitable)?;
    Ok(resampler.process_all(&input, samples.len(), None).map_err(Cause::unsuitable)?.take_data())
}
