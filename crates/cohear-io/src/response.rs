//! Room responses, from audio files and from SOFA files.

use std::path::{Path, PathBuf};

use cohear_dsp::Response;

use crate::audio::Reader;
use crate::error::{Cause, Result};
pub use crate::loaded::{Choice, Loaded};

/// The longest real rooms ring for about half as long.
const MOST_S: usize = 120;
const MOST_SAMPLES: usize = 1 << 26;

/// The endings of files that a response can be read from.
pub const ENDINGS: &[&str] = &crate::audio::endings_and("sofa");

/// Reads one file, or several as the channels of one response in order.
pub fn read(paths: &[PathBuf], choice: Choice) -> Result<Loaded> {
    let mut loaded = read_one(paths.first().map_or(Path::new(""), PathBuf::as_path), choice)?;
    for path in paths.iter().skip(1) {
        let (more, whole) = (read_one(path, choice)?, &mut loaded.response);
        if more.response.rate_hz != whole.rate_hz {
            return Err(Cause::unsuitable(format!(
                "is at {} Hz, and the file before it at {} Hz",
                more.response.rate_hz, whole.rate_hz
            ))
            .at(path));
        }
        let frames = whole.frames().max(more.response.frames());
        whole.channels.extend(more.response.channels);
        if frames * whole.channels.len() > MOST_SAMPLES {
            return Err(Cause::TooLarge(format!("{MOST_SAMPLES} samples in all")).at(path));
        }
        whole.channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        loaded.warnings.extend(more.warnings);
    }
    Ok(loaded)
}

fn read_one(path: &Path, choice: Choice) -> Result<Loaded> {
    if crate::sofa::is_sofa(path) {
        return crate::sofa::read_room(path, choice);
    }
    if choice.measurement.max(choice.speaker) > Some(1) {
        return Err(
            Cause::unsuitable("holds one response; only a SOFA file has several to choose from").at(path)
        );
    }
    let mut reader = Reader::open(path)?;
    let most_frames = (MOST_S * reader.rate_hz() as usize).min(MOST_SAMPLES / reader.channels());
    let channels = reader.read_to_end(most_frames).map_err(|error| match error.cause {
        Cause::TooLarge(limit) => Cause::unsuitable(format!(
            "is too long for a room response, and may be music: the limit is {limit}"
        ))
        .at(path),
        _ => error,
    })?;
    let response = Response { rate_hz: reader.rate_hz(), channels };
    Ok(Loaded {
        response,
        measurement: (1, 1),
        speaker: (1, 1),
        warnings: reader.warning().into_iter().collect(),
    })
}

/// The file with its fellows in order, if it is named like `Hall L.wav`, `hall_right.wav` or
/// `hall_W.wav` and they exist. Otherwise the file alone.
pub fn with_fellows(path: &Path) -> Vec<PathBuf> {
    let stem = path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
    let start = stem.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let sets =
        ["L R", "l r", "Left Right", "left right", "LEFT RIGHT", "W X Y Z", "w x y z", "W X Y", "w x y"];
    let named = |side: &str| {
        path.with_file_name(format!("{start}{side}"))
            .with_added_extension(path.extension().unwrap_or_default())
    };
    let own = sets.iter().filter(|set| set.split(' ').any(|side| side == &stem[start.len()..]));
    own.map(|set| set.split(' ').map(named).collect::<Vec<_>>())
        .find(|paths| paths.iter().all(|path| path.is_file()))
        .unwrap_or_else(|| vec![path.to_owned()])
}
