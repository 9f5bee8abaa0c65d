//! The slowest blocks, with every parameter automated.

use std::time::Instant;

use anyhow::Result;
use cohear_tests::host::Host;

use super::material::{FRAMES, Material};
use super::subject::Subject;
use super::turns::quantile;
use super::{RATE_HZ, print_header};

const BLOCK: usize = 64;
const BLOCKS: usize = 15_000;
/// The same blocks are played this often. Each block's median leaves out the system's interruptions.
const RUNS: usize = 5;
/// The automation rests for the last part of each cycle, since some work starts only then.
const CYCLE_S: [f64; 2] = [3.0, 1.0];

pub fn print(subjects: &[Subject], material: &Material) -> Result<()> {
    print_header(&[
        "Share of a block of 64, %",
        "Median",
        "99.9th percentile",
        "Slowest",
        "The first",
        "99.9th, interruptions included",
    ]);
    for subject in subjects {
        let runs = (0..RUNS).map(|_| percents(subject, material)).collect::<Result<Vec<_>>>()?;
        let own: Vec<f64> = (0..BLOCKS)
            .map(|block| quantile(&runs.iter().map(|run| run[block]).collect::<Vec<_>>(), 0.5))
            .collect();
        let [median, high, slowest] = [0.5, 0.999, 1.0].map(|share| quantile(&own[1..], share));
        println!(
            "| {} | {median:.1} | {high:.1} | {slowest:.1} | {:.0} | {:.1} |",
            subject.name,
            own[0],
            quantile(&runs.concat(), 0.999)
        );
    }
    Ok(())
}

/// Each parameter sweeps its whole range, at a speed of its own from 0.3 to 1.3 Hz.
fn percents(subject: &Subject, material: &Material) -> Result<Vec<f64>> {
    let (mut plugin, mut input) = (subject.start(RATE_HZ)?, material.audio(subject.channels));
    let (mut output, block_s) = (input.clone(), BLOCK as f64 / f64::from(RATE_HZ));
    let percent = |block: usize| {
        let time_s = block as f64 * block_s;
        if time_s % (CYCLE_S[0] + CYCLE_S[1]) < CYCLE_S[0] {
            for (n, param) in (1..).zip(subject.preset.values.params()) {
                let speed_hz = 0.3 + (f64::from(n) * 0.618).fract();
                plugin.place(0, param.name, 0.5 + 0.5 * (std::f64::consts::TAU * speed_hz * time_s).sin());
            }
        }
        let (start, since) = (block * BLOCK % FRAMES, Instant::now());
        plugin.process(&mut input, &mut output, start..start + BLOCK)?;
        Ok(100.0 * since.elapsed().as_secs_f64() / block_s)
    };
    (0..BLOCKS).map(percent).collect()
}
