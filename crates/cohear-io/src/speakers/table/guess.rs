//! What the columns of a layout are, where no header says.

use std::f32::consts::{FRAC_PI_2, TAU};

use cohear_dsp::ambi::MOST_SPEAKERS;

use super::cell::{Unit, is_word, number, quantity};
use super::header::{Column, Role, counts};
use super::lines::Line;
use crate::error::Cause;
use crate::speakers::draft::listed;

/// Hardly a room reaches farther from its middle in metres, and hardly a layout is narrower in degrees.
const SMALL: f32 = 15.0;
/// Room for values that were rounded up.
const SLACK: f32 = 1.005;

/// `numbered` has the LFE's rows too, since they fill gaps in the numbers.
pub fn columns(rows: &[&Line], numbered: &[&Line]) -> Result<Vec<Column>, Cause> {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let values = |place: usize| rows.iter().filter_map(|row| number(row.cell(place))).collect::<Vec<_>>();
    let mut places: Vec<usize> = (0..width).filter(|&place| !values(place).is_empty()).collect();
    let mut columns = vec![Column::from(Role::Name); width];
    if rows.len() <= 3 && places.len() > 6 {
        return Err(Cause::unsuitable(
            "seems to have a column for each loudspeaker, and needs a line for each",
        ));
    }
    // With spaces between the cells, `Top 1` cannot be told from a name and an azimuth.
    let is_short = |row: &&&Line| {
        row.is_spaced && is_word(row.cell(0)) && places.last().is_some_and(|&last| row.cells.len() <= last)
    };
    if let Some(row) = rows.iter().find(is_short).filter(|_| places.len() > 2) {
        return Err(Cause::unsuitable(format!(
            "line {}: it has fewer numbers than others; put a name that has a number in quotes",
            row.number
        )));
    }
    let is_count = |place: usize| {
        let has_no_unit =
            rows.iter().all(|row| quantity(row.cell(place)).is_some_and(|(_, unit)| unit.is_none()));
        has_no_unit
            && [rows, numbered].iter().any(|rows| counts(rows.iter().map(|row| number(row.cell(place)))))
    };
    // Channels with gaps between them. Distances would hardly all be whole, and rise from 1 m.
    let rises = |numbers: Vec<f32>| {
        numbers.len() > 2
            && (0.0..=1.0).contains(&numbers[0])
            && is_whole(&numbers)
            && largest(&numbers) <= MOST_SPEAKERS as f32
            && numbers.is_sorted_by(|a, b| a < b)
    };
    match places[..] {
        [first, second, _, ..] if rises(values(first)) && largest(&values(second)) > 90.0 => {
            columns[places.remove(0)].role = Role::Number
        }
        [first, _, ..] if is_count(first) => columns[places.remove(0)].role = Role::Number,
        // A few distances can be 1, 2 and 3.
        [_, _, .., last] if is_count(last) && (rows.len() > 4 || places.len() > 3) => {
            columns[last].role = Role::Number;
            places.pop();
        }
        _ => {}
    }
    let unit = |n: usize| rows.iter().find_map(|row| quantity(row.cell(*places.get(n)?))?.1);
    let all: Vec<Vec<f32>> = places.iter().map(|&place| values(place)).collect();
    let mut roles = position(&all, [unit(0), unit(1)]);
    for (n, rest) in all.iter().enumerate().skip(roles.len()) {
        let has_distance = roles.iter().any(|role| matches!(role, Role::Distance | Role::Axis(_)));
        let is_length =
            rest.iter().all(|&x| x > 0.0) && largest(rest) >= 0.5 && unit(n) != Some(Unit::Decibels);
        let is_gain = rest.iter().all(|x| (-40.0..=12.0).contains(x))
            && (unit(n) == Some(Unit::Decibels)
                || rest.iter().any(|&x| x < 0.0)
                || (0.5..=2.0).contains(&largest(rest)));
        roles.push(match n {
            2 if is_length && !has_distance => Role::Distance,
            2 | 3 if is_gain && !roles.contains(&Role::Gain) => Role::Gain,
            _ => Role::Unused,
        });
    }
    places.iter().zip(roles).for_each(|(&place, role)| columns[place].role = role);
    Ok(columns)
}

