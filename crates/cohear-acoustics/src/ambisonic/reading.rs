//! Tells from a response's sound what its channels may be.

use cohear_dsp::Response;
use cohear_dsp::ambi::Format;
use cohear_dsp::bands::power_to_db;
use cohear_dsp::head::direction;

use super::field::{Field, Products};
use crate::Error;

/// Most rooms are measured with the source within this angle of the front.
const FRONT_DEGREES: f32 = 25.0;
/// Two ears hear nearly the same tail here, and W and a figure of eight do not.
const BASS_HZ: [f32; 2] = [80.0, 250.0];
/// One wave has twice W's power in the other channels of FuMa, and three times in those of N3D.
const ONE_WAVE: std::ops::Range<f32> = 1.6..4.0;

/// What the channels of a response are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// Mono, two ears, or four channels of true stereo.
    Ears,
    /// Ambisonics in a convention.
    Ambisonic(Format),
}

/// For a response whose user has not said. `named` is the convention that its name or its metadata
/// points to. Four channels that sound like B-format and have none are not guessed at.
pub fn reading(response: &Response, named: Option<Format>) -> Result<Reading, Error> {
    match (response.channels.len(), named) {
        (3 | 4 | 9 | 16 | 25 | 36 | 49 | 64, Some(format)) => Ok(Reading::Ambisonic(format)),
        (3, None) => Ok(Reading::Ambisonic(Format::Fuma)),
        (9 | 16 | 25 | 36 | 49 | 64, None) => Ok(Reading::Ambisonic(Format::Ambix)),
        (4, None) if Field::new(response, Format::Ambix).is_ok_and(|field| is_coincident(&field)) => {
            Err(Error::Unclear)
        }
        _ => Ok(Reading::Ears),
    }
}

/// In B-format the direct sound is one waveform in every channel, and the tail is not.
fn is_coincident(field: &Field) -> bool {
    let direct = field.direct();
    let shared = direct.with_first[1..].iter().map(|gain| gain * gain).sum::<f32>();
    let is_like_ears = if field.has_tail() {
        let (bass, all) =
            (Products::of(&field.tail(), BASS_HZ), field.tail_levels().map_or([1.0; 3], |levels| levels.0));
        // N3D's tail is as strong in every channel, and FuMa's nearly so. Their direct sound is not.
        let is_one_wave = ONE_WAVE.contains(&shared) && !is_mirrored(&direct.powers[1..], 2.0);
        is_mirrored(&all, 0.7) && !is_one_wave
            || bass
                .with_first
                .iter()
                .zip(&bass.powers)
                .skip(1)
                .any(|(cross, power)| cross * cross > 0.5 * power)
    } else {
        // Without crosstalk, two sources would look just like AmbiX from the front.
        is_mirrored(&direct.powers[1..], 0.7) && direct.powers[1] > 0.03
    };
    shared > 0.6 * direct.powers[1..].iter().sum::<f32>() && shared > 0.3 && !is_like_ears
}

/// Whether the powers of the last three channels, over the first's, are those of a symmetric pair of sources.
fn is_mirrored(powers: &[f32], slack_db: f32) -> bool {
    power_to_db(powers[2]).abs() < slack_db && power_to_db(powers[0] / powers[1]).abs() < slack_db
}

/// Why the direct sound speaks for another convention than `format`, if it does. It completes a
/// sentence that starts with the response's name.
pub fn doubts(response: &Response, format: Format) -> Option<String> {
    let own = Field::new(response, format).ok()?;
    let is_in_front = |field: &Field| {
        let [azimuth, elevation] = field.source_degrees();
        direction(azimuth, elevation)[0] > FRONT_DEGREES.to_radians().cos()
    };
    let others = Format::ALL
        .into_iter()
        .filter(|&other| other != format)
        .filter_map(|other| Some((other, Field::new(response, other).ok()?)));
    let (mut likelier, [azimuth, elevation]) = (others.collect::<Vec<_>>(), own.source_degrees());
    likelier.sort_by(|a, b| a.1.misfit().total_cmp(&b.1.misfit()));
    // From the second order up, the direct sound itself shows whether the channels are in order.
    if response.channels.len() <= 4
        && !is_in_front(&own)
        && let Some((other, _)) = likelier.iter().find(|(_, field)| is_in_front(field))
    {
        return Some(format!(
            "has its direct sound at azimuth {azimuth:.0}°, elevation {elevation:.0}°; if the source was in front, it is --format {}",
            other.name()
        ));
    }
    let (other, _) = likelier.iter().find(|(_, field)| {
        field.misfit() + 0.12 < own.misfit()
            && (response.channels.len() > 4 || is_in_front(field) == is_in_front(&own))
    })?;
    Some(format!("has a direct sound that fits --format {} better than {}", other.name(), format.name()))
}
