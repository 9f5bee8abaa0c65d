//! A file's triangles as they were read, and the mesh that is made of them.

use std::collections::HashMap;

use cohear_dsp::room::{
    Face, LONGEST_SIDE_M, MATERIALS, MOST_TRIANGLES, Mesh, MeshError, Part, material_named,
};
use nalgebra::Vector3;

use super::convention::{Axes, Convention, likely_unit};
use crate::error::Cause;
use crate::text::one_line;

const MOST_MATERIALS: usize = 10_000;
const MOST_LISTED: usize = 5;

pub type Corners = [[f32; 3]; 3];

/// A mesh, and what was guessed about it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Model {
    /// In metres, with z up.
    pub mesh: Mesh,
    /// Each completes a sentence that starts with the file's name.
    pub notes: Vec<String>,
    /// What was done to the file's coordinates.
    pub axes: Axes,
}

/// A material for the faces that have one of some names in their file.
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    pattern: String,
    material: u8,
}

impl std::str::FromStr for Assignment {
    type Err = String;

    /// Such as `Oak*=wood`. Case does not matter, and `*` stands for any text.
    fn from_str(text: &str) -> Result<Self, String> {
        let (name, material) = text.rsplit_once('=').ok_or("it takes NAME=MATERIAL")?;
        let material = MATERIALS
            .iter()
            .position(|known| known.eq_ignore_ascii_case(material.trim()))
            .or(material_named(material));
        let material = material.ok_or_else(|| format!("the materials are {}", MATERIALS.join(", ")))?;
        Ok(Self { pattern: name.trim().to_lowercase(), material: material as u8 })
    }
}

impl Assignment {
    fn applies_to(&self, name: &str) -> bool {
        let (name, mut pieces) = (name.to_lowercase(), self.pattern.split('*'));
        let (rest, last) = (name.strip_prefix(pieces.next().unwrap_or_default()), pieces.next_back());
        let rest = pieces.fold(rest, |rest, piece| Some(rest?.split_once(piece)?.1));
        rest.is_some_and(|rest| last.map_or(rest.is_empty(), |last| rest.ends_with(last)))
    }
}

#[derive(Default)]
pub struct Draft {
    /// What the file says of itself.
    pub stated: Convention,
    /// By the material's name, which is empty for faces that have none.
    parts: Vec<(String, Vec<Corners>)>,
    places: HashMap<String, usize>,
    current: Option<usize>,
    count: usize,
    hides_flags: bool,
}

impl Draft {
    /// For a caller that has not got the command's flags.
    pub fn without_flags(self) -> Self {
        Self { hides_flags: true, ..self }
    }

    /// A fact, and the flag that changes it.
    fn advise(&self, fact: String, advice: &str) -> String {
        if self.hides_flags { fact } else { format!("{fact}; {advice}") }
    }

    /// For the triangles that follow.
    pub fn use_material(&mut self, name: &str) -> usize {
        let name = if self.parts.len() < MOST_MATERIALS { one_line(name) } else { String::new() };
        let place = *self.places.entry(name.clone()).or_insert(self.parts.len());
        self.parts.extend((place == self.parts.len()).then_some((name, Vec::new())));
        *self.current.insert(place)
    }

