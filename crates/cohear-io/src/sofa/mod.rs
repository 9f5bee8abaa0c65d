//! Heads, rooms and loudspeakers from SOFA files (AES69).

mod coordinates;
mod file;
mod geometry;
mod head;
mod room;
mod speakers;

use std::path::Path;

use cohear_dsp::Head;
use cohear_dsp::headphones::MeasuredSpeakers;

use crate::error::{Cause, Result, at, guarded};
use crate::hdf::Hdf;
use crate::loaded::{Choice, Loaded};
use file::Sofa;

/// Reads a set of head-related impulse responses, named after its file.
///
/// The first receiver is the left ear, as the standard says. `ReceiverPosition` is ignored, since
/// many published sets have it wrong.
pub fn read_head(path: &Path) -> Result<Head> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    at(path, || head_in(&name, || Hdf::open(path)))
}

/// The same from the contents of a file.
pub fn head_from_bytes(name: &str, bytes: &[u8]) -> std::result::Result<Head, Cause> {
    head_in(name, || Hdf::from_bytes(bytes))
}

fn head_in(
    name: &str,
    open: impl FnOnce() -> std::result::Result<Hdf, Cause>,
) -> std::result::Result<Head, Cause> {
    let (rate_hz, measurements) = guarded(|| {
        let sofa = Sofa::new(open()?)?;
        Ok((sofa.rate_hz, head::measurements(&sofa)?))
    })?;
    head::anechoic(name, rate_hz, &measurements)
}

/// What a SOFA file says of itself.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Label {
    /// Such as `SimpleFreeFieldHRIR`.
    pub convention: String,
    /// The sample rate.
    pub rate_hz: f32,
    /// The number of measurements.
    pub measurements: usize,
    /// The length of each response.
    pub frames: usize,
}

/// Reads the label of a set of head-related impulse responses.
pub fn read_label(path: &Path) -> Result<Label> {
    let Sofa { convention, rate_hz, size, .. } = at(path, || guarded(|| Sofa::open(path)))?;
    Ok(Label { convention, rate_hz, measurements: size.measurements * size.emitters, frames: size.frames })
}

/// Whether a file starts as a SOFA file does.
pub fn is_sofa(path: &Path) -> bool {
    crate::file::magic(path).is_ok_and(|magic| magic == b"\x89HDF")
}

/// Reads one response, whatever the convention: many rooms are labelled as free-field.
pub(crate) fn read_room(path: &Path, choice: Choice) -> Result<Loaded> {
    at(path, || guarded(|| room::read(&Sofa::open(path)?, choice)))
}

/// Reads the loudspeakers that a listener heard while facing them, and adds what was assumed to `notes`.
pub(crate) fn read_speakers(path: &Path, notes: &mut Vec<String>) -> Result<MeasuredSpeakers> {
    at(path, || guarded(|| speakers::read(&Sofa::open(path)?, notes)))
}
