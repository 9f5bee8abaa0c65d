//! One response out of a SOFA file of a room.

use cohear_dsp::Response;

use super::file::{Size, Sofa, Take};
use super::geometry::Geometry;
use crate::error::Cause;
use crate::loaded::{Choice, Loaded};

pub fn read(sofa: &Sofa, choice: Choice) -> Result<Loaded, Cause> {
    let Size { measurements, emitters, .. } = sofa.size;
    let pick = |name: &str, chosen: usize, count: usize| match (1..=count).contains(&chosen) {
        true => Ok(chosen - 1),
        false => Err(Cause::unsuitable(format!("has no {name} {chosen}; they run from 1 to {count}"))),
    };
    let emitter = pick("speaker", choice.speaker.unwrap_or(1), emitters)?;
    let mut warnings = Vec::new();
    let chosen = choice.measurement.unwrap_or_else(|| match Geometry::read(sofa) {
        Ok(geometry) => most_frontal(&geometry, measurements, emitter) + 1,
        Err(cause) => {
            warnings.extend(
                (measurements > 1)
                    .then(|| format!("{cause}, so which measurement faces the source is not known")),
            );
            1
        }
    });
    let measurement = pick("measurement", chosen, measurements)?;
    let channels = sofa.responses()?.delayed(&[Take { measurement, emitter }])?;
    Ok(Loaded {
        response: Response { rate_hz: sofa.rate_hz.round() as u32, channels },
        measurement: (measurement + 1, measurements),
        speaker: (emitter + 1, emitters),
        warnings,
    })
}

/// The measurement in which the listener most nearly faces an emitter, whichever of them moves.
fn most_frontal(geometry: &Geometry, measurements: usize, emitter: usize) -> usize {
    let facing = |&measurement: &usize| {
        let towards = geometry.heard_from(Take { measurement, emitter }).normalize();
        if towards.x.is_finite() { towards.x } else { -1.0 }
    };
    (0..measurements).rev().max_by(|a, b| facing(a).total_cmp(&facing(b))).unwrap_or(0)
}
