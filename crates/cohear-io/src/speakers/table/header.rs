//! What a header says of a layout's columns.

use super::cell::{Unit, is_word, number, words};
use super::lines::Line;
use crate::speakers::draft::whole;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Name,
    /// A loudspeaker's number, which is its channel if it can be.
    Number,
    Channel,
    Azimuth,
    Elevation,
    /// Down from the top.
    Colatitude,
    Distance,
    /// Front, left or up, as 0, 1 or 2. `x`, `y` and `z` are those until the layout shows otherwise.
    Axis(usize),
    Gain,
    Imaginary,
    Unused,
}

#[derive(Clone, Copy)]
pub struct Column {
    pub role: Role,
    pub unit: Option<Unit>,
    /// Where a heading says which way is positive: 1 for front, left or up, and -1 for the other way.
    pub sign: Option<f32>,
}

impl From<Role> for Column {
    fn from(role: Role) -> Self {
        Self { role, unit: None, sign: None }
    }
}

/// The first that a heading has a word of is its role. A star stands for any ending.
const HEADINGS: [(&str, Role, Option<f32>); 20] = [
    ("el ele elv elev* él* vertical", Role::Elevation, None),
    ("colat* zenith inclination", Role::Colatitude, None),
    ("az* horizontal", Role::Azimuth, None),
    ("front forward", Role::Axis(0), Some(1.0)),
    ("back", Role::Axis(0), Some(-1.0)),
    ("left", Role::Axis(1), Some(1.0)),
    ("right", Role::Axis(1), Some(-1.0)),
    ("up", Role::Axis(2), Some(1.0)),
    ("down", Role::Axis(2), Some(-1.0)),
    ("x posx xpos", Role::Axis(0), None),
    ("y posy ypos", Role::Axis(1), None),
    ("z posz zpos", Role::Axis(2), None),
    ("r d dist* radius range", Role::Distance, None),
    ("gain* level trim", Role::Gain, None),
    ("imag* isimag* virtual", Role::Imaginary, None),
    ("name label", Role::Name, None),
    ("ch chan* out output", Role::Channel, None),
    ("# n no nr num* id idx index", Role::Number, None),
    ("speaker loudspeaker spk spkr ls", Role::Number, None),
    ("angle", Role::Azimuth, None),
];

fn column(heading: &str) -> Column {
    let words = words(heading);
    let has = |patterns: &str| {
        let is_match = |pattern: &str, word: &String| {
            pattern.strip_suffix('*').map_or(word == pattern, |start| word.starts_with(start))
        };
        patterns.split(' ').any(|pattern| words.iter().any(|word| is_match(pattern, word)))
    };
    let (role, sign) = match HEADINGS.iter().find(|(patterns, ..)| has(patterns)) {
        _ if words.is_empty() => (Role::Number, None),
        Some((_, Role::Azimuth, _)) if has("ccw anti* counter* left") => (Role::Azimuth, Some(1.0)),
        Some((_, Role::Azimuth, _)) if has("cw clockwise right") => (Role::Azimuth, Some(-1.0)),
        Some(&(_, role, sign)) => (role, sign),
        None => (Role::Unused, None),
    };
    Column { role, unit: words.iter().find_map(|word| Unit::named(word)), sign }
}

/// Whether a line heads an azimuth, or two axes.
pub fn is_header(line: &Line) -> bool {
    let roles: Vec<Role> = line.cells.iter().map(|heading| column(heading).role).collect();
    let axes = (0..3).filter(|&axis| roles.contains(&Role::Axis(axis))).count();
    let is_sentence = line.is_spaced && line.is_named(&["and", "of", "the", "for", "with", "is", "are"]);
    (roles.contains(&Role::Azimuth) || axes > 1) && !line.has_number() && !is_sentence
}

/// The columns of these rows, unless the line turns out to be a title or a remark.
pub fn columns(header: &mut Line, rows: &[&Line]) -> Option<Vec<Column>> {
    let mut columns: Vec<Column> = header.cells.iter().map(|heading| column(heading)).collect();
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    // Names and numbers often go without a heading.
    let is_labelled =
        rows.iter().all(|row| is_word(row.cell(0))) || counts(rows.iter().map(|row| number(row.cell(0))));
    let has_label = matches!(columns.first()?.role, Role::Name | Role::Number | Role::Channel | Role::Unused);
    if width > columns.len() && is_labelled && !has_label {
        columns.insert(0, Role::Number.into());
        header.cells.insert(0, String::new());
    }
    let is_understood = columns.iter().all(|column| column.role != Role::Unused);
    let fits = match header.is_comment {
        true => is_understood && columns.len() == width,
        false => is_understood || !header.is_spaced || columns.len() <= width,
    };
    for (place, column) in columns.iter_mut().enumerate() {
        let is_counting = matches!(column.role, Role::Number | Role::Channel);
        let mut cells = rows.iter().map(|row| row.cell(place));
        if column.role == Role::Number && cells.clone().any(is_word)
            || is_counting && cells.all(|cell| number(cell).is_none())
        {
            column.role = Role::Name;
        }
    }
    columns.resize(columns.len().max(width), Role::Unused.into());
    fits.then_some(columns)
}

/// Whether values number the rows. Directions do not: they are seldom one degree or one metre apart.
pub fn counts(values: impl Iterator<Item = Option<f32>>) -> bool {
    let Some(mut numbers) = values.map(|value| whole(value?)).collect::<Option<Vec<usize>>>() else {
        return false;
    };
    let steps = |numbers: &[usize]| numbers.windows(2).filter(|pair| pair[0] + 1 == pair[1]).count();
    let (count, in_order) = (numbers.len(), steps(&numbers));
    numbers.sort_unstable();
    numbers.dedup();
    count > 1 && numbers.len() == count && 2 * steps(&numbers) + 1 >= count
        || count > 3 && 3 * in_order >= 2 * count
}
