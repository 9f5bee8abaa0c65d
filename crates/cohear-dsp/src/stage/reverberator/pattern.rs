//! The early reflections of each shape: the first image sources of a box, for two sources side by side.

use std::sync::LazyLock;

use crate::model::geometry::{SPEED_M_PER_S, Vector};
use crate::model::materials::BOX_SURFACES;
use crate::model::reverb_params::EarlyShape;
use crate::model::transport::Finish;
use crate::signal::bands::Octaves;
use crate::signal::exponential::exp;
use crate::stage::enclosure::{Enclosure, EnclosureSpec, NEPERS_PER_DECAY};
use crate::stage::octave_buses::BUSES;
use crate::stage::octave_hrtf::OctaveHrtf;
use crate::stage::paths::{EarlyPaths, Geometry, MOST_PATHS, Path};

/// From each side of the input. The tail covers any more.
const PER_SOURCE: usize = 14;
const PATHS: usize = 2 * PER_SOURCE;

/// A box with a listener, who faces along its length.
struct Stage {
    size_m: [f32; 3],
    /// A little off the middle, or both ears would hear the same of a centred source.
    listener_m: [f32; 3],
    /// How far ahead of the listener the sources stand, and how far to each side.
    sources_m: [f32; 2],
    /// The paths that are turned over, from the lowest bit up. In phase they would boom and comb, so
    /// `search_pattern_signs` chose these for the flattest spectrum.
    inverted: u32,
}

/// In the order of [`EarlyShape`]: a shoebox hall, a chamber and a living room.
const STAGES: [Stage; 3] = [
    Stage {
        size_m: [34.0, 21.0, 15.0],
        listener_m: [13.0, 9.9, 1.7],
        sources_m: [11.0, 6.0],
        inverted: 0xe5d_849a,
    },
    Stage {
        size_m: [12.4, 8.6, 5.7],
        listener_m: [4.3, 4.05, 1.6],
        sources_m: [4.3, 2.5],
        inverted: 0x89d_2825,
    },
    Stage {
        size_m: [7.1, 5.3, 3.1],
        listener_m: [2.6, 2.48, 1.2],
        sources_m: [2.4, 1.5],
        inverted: 0xc48_fc2e,
    },
];

/// What a pattern depends on.
#[derive(Clone, Copy, PartialEq)]
pub struct PatternSpec {
    pub shape: EarlyShape,
    /// Scales the box.
    pub size: f32,
    /// The time of the first reflection.
    pub delay_s: f32,
    /// The reflections fall as the tail does.
    pub decay_s: Octaves,
}

/// At a size of 1, with lengths that count from the first. The floor's are left out: they come within
/// a few milliseconds of the source, and would only colour it.
fn image_paths(stage: &Stage) -> [Path; PATHS] {
    let spec = EnclosureSpec {
        size_m: stage.size_m,
        finish: Finish { materials: [0; BOX_SURFACES], decay_s: None, furnishing: 0.0 },
        air: 0.0,
    };
    let (listener, [ahead_m, aside_m]) = (Vector::from(stage.listener_m), stage.sources_m);
    let geometry = Geometry {
        enclosure: &Enclosure::new(spec, None),
        listener,
        sources: [aside_m, -aside_m].map(|left_m| listener + Vector::new(ahead_m, left_m, 0.2)),
        sides: 2,
        axes: [Vector::x(); 2],
        directivity: 1.0,
    };
    let mut images = geometry.mirrored(2).paths;
    let is_kept = |path: &Path| path.energy[0] > 0.0 && path.arrival[2] >= 0.0;
    images.sort_unstable_by(|a, b| (!is_kept(a)).cmp(&!is_kept(b)).then(a.length_m.total_cmp(&b.length_m)));
    std::array::from_fn(|n| {
        let path = images.iter().filter(|path| path.source == n % 2).nth(n / 2).unwrap_or(&Path::NONE);
        Path { length_m: path.length_m - images[0].length_m, ..*path }
    })
}

