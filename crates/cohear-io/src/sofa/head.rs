//! A SOFA file as the measurements of a head.

use cohear_dsp::Head;
use cohear_dsp::head::Measurement;

use super::file::Sofa;
use super::geometry::{Geometry, check_emitters_are_places};
use crate::error::Cause;

/// A head's response is over by then. What rings on is a room.
const ANECHOIC_S: f32 = 0.02;
const FREE_FIELD: [&str; 5] =
    ["SimpleFreeFieldHRIR", "FreeFieldHRIR", "GeneralFIR", "GeneralFIRE", "GeneralFIR-E"];

pub fn measurements(sofa: &Sofa) -> Result<Vec<Measurement>, Cause> {
    let (convention, receivers) = (&sofa.convention, sofa.size.receivers);
    if receivers != 2 {
        return Err(Cause::unsuitable(format!(
            "follows the convention {convention} with {receivers} receivers; a head has two ears"
        )));
    }
    if !FREE_FIELD.contains(&convention.as_str()) {
        return Err(Cause::unsuitable(format!(
            "follows the convention {convention}; a head is SimpleFreeFieldHRIR or FreeFieldHRIR"
        )));
    }
    check_emitters_are_places(sofa)?;
    let (geometry, responses) = (Geometry::read(sofa)?, sofa.responses()?);
    let measurement = |take| Measurement {
        position: geometry.heard_from(take).into(),
        responses: [0, 1].map(|ear| responses.taps(take, ear)),
        delay_frames: [0, 1].map(|ear| responses.delay_frames(take, ear)),
    };
    Ok(sofa.takes().map(measurement).collect())
}

pub fn anechoic(name: &str, rate_hz: f32, measurements: &[Measurement]) -> Result<Head, Cause> {
    if is_reverberant(measurements, rate_hz) {
        return Err(Cause::unsuitable(
            "holds responses of a room, not of a head alone; give it to Match instead",
        ));
    }
    Head::from_measurements(name, rate_hz, measurements).map_err(Cause::unsuitable)
}

/// Whether more than 1 % of the energy comes long after the peaks.
fn is_reverberant(measurements: &[Measurement], rate_hz: f32) -> bool {
    let energy = |samples: &[f32]| samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>();
    let (mut late, mut whole) = (0.0, 0.0);
    for response in measurements.iter().flat_map(|measurement| &measurement.responses) {
        let peak =
            (0..response.len()).max_by(|&a, &b| response[a].abs().total_cmp(&response[b].abs())).unwrap_or(0);
        late += response.get(peak.saturating_add((ANECHOIC_S * rate_hz) as usize)..).map_or(0.0, energy);
        whole += energy(response);
    }
    late > 0.01 * whole
}
