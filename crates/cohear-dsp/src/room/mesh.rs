//! A room of any shape.
//!
//! Inside and outside are told apart by counting the surfaces that a ray crosses. So the way that
//! faces point does not matter, nor whether their corners are shared.

use super::tree::{Tree, Triangle, bounds};
use super::{Vector, materials, shell};

/// Fifty times what a room needs for its sound.
pub const MOST_TRIANGLES: usize = 500_000;
/// Rays along each side of the grids that measure the volume.
const GRID: usize = 48;
/// Some rays graze an edge, and count it twice.
const MOST_ODD_SHARE: f32 = 0.004;
const MOST_EDGES: usize = 1500;
/// Along no axis and no diagonal, where edges tend to lie.
const SKEW: Vector = Vector::new(0.0137, 0.0291, 0.9995);

/// A triangle in metres, with z up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    /// In any order.
    pub corners: [[f32; 3]; 3],
    /// A place in [`MATERIALS`](super::MATERIALS). Without one it has that of the box's surface
    /// that it most resembles.
    pub material: Option<u8>,
}

/// Why a mesh could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// The number of triangles.
    #[error("has {0} triangles; a room takes 4 to {MOST_TRIANGLES}")]
    Count(usize),
    /// A coordinate is not finite, or a material does not exist.
    #[error("holds a coordinate or a material that is not valid")]
    Invalid,
    /// The length, width and height in metres.
    #[error("measures {:.2} by {:.2} by {:.2} m, and each side has to be 1 to 100 m", .0[0], .0[1], .0[2])]
    Size([f32; 3]),
    /// A point, from the mesh's lowest corner, that lies opposite a gap or on a loose face.
    #[error("is open: it has a gap or a loose face in line with x {:.1}, y {:.1}, z {:.1} m from its lowest corner", .0[0], .0[1], .0[2])]
    Open([f32; 3]),
}

/// A closed mesh. Positions in it count from the lowest corner of the box round it.
pub struct Mesh {
    name: String,
    faces: Vec<Face>,
    pub(super) size: Vector,
    pub(super) volume: f32,
    pub(super) areas: [f32; shell::SURFACES],
    pub(super) tree: Tree,
    /// Points well inside, spread through all of it.
    inner: Vec<Vector>,
}

impl Mesh {
    /// Checks and measures a mesh.
    pub fn new(name: &str, faces: Vec<Face>) -> Result<Self, MeshError> {
        if !(4..=MOST_TRIANGLES).contains(&faces.len()) {
            return Err(MeshError::Count(faces.len()));
        }
        let is_valid = |face: &Face| {
            face.corners.as_flattened().iter().all(|x| x.is_finite())
                && face.material.is_none_or(|n| usize::from(n) < materials::COUNT)
        };
        if !faces.iter().all(is_valid) {
            return Err(MeshError::Invalid);
        }
        let (low, high) = bounds(faces.iter().flat_map(|face| face.corners.map(Vector::from)));
        let (size, mut areas) = (high - low, [0.0; shell::SURFACES]);
        if size.min() < 0.999 || size.max() > 100.001 {
            return Err(MeshError::Size(size.into()));
        }
        let triangle = |face: &Face| {
            let mut triangle =
                Triangle { corners: face.corners.map(|corner| Vector::from(corner) - low), surface: 0 };
            let axis = triangle.normal().iamax();
            let is_far = triangle.corners.iter().map(|corner| corner[axis]).sum::<f32>() > 1.5 * size[axis];
            triangle.surface = face.material.map_or(2 * axis + usize::from(is_far), |material| {
                shell::BOX_SURFACES + usize::from(material)
            });
            areas[triangle.surface] += f64::from(triangle.normal().norm()) / 2.0;
            triangle
        };
        let tree = Tree::new(faces.iter().map(triangle).collect());
        let mut mesh = Self {
            name: name.to_owned(),
            faces,
            size,
            volume: 0.0,
            areas: areas.map(|area| area as f32),
            tree,
            inner: Vec::new(),
        };
        let volumes = [mesh.sweep(0)?, mesh.sweep(1)?, mesh.sweep(2)?];
        // A tube has no odd rays, but nothing stops those along it.
        if mesh.inner.is_empty() || volumes.iter().any(|volume| *volume < 0.2 * volumes.iter().sum::<f32>()) {
            return Err(MeshError::Open((size / 2.0).into()));
        }
        mesh.volume = volumes.iter().sum::<f32>() / 3.0;
        Ok(mesh)
    }

