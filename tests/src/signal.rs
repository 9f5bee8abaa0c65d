//! Test signals, and a processor run directly to compare with.

use cohear_dsp::{Processor, Random, Setup};
use cohear_io::Preset;

/// One list of samples per channel.
pub type Audio = Vec<Vec<f32>>;

/// Seeded white noise at −20 dBFS, different in each channel.
pub fn noise(seed: u64, channels: usize, frames: usize) -> Audio {
    let mut random = Random::new(seed);
    (0..channels).map(|_| (0..frames).map(|_| 0.1 * random.gaussian()).collect()).collect()
}

/// The largest size of any sample.
pub fn peak(audio: &[Vec<f32>]) -> f32 {
    audio.iter().flatten().fold(0.0, |peak, x| if x.is_nan() { f32::INFINITY } else { x.abs().max(peak) })
}

/// The engine for a preset, with nothing round it.
pub fn engine<P: Processor>(preset: &Preset, rate_hz: f32, channels: usize) -> P {
    P::new(Setup::new(rate_hz, channels).expect("tests use real rates"), &preset.values, &preset.assets)
}

/// Runs an engine over audio in one block.
pub fn run(engine: &mut impl Processor, mut audio: Audio) -> Audio {
    audio.resize(audio.len().max(2), vec![0.0; audio[0].len()]);
    engine.process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
    audio
}