/// The roles of the first columns of numbers.
fn position(all: &[Vec<f32>], units: [Option<Unit>; 2]) -> Vec<Role> {
    let (angles, axes) =
        (vec![Role::Azimuth, Role::Elevation], (0..all.len().min(3)).map(Role::Axis).collect());
    let [first, second, ..] = all else { return vec![Role::Azimuth] };
    let third = all.get(2).map_or(&[][..], Vec::as_slice);
    let is_angle = |unit: Option<Unit>| matches!(unit, Some(Unit::Degrees | Unit::Radians));
    let is_small = [first, second, third].iter().all(|values| largest(values) <= SMALL);
    let is_distance_first = first.iter().all(|&x| x > 0.0 && x <= SMALL) && largest(second) > SMALL;
    if is_angle(units[0]) {
        angles
    } else if !third.is_empty() && (is_distance_first || units[0].is_some() && is_angle(units[1])) {
        [vec![Role::Distance], angles].concat()
    } else if units[0].is_some() {
        axes
    } else if is_small {
        // Places along one line through the listener would be no layout.
        let is_narrow = largest(second) == 0.0 && third.windows(2).all(|pair| pair[0] == pair[1])
            || third.is_empty() && largest(first) > TAU && is_whole(first);
        if is_narrow || are_angles_in_radians(first, second, third) { angles } else { axes }
    } else {
        // Centimetres or millimetres, which are far outside any elevation.
        let beyond = second.iter().filter(|x| x.abs() > 90.0).count();
        if beyond > 1 && largest(first) > 90.0 && second.iter().any(|&x| x < -90.0) { axes } else { angles }
    }
}

fn are_angles_in_radians(first: &[f32], second: &[f32], third: &[f32]) -> bool {
    let is_round = |radians: &f32| {
        [5.0, 22.5]
            .iter()
            .any(|step| ((radians.to_degrees() / step).round() * step - radians.to_degrees()).abs() < 0.3)
    };
    let points: Vec<[f32; 3]> = first
        .iter()
        .zip(second)
        .enumerate()
        .map(|(n, (&x, &y))| [x, y, third.get(n).copied().unwrap_or(0.0)])
        .collect();
    let radii: Vec<f32> = points.iter().map(|[x, y, z]| x.hypot(*y).hypot(*z)).collect();
    let is_sphere = radii.iter().all(|radius| *radius > 0.95 * largest(&radii));
    is_in_radians(first, second)
        && third.iter().all(|&distance| distance > 0.0)
        && (first.iter().all(is_round) && (!is_sphere || second.iter().all(is_round))
            || largest(first) > FRAC_PI_2 && !is_sphere && !is_symmetric(&points, 1))
}

/// Whether azimuths and elevations would huddle together as degrees, and fit as radians.
pub fn is_in_radians(azimuths: &[f32], elevations: &[f32]) -> bool {
    largest(azimuths) <= TAU * SLACK
        && largest(elevations) <= FRAC_PI_2 * SLACK
        && !(is_whole(azimuths) && is_whole(elevations))
}

/// Whether points are their own mirror image along an axis, as nearly every layout is from left to right.
pub fn is_symmetric(points: &[[f32; 3]], axis: usize) -> bool {
    let near = 0.05 * largest(points.as_flattened());
    let is_image = |a: &[f32; 3], b: &[f32; 3]| {
        (0..3).all(|n| (a[n] - if n == axis { -b[n] } else { b[n] }).abs() <= near)
    };
    points.iter().all(|a| points.iter().any(|b| is_image(a, b)))
}

pub fn largest(values: &[f32]) -> f32 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

fn is_whole(values: &[f32]) -> bool {
    values.iter().all(|value| value.fract() == 0.0)
}

/// Whether the columns can hardly be anything else: an azimuth of the usual width, and perhaps an elevation.
pub fn is_plain(columns: &[Column], rows: &[&Line]) -> bool {
    let is_wide =
        |place: usize| rows.iter().any(|row| number(row.cell(place)).is_some_and(|x| x.abs() > SMALL));
    columns.iter().enumerate().all(|(place, column)| match column.role {
        Role::Azimuth => is_wide(place),
        // Elevations that are all small and above 0 may well be distances.
        Role::Elevation => {
            !rows.iter().all(|row| number(row.cell(place)).is_some_and(|x| x > 0.0 && x <= SMALL))
        }
        role => role == Role::Name,
    })
}

pub fn describe(columns: &[Column]) -> String {
    let name = |column: &Column| match column.role {
        Role::Name => None,
        Role::Number | Role::Channel => Some("number"),
        Role::Azimuth => Some("azimuth"),
        Role::Elevation => Some("elevation"),
        Role::Distance => Some("distance"),
        Role::Axis(axis) => Some(["x", "y", "z"][axis]),
        Role::Gain => Some("gain"),
        Role::Colatitude | Role::Imaginary | Role::Unused => Some("one that is not used"),
    };
    let names: Vec<String> = columns.iter().filter_map(name).map(str::to_owned).take(8).collect();
    format!("has no header, so its columns are taken as {}; a header line names others", listed(&names))
}