    /// The volume by a grid of rays along an axis, each of which has to leave as often as it enters.
    fn sweep(&mut self, axis: usize) -> Result<f32, MeshError> {
        let (mut direction, across) = (Vector::zeros(), [(axis + 1) % 3, (axis + 2) % 3]);
        direction[axis] = 1.0;
        let (mut inside_m, mut odd, mut distances) = (0.0, Vec::new(), Vec::new());
        for n in 0..GRID * GRID {
            // Each ray lies at another place in its cell, by the plastic number's sequence.
            let mut origin = -direction;
            for (axis, (cell, step)) in
                across.into_iter().zip([(n % GRID, 0.754_877_7), (n / GRID, 0.569_840_3)])
            {
                origin[axis] =
                    self.size[axis] * (cell as f32 + (0.3 + step * n as f32).fract()) / GRID as f32;
            }
            distances.clear();
            self.tree.cast(origin, direction, f32::MAX, |distance, _| {
                distances.push(distance);
                f32::MAX
            });
            distances.sort_by(f32::total_cmp);
            let (spans, rest) = distances.as_chunks::<2>();
            if let [last] = rest {
                odd.push(origin + direction * *last);
                continue;
            }
            inside_m += spans.iter().map(|[enters, leaves]| leaves - enters).sum::<f32>();
            let wide = spans.iter().filter(|[enters, leaves]| n % 7 == 0 && leaves - enters > 0.3);
            self.inner
                .extend(wide.take(4).map(|[enters, leaves]| origin + direction * (enters + leaves) / 2.0));
        }
        match odd.len() as f32 > MOST_ODD_SHARE * (GRID * GRID) as f32 {
            true => Err(MeshError::Open(odd[odd.len() / 2].into())),
            false => {
                Ok(inside_m * self.size[across[0]] * self.size[across[1]] / (GRID * GRID - odd.len()) as f32)
            }
        }
    }

    /// The name to show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// As they were given.
    pub fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// The longest edges at which the surface bends, to draw.
    pub fn outline(&self) -> Vec<[[f32; 3]; 2]> {
        let key = |point: Vector| <[f32; 3]>::from(point).map(|x| (x * 1000.0).round() as i32);
        let mut edges = std::collections::BTreeMap::new();
        for triangle in &self.tree.triangles {
            let normal = triangle.normal().normalize();
            for (a, b) in [(0, 1), (1, 2), (2, 0)].map(|(a, b)| (triangle.corners[a], triangle.corners[b])) {
                let edge =
                    edges.entry((key(a).min(key(b)), key(a).max(key(b)))).or_insert(([a, b], normal, 0));
                edge.2 += usize::from(edge.1.dot(&normal).abs() > 0.97);
            }
        }
        let mut bends: Vec<[Vector; 2]> =
            edges.into_values().filter(|edge| edge.2 < 2).map(|edge| edge.0).collect();
        bends.sort_by(|[a, b], [c, d]| (d - c).norm().total_cmp(&(b - a).norm()));
        bends.into_iter().take(MOST_EDGES).map(|edge| edge.map(Into::into)).collect()
    }

    fn contains(&self, point: Vector) -> bool {
        let mut is_inside = false;
        self.tree.cast(point, SKEW, f32::MAX, |_, _| {
            is_inside = !is_inside;
            f32::MAX
        });
        is_inside
    }

    /// A point outside is drawn towards the nearest inner one until it is `margin_m` inside.
    pub(super) fn hold(&self, point: Vector, margin_m: f32) -> Vector {
        if self.contains(point) {
            return point;
        }
        let nearest = self
            .inner
            .iter()
            .min_by(|a, b| (*a - point).norm_squared().total_cmp(&(*b - point).norm_squared()));
        let inner = nearest.copied().unwrap_or(point);
        let (direction, mut wall_m) =
            ((point - inner).try_normalize(0.0).unwrap_or(SKEW), (point - inner).norm());
        self.tree.cast(inner, direction, wall_m, |distance, _| {
            wall_m = distance;
            distance
        });
        inner + direction * (wall_m - margin_m).max(0.0)
    }
}

impl PartialEq for Mesh {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (&self.name, &self.faces) == (&other.name, &other.faces)
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Mesh({:?}, {} triangles)", self.name, self.faces.len())
    }
}
