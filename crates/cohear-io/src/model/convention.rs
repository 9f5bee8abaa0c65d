//! A mesh's unit and its upward axis: as the user says, or the file, or else by a guess.

use cohear_dsp::room::LONGEST_SIDE_M;

/// Units of length, and how many metres each is.
pub const UNITS: [(&str, f32); 5] = [("m", 1.0), ("cm", 0.01), ("mm", 0.001), ("in", 0.0254), ("ft", 0.3048)];
/// How the long name of each starts.
const UNIT_WORDS: [&[&str]; 5] =
    [&["meter", "metre"], &["centimet"], &["millimet"], &["inch"], &["feet", "foot"]];
/// No room is lower than 1.8 m, and hardly a level is higher than 180 m.
const LOWEST_CM: f32 = 180.0;
/// A passage or a booth can be narrower than that, and is then no higher than this.
const HIGHEST_PASSAGE_CM: f32 = 350.0;

/// What a file may leave unsaid. What is left out here too is guessed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Convention {
    /// The metres in one of its units.
    pub unit_m: Option<f32>,
    /// Whether y points up, and not z.
    pub is_y_up: Option<bool>,
}

/// The unit and the upward axis that a mesh was read with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axes {
    /// The metres in one of its units.
    pub unit_m: f32,
    /// Whether y pointed up, and not z.
    pub is_y_up: bool,
}

impl Axes {
    /// A point of the file in metres, with z up.
    pub fn to_metres(self, point: [f32; 3]) -> [f32; 3] {
        let [x, y, z] = point.map(|value| value * self.unit_m);
        if self.is_y_up { [x, -z, y] } else { [x, y, z] }
    }

    /// The other way round.
    pub fn to_file(self, point_m: [f32; 3]) -> [f32; 3] {
        let [x, y, z] = point_m.map(|metres| metres / self.unit_m);
        if self.is_y_up { [x, z, -y] } else { [x, y, z] }
    }
}

impl Convention {
    /// What a comment such as `File units = inches` or `Metres, z up` states.
    pub(super) fn in_comment(comment: &str) -> Self {
        let comment = comment.to_lowercase();
        let words: Vec<&str> =
            comment.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(20).collect();
        let long = |word: &&str| {
            UNIT_WORDS.iter().position(|starts| starts.iter().any(|start| word.starts_with(start)))
        };
        let short = |word: &&str| UNITS.iter().position(|unit| unit.0 == *word);
        let unit = match words.iter().any(|word| ["unit", "units"].contains(word)) {
            true => words.iter().find_map(long).or_else(|| words.last().and_then(short)),
            // "Football stadium" states nothing.
            false => words.first().filter(|word| word.ends_with('s') || **word == "feet").and_then(long),
        };
        let up = words.windows(2).find(|pair| ["y", "z"].contains(&pair[0]) && pair[1] == "up");
        Self { unit_m: unit.map(|unit| UNITS[unit].1), is_y_up: up.map(|pair| pair[0] == "y") }
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self { unit_m: self.unit_m.or(other.unit_m), is_y_up: self.is_y_up.or(other.is_y_up) }
    }
}

/// The unit in which a mesh of this size is a room or a level.
pub fn likely_unit(mut size: [f32; 3]) -> (&'static str, f32) {
    size.sort_by(f32::total_cmp);
    let [least, middle, most] = size;
    match least {
        _ if least > 10.0 * LOWEST_CM => UNITS[2],
        _ if least > LOWEST_CM => UNITS[1],
        _ if least > 100.0 && (middle <= HIGHEST_PASSAGE_CM || most > LONGEST_SIDE_M) => UNITS[1],
        _ => UNITS[0],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_states_a_unit_or_an_axis_only_when_it_means_to() {
        for (comment, unit_m, is_y_up) in [
            (" File units = inches", Some(0.0254), None),
            ("This file uses centimeters as units for non-parametric coordinates.", Some(0.01), None),
            ("Units: mm", Some(0.001), None),
            (" Metres, z up.", Some(1.0), Some(false)),
            ("Exported Y-up", None, Some(true)),
            ("Football stadium, in 3 parts", None, None),
            ("Unit 4 in the factory", None, None),
        ] {
            assert_eq!(Convention::in_comment(comment), Convention { unit_m, is_y_up }, "{comment}");
        }
    }
}
