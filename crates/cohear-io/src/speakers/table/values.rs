//! Directions, distances and gains out of a layout's columns.

use super::cell::{Unit, quantity, side};
use super::guess::{is_in_radians, is_symmetric, largest};
use super::header::{Column, Role};
use super::lines::Line;
use crate::error::Cause;
use crate::text::one_line;

/// Coordinates that are rounded to centimetres give distances that differ by this much.
const ROUNDING_M: f32 = 0.015;

pub struct Table<'a> {
    pub columns: &'a [Column],
    /// One for each loudspeaker.
    pub rows: &'a [&'a Line],
}

/// The numbers of one column.
pub struct Values {
    pub each: Vec<Option<f32>>,
    unit: Option<Unit>,
    sign: Option<f32>,
}

impl Values {
    fn or_zero(&self) -> Vec<f32> {
        self.each.iter().map(|value| value.unwrap_or(0.0)).collect()
    }
}

/// An azimuth and an elevation, and perhaps a distance in metres.
pub type Place = ([f32; 2], Option<f32>);

impl Table<'_> {
    pub fn place_of(&self, role: Role) -> Option<usize> {
        self.columns.iter().position(|column| column.role == role)
    }

    /// A column that is not there is empty. Lengths in several units come out in the first.
    pub fn values(&self, role: Role) -> Result<Values, Cause> {
        let Some(place) = self.place_of(role) else {
            return Ok(Values { each: vec![None; self.rows.len()], unit: None, sign: None });
        };
        let Column { unit, sign, .. } = self.columns[place];
        let unit = unit.or_else(|| self.rows.iter().find_map(|row| quantity(row.cell(place))?.1));
        let is_needed = matches!(role, Role::Azimuth | Role::Axis(0 | 1));
        let value = |row: &&Line| match (quantity(row.cell(place)), unit) {
            (Some((value, Some(Unit::Length(own)))), Some(Unit::Length(common))) => {
                Ok(Some(value * (own / common)))
            }
            (Some((value, own)), _) if own.is_none() || own == unit => Ok(Some(value)),
            (Some(_), _) => Err(format!("line {}: column {} changes its unit", row.number, place + 1)),
            (None, _) if row.cell(place).is_empty() && !is_needed => Ok(None),
            (None, _) => Err(format!(
                "line {}: column {} needs a number, and has {:?}",
                row.number,
                place + 1,
                one_line(row.cell(place)).chars().take(40).collect::<String>()
            )),
        };
        let each = self.rows.iter().map(value).collect::<Result<_, _>>().map_err(Cause::Unsuitable)?;
        Ok(Values { each, unit, sign })
    }

    pub fn by_angles(&self, notes: &mut Vec<String>) -> Result<Vec<Place>, Cause> {
        let from_top = self.place_of(Role::Elevation).is_none() && self.place_of(Role::Colatitude).is_some();
        let across = self.values(Role::Azimuth)?;
        let up = self.values(if from_top { Role::Colatitude } else { Role::Elevation })?;
        let (mut azimuths, mut elevations) = (across.or_zero(), up.or_zero());
        let unit = across.unit.or(up.unit).unwrap_or_else(|| {
            if !is_in_radians(&azimuths, if from_top { &[] } else { &elevations }) {
                return Unit::Degrees;
            }
            notes.push("has only small angles, which are taken as radians; the heading \"azimuth (deg)\" changes that".to_owned());
            Unit::Radians
        });
        for (angles, unit) in [(&mut azimuths, unit), (&mut elevations, up.unit.unwrap_or(unit))] {
            if unit == Unit::Radians {
                angles.iter_mut().for_each(|angle| *angle = tidy(angle.to_degrees()));
            }
        }
        // A right angle in radians may have been rounded up.
        let steepest = if unit == Unit::Radians { 90.5 } else { 90.0 };
        let leftward: Vec<f32> = azimuths.iter().map(|azimuth| azimuth.to_radians().sin()).collect();
        let sign = across.sign.unwrap_or_else(|| {
            if self.agreement(&leftward) != Some(-1.0) {
                return 1.0;
            }
            notes.push("has its left loudspeakers at negative azimuths, so those are taken to run clockwise; the heading \"azimuth (left)\" changes that".to_owned());
            -1.0
        });
        let distances = self.values(Role::Distance)?;
        let to_m = metres_in(distances.unit, &distances.or_zero(), notes);
        let place = |n: usize| {
            let elevation =
                if from_top && up.each[n].is_some() { 90.0 - elevations[n] } else { elevations[n] };
            let elevation =
                if elevation.abs() <= steepest { elevation.clamp(-90.0, 90.0) } else { elevation };
            ([sign * azimuths[n] + 0.0, elevation], distances.each[n].map(|distance| distance * to_m))
        };
        Ok((0..self.rows.len()).map(place).collect())
    }

    /// `listener` is the row that gives the listener's own place, if there is one.
    pub fn by_axes(&self, listener: Option<&Line>, notes: &mut Vec<String>) -> Result<Vec<Place>, Cause> {
        if self.place_of(Role::Axis(0)).and(self.place_of(Role::Axis(1))).is_none() {
            return Err(Cause::unsuitable("needs columns for both x and y, or for front and left"));
        }
        let rows: Vec<&Line> = self.rows.iter().copied().chain(listener).collect();
        let [x, y, z] =
            [0, 1, 2].map(|axis| Table { columns: self.columns, rows: &rows }.values(Role::Axis(axis)));
        let axes = [x?, y?, z?];
        let unit = axes.iter().find_map(|axis| axis.unit);
        let along = axes.each_ref().map(|axis| {
            let (values, sign) = (axis.or_zero(), axis.sign.unwrap_or(1.0));
            let scale = if let (Some(Unit::Length(own)), Some(Unit::Length(common))) = (axis.unit, unit) {
                own / common
            } else {
                1.0
            };
            let origin = values.get(self.rows.len()).copied().unwrap_or(0.0);
            values[..self.rows.len()].iter().map(|value| sign * scale * (value - origin)).collect::<Vec<_>>()
        });
        let mut points: Vec<[f32; 3]> =
            (0..self.rows.len()).map(|n| [0, 1, 2].map(|axis| along[axis][n])).collect();
        if axes[..2].iter().any(|axis| axis.sign.is_none()) {
            let (to, said) = match [0, 1].map(|axis| self.agreement(&along[axis])) {
                [_, Some(1.0)] => ([1.0, 0.0, 1.0], "x to the front, y to the left"),
                [_, Some(_)] => ([1.0, 0.0, -1.0], "x to the front, y to the right"),
                [Some(1.0), _] => ([0.0, -1.0, 1.0], "x to the left, y to the back"),
                [by_name, _] if by_name.is_some() || faces_y(&points) => {
                    ([0.0, 1.0, 1.0], "x to the right, y to the front")
                }
                _ => ([1.0, 0.0, 1.0], "x to the front, y to the left"),
            };
            let [cos, sin, mirror]: [f32; 3] = to;
            points.iter_mut().for_each(|point| {
                *point =
                    [cos * point[0] + sin * point[1], mirror * (cos * point[1] - sin * point[0]), point[2]]
            });
            let origin = if listener.is_some() { "" } else { ", from a listener at 0" };
            notes.push(format!(
                "is read with {said} and z up{origin}; headings such as \"right, front, up\" change the axes"
            ));
        }
        let mut distances: Vec<f32> = points.iter().map(|[x, y, z]| x.hypot(*y).hypot(*z)).collect();
        if let Some(n) = distances.iter().position(|&distance| distance == 0.0) {
            return Err(Cause::unsuitable(format!(
                "line {}: the loudspeaker is where the listener is",
                self.rows[n].number
            )));
        }
        let to_m = metres_in(unit, &distances, notes);
        distances.iter_mut().for_each(|distance| *distance *= to_m);
        let differ = distances.iter().any(|distance| largest(&distances) - distance > ROUNDING_M);
        let place = |([x, y, z], distance_m): ([f32; 3], f32)| {
            (
                [(y + 0.0).atan2(x + 0.0), z.atan2(x.hypot(y))].map(|angle| tidy(angle.to_degrees())),
                differ.then_some(distance_m),
            )
        };
        Ok(points.into_iter().zip(distances).map(place).collect())
    }

    pub fn gains(&self, notes: &mut Vec<String>) -> Result<Vec<f32>, Cause> {
        let gains = self.values(Role::Gain)?;
        let known: Vec<f32> = gains.each.iter().flatten().copied().collect();
        let zeros = known.iter().filter(|&&gain| gain == 0.0).count();
        let is_db =
            gains.unit.map_or(known.iter().any(|&gain| gain < 0.0) || 2 * zeros >= known.len(), |unit| {
                unit == Unit::Decibels
            });
        let factor =
            |gain: &Option<f32>| gain.map_or(1.0, |gain| if is_db { 10_f32.powf(gain / 20.0) } else { gain });
        let factors: Vec<f32> = gains.each.iter().map(factor).collect();
        if gains.unit.is_none() && factors.iter().any(|&factor| factor != 1.0) {
            let [taken, other] = if is_db { ["decibels", "linear"] } else { ["factors", "dB"] };
            notes.push(format!(
                "has gains that are taken as {taken}; the heading \"gain ({other})\" changes that"
            ));
        }
        Ok(factors)
    }

    /// 1 if all that are named left are positive and all named right negative, and -1 for the reverse.
    fn agreement(&self, values: &[f32]) -> Option<f32> {
        let named = |(row, value): (&&Line, &f32)| {
            let mut names = (0..self.columns.len()).filter(|&place| self.columns[place].role == Role::Name);
            names.find_map(|place| side(row.cell(place))).map(|side| (side, side * value))
        };
        let named: Vec<(f32, f32)> = self.rows.iter().zip(values).filter_map(named).collect();
        let has_both = [1.0, -1.0].iter().all(|wanted| named.iter().any(|(side, _)| side == wanted));
        [1.0, -1.0]
            .into_iter()
            .find(|sign| has_both && named.iter().all(|(_, product)| sign * product > 1e-3))
    }
}

/// Most layouts are symmetric from left to right, and start near the front.
fn faces_y(points: &[[f32; 3]]) -> bool {
    let starts_on_y = points.first().is_some_and(|[x, y, z]| x.hypot(*z) < 0.3 * y);
    !is_symmetric(points, 1) && (is_symmetric(points, 0) || starts_on_y)
}

/// To a thousandth of a degree, which takes off what arithmetic added.
fn tidy(degrees: f32) -> f32 {
    (1000.0 * degrees).round() / 1000.0 + 0.0
}

fn metres_in(unit: Option<Unit>, distances: &[f32], notes: &mut Vec<String>) -> f32 {
    let (metres, name) = match (unit, largest(distances)) {
        (Some(Unit::Length(metres)), _) => return metres,
        (_, ..=60.0) => return 1.0,
        (_, ..=900.0) => (0.01, "centimetres"),
        _ => (0.001, "millimetres"),
    };
    notes.push(format!(
        "has lengths that are taken as {name}; a heading with \"(m)\", \"(cm)\" or \"(mm)\" changes that"
    ));
    metres
}