    pub fn add(&mut self, corners: Corners) -> Result<(), Cause> {
        let place = self.current.unwrap_or_else(|| self.use_material(""));
        self.parts[place].1.push(corners);
        self.count += 1;
        if self.count > MOST_TRIANGLES {
            Err(Cause::TooLarge(format!("{MOST_TRIANGLES} triangles")))
        } else {
            Ok(())
        }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    fn size(&self) -> [f32; 3] {
        let corners = || self.parts.iter().flat_map(|part| part.1.as_flattened());
        [0, 1, 2].map(|axis| {
            corners().fold(f32::MIN, |most, at| most.max(at[axis]))
                - corners().fold(f32::MAX, |least, at| least.min(at[axis]))
        })
    }

    /// The area of the faces that are named as a floor, seen along each axis. `FirstFloor_Wall` is none.
    fn floor_areas(&self) -> Vector3<f32> {
        let is_floor = |name: String| name.contains("floor") && !name.contains("wall");
        let floors =
            self.parts.iter().filter(|part| is_floor(part.0.to_lowercase())).flat_map(|part| &part.1);
        floors.map(|corners| corners.map(Vector3::from)).map(|[a, b, c]| (b - a).cross(&(c - a)).abs()).sum()
    }

    fn settle(&self, given: Convention, notes: &mut Vec<String>) -> Axes {
        let (size, floor) = (self.size(), self.floor_areas());
        let (unit, guess_m) = likely_unit(size);
        // Exporters that must state metres often leave another unit's numbers as they are.
        let stated_m = self
            .stated
            .unit_m
            .filter(|&unit_m| unit_m != 1.0 || size.iter().all(|side| *side <= LONGEST_SIDE_M));
        let unit_m = given.unit_m.or(stated_m).unwrap_or_else(|| {
            notes.extend((guess_m != 1.0).then(|| {
                self.advise(
                    format!("is too large for metres, and was read as {unit}"),
                    "--model-unit chooses another unit",
                )
            }));
            guess_m
        });
        let is_y_up = given.or(self.stated).is_y_up.unwrap_or_else(|| {
            // A floor tells which way is up. Failing that, rooms are mostly lower than they are wide.
            let is_y_up = if floor.max() > 0.0 { floor.y > floor.z } else { size[1] < size[2] };
            let height_m = unit_m * size[if is_y_up { 1 } else { 2 }];
            notes.extend(match is_y_up {
                true => Some(self.advise(
                    format!("looks Y-up, and was stood upright, {height_m:.1} m high"),
                    "--model-up z leaves it as it is",
                )),
                false if floor.max() > 0.0 => None,
                false => Some(self.advise(
                    format!("was taken to be Z-up, and so {height_m:.1} m high"),
                    "--model-up y stands it upright if that is wrong",
                )),
            });
            is_y_up
        });
        Axes { unit_m, is_y_up }
    }

    pub fn finish(
        mut self,
        name: &str,
        given: Convention,
        assignments: &[Assignment],
    ) -> Result<Model, Cause> {
        self.parts.retain(|part| !part.1.is_empty());
        let (mut notes, mut faces, mut parts) = (Vec::new(), Vec::new(), Vec::new());
        let axes = self.settle(given, &mut notes);
        let place = |corner: [f32; 3]| axes.to_metres(corner);
        for (name, triangles) in std::mem::take(&mut self.parts) {
            let assigned = assignments.iter().rfind(|assignment| assignment.applies_to(&name));
            let material =
                assigned.map(|assignment| assignment.material).or(material_named(&name).map(|n| n as u8));
            faces.extend(triangles.iter().map(|corners| Face { corners: corners.map(place), material }));
            parts.push(Part { name, faces: triangles.len() });
        }
        let mesh = Mesh::with_parts(name, faces, parts).map_err(|error| match error {
            MeshError::Size(_) => {
                Cause::unsuitable(self.advise(error.to_string(), "--model-unit says what its unit is"))
            }
            _ => Cause::unsuitable(error),
        })?;
        let unknown = mesh.materials().filter(|(name, material)| material.is_none() && !name.is_empty());
        notes.extend(listed(unknown.map(|part| part.0)).map(|names| {
            let fact = format!("names materials that are not known ({names}), which get those set for floor, ceiling and walls");
            self.advise(fact, "--material NAME=MATERIAL chooses others")
        }));
        let unused = assignments
            .iter()
            .filter(|assignment| !mesh.materials().any(|part| assignment.applies_to(part.0)));
        notes.extend(
            listed(unused.map(|assignment| assignment.pattern.as_str()))
                .map(|names| format!("has no material named {names}")),
        );
        Ok(Model { mesh, notes, axes })
    }
}

/// The first few, if there are any.
fn listed<'a>(mut names: impl Iterator<Item = &'a str>) -> Option<String> {
    let first: Vec<String> = names.by_ref().take(MOST_LISTED).map(|name| format!("{name:?}")).collect();
    let more = Some(names.count())
        .filter(|&count| count > 0)
        .map_or(String::new(), |count| format!(" and {count} more"));
    (!first.is_empty()).then(|| first.join(", ") + &more)
}
