//! Names the Ambisonic convention in use, and says what speaks against it.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use cohear_acoustics::ambisonic;
use cohear_dsp::Response;
use cohear_dsp::ambi::{DECODED_CHANNELS, DECODED_ORDER, Format};
use cohear_io::ambisonic::Clues;

use crate::console;

pub fn parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::NAMES).try_map(|name| named(&name).ok_or("no such format"))
}

pub fn named(name: &str) -> Option<Format> {
    Format::ALL.into_iter().find(|format| format.name() == name)
}

/// `response` is the sound, if it is short enough to be a room's.
pub fn tell(path: &Path, format: Format, channels: usize, clues: &Clues, response: Option<&Response>) {
    let order = if channels == 3 {
        "horizontal, order 1".to_owned()
    } else {
        format!("order {}", channels.isqrt() - 1)
    };
    console::note(path, format!("read as {}, {order}", format.name()));
    if channels > DECODED_CHANNELS {
        console::note(path, format!("only the first {DECODED_ORDER} orders are used"));
    }
    clues.warning(format).inspect(|warning| console::warn(path, warning));
    if let Some(warning) = clues.surround_warning() {
        console::warn(path, format!("{warning}; a surround mix is for cohear headphones"));
    }
    // A source may well have stood to one side, so a name that agrees settles it.
    if clues.named.is_empty() || clues.agreed() != Some(format) {
        response
            .and_then(|response| ambisonic::doubts(response, format))
            .inspect(|warning| console::warn(path, warning));
    }
}

/// Whether the sound of four channels is that of B-format. `None` for other responses.
fn sounds_like_b_format(response: &Response) -> Option<bool> {
    (response.channels.len() == 4).then(|| ambisonic::reading(response, None).is_err())
}

/// For a response that is taken as B-format because the command takes nothing else.
pub fn doubt_b_format(path: &Path, clues: &Clues, response: &Response) {
    if clues.agreed().is_none() && sounds_like_b_format(response) == Some(false) {
        console::warn(
            path,
            "does not sound like B-format; true stereo is binaural as it is, and --format silences this",
        );
    }
}

/// For a file that is taken as true stereo because the option takes nothing else.
pub fn doubt_true_stereo(path: &Path, response: &Response) {
    let is_named = || Clues::of(&[path.to_owned()]).agreed().is_some();
    if sounds_like_b_format(response).is_some_and(|sounds_so| sounds_so || is_named()) {
        console::warn(
            path,
            "was read as true stereo, but seems to be B-format; cohear match makes a room of that",
        );
    }
}
