//! Vector base amplitude panning (Pulkki 1997).

use nalgebra::{Matrix3, Vector3};

use crate::model::head::Direction;
use crate::model::head::direction::dot;

/// The most loudspeakers in a layout.
pub const MOST_SPEAKERS: usize = 64;
/// Of those that a layout names itself.
pub const MOST_IMAGINARY: usize = 16;
/// An axis with no loudspeaker this near gets an imaginary one, which its neighbours play.
const GAP_DEGREES: f32 = 55.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Panner {
    real: Vec<Direction>,
    /// The corners of each triangle of the hull, and what turns a direction into their gains.
    triangles: Vec<([usize; 3], Matrix3<f32>)>,
    /// For each imaginary loudspeaker, the gains of the real ones.
    stand_ins: Vec<Vec<f32>>,
}

impl Panner {
    /// Each imaginary loudspeaker has the gain with which its neighbours play it.
    pub fn new(real: &[Direction], imaginary: &[(Direction, f32)]) -> Self {
        let named = || real.iter().copied().chain(imaginary.iter().map(|point| point.0));
        let axes = (0..6).map(|n| Vector3::ith(n / 2, [1.0, -1.0][n % 2]).into());
        let gaps =
            axes.filter(|&axis| named().all(|other| dot(axis, other) <= GAP_DEGREES.to_radians().cos()));
        let imaginary: Vec<_> = imaginary.iter().copied().chain(gaps.map(|axis| (axis, 1.0))).collect();
        let stand_in = |&(place, level): &(Direction, f32)| {
            let closest = real.iter().map(|&real| dot(place, real)).fold(-1.0, f32::max);
            let gains: Vec<f32> =
                real.iter().map(|&real| (6.0 * (dot(place, real) - closest)).exp()).collect();
            let size = gains.iter().map(|gain| gain * gain).sum::<f32>().sqrt();
            gains.iter().map(|gain| level * gain / size).collect()
        };
        let points: Vec<_> = real.iter().copied().chain(imaginary.iter().map(|point| point.0)).collect();
        Self {
            real: real.to_vec(),
            triangles: hull(&points),
            stand_ins: imaginary.iter().map(stand_in).collect(),
        }
    }

    /// Adds the gains for a direction, with a power of `weight` squared.
    pub fn add_gains(&self, towards: Direction, weight: f32, sums: &mut [f32; MOST_SPEAKERS]) {
        let (count, mut gains) = (self.real.len(), [0.0; MOST_SPEAKERS + MOST_IMAGINARY + 6]);
        // Four loudspeakers in one plane make triangles that overlap, and so share the sound evenly.
        for (corners, matrix) in &self.triangles {
            let parts = matrix * Vector3::from(towards);
            if parts.min() > -1e-5 {
                corners.iter().zip(&parts).for_each(|(&corner, part)| gains[corner] += part.max(0.0));
            }
        }
        let (real, imaginary) = gains.split_at_mut(count);
        for (stand_in, gain) in self.stand_ins.iter().zip(imaginary) {
            real.iter_mut().zip(stand_in).for_each(|(real, share)| *real += *gain * share);
        }
        if real.iter().all(|&gain| gain == 0.0) {
            real.iter_mut()
                .zip(&self.real)
                .for_each(|(gain, &speaker)| *gain = (6.0 * dot(speaker, towards)).exp());
        }
        let scale = weight / real.iter().map(|gain| gain * gain).sum::<f32>().sqrt();
        sums.iter_mut().zip(real).for_each(|(sum, gain)| *sum += scale * *gain);
    }
}

/// The triangles that have no point beyond them.
fn hull(points: &[Direction]) -> Vec<([usize; 3], Matrix3<f32>)> {
    let count = points.len();
    let triples =
        (0..count).flat_map(|a| (a + 1..count).flat_map(move |b| (b + 1..count).map(move |c| [a, b, c])));
    let face = |corners: [usize; 3]| {
        let base = Matrix3::from_columns(&corners.map(|corner| Vector3::from(points[corner])));
        let inverse = base.try_inverse().filter(|_| base.determinant().abs() > 1e-4)?;
        points
            .iter()
            .all(|&point| (inverse * Vector3::from(point)).sum() < 1.0001)
            .then_some((corners, inverse))
    };
    triples.filter_map(face).collect()
}
