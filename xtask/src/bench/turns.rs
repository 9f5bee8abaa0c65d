//! Times several things by turns, so that all meet the same machine.

use std::ops::Range;
use std::time::Instant;

use anyhow::Result;
use cohear_tests::signal::{Audio, peak};

const ROUNDS: usize = 21;

/// Processes some frames of an input into an output.
pub type Process = Box<dyn FnMut(&mut Audio, &mut Audio, Range<usize>) -> Result<()>>;

pub struct Runner {
    process: Process,
    pub input: Audio,
    output: Audio,
    block: usize,
    /// Per frame, in each round.
    pub times_ns: Vec<f64>,
}

impl Runner {
    pub fn new(process: Process, input: Audio, block: usize) -> Self {
        Self { process, output: input.clone(), input, block, times_ns: Vec::new() }
    }

    /// Plays the input once, and gives the time per frame.
    pub fn turn_ns(&mut self) -> Result<f64> {
        // Whose turn came before must not decide whether the audio is in the cache.
        std::hint::black_box(peak(&self.input));
        self.output.iter_mut().for_each(|channel| channel.fill(0.0));
        let (frames, since) = (self.input[0].len(), Instant::now());
        for start in (0..frames).step_by(self.block) {
            (self.process)(&mut self.input, &mut self.output, start..frames.min(start + self.block))?;
        }
        Ok(since.elapsed().as_nanos() as f64 / frames as f64)
    }

    pub fn is_silent(&self) -> bool {
        peak(&self.output) == 0.0
    }

    /// For each round, its time over another's.
    pub fn over(&self, other: &Self) -> Vec<f64> {
        self.times_ns.iter().zip(&other.times_ns).map(|(own, other)| own / other).collect()
    }
}

/// The first two rounds only warm up.
pub fn take_turns<'a>(runners: impl IntoIterator<Item = &'a mut Runner>) -> Result<()> {
    let mut runners: Vec<_> = runners.into_iter().collect();
    for round in 0..ROUNDS + 2 {
        for runner in &mut runners {
            let time_ns = runner.turn_ns()?;
            runner.times_ns.extend((round >= 2).then_some(time_ns));
            anyhow::ensure!(runner.is_silent() == (peak(&runner.input) == 0.0), "a subject gave no sound");
        }
    }
    Ok(())
}

/// The value that a share of the values lie at or below.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let mut values = values.to_vec();
    values.sort_by(f64::total_cmp);
    values[(share * (values.len() - 1) as f64).ceil() as usize]
}

pub fn spread(values: &[f64], decimals: usize) -> String {
    let [low, median, high] = [0.25, 0.5, 0.75].map(|share| quantile(values, share));
    format!("{median:.decimals$} ({low:.decimals$} to {high:.decimals$})")
}
