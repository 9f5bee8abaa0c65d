//! Where each emitter of a SOFA file stood, as the listener saw it.

use nalgebra::Matrix3;

use super::coordinates::{Coordinates, Point};
use super::file::{Size, Sofa, Take};
use crate::error::Cause;

/// One value for each measurement, or one for all.
struct Track(Vec<Point>);

impl Track {
    fn new(name: &str, points: Vec<Point>, measurements: usize) -> Result<Self, Cause> {
        match points.len() == measurements || points.windows(2).all(|pair| pair[0] == pair[1]) {
            true => Ok(Self(points)),
            false => Err(Cause::damaged(format!(
                "it has {measurements} measurements and {} values of {name}",
                points.len()
            ))),
        }
    }

    fn is_at_origin(&self) -> bool {
        self.0.iter().all(|point| *point == Point::zeros())
    }

    fn at(&self, measurement: usize, otherwise: Point) -> Point {
        self.0.get(measurement).or(self.0.first()).copied().unwrap_or(otherwise)
    }
}

/// The place and the bearing of the listener or of the source.
struct Body {
    position: Track,
    view: Track,
    up: Track,
}

impl Body {
    /// Its front, its left and its top, as columns. What is missing or makes no sense is as the room's.
    fn axes(&self, measurement: usize) -> Matrix3<f32> {
        let front = self.view.at(measurement, Point::x()).try_normalize(1e-6).unwrap_or(Point::x());
        let ups = [self.up.at(measurement, Point::z()), Point::z(), -front.z * Point::x()];
        let left = ups.iter().find_map(|up| up.cross(&front).try_normalize(1e-3)).unwrap_or(Point::y());
        Matrix3::from_columns(&[front, left, front.cross(&left)])
    }
}

pub struct Geometry {
    listener: Body,
    source: Body,
    /// Each from the source, along the source's axes. One can stand for all.
    emitters: Vec<Track>,
}

impl Geometry {
    pub fn read(sofa: &Sofa) -> Result<Self, Cause> {
        let count = sofa.size.measurements;
        let body = |name: &str| {
            let [position, view, up] =
                [("Position", 0.0), ("View", 1.0), ("Up", 1.0)].map(|(part, otherwise_m)| {
                    let name = format!("{name}{part}");
                    Track::new(&name, Coordinates::read(sofa, &name)?.points(otherwise_m), count)
                });
            Ok::<_, Cause>(Body { position: position?, view: view?, up: up? })
        };
        let (mut listener, mut source) = (body("Listener")?, body("Source")?);
        let stated = Coordinates::read(sofa, "SourcePosition")?;
        let emitters = emitters(sofa, stated.varies())?;
        // Some sets leave the distance at zero, and mean a direction from the listener.
        if emitters.iter().all(Track::is_at_origin)
            && (listener.position.is_at_origin() || stated.lacks_distances())
        {
            source.position = Track::new("SourcePosition", stated.points(1.0), count)?;
            listener.position = Track(Vec::new());
        }
        Ok(Self { listener, source, emitters })
    }

    /// From the listener: x front, y left, z up.
    pub fn heard_from(&self, take: Take) -> Point {
        self.listener.axes(take.measurement).transpose() * self.in_room(take)
    }

    /// From the listener, along the room's axes.
    pub fn in_room(&self, Take { measurement, emitter }: Take) -> Point {
        let [source, listener] =
            [&self.source, &self.listener].map(|body| body.position.at(measurement, Point::zeros()));
        let track = self.emitters.get(emitter).or(self.emitters.first());
        let offset = track.map_or(Point::zeros(), |track| track.at(measurement, Point::zeros()));
        source + self.source.axes(measurement) * offset - listener
    }

    /// Where the listener looks.
    pub fn view(&self, measurement: usize) -> Point {
        self.listener.axes(measurement) * Point::x()
    }
}

/// Refuses a set whose emitters are not places but the terms of a series.
pub fn check_emitters_are_places(sofa: &Sofa) -> Result<(), Cause> {
    if sofa.size.emitters == 1 || Coordinates::read(sofa, "EmitterPosition")?.varies() {
        Ok(())
    } else if is_harmonic(sofa) {
        Err(Cause::unsuitable("holds spherical harmonics; sample it at a grid of directions first"))
    } else {
        Err(Cause::unsuitable(format!(
            "has {} emitters, and EmitterPosition does not say where each is",
            sofa.size.emitters
        )))
    }
}

/// This is the default type in FreeFieldHRIR, so it is also found on sets of plain directions.
fn is_harmonic(sofa: &Sofa) -> bool {
    sofa.file
        .text(Some("EmitterPosition"), "Type")
        .is_some_and(|kind| kind.to_lowercase().contains("harmonic"))
}

fn emitters(sofa: &Sofa, source_moves: bool) -> Result<Vec<Track>, Cause> {
    const NAME: &str = "EmitterPosition";
    let (Size { measurements, emitters, .. }, stated) = (sofa.size, Coordinates::read(sofa, NAME)?);
    let points = stated.points(if stated.lacks_distances() && !source_moves { 1.0 } else { 0.0 });
    match stated.rows() {
        _ if !stated.varies() && is_harmonic(sofa) => Ok(Vec::new()),
        _ if !stated.varies() => Ok(vec![Track(points)]),
        rows if rows == emitters || rows == 1 => points
            .chunks(stated.steps.max(1))
            .map(|row| Track::new(NAME, row.to_vec(), measurements))
            .collect(),
        // Outside the standard, but found: one emitter that moves, with a row for each measurement.
        rows if emitters == 1 && rows == measurements && !source_moves => {
            Ok(vec![Track::new(NAME, points, measurements)?])
        }
        // Emitters that share one response sound together, as the source.
        _ if emitters == 1 => Ok(Vec::new()),
        rows => Err(Cause::damaged(format!("it has {emitters} emitters and {rows} values of {NAME}"))),
    }
}