pub fn shape_paths(shape: EarlyShape) -> &'static [Path; PATHS] {
    static PATHS_BY_SHAPE: LazyLock<[[Path; PATHS]; 3]> =
        LazyLock::new(|| STAGES.each_ref().map(image_paths));
    &PATHS_BY_SHAPE[shape as usize]
}

/// From the first reflection to the last.
pub fn pattern_length_s(shape: EarlyShape, size: f32) -> f32 {
    size * shape_paths(shape).iter().fold(0.0, |most, path| path.length_m.max(most)) / SPEED_M_PER_S
}

impl PatternSpec {
    /// In every octave, each ear has on average the energy of a centred input.
    pub fn paths(&self, hrtf: &OctaveHrtf) -> EarlyPaths {
        let (mut paths, mut totals) = ([Path::NONE; MOST_PATHS], [1e-30; BUSES]);
        for (path, image) in paths.iter_mut().zip(shape_paths(self.shape)) {
            let (time_s, ears) = (self.size * image.length_m / SPEED_M_PER_S, hrtf.at(image.arrival.into()));
            *path = Path { length_m: (self.delay_s + time_s) * SPEED_M_PER_S, ..*image };
            for bus in 0..BUSES {
                path.energy[bus + 1] *= exp(-NEPERS_PER_DECAY * time_s / self.decay_s[bus + 1]);
                totals[bus] += path.energy[bus + 1] * (ears[bus].powi(2) + ears[BUSES + bus].powi(2)) / 2.0;
            }
        }
        for path in &mut paths[..PATHS] {
            path.energy[1..].iter_mut().zip(totals).for_each(|(energy, total)| *energy /= total);
        }
        let inverted = u64::from(STAGES[self.shape as usize].inverted);
        let signs = std::array::from_fn(|n| if inverted >> n & 1 == 0 { 1.0 } else { -1.0 });
        EarlyPaths { paths, count: PATHS, are_diffuse: true, signs, sides: 2, gain: 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use rustfft::num_complex::Complex32;

    use super::*;
    use crate::Head;
    use crate::bands::{linear, octave_at, third_hz};
    use crate::signal::sign_search::{Goal, search_signs};

    #[test]
    #[ignore = "prints each shape's inverted paths, for another box"]
    fn search_pattern_signs() {
        const PER_THIRD: usize = 48;
        let hrtf = OctaveHrtf::new(Head::built_in());
        for (shape, decay_s) in [(EarlyShape::Hall, 2.0), (EarlyShape::Chamber, 1.2), (EarlyShape::Room, 0.5)]
        {
            let mut goals = Vec::new();
            for size in [0.6, 0.8, 1.0, 1.25, 1.6] {
                let early = PatternSpec { shape, size, delay_s: 0.0, decay_s: [decay_s; 9] }.paths(&hrtf);
                for (ear, side) in [-0.5, 0.5].into_iter().enumerate() {
                    let spectrum = |path: &Path| {
                        let ears = hrtf.at(path.arrival.into());
                        let gains: [f32; BUSES] =
                            std::array::from_fn(|bus| path.energy[bus + 1].sqrt() * ears[ear * BUSES + bus]);
                        let time_s = path.length_m / SPEED_M_PER_S + side * ears[2 * BUSES];
                        let bin = |hz: f32| {
                            Complex32::from_polar(
                                linear(&gains, octave_at(hz) - 1.0),
                                std::f32::consts::TAU * hz * time_s,
                            )
                        };
                        (0..16 * PER_THIRD)
                            .map(|n| bin(third_hz(1.5 + n as f32 / PER_THIRD as f32)))
                            .collect()
                    };
                    let terms: Vec<Vec<Complex32>> = early.paths[..PATHS].iter().map(spectrum).collect();
                    let band =
                        |n: usize| Goal::new([&terms; 2], n * PER_THIRD..(n + 1) * PER_THIRD, 1.0, 1.0);
                    goals.extend((0..16).map(band));
                }
            }
            let (signs, [before, after]) = search_signs(&goals, 1_000_000);
            println!("{shape:?} {signs:#x}: from {before} to {after}, {} s", pattern_length_s(shape, 1.0));
            assert!(after < before);
        }
    }
}
