//! The ways from a source to the listener: straight or round corners, mirrored, or by way of a patch.

use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use super::enclosure::Enclosure;
use super::transport::{MOST_MIRRORS, Mirrors, Route};
use crate::model::geometry::{Vector, spiral_direction};
use crate::signal::bands::{OCTAVES, Octaves};
use crate::signal::exponential::exp;
use crate::signal::random::Random;

/// Rays spread over the sphere, and then rays at the height of the ears (Agus 2018, 6.3).
const EVEN_RAYS: usize = 48;
pub const MOST_PATHS: usize = EVEN_RAYS + 16;
/// A point source would be infinitely loud. This is about the size of a head.
const NEAREST_M: f32 = 0.2;

/// Sources this far apart no longer add up in phase after a reflection.
const APART_M: f32 = 0.3;

/// One way that sound takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Path {
    /// Which side of the input it carries.
    pub source: usize,
    /// Its whole length.
    pub length_m: f32,
    /// Where it comes from at the listener, in the room's axes.
    pub arrival: [f32; 3],
    /// Its energy in each octave. A direct sound from 1 m has 1, and a hidden path 0.
    pub energy: Octaves,
    /// Where it meets a surface, if it does so just once.
    pub bounce: Option<[f32; 3]>,
}

impl Path {
    pub(crate) const NONE: Self =
        Self { source: 0, length_m: 1.0, arrival: [1.0, 0.0, 0.0], energy: [0.0; OCTAVES], bounce: None };
}

/// The reflections before the tail.
#[derive(Clone, Debug)]
pub struct EarlyPaths {
    /// The first `count` are in use, and the rest are silent.
    pub paths: [Path; MOST_PATHS],
    pub count: usize,
    /// They come from patches, which are not in phase with each other as the images of one source are.
    pub are_diffuse: bool,
    pub signs: [f32; MOST_PATHS],
    /// The share of its amplitude that each side gives them.
    pub gain: f32,
    pub sides: usize,
}

impl EarlyPaths {
    /// The share of a centred input's energy that each side's paths carry.
    pub fn share(&self) -> f32 {
        if self.are_diffuse { 1.0 } else { 1.0 / self.sides as f32 }
    }
}

/// Who is where.
#[derive(Clone, Copy)]
pub struct Geometry<'a> {
    pub enclosure: &'a Enclosure,
    pub listener: Vector,
    pub sources: [Vector; 2],
    /// 2, or 1 where the two are one point with one signal, and only the first has images.
    pub sides: usize,
    /// Where each source points, and their factor Q.
    pub axes: [Vector; 2],
    pub directivity: f32,
}

