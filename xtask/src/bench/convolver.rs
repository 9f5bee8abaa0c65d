//! The peer of a matched room: the `fft-convolver` crate, from one input to two ears.

use anyhow::{Context, Result};
use cohear_dsp::Response;
use fft_convolver::TwoStageFFTConvolver;

use super::material::Material;
use super::turns::{Process, Runner, quantile};

/// Tries every pair of partition sizes that could win, and gives the fastest with its sizes. At
/// another rate the response is made as long by repeating its samples.
pub fn fastest(material: &Material, rate_hz: u32, block: usize) -> Result<(Runner, [usize; 2])> {
    let (room, mut tried) = (&material.room, Vec::new());
    let step = f64::from(room.rate_hz) / f64::from(rate_hz);
    let room =
        room.map(|ear| (0..).map_while(|n| ear.get((f64::from(n) * step) as usize).copied()).collect());
    for head in [32, 64, 128, 256, 512, 1024, 2048]
        .into_iter()
        .filter(|&head| head >= block / 2 && head <= 16 * block)
    {
        for tail in [2048, 4096, 8192, 16_384].into_iter().filter(|&tail| tail > head) {
            tried.push((Runner::new(two_stages(&room, head, tail)?, material.audio(2), block), [head, tail]));
        }
    }
    for _ in 0..7 {
        for (runner, _) in &mut tried {
            let time_ns = runner.turn_ns()?;
            runner.times_ns.push(time_ns);
        }
    }
    // A busy machine only ever slows a turn down.
    let quick_ns = |runner: &Runner| quantile(&runner.times_ns, 0.15);
    let (mut runner, sizes) =
        tried.into_iter().min_by(|a, b| quick_ns(&a.0).total_cmp(&quick_ns(&b.0))).context("no sizes fit")?;
    runner.times_ns.clear();
    Ok((runner, sizes))
}

fn two_stages(room: &Response, head: usize, tail: usize) -> Result<Process> {
    let mut ears = [TwoStageFFTConvolver::<f32>::default(), TwoStageFFTConvolver::default()];
    for (ear, taps) in ears.iter_mut().zip(&room.channels) {
        ear.init(head, tail, taps)?;
    }
    Ok(Box::new(move |input, output, frames| {
        for (ear, output) in ears.iter_mut().zip(output) {
            ear.process(&input[0][frames.clone()], &mut output[frames.clone()])?;
        }
        Ok(())
    }))
}
