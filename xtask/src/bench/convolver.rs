//! The peer of a matched room: the `fft-convolver` crate, from one input to two ears.

use anyhow::{Context, Result};
use cohear_dsp::Response;
use fft_convolver::TwoStageFFTConvolver;

use super::material::Material;
use super::turns::{Process, Runner};

/// Tries every pair of partition sizes that could win, and gives the fastest with its sizes. At
/// another rate the response is made as long by repeating its samples.
pub fn fastest(material: &Material, rate_hz: u32, block: usize) -> Result<(Runner, [usize; 2])> {
    let (room, mut tried) = (&material.room, Vec::new());
    let step = f64::from(room.rate_hz) / f64::from(rate_hz);
    let room =
        room.map(|ear| (0..).map_while(|n| ear.get((f64::from(n) * step) as usize).copied()).collect());
    for head in [block / 2, block, 2 * block, 4 * block, 8 * block] {
        for tail in [2048, 4096, 8192, 16_384].into_iter().filter(|&tail| tail > head) {
            tried.push((
                Runner::new(two_stages(&room, head, tail)?, material.audio(2), block),
                [head, tail],
                f64::MAX,
            ));
        }
    }
    for _ in 0..4 {
        for (runner, _, least_ns) in &mut tried {
            *least_ns = runner.turn_ns()?.min(*least_ns);
        }
    }
    let (runner, sizes, _) = tried.into_iter().min_by(|a, b| a.2.total_cmp(&b.2)).context("no sizes fit")?;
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
