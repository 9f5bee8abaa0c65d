//! The planes that mirror a source for a listener, found by rays from both.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use crate::model::geometry::Vector;
use crate::model::mesh::Surfaces;

pub const MOST_MIRRORS: usize = 12;
const RAYS: usize = 34;
const LEVEL_RAYS: usize = 16;
/// Faces this nearly in line are one plane.
const SAME_NORMAL: f32 = 0.985;
const SAME_OFFSET_M: f32 = 0.1;

#[derive(Clone, Copy, Debug)]
pub struct Mirror {
    /// Towards the listener.
    pub normal: Vector,
    pub point: Vector,
    pub surface: usize,
}

impl Mirror {
    pub fn height_m(&self, point: Vector) -> f32 {
        (point - self.point).dot(&self.normal)
    }

    pub fn image(&self, source: Vector) -> Vector {
        source - self.normal * (2.0 * self.height_m(source))
    }

    fn is_same(&self, other: &Self) -> bool {
        self.normal.dot(&other.normal) > SAME_NORMAL && self.height_m(other.point).abs() < SAME_OFFSET_M
    }
}

/// Each keeps its place in the list for as long as it reflects, so that its path can glide.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mirrors(pub [Option<Mirror>; MOST_MIRRORS]);

impl Mirrors {
    pub fn new(surfaces: &Surfaces, source: Vector, listener: Vector) -> Self {
        let (mut planes, mut count) = ([None::<Mirror>; 2 * RAYS], 0);
        // Those round the source matter where it is in another room.
        let from_source =
            directions().iter().take(2 + LEVEL_RAYS).map(|&direction| (source, listener, direction));
        for (origin, other, direction) in
            directions().iter().map(|&direction| (listener, source, direction)).chain(from_source)
        {
            let Some(hit) = surfaces.cast(origin, direction, f32::MAX) else { continue };
            let plane = Mirror {
                normal: hit.normal,
                point: origin + direction * hit.distance_m,
                surface: hit.surface,
            };
            if plane.height_m(other) > 0.0
                && !planes[..count].iter().flatten().any(|known| known.is_same(&plane))
            {
                (planes[count], count) = (Some(plane), count + 1);
            }
        }
        let reflects = |plane: Mirror| {
            let direction = (plane.image(source) - listener).try_normalize(1e-6)?;
            let hit = surfaces.cast(listener, direction, f32::MAX)?;
            let met = Mirror {
                normal: hit.normal,
                point: listener + direction * hit.distance_m,
                surface: hit.surface,
            };
            (plane.is_same(&met) && surfaces.can_see(hit.just_before(listener, direction), source))
                .then_some(met)
        };
        let mut found = planes.into_iter().flatten().filter_map(reflects);
        Self(std::array::from_fn(|_| found.next()))
    }

    /// The same, in the places that they had before.
    pub fn in_places_of(mut self, before: &Self) -> Self {
        let mut take_same =
            |old: Mirror| self.0.iter_mut().find(|new| new.is_some_and(|new| new.is_same(&old)))?.take();
        let kept = before.0.map(|old| old.and_then(&mut take_same));
        let mut new = self.0.into_iter().flatten();
        Self(kept.map(|kept| kept.or_else(|| new.next())))
    }

    /// Makes the table of rays, so that the audio thread need not.
    pub fn prepare() {
        directions();
    }
}

/// Down, up, round the level of the ears, and then slanted.
fn directions() -> &'static [Vector; RAYS] {
    static DIRECTIONS: LazyLock<[Vector; RAYS]> = LazyLock::new(|| {
        std::array::from_fn(|n| {
            let (azimuth, rise) = match n.checked_sub(2) {
                None => return Vector::z() * [-1.0, 1.0][n],
                Some(n) if n < LEVEL_RAYS => (TAU * (n as f32 + 0.05) / LEVEL_RAYS as f32, 0.0),
                Some(n) => (TAU * (n as f32 + 0.5) / LEVEL_RAYS as f32, [0.3, -0.4, 1.0, 0.12][n % 4]),
            };
            Vector::new(libm::cosf(azimuth), libm::sinf(azimuth), rise).normalize()
        })
    });
    &DIRECTIONS
}
