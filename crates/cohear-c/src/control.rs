//! A scene's half for the game's thread.

use cohear_dsp::room::MOVEMENT_LAG_S;
use cohear_dsp::scene::{Control, Listener, SceneError, Source, SourceId};
use cohear_dsp::{Processor, Room};

use crate::boundary::coded;
use crate::exclusive::Exclusive;
use crate::handle::{self, Handle};
use crate::param::checked_index;
use crate::pointer::{self, Output};
use crate::result::{
    COHEAR_ERROR_FULL, COHEAR_ERROR_NOT_FINITE, COHEAR_ERROR_RANGE, COHEAR_ERROR_TRY_AGAIN,
    COHEAR_ERROR_UNKNOWN_SOURCE, CohearResult,
};

/// Names a source until it is removed, and is known to be stale after that. It is never 0.
pub type CohearSourceId = u32;

/// One mono sound in a scene.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct CohearSource {
    /// sizeof(CohearSource).
    pub size: u32,
    /// In Room's frame.
    pub position_m: [f32; 3],
    /// Where it points, at any length. With zeros it faces the listener.
    pub direction: [f32; 3],
    /// Its factor Q, held to 1 to 20. 0 for the preset's.
    pub directivity: f32,
    /// At 0 it has the level of its input from 1 m. It is held to +40 at most, and -INFINITY is silence.
    pub gain_db: f32,
}

impl From<CohearSource> for Source {
    fn from(CohearSource { position_m, direction, directivity, gain_db, .. }: CohearSource) -> Self {
        let direction = Some(direction).filter(|&direction| direction != [0.0; 3]);
        Self {
            position_m,
            direction,
            directivity: Some(directivity).filter(|&factor| factor != 0.0),
            gain_db,
        }
    }
}

/// The head that hears a scene.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct CohearListener {
    /// sizeof(CohearListener).
    pub size: u32,
    /// In Room's frame.
    pub position_m: [f32; 3],
    /// Yaw to the left of x, pitch up, and roll with the right ear down. See cohear_orientation.
    pub degrees: [f32; 3],
}

/// The half of a scene that is for the game's thread. The two halves never wait for each other. What is set
/// before anything has been processed holds from the first frame, and later changes glide.
pub struct CohearControl(pub(crate) Exclusive<Control>);

impl Handle for CohearControl {
    const TAG: [u8; 4] = *b"CoCo";
}

pub(crate) fn code_of(error: &SceneError) -> CohearResult {
    match error {
        SceneError::Full(_) => COHEAR_ERROR_FULL,
        SceneError::Busy => COHEAR_ERROR_TRY_AGAIN,
        SceneError::UnknownSource => COHEAR_ERROR_UNKNOWN_SOURCE,
        SceneError::NotANumber(_) => COHEAR_ERROR_NOT_FINITE,
        _ => COHEAR_ERROR_RANGE,
    }
}

unsafe fn attempt<T>(
    control: *const CohearControl,
    work: impl FnOnce(&mut Control) -> Result<T, SceneError>,
) -> Result<T, CohearResult> {
    handle::get(control)?.0.with(work)?.map_err(|error| code_of(&error))
}

/// How long after it is set a movement is heard, in seconds. A path that is known ahead can be set that
/// much earlier.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub extern "C" fn cohear_movement_lag() -> f32 {
    MOVEMENT_LAG_S
}

/// The scene's other half plays on without it.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_control_free(control: *mut CohearControl) {
    handle::free(control);
}

/// Adds a source. A fade of 0 keeps the attack of a sound that is played from its start, and one that is
/// joined half-way needs about 0.02 s.
/// Thread: the game's thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_control_add(
    control: *mut CohearControl,
    source: *const CohearSource,
    fade_in_s: f32,
    id: *mut CohearSourceId,
) -> CohearResult {
    coded(|| {
        let (source, id) = (pointer::sized(source)?.into(), Output::new(id)?);
        id.write(attempt(control, |control| control.add(&source, fade_in_s))?.to_bits());
        Ok(())
    })
}

/// Moves, turns or trims a source.
/// Thread: the game's thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_control_update(
    control: *mut CohearControl,
    id: CohearSourceId,
    source: *const CohearSource,
) -> CohearResult {
    coded(|| {
        let source = pointer::sized(source)?.into();
        attempt(control, |control| control.update(SourceId::from_bits(id), &source))
    })
}

/// Fades a source out, whether or not it is still fed. Its echoes ring on.
/// Thread: the game's thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_control_remove(
    control: *mut CohearControl,
    id: CohearSourceId,
) -> CohearResult {
    coded(|| attempt(control, |control| control.remove(SourceId::from_bits(id))))
}

/// Moves or turns the listener.
/// Thread: the game's thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_control_set_listener(
    control: *mut CohearControl,
    listener: *const CohearListener,
) -> CohearResult {
    coded(|| {
        let CohearListener { position_m, degrees, .. } = pointer::sized(listener)?;
        attempt(control, |control| control.set_listener(&Listener { position_m, degrees }))
    })
}

/// Sets a parameter of COHEAR_ROOM, held to its range. The source's position and `spread` do nothing.
/// Thread: the game's thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_control_set(
    control: *mut CohearControl,
    index: u32,
    value: f32,
) -> CohearResult {
    coded(|| {
        let (index, value) = (checked_index(Room::PARAMS, index)?, pointer::finite(value)?);
        handle::get(control)?.0.with(|control| control.set(index, value))
    })
}

/// With 0, a level has no walls in the way and one reverb for all sources. It is for comparison.
/// Thread: the game's thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_control_set_geometry(
    control: *mut CohearControl,
    is_on: u32,
) -> CohearResult {
    coded(|| handle::get(control)?.0.with(|control| control.set_geometry(is_on != 0)))
}

/// How long the output goes on after all input ends.
/// Thread: the game's thread; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_control_tail(
    control: *const CohearControl,
    frames: *mut usize,
) -> CohearResult {
    coded(|| {
        Output::new(frames)?.write(handle::get(control)?.0.with(|control| control.tail_frames())?);
        Ok(())
    })
}
