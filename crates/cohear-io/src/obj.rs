//! Room shapes, from Wavefront OBJ files.

use std::collections::BTreeSet;
use std::path::Path;

use cohear_dsp::room::{Face, MOST_TRIANGLES, Mesh, MeshError, material_named};

use crate::error::{Cause, Result, at};

const MOST_MB: u64 = 128;
const MOST_CORNERS: usize = 2000;
const LARGEST_M: f32 = 100.0;
/// In centimetres no room is lower than this, so a larger number is of millimetres.
const LOWEST_MM: f32 = 1800.0;

/// Units of length, and how many metres each is.
pub const UNITS: [(&str, f32); 5] = [("m", 1.0), ("cm", 0.01), ("mm", 0.001), ("in", 0.0254), ("ft", 0.3048)];

/// What an OBJ file does not say. What is left out is guessed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Convention {
    /// The metres in one of its units.
    pub unit_m: Option<f32>,
    /// Whether y points up, and not z.
    pub is_y_up: Option<bool>,
}

/// A mesh, and what was guessed about it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Model {
    /// In metres, with z up.
    pub mesh: Mesh,
    /// Each completes a sentence that starts with the file's name.
    pub notes: Vec<String>,
}

/// Reads a file, and names the mesh after it. No material library is needed, only the names.
pub fn read(path: &Path, convention: Convention) -> Result<Model> {
    at(path, || {
        parse(
            &path.file_stem().unwrap_or_default().to_string_lossy(),
            &crate::text::read(path, MOST_MB)?,
            convention,
        )
    })
}

/// Reads the text of a file.
pub fn parse(name: &str, text: &str, convention: Convention) -> std::result::Result<Model, Cause> {
    let mut parser = Parser::default();
    let mut joined = String::new();
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.split('#').next().unwrap_or_default().trim_end();
        joined.push_str(line.trim_end_matches('\\'));
        joined.push(' ');
        if !line.ends_with('\\') {
            parser.line(&joined).map_err(|why| Cause::unsuitable(format!("line {number}: {why}")))?;
            joined.clear();
        }
    }
    if parser.faces.is_empty() {
        return Err(Cause::unsuitable("holds no faces, so it is not an OBJ mesh"));
    }
    let mut notes = Vec::new();
    let extent = |axis: usize| {
        let values = parser.faces.iter().flat_map(|face| face.corners.map(|corner| corner[axis]));
        values.clone().fold(f32::MIN, f32::max) - values.fold(f32::MAX, f32::min)
    };
    let size = [0, 1, 2].map(extent);
    // A floor tells which way is up. Failing that, rooms are mostly lower than they are wide.
    let has_floor = parser.floor != [0.0; 3];
    let is_y_up = convention.is_y_up.unwrap_or(if has_floor {
        parser.floor[1] > parser.floor[2]
    } else {
        size[1] < size[2]
    });
    if is_y_up && convention.is_y_up.is_none() {
        notes.push("looks Y-up, and was stood upright; --model-up z leaves it as it is".to_owned());
    }
    if !is_y_up && !has_floor && convention.is_y_up.is_none() {
        notes.push(format!(
            "was taken to be Z-up, and so {} high; --model-up y stands it upright if that is wrong",
            size[2]
        ));
    }
    let (unit, guess_m) = match size.map(|side| side > LARGEST_M * 1.00001) {
        [false, false, false] => UNITS[0],
        [true, true, true] if size.iter().all(|side| *side > LOWEST_MM) => UNITS[2],
        [true, true, true] => UNITS[1],
        _ => UNITS[0],
    };
    if guess_m != 1.0 && convention.unit_m.is_none() {
        notes.push(format!(
            "is too large for metres, and was read as {unit}; --model-unit chooses another unit"
        ));
    }
    if !parser.unknown.is_empty() {
        let names =
            parser.unknown.iter().take(5).map(|name| format!("{name:?}")).collect::<Vec<_>>().join(", ");
        notes.push(format!(
            "names materials that are not known ({names}), which get those set for floor, ceiling and walls"
        ));
    }
    let unit_m = convention.unit_m.unwrap_or(guess_m);
    for corner in parser.faces.iter_mut().flat_map(|face| &mut face.corners) {
        let [x, y, z] = corner.map(|value| value * unit_m);
        *corner = if is_y_up { [x, -z, y] } else { [x, y, z] };
    }
    let mesh = Mesh::new(name, parser.faces).map_err(|error| match error {
        MeshError::Size(_) => Cause::unsuitable(format!("{error}; --model-unit says what its unit is")),
        MeshError::Open(_) => Cause::unsuitable(format!("{error}; close it there with a face")),
        _ => Cause::unsuitable(error),
    })?;
    Ok(Model { mesh, notes })
}

