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
    // A source may well have stood to one side, so a name that agrees settles it.
    if clues.named.is_empty() || clues.agreed() != Some(format) {
        response
            .and_then(|response| ambisonic::doubts(response, format))
            .inspect(|warning| console::warn(path, warning));
    }
}
