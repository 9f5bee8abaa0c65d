//! What surfaces are made of.
//!
//! Absorption, and scattering where it is given as a table, are published random-incidence values,
//! as collected in pyroomacoustics. Other surfaces scatter by Kirchhoff's formula for their
//! roughness, which is an estimate of ours.

use super::geometry::SPEED_M_PER_S;
use crate::signal::bands::{Octaves, octave_hz};

/// Even a smooth wall scatters this much, at its edges.
const LEAST_SCATTERING: f32 = 0.05;

/// A word may go on with these, and still be the material's.
const ENDINGS: [&str; 12] = ["", "s", "es", "d", "ed", "en", "ing", "work", "wall", "walls", "floor", "mat"];

enum Texture {
    /// The spread of the surface's height, in metres.
    Rough(f32),
    /// From 125 Hz to 4 kHz.
    Measured([f32; 6]),
}
use Texture::{Measured, Rough};

/// A surface's name, other words for it, its absorption from 125 Hz to 4 kHz, and its texture.
type Material = (&'static str, &'static [&'static str], [f32; 6], Texture);

/// The order is released, since hosts store a place in the list.
const MATERIALS: [Material; COUNT] = [
    ("plain", &[], [0.2; 6], Measured([LEAST_SCATTERING; 6])),
    ("concrete", &["cement"], [0.01, 0.01, 0.02, 0.02, 0.02, 0.05], Rough(0.001)),
    ("rough_concrete", &[], [0.02, 0.03, 0.03, 0.03, 0.04, 0.07], Rough(0.006)),
    ("brick", &[], [0.08, 0.09, 0.12, 0.16, 0.22, 0.24], Rough(0.005)),
    ("painted_brick", &[], [0.01, 0.01, 0.02, 0.02, 0.02, 0.02], Rough(0.002)),
    ("plaster", &["stucco"], [0.02, 0.02, 0.03, 0.03, 0.04, 0.05], Rough(0.001)),
    ("plasterboard", &["drywall", "gypsum"], [0.15, 0.1, 0.06, 0.04, 0.04, 0.05], Rough(0.001)),
    (
        "stone",
        &["sandstone", "limestone", "cobblestone", "granite"],
        [0.02, 0.02, 0.03, 0.04, 0.05, 0.05],
        Rough(0.01),
    ),
    ("rock", &[], [0.02, 0.02, 0.03, 0.04, 0.05, 0.05], Rough(0.12)),
    ("marble", &["metal", "steel"], [0.01, 0.01, 0.01, 0.02, 0.02, 0.02], Rough(0.0)),
    ("tile", &["ceramic"], [0.01, 0.01, 0.01, 0.02, 0.02, 0.02], Rough(0.001)),
    ("glass", &["window"], [0.1, 0.05, 0.04, 0.03, 0.03, 0.03], Rough(0.0)),
    ("wood", &["timber", "plank", "hardwood", "oak"], [0.18, 0.12, 0.1, 0.09, 0.08, 0.07], Rough(0.002)),
    ("wood_lining", &["panel"], [0.27, 0.23, 0.22, 0.15, 0.1, 0.07], Rough(0.004)),
    ("plywood", &[], [0.42, 0.21, 0.1, 0.08, 0.06, 0.06], Rough(0.001)),
    ("stage_floor", &["parquet"], [0.1, 0.07, 0.06, 0.06, 0.06, 0.06], Rough(0.001)),
    ("linoleum", &["vinyl", "rubber", "asphalt"], [0.02, 0.03, 0.03, 0.03, 0.03, 0.02], Rough(0.0)),
    ("carpet", &["rug"], [0.03, 0.09, 0.25, 0.31, 0.33, 0.44], Rough(0.002)),
    ("thick_carpet", &[], [0.08, 0.24, 0.57, 0.69, 0.71, 0.73], Rough(0.003)),
    ("curtain", &["drape", "fabric", "cloth", "textile"], [0.3, 0.45, 0.65, 0.56, 0.59, 0.71], Rough(0.04)),
    ("ceiling_tile", &["acoustic"], [0.49, 0.53, 0.53, 0.75, 0.92, 0.99], Rough(0.003)),
    (
        "mineral_wool",
        &["absorber", "rockwool", "fiberglass", "fibreglass", "glass_wool"],
        [0.22, 0.6, 0.92, 0.9, 0.88, 0.88],
        Rough(0.002),
    ),
    ("foam", &[], [0.12, 0.33, 0.83, 0.97, 0.98, 0.95], Rough(0.02)),
    (
        "wooden_chairs",
        &["chair"],
        [0.05, 0.08, 0.1, 0.12, 0.12, 0.12],
        Measured([0.2, 0.3, 0.4, 0.5, 0.5, 0.6]),
    ),
    ("seats", &["seat"], [0.49, 0.66, 0.8, 0.88, 0.82, 0.7], Measured([0.3, 0.5, 0.6, 0.6, 0.7, 0.7])),
    ("audience", &["crowd"], [0.6, 0.74, 0.88, 0.96, 0.93, 0.85], Measured([0.3, 0.5, 0.6, 0.6, 0.7, 0.7])),
];

pub const COUNT: usize = 26;

/// The names of the materials, in the order of their parameters' values.
pub const NAMES: [&str; COUNT] = {
    let (mut names, mut n) = ([""; COUNT], 0);
    while n < COUNT {
        names[n] = MATERIALS[n].0;
        n += 1;
    }
    names
};

/// The material that a name such as `Oak_Wood.001` or `redBricks2` has whole words for. Of several, it is the one
/// that takes the most words, and then the most letters.
pub fn named(name: &str) -> Option<usize> {
    let mut words = vec![String::new()];
    for (before, letter) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        if !letter.is_alphabetic() || letter.is_uppercase() && before.is_lowercase() {
            words.push(String::new());
        }
        words.last_mut()?.extend(letter.to_lowercase().filter(|letter| letter.is_alphabetic()));
    }
    words.retain(|word| !word.is_empty());
    let runs = (1..=2).flat_map(|count| words.windows(count).map(move |run| (count, run.concat())));
    let matches = runs.flat_map(|(count, run)| {
        let is_said = move |known: &str| {
            run.strip_prefix(&known.replace('_', "")).is_some_and(|rest| ENDINGS.contains(&rest))
        };
        MATERIALS.iter().enumerate().filter_map(move |(n, (own, others, ..))| {
            Some(((count, others.iter().chain([own]).find(|known| is_said(known))?.len()), n))
        })
    });
    matches.max_by_key(|found| found.0).map(|found| found.1)
}

/// Of a wall that is faced with a material, as such walls are usually built. These are estimates of ours.
pub fn mass_kg_per_m2(material: usize) -> f32 {
    match MATERIALS[material].0 {
        "rock" => 2000.0,
        "concrete" | "rough_concrete" | "stone" | "marble" => 400.0,
        "brick" | "painted_brick" | "plaster" | "tile" => 200.0,
        "linoleum" | "carpet" | "thick_carpet" | "stage_floor" => 100.0,
        "plain" | "plasterboard" | "wood" | "wood_lining" => 25.0,
        "glass" | "plywood" => 12.0,
        "ceiling_tile" | "mineral_wool" => 4.0,
        _ => 0.5,
    }
}

/// The share of the energy that a wall lets through, by the mass law for sound from all sides.
pub fn transmission(mass_kg_per_m2: f32) -> Octaves {
    std::array::from_fn(|band| (1.0 + (mass_kg_per_m2 * octave_hz(band as f32) / 224.0).powi(2)).recip())
}

/// Tables are held level beyond their ends.
fn extended(table: &[f32; 6]) -> Octaves {
    std::array::from_fn(|band| table[band.clamp(1, 6) - 1])
}

pub fn absorption(material: usize) -> Octaves {
    extended(&MATERIALS[material].2)
}

pub fn scattering(material: usize) -> Octaves {
    match &MATERIALS[material].3 {
        Measured(table) => extended(table),
        // The specular share falls as exp(−(2·k·σ·cos θ)²), here at 45°.
        Rough(height_m) => std::array::from_fn(|band| {
            let phase = std::f32::consts::TAU * octave_hz(band as f32) / SPEED_M_PER_S * height_m;
            1.0 - (1.0 - LEAST_SCATTERING) * libm::expf(-2.0 * phase * phase)
        }),
    }
}

/// What air at 20 °C and 50 % humidity absorbs (ISO 9613-1).
const AIR_DB_PER_KM: Octaves = [0.12, 0.44, 1.31, 2.73, 4.66, 9.89, 29.7, 105.0, 364.0];

/// The share of its energy that sound loses per metre of air. A neper of energy is 4.343 dB.
pub fn air_per_m() -> Octaves {
    AIR_DB_PER_KM.map(|db_per_km| db_per_km / 4343.0)
}

/// The low and the high side of x, then of y, then of z.
pub const BOX_SURFACES: usize = 6;
/// After those come a mesh's own, one for each material.
pub const SURFACES: usize = BOX_SURFACES + COUNT;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_matched_by_whole_words() {
        for (name, wanted) in [
            ("Old_Brick.001", Some("brick")),
            ("redBricks2", Some("brick")),
            ("M_RoughConcrete", Some("rough_concrete")),
            ("CEILING TILES", Some("ceiling_tile")),
            ("Textile", Some("curtain")),
            ("Fiber_Glass", Some("mineral_wool")),
            ("Rocket", None),
            ("Drugstore", None),
            ("Reptile", None),
        ] {
            assert_eq!(named(name).map(|n| NAMES[n]), wanted, "{name}");
        }
        assert!(NAMES.iter().enumerate().all(|(n, name)| named(name) == Some(n)));
    }

    #[test]
    fn a_brick_wall_has_the_loss_of_the_mass_law() {
        // 20·log(200 kg/m² · 500 Hz) − 47 dB.
        assert!((crate::bands::power_to_db(transmission(mass_kg_per_m2(3))[3]) + 53.0).abs() < 0.1);
    }
}