impl Geometry<'_> {
    /// The intensity in a direction over its mean: a cardioid, raised to the power that gives Q.
    fn radiated(&self, source: usize, departure: Vector) -> f32 {
        if self.directivity == 1.0 {
            return 1.0;
        }
        self.directivity
            * (0.5 + 0.5 * departure.dot(&self.axes[source])).max(0.0).powf(self.directivity - 1.0)
    }

    fn path(&self, source: usize, length_m: f32, arrival: Vector, energy: f32, kept: Octaves) -> Path {
        let mut energies = kept;
        energies
            .iter_mut()
            .zip(&self.enclosure.air_per_m)
            .for_each(|(kept, per_m)| *kept *= energy * exp(-per_m * length_m));
        Path { source, length_m, arrival: arrival.into(), energy: energies, bounce: None }
    }

    /// `kept` is the share of the energy that corners or walls leave.
    pub fn direct(&self, source: usize, route: &Route, kept: Octaves) -> Path {
        let ends = [self.sources[source], self.listener];
        let [departure, arrival] = [
            route.corners().next().unwrap_or(ends[1]) - ends[0],
            route.corners().next_back().unwrap_or(ends[0]) - ends[1],
        ];
        let (length_m, arrival) = (route.length_m(ends), arrival.try_normalize(1e-6).unwrap_or(Vector::x()));
        let radiated = self.radiated(source, departure.try_normalize(1e-6).unwrap_or(-Vector::x()));
        self.path(source, length_m, arrival, radiated / length_m.max(NEAREST_M).powi(2), kept)
    }

    /// By way of patches that scatter.
    pub fn scattered(&self) -> EarlyPaths {
        let mut paths = [Path::NONE; MOST_PATHS];
        paths.iter_mut().zip(self.patches()).for_each(|(slot, path)| *slot = path);
        let mut random = Random::new(1);
        let signs = std::array::from_fn(|_| random.sign());
        EarlyPaths { paths, count: MOST_PATHS, are_diffuse: true, signs, gain: 1.0, sides: self.sides }
    }

    /// By way of a box's images of the first and second order, as far as they meet one upright wall or two.
    pub fn mirrored(&self, most_walls: i32) -> EarlyPaths {
        let mut paths = [Path::NONE; MOST_PATHS];
        let images = (0..self.sides).flat_map(|side| self.images(side, most_walls));
        let count = paths.iter_mut().zip(images).map(|(slot, path)| *slot = path).count();
        self.in_phase(paths, count)
    }

    /// By way of a level's planes.
    pub fn mirrored_in(&self, mirrors: &Mirrors) -> EarlyPaths {
        let mut paths = [Path::NONE; MOST_PATHS];
        for (n, slot) in paths[..self.sides * MOST_MIRRORS].iter_mut().enumerate() {
            let (Some(mirror), source) = (&mirrors.0[n / self.sides], n % self.sides) else { continue };
            let away = mirror.image(self.sources[source]) - self.listener;
            let (length_m, arrival) = (away.norm(), away.try_normalize(1e-6).unwrap_or(Vector::x()));
            let approach = -arrival.dot(&mirror.normal);
            let energy = self.radiated(source, -arrival - mirror.normal * (2.0 * approach))
                / length_m.max(NEAREST_M).powi(2);
            *slot = Path {
                bounce: Some(
                    (self.listener + arrival * (mirror.height_m(self.listener) / approach.max(1e-3))).into(),
                ),
                ..self.path(source, length_m, arrival, energy, self.enclosure.mirrored[mirror.surface])
            };
        }
        self.in_phase(paths, self.sides * MOST_MIRRORS)
    }

    fn in_phase(&self, paths: [Path; MOST_PATHS], count: usize) -> EarlyPaths {
        let apart = ((self.sources[0] - self.sources[1]).norm() / APART_M).min(1.0);
        EarlyPaths {
            paths,
            count,
            are_diffuse: false,
            signs: [1.0; MOST_PATHS],
            gain: (1.0 + apart).sqrt() / self.sides as f32,
            sides: self.sides,
        }
    }

    /// Six image sources of the first order, and eighteen of the second (Allen and Berkley 1979).
    fn images(&self, source: usize, most_walls: i32) -> impl Iterator<Item = Path> {
        let cells = (0..125).map(|n: i32| [n % 5 - 2, n / 5 % 5 - 2, n / 25 - 2]);
        let order = |cell: &[i32; 3]| cell.iter().map(|n| n.abs()).sum::<i32>();
        cells
            .filter(move |cell| (1..=2).contains(&order(cell)) && cell[0].abs() + cell[1].abs() <= most_walls)
            .map(move |cell| {
                let (size, at, mut kept) = (self.enclosure.size, self.sources[source], [1.0; OCTAVES]);
                let flips = Vector::from_fn(|axis, _| if cell[axis] % 2 == 0 { 1.0 } else { -1.0 });
                let image = Vector::from_fn(|axis, _| {
                    flips[axis] * at[axis] + (cell[axis] + cell[axis].rem_euclid(2)) as f32 * size[axis]
                });
                for (axis, n) in cell.into_iter().enumerate() {
                    for side in [0, 1].into_iter().filter(|&side| n.abs() == 2 || n == 2 * side - 1) {
                        kept.iter_mut()
                            .zip(self.enclosure.mirrored[2 * axis + side as usize])
                            .for_each(|(kept, share)| *kept *= share);
                    }
                }
                let length_m = (image - self.listener).norm();
                let arrival = (image - self.listener) / length_m;
                let energy =
                    self.radiated(source, -arrival.component_mul(&flips)) / length_m.max(NEAREST_M).powi(2);
                let hit = (order(&cell) == 1).then(|| self.enclosure.cast(self.listener, arrival));
                Path {
                    bounce: hit.map(|hit| (self.listener + arrival * hit.distance_m).into()),
                    ..self.path(source, length_m, arrival, energy, kept)
                }
            })
    }

    /// The first order of the acoustic rendering equation, for diffuse surfaces (Agus 2018, 4.10).
    /// Each ray from the listener stands for a patch, so near surfaces get small ones. The two
    /// sources take turns.
    fn patches(&self) -> impl Iterator<Item = Path> {
        rays().iter().enumerate().map(move |(n, &(arrival, solid_angle))| {
            let source = n % 2;
            let hit = self.enclosure.cast(self.listener, arrival);
            let point = self.listener + arrival * hit.distance_m;
            let distance_m = (point - self.sources[source]).norm().max(1e-3);
            let departure = (point - self.sources[source]) / distance_m;
            let facing = (-departure.dot(&hit.normal)).max(0.0);
            // However near the source, a patch takes in no more than half of its sound.
            let area = solid_angle * hit.distance_m.powi(2) / (-arrival.dot(&hit.normal)).max(0.2);
            let irradiance = self.radiated(source, departure) * facing
                / (distance_m * distance_m).max(area * facing / TAU).max(NEAREST_M.powi(2));
            let path = self.path(
                source,
                hit.distance_m + distance_m,
                arrival,
                irradiance / PI * solid_angle,
                self.enclosure.reflected[hit.surface],
            );
            Path { bounce: Some(point.into()), ..path }
        })
    }
}

/// Each ray, with the solid angle that is nearer to it than to any other.
pub fn rays() -> &'static [(Vector, f32); MOST_PATHS] {
    static RAYS: LazyLock<[(Vector, f32); MOST_PATHS]> = LazyLock::new(|| {
        const SAMPLES: usize = 8000;
        let azimuth = |n: usize| TAU * (n as f32 + 0.3) / (MOST_PATHS - EVEN_RAYS) as f32;
        let lateral = |n: usize| Vector::new(azimuth(n).cos(), azimuth(n).sin(), 0.0);
        let mut rays: [(Vector, f32); MOST_PATHS] = std::array::from_fn(|n| {
            (if n < EVEN_RAYS { spiral_direction(n, EVEN_RAYS) } else { lateral(n) }, 0.0)
        });
        for sample in (0..SAMPLES).map(|n| spiral_direction(n, SAMPLES)) {
            if let Some(nearest) =
                rays.iter_mut().max_by(|a, b| a.0.dot(&sample).total_cmp(&b.0.dot(&sample)))
            {
                nearest.1 += 2.0 * TAU / SAMPLES as f32;
            }
        }
        rays
    });
    &RAYS
}