/// `Oak_Floor` is one, and `FirstFloor_Wall` is not.
fn is_floor(material: &str) -> bool {
    let name = material.to_lowercase();
    name.contains("floor") && !name.contains("wall")
}

#[derive(Default)]
struct Parser {
    vertices: Vec<[f32; 3]>,
    faces: Vec<Face>,
    material: Option<u8>,
    unknown: BTreeSet<String>,
    is_floor: bool,
    /// The area of faces named as a floor, seen along each axis.
    floor: [f32; 3],
}

impl Parser {
    fn line(&mut self, line: &str) -> std::result::Result<(), String> {
        let mut words = line.split_whitespace();
        match words.next() {
            Some("v") => {
                let mut number =
                    || words.next()?.replace(',', ".").parse::<f32>().ok().filter(|x| x.abs() < 1e9);
                let vertex =
                    (|| Some([number()?, number()?, number()?]))().ok_or("a vertex takes three numbers")?;
                self.vertices.push(vertex);
            }
            Some("f") => {
                let corners = words
                    .take(MOST_CORNERS + 1)
                    .map(|word| self.vertex(word))
                    .collect::<std::result::Result<Vec<_>, _>>()?;
                self.polygon(&corners)?;
            }
            Some("usemtl") => {
                let name: String = words.collect::<Vec<_>>().join(" ").chars().take(60).collect();
                (self.material, self.is_floor) = (material_named(&name).map(|n| n as u8), is_floor(&name));
                if self.material.is_none() && self.unknown.len() < 100 {
                    self.unknown.insert(name);
                }
            }
            Some("surf") => {
                return Err("free-form surfaces cannot be read; export the model as polygons".to_owned());
            }
            // Normals, textures, groups and the like say nothing about sound.
            _ => {}
        }
        Ok(())
    }

    /// Indices count from 1, or back from the last vertex.
    fn vertex(&self, word: &str) -> std::result::Result<[f32; 3], String> {
        let index = word.split('/').next().and_then(|index| index.parse::<isize>().ok());
        let place = index.and_then(|index| {
            if index < 0 {
                self.vertices.len().checked_add_signed(index)
            } else {
                (index as usize).checked_sub(1)
            }
        });
        place.and_then(|place| self.vertices.get(place).copied()).ok_or_else(|| {
            format!("a face uses a vertex that is not among the {} so far", self.vertices.len())
        })
    }

    /// A floor plan is often one face with inner corners, so a fan of triangles would not do.
    fn polygon(&mut self, corners: &[[f32; 3]]) -> std::result::Result<(), String> {
        if !(3..=MOST_CORNERS).contains(&corners.len()) {
            return Err(format!("a face takes 3 to {MOST_CORNERS} corners"));
        }
        let edges = || corners.iter().zip(corners.iter().cycle().skip(1));
        let areas = [0, 1, 2].map(|axis| {
            edges()
                .map(|(a, b)| {
                    (a[(axis + 1) % 3] - b[(axis + 1) % 3]) * (a[(axis + 2) % 3] + b[(axis + 2) % 3])
                })
                .sum::<f32>()
                .abs()
        });
        if self.is_floor {
            self.floor = [0, 1, 2].map(|axis| self.floor[axis] + areas[axis]);
        }
        let flat = (0..3).max_by(|&a, &b| areas[a].total_cmp(&areas[b])).unwrap_or(0);
        let indices = match corners.len() {
            3 => vec![0, 1, 2],
            _ => {
                let plan: Vec<f64> =
                    corners.iter().flat_map(|corner| [1, 2].map(|n| corner[(flat + n) % 3].into())).collect();
                crate::error::guarded(|| earcutr::earcut(&plan, &[], 2).map_err(Cause::damaged))
                    .map_err(|_| "a face crosses itself")?
            }
        };
        self.faces.extend(
            indices
                .as_chunks::<3>()
                .0
                .iter()
                .map(|three| Face { corners: three.map(|n| corners[n]), material: self.material }),
        );
        if self.faces.len() > MOST_TRIANGLES {
            Err(format!("the limit is {MOST_TRIANGLES} triangles"))
        } else {
            Ok(())
        }
    }
}
