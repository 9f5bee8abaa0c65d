//! Numbers that depend on a direction, kept on a grid of azimuths and elevations.

use crate::model::geometry::Vector;
use crate::model::head::direction;

const AZIMUTHS: usize = 36;
const ELEVATIONS: usize = 9;
/// Below a head nothing is measured. Straight down, all that lies round the hole would be blended.
const STEEPEST_DEGREES: f32 = 82.0;

pub struct Grid<const N: usize>(Vec<[f32; N]>);

impl<const N: usize> Grid<N> {
    pub fn new(measure: impl FnMut([f32; 3]) -> [f32; N]) -> Self {
        let towards = |n: usize| {
            direction(
                (n % AZIMUTHS) as f32 * 360.0 / AZIMUTHS as f32 - 180.0,
                ((n / AZIMUTHS) as f32 * 180.0 / (ELEVATIONS - 1) as f32 - 90.0)
                    .clamp(-STEEPEST_DEGREES, STEEPEST_DEGREES),
            )
        };
        Self((0..AZIMUTHS * ELEVATIONS).map(towards).map(measure).collect())
    }

    /// For a unit direction in the head's axes.
    #[inline(always)]
    pub fn at(&self, towards: Vector) -> [f32; N] {
        let turn = (towards.y.atan2(towards.x) / std::f32::consts::TAU + 0.5) * AZIMUTHS as f32;
        let rise = (towards.z.clamp(-1.0, 1.0).asin() / std::f32::consts::PI + 0.5) * (ELEVATIONS - 1) as f32;
        let (column, row) = (turn as usize, (rise as usize).min(ELEVATIONS - 2));
        let (across, up) = (turn - column as f32, rise - row as f32);
        let [a, b, c, d] = [(0, 0), (1, 0), (0, 1), (1, 1)]
            .map(|(x, y)| &self.0[(row + y) * AZIMUTHS + (column + x) % AZIMUTHS]);
        std::array::from_fn(|n| {
            (1.0 - up) * (a[n] + across * (b[n] - a[n])) + up * (c[n] + across * (d[n] - c[n]))
        })
    }
}
