//! Measured loudspeakers out of a SOFA file.

use cohear_dsp::Response;
use cohear_dsp::head::direction;
use cohear_dsp::headphones::{Bed, MOST_BED_CHANNELS, MeasuredSpeakers};
use nalgebra::Vector3;

use super::file::{Sofa, Take};
use super::geometry::{Geometry, check_emitters_are_places};
use crate::error::Cause;

pub fn read(sofa: &Sofa, notes: &mut Vec<String>) -> Result<MeasuredSpeakers, Cause> {
    if sofa.size.receivers != 2 {
        return Err(Cause::unsuitable(format!(
            "has {} receivers, and measured loudspeakers need two ears",
            sofa.size.receivers
        )));
    }
    // Two are a stereo pair, even without places.
    if sofa.size.emitters > 2 {
        check_emitters_are_places(sofa)?;
    }
    let geometry = Geometry::read(sofa)?;
    let towards = |take: Take| geometry.heard_from(take).try_normalize(1e-9).unwrap_or(Vector3::x());
    // With one loudspeaker, each turn of the head puts it in another direction.
    let mut takes: Vec<Take> = sofa.takes().collect();
    if sofa.size.emitters > 1 {
        let measurement = facing_the_front(sofa, &geometry);
        takes.retain(|take| take.measurement == measurement);
        if sofa.size.measurements > 1 {
            notes.push(format!(
                "took measurement {} of {}, which faces the front",
                measurement + 1,
                sofa.size.measurements
            ));
        }
    }
    if takes.len() > MOST_BED_CHANNELS {
        let wanted =
            [6, 12].into_iter().filter_map(|channels| Bed::new(channels, 0)).flat_map(Bed::degrees).flatten();
        let nearest: Vec<Take> = wanted
            .filter_map(|[azimuth, elevation]| {
                let nearness =
                    |take: &&Take| towards(**take).dot(&Vector3::from(direction(azimuth, elevation)));
                takes.iter().max_by(|a, b| nearness(a).total_cmp(&nearness(b))).copied()
            })
            .collect();
        notes.push(format!("has {} directions; those nearest to 5.1 and 7.1.4 were taken", takes.len()));
        takes.retain(|take| nearest.contains(take));
    }
    let mut speakers = MeasuredSpeakers::default();
    let degrees = |to: Vector3<f32>| {
        [to.y.atan2(to.x), to.z.clamp(-1.0, 1.0).asin()]
            .map(|radians| (10.0 * radians.to_degrees()).round() / 10.0 + 0.0)
    };
    speakers.degrees = takes.iter().map(|&take| degrees(towards(take))).collect();
    match speakers.degrees[..] {
        [_] => return Err(Cause::unsuitable("holds one loudspeaker, and stereo takes two")),
        // Two are the left and the right, wherever they stand.
        [[first, _], [second, _]] if first * second >= 0.0 => {
            notes.push(format!("its loudspeakers at {first}° and {second}° are taken as a stereo pair"));
            speakers.degrees = if first >= second { [30.0, -30.0] } else { [-30.0, 30.0] }
                .map(|azimuth| [azimuth, 0.0])
                .to_vec();
        }
        _ => {}
    }
    speakers.responses =
        Response { rate_hz: sofa.rate_hz.round() as u32, channels: sofa.responses()?.delayed(&takes)? };
    Ok(speakers)
}

/// The front is the room's x, unless the loudspeakers clearly stand another way.
fn facing_the_front(sofa: &Sofa, geometry: &Geometry) -> usize {
    let towards = |emitter| geometry.in_room(Take { measurement: 0, emitter }).xy().try_normalize(1e-9);
    let sum: nalgebra::Vector2<f32> = (0..sofa.size.emitters).filter_map(towards).sum();
    // A ring with a gap leans less than this, and 7.0 more.
    let lean = sum.try_normalize(0.15 * sofa.size.emitters as f32);
    let front = lean.filter(|lean| lean.x < 0.6).map_or(Vector3::x(), |lean| lean.push(0.0));
    let facing = |&measurement: &usize| geometry.view(measurement).dot(&front);
    (0..sofa.size.measurements).rev().max_by(|a, b| facing(a).total_cmp(&facing(b))).unwrap_or(0)
}
