//! Reads a room response for Match, and makes two ears of an Ambisonic one.

use std::path::PathBuf;
use std::sync::Arc;

use cohear_acoustics::ambisonic::{self, BrirOptions, Reading};
use cohear_dsp::Head;
use cohear_io::ambisonic::{Clues, in_order};
use cohear_io::response::{self, Choice, Loaded};

pub fn read(files: &[PathBuf], choice: Choice, told: Option<Reading>) -> Result<Loaded, String> {
    let files =
        if let Some(Reading::Ambisonic(format)) = told { in_order(files, format) } else { files.to_vec() };
    response::read(&files, choice).map_err(|error| error.to_string())
}

/// How it was read goes among the warnings.
pub fn make_ears(
    loaded: &mut Loaded,
    files: &[PathBuf],
    told: Option<Reading>,
    head: Option<Arc<Head>>,
) -> Result<(), String> {
    // What the command does by an option, the editor does by a menu.
    let refuse = |error: cohear_acoustics::Error| {
        format!("{}: {error}", files[0].file_name().unwrap_or_default().display())
            .replace("--format", "the menu As")
    };
    let clues = Clues::of(files);
    let Reading::Ambisonic(format) =
        told.map_or_else(|| ambisonic::reading(&loaded.response, clues.agreed()), Ok).map_err(refuse)?
    else {
        loaded
            .warnings
            .extend((loaded.response.channels.len() == 4).then(|| "was read as true stereo".to_owned()));
        return Ok(());
    };
    let mut options = BrirOptions::default();
    (options.format, options.head) = (format, head);
    let brir = ambisonic::brir(&loaded.response, &options).map_err(refuse)?;
    let doubts =
        (clues.agreed() != Some(format)).then(|| ambisonic::doubts(&loaded.response, format)).flatten();
    let read = clues.warning(format).unwrap_or_else(|| format!("was read as {}", format.name()));
    loaded.warnings.extend(
        [read]
            .into_iter()
            .chain(clues.surround_warning())
            .chain(doubts)
            .chain(brir.warning)
            .map(|text| text.replace("--format ", "")),
    );
    loaded.response = brir.ears;
    Ok(())
}
