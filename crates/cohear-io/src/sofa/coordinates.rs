//! A SOFA variable of positions or directions, in either coordinate type.

use cohear_dsp::head::direction;
use nalgebra::Vector3;

use super::file::{Sofa, is_unwritten};
use crate::error::Cause;

pub type Point = Vector3<f32>;

/// Empty if the file leaves the variable out.
#[derive(Default)]
pub struct Coordinates {
    /// The steps of each row in turn. Angles are in degrees.
    triples: Vec<[f32; 3]>,
    /// The size of the third axis, which runs over measurements.
    pub steps: usize,
    is_spherical: bool,
}

impl Coordinates {
    pub fn read(sofa: &Sofa, name: &str) -> Result<Self, Cause> {
        let values = if sofa.file.has(name) { sofa.file.values(name)? } else { Vec::new() };
        if values.iter().all(|&value| is_unwritten(value) || value.is_nan() && name != "SourcePosition") {
            return Ok(Self::default());
        }
        let steps = match sofa.file.shape(name)?[..] {
            [_, 3, steps] => steps,
            [_, 3] | [_] | [_, 1, 3] => 1,
            [3, steps] => steps,
            _ if values.iter().all(|&value| value == 0.0) => return Ok(Self::default()),
            ref shape => return Err(Cause::damaged(format!("its {name} has the shape {shape:?}"))),
        };
        // An upward vector has no attributes of its own, and goes by the view's.
        let text = |attribute: &str| {
            let of = |name: &str| sofa.file.text(Some(name), attribute);
            of(name).or_else(|| of(&name.replace("Up", "View"))).unwrap_or_default().to_lowercase()
        };
        let (kind, units) = (text("Type"), text("Units"));
        let mut triples: Vec<[f32; 3]> = values
            .chunks_exact(3 * steps)
            .flat_map(|row| (0..steps).map(move |step| [0, 1, 2].map(|axis| row[axis * steps + step])))
            .collect();
        let is_spherical = !kind.contains("cartesian")
            && (kind.contains("spherical") || units.contains("deg") || name == "SourcePosition")
            && !is_left_cartesian(name, &triples);
        if is_spherical && units.contains("rad") && !units.contains("deg") {
            triples.iter_mut().flat_map(|triple| &mut triple[..2]).for_each(|x| *x *= 1_f32.to_degrees());
        }
        Ok(Self { triples, steps, is_spherical })
    }

    pub fn rows(&self) -> usize {
        self.triples.len() / self.steps.max(1)
    }

    pub fn varies(&self) -> bool {
        self.triples.windows(2).any(|pair| pair[0] != pair[1])
    }

    /// Whether it gives angles where the distance is left at zero.
    pub fn lacks_distances(&self) -> bool {
        let is_bare = |&[a, b, distance]: &[f32; 3]| distance <= 0.0 && [a, b] != [0.0; 2];
        self.is_spherical && self.varies() && self.triples.iter().any(is_bare)
    }

    /// As x, y and z. Angles without a distance get `otherwise_m`.
    pub fn points(&self, otherwise_m: f32) -> Vec<Point> {
        let point = |&[a, b, c]: &[f32; 3]| match self.is_spherical {
            true => Point::from(direction(a, b)) * if c > 0.0 { c } else { otherwise_m },
            false => Point::new(a, b, c),
        };
        self.triples.iter().map(point).collect()
    }
}

/// Many writers call the view spherical, and leave it or the upward vector as a Cartesian unit vector.
fn is_left_cartesian(name: &str, triples: &[[f32; 3]]) -> bool {
    name.ends_with("View") && triples.iter().all(|&triple| triple == [1.0, 0.0, 0.0])
        || name.ends_with("Up")
            && triples.iter().all(|&triple| (Point::from(triple).norm() - 1.0).abs() < 0.01)
}
