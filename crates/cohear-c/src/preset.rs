//! Presets: the values and the assets that a processor or a scene starts with.

use std::ffi::{CString, c_char, c_void};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use cohear_dsp::param::ParamError;
use cohear_io::Preset;

use crate::boundary::{Failure, Named, c_text, coded, explained, or_else};
use crate::handle::{self, Handle, NewHandle};
use crate::kind::{COHEAR_ROOM, CohearKind, KINDS, Kind};
use crate::param::checked_index;
use crate::pointer::{self, Output};
use crate::result::{
    COHEAR_ERROR_DATA, COHEAR_ERROR_KIND, COHEAR_ERROR_RANGE, COHEAR_ERROR_UNKNOWN_NAME, CohearMessage,
    CohearResult,
};

/// All that makes a processor or a scene sound as it does. What is made from one does not follow its
/// later changes.
pub struct CohearPreset {
    pub(crate) kind: &'static Kind,
    name: CString,
    about: CString,
    contents: Mutex<Preset>,
}

impl Handle for CohearPreset {
    const TAG: [u8; 4] = *b"CoPs";
}

impl CohearPreset {
    fn new(kind: &'static Kind, preset: Preset) -> Self {
        Self { kind, name: c_text(&preset.name), about: c_text(&preset.about), contents: preset.into() }
    }

    pub(crate) fn contents(&self) -> MutexGuard<'_, Preset> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For slow work, which should not hold the lock. Assets are shared, so it is cheap.
    pub(crate) fn snapshot(&self) -> Preset {
        self.contents().clone()
    }

    pub(crate) fn of_room(&self) -> Result<&Self, CohearResult> {
        if self.kind.number == COHEAR_ROOM { Ok(self) } else { Err(COHEAR_ERROR_KIND) }
    }
}

static FACTORY_NAMES: LazyLock<[Vec<CString>; KINDS.len()]> = LazyLock::new(|| {
    KINDS.each_ref().map(|kind| (kind.factory)().iter().map(|preset| c_text(&preset.name)).collect())
});

/// How many factory presets a processor has, or 0 for an unknown kind.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub extern "C" fn cohear_factory_count(kind: CohearKind) -> u32 {
    or_else(0, || Some(FACTORY_NAMES[Kind::place(kind).ok()?].len() as u32))
}

/// The name of one, which lasts for ever, or NULL if there is no such preset. The first is "Default".
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub extern "C" fn cohear_factory_name(kind: CohearKind, index: u32) -> *const c_char {
    or_else(std::ptr::null(), || Some(FACTORY_NAMES[Kind::place(kind).ok()?].get(index as usize)?.as_ptr()))
}

/// The factory preset of this name. Case, spaces and hyphens do not matter.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_factory(
    kind: CohearKind,
    name: *const c_char,
    preset: *mut *mut CohearPreset,
    message: *mut CohearMessage,
) -> CohearResult {
    explained(message, || {
        let preset = NewHandle::at(preset).named("preset")?;
        let (kind, name) = (Kind::get(kind)?, pointer::text(name).named("name")?);
        let found = (kind.factory_named)(name)
            .map_err(|cause| Failure::new(COHEAR_ERROR_UNKNOWN_NAME, format!("\"{name:.60}\" {cause}")))?;
        preset.give(CohearPreset::new(kind, found));
        Ok(Vec::new())
    })
}

/// Reads the contents of a preset's file, of up to 64 MB, with any head, mesh or room that it holds.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_read(
    kind: CohearKind,
    json: *const c_void,
    bytes: usize,
    preset: *mut *mut CohearPreset,
    message: *mut CohearMessage,
) -> CohearResult {
    explained(message, || {
        let preset = NewHandle::at(preset).named("preset")?;
        let (kind, json) = (Kind::get(kind)?, pointer::slice(json.cast(), bytes).named("json")?);
        let read =
            (kind.read)(json).map_err(|cause| Failure::new(COHEAR_ERROR_DATA, format!("preset: {cause}")))?;
        preset.give(CohearPreset::new(kind, read));
        Ok(Vec::new())
    })
}

/// A copy, which shares the head, the mesh and the bake.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_copy(
    preset: *const CohearPreset,
    copy: *mut *mut CohearPreset,
) -> CohearResult {
    coded(|| {
        let (copy, preset) = (NewHandle::at(copy)?, handle::get(preset)?);
        copy.give(CohearPreset::new(preset.kind, preset.snapshot()));
        Ok(())
    })
}

/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_free(preset: *mut CohearPreset) {
    handle::free(preset);
}

/// Its name, which may be empty and lasts as long as the preset. NULL if it is no preset.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_name(preset: *const CohearPreset) -> *const c_char {
    handle::get(preset).map_or(std::ptr::null(), |preset| preset.name.as_ptr())
}

/// The same for its line on what it is for.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_about(preset: *const CohearPreset) -> *const c_char {
    handle::get(preset).map_or(std::ptr::null(), |preset| preset.about.as_ptr())
}

/// The value of a parameter.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_get(
    preset: *const CohearPreset,
    index: u32,
    value: *mut f32,
) -> CohearResult {
    coded(|| {
        let (preset, value) = (handle::get(preset)?, Output::new(value)?);
        value.write(preset.contents().values.whole(checked_index(preset.kind.params, index)?));
        Ok(())
    })
}

/// Sets a parameter, held to its range.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_set(
    preset: *mut CohearPreset,
    index: u32,
    value: f32,
) -> CohearResult {
    coded(|| {
        let preset = handle::get(preset)?;
        preset.contents().values.set(checked_index(preset.kind.params, index)?, pointer::finite(value)?);
        Ok(())
    })
}

/// Sets a parameter as the command's --set does: "decay" to "1.4 s", or "floor" to "carpet".
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_set_text(
    preset: *mut CohearPreset,
    id: *const c_char,
    text: *const c_char,
    message: *mut CohearMessage,
) -> CohearResult {
    explained(message, || {
        let preset = handle::get(preset).named("preset")?;
        let (id, text) = (pointer::text(id).named("id")?, pointer::text(text).named("text")?);
        preset.contents().values.set_text(id, text).map_err(|error| match error {
            ParamError::Unknown { .. } => Failure::new(COHEAR_ERROR_UNKNOWN_NAME, error),
            _ => Failure::new(COHEAR_ERROR_RANGE, error),
        })?;
        Ok(Vec::new())
    })
}
