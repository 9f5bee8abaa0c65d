//! A head reduced to what a reflection needs: each ear's level per octave, and the time between them.

use realfft::RealFftPlanner;

use super::direction_grid::Grid;
use super::octave_buses::{BUSES, sharpened};
use crate::model::geometry::{Vector, spiral_direction};
use crate::model::head::Head;
use crate::signal::bands::octave_hz;
use crate::signal::exponential::exp;

const RATE_HZ: f32 = 48_000.0;
const SIZE: usize = 512;
const SPIRAL: usize = 64;

/// Each ear's gains, and last the lag of the right ear in seconds.
pub type EarGains = [f32; 2 * BUSES + 1];

pub struct OctaveHrtf {
    grid: Grid<{ 2 * BUSES + 1 }>,
    /// Directions that cover the sphere evenly, with each ear's powers.
    spiral: Vec<(Vector, [f32; 2 * BUSES])>,
}

impl OctaveHrtf {
    pub fn new(head: &Head) -> Self {
        let (table, fft) = (head.table(RATE_HZ), RealFftPlanner::new().plan_fft_forward(SIZE));
        let measure = |towards: [f32; 3]| {
            let (mut taps, mut ears, mut bins) =
                ([[0.0; 2]; SIZE], [table.right_lag_s(towards); 2 * BUSES + 1], fft.make_output_vec());
            table.add_response(towards, 1.0, &mut taps);
            for (ear, gains) in ears.as_chunks_mut::<BUSES>().0.iter_mut().enumerate() {
                let _ = fft.process(&mut taps.map(|tap| tap[ear]), &mut bins);
                let edge =
                    |band: f32| (octave_hz(band).min(20_000.0) / RATE_HZ * SIZE as f32).ceil() as usize;
                for (bus, gain) in gains.iter_mut().enumerate() {
                    let bins = &bins[edge(bus as f32 + 0.5)..edge(bus as f32 + 1.5)];
                    *gain = (bins.iter().map(|bin| bin.norm_sqr()).sum::<f32>() / bins.len() as f32).sqrt();
                }
                *gains = sharpened(*gains);
            }
            ears
        };
        let mut hrtf = Self { grid: Grid::new(measure), spiral: Vec::new() };
        let powers = |towards: Vector| (towards, std::array::from_fn(|n| hrtf.at(towards)[n].powi(2)));
        hrtf.spiral = (0..SPIRAL).map(|n| powers(spiral_direction(n, SPIRAL))).collect();
        hrtf
    }

    /// Each ear's power for sound from round a mean direction, over its power in a diffuse field. The shorter that
    /// is, the wider the spread, which is von Mises and Fisher's.
    pub fn spread_powers(&self, mean: Vector) -> [f32; 2 * BUSES] {
        let squared = mean.norm_squared().min(0.8);
        let (concentrated, mut sums, mut totals) =
            (mean * ((3.0 - squared) / (1.0 - squared)), [[0.0; 2 * BUSES]; 2], [0.0; 2]);
        for (towards, powers) in &self.spiral {
            for (n, weight) in [exp(concentrated.dot(towards)), 1.0].into_iter().enumerate() {
                totals[n] += weight;
                sums[n].iter_mut().zip(powers).for_each(|(sum, power)| *sum += weight * power);
            }
        }
        std::array::from_fn(|n| sums[0][n] / sums[1][n].max(1e-9) * totals[1] / totals[0])
    }

    /// For a unit direction in the head's axes.
    #[inline(always)]
    pub fn at(&self, towards: Vector) -> EarGains {
        self.grid.at(towards)
    }
}
