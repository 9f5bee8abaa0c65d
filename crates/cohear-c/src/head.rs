//! Heads from SOFA files.

use std::ffi::c_void;
use std::sync::Arc;

use cohear_dsp::Head;

use crate::boundary::{Failure, Named, coded, explained};
use crate::handle::{self, Handle, NewHandle};
use crate::pointer;
use crate::preset::CohearPreset;
use crate::result::{COHEAR_ERROR_DATA, CohearMessage, CohearResult};

/// A set of head-related impulse responses. Any number of presets can share one.
pub struct CohearHead(Arc<Head>);

impl Handle for CohearHead {
    const TAG: [u8; 4] = *b"CoHd";
}

/// Reads the contents of a SOFA file, of up to 1024 MB. Unless `flip` is 0, left and right are exchanged,
/// which mends a set that the message calls mirrored.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_head_read(
    sofa: *const c_void,
    bytes: usize,
    flip: u32,
    head: *mut *mut CohearHead,
    message: *mut CohearMessage,
) -> CohearResult {
    explained(message, || {
        let head = NewHandle::at(head).named("head")?;
        let read =
            cohear_io::sofa::head_from_bytes("head", pointer::slice(sofa.cast(), bytes).named("sofa")?)
                .map_err(|cause| Failure::new(COHEAR_ERROR_DATA, format!("head: {cause}")))?;
        let read = if flip == 0 { read } else { read.flipped() };
        let notes = read.doubts().iter().map(|doubt| format!("head: {doubt}")).collect();
        head.give(CohearHead(Arc::new(read)));
        Ok(notes)
    })
}

/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_head_free(head: *mut CohearHead) {
    handle::free(head);
}

/// Gives a preset a head, or with NULL the built-in one.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_set_head(
    preset: *mut CohearPreset,
    head: *const CohearHead,
) -> CohearResult {
    coded(|| {
        let (preset, head) = (handle::get(preset)?, handle::optional(head)?);
        preset.contents().assets.custom_head = head.map(|head| head.0.clone());
        Ok(())
    })
}
