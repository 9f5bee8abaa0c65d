//! Measured loudspeakers: HeSuVi's files, true stereo, and SOFA.

use std::path::Path;

use cohear_dsp::Response;
use cohear_dsp::headphones::{LONGEST_SPEAKER_S, MOST_SPEAKER_SAMPLES, MeasuredSpeakers};

use crate::error::{Cause, Result, at};
use crate::loaded::Choice;

/// The endings of files that they can be read from.
pub const ENDINGS: &[&str] = crate::response::ENDINGS;

/// A loudspeaker's azimuth, and the channels of its left and its right ear.
type Speaker = (f32, [usize; 2]);

const TRUE_STEREO: [Speaker; 2] = [(30.0, [0, 1]), (-30.0, [2, 3])];
/// The second half of HeSuVi's order mirrors the first.
const HESUVI: [Speaker; 7] = [
    (30.0, [0, 1]),
    (-30.0, [8, 7]),
    (0.0, [6, 13]),
    (135.0, [4, 5]),
    (-135.0, [12, 11]),
    (90.0, [2, 3]),
    (-90.0, [10, 9]),
];
/// A response that is cut fades over this share of its length.
const FADE_SHARE: f32 = 0.1;

/// Reads a file, and names the loudspeakers after it. With them comes what was assumed or changed.
pub fn read(path: &Path) -> Result<(MeasuredSpeakers, Vec<String>)> {
    let mut notes = Vec::new();
    let mut speakers = if crate::sofa::is_sofa(path) {
        crate::sofa::read_speakers(path, &mut notes)?
    } else {
        let loaded = crate::response::read(&[path.to_owned()], Choice::default())?;
        notes.extend(loaded.warnings);
        at(path, || of_channels(&loaded.response))?
    };
    speakers.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    notes.extend(shorten(&mut speakers.responses));
    match speakers.is_valid() && speakers.responses.peak() > 0.0 {
        true => Ok((speakers, notes)),
        false => {
            Err(Cause::unsuitable("is silent, damaged, or at a rate outside 8000 to 768000 Hz").at(path))
        }
    }
}

fn of_channels(file: &Response) -> std::result::Result<MeasuredSpeakers, Cause> {
    let count = file.channels.len();
    let layout: &[Speaker] = match count {
        4 => &TRUE_STEREO,
        7 | 14 => &HESUVI,
        _ => {
            return Err(Cause::unsuitable(format!(
                "has {count} channels; measured loudspeakers have 4 (true stereo), or HeSuVi's 7 or 14"
            )));
        }
    };
    let mut speakers = MeasuredSpeakers::default();
    speakers.degrees = layout.iter().map(|&(azimuth, _)| [azimuth, 0.0]).collect();
    let channels =
        layout.iter().flat_map(|(_, ears)| ears.map(|channel| file.channels[channel % count].clone()));
    speakers.responses = Response { rate_hz: file.rate_hz, channels: channels.collect() };
    Ok(speakers)
}

/// Leaves off silence at the end, and then says so if sound has to go too.
fn shorten(responses: &mut Response) -> Option<String> {
    let last = responses.channels.iter().filter_map(|taps| taps.iter().rposition(|&tap| tap != 0.0)).max()?;
    let most = responses.frames_in(LONGEST_SPEAKER_S).min(MOST_SPEAKER_SAMPLES / responses.channels.len());
    *responses = responses.part(0..most.min(last + 1));
    (last >= most).then(|| {
        for taps in &mut responses.channels {
            (0..)
                .zip(taps.iter_mut().rev())
                .for_each(|(n, tap)| *tap *= (n as f32 / (FADE_SHARE * most as f32)).min(1.0));
        }
        format!("is faded out at {:.1} s, which is the limit", most as f32 / responses.rate_hz as f32)
    })
}
