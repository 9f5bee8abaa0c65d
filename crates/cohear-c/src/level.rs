//! A baked level, and what it knows of where the air is.

use std::sync::Arc;

use cohear_dsp::room::Transport;
use cohear_dsp::room::params::{LISTENER_X, SOURCE_X};
use cohear_dsp::{Processor, Room, Values};

use crate::boundary::coded;
use crate::handle::{self, Handle};
use crate::mesh::COHEAR_AXIS_Z;
use crate::pointer::{self, Output};
use crate::preset::CohearPreset;
use crate::result::{COHEAR_ERROR_RANGE, COHEAR_ERROR_SHORT, CohearResult};

/// A thousand times the largest level, and far below where a squared distance overflows.
const FARTHEST_M: f32 = 1e6;

/// A mesh with its bake. Any number of presets, processors and scenes can share one.
pub struct CohearLevel(pub(crate) Arc<Transport>);

impl Handle for CohearLevel {
    const TAG: [u8; 4] = *b"CoLv";
}

unsafe fn place(point_m: *const f32) -> Result<[f32; 3], CohearResult> {
    Some(pointer::vector(point_m)?)
        .filter(|point| point.iter().all(|x| x.abs() <= FARTHEST_M))
        .ok_or(COHEAR_ERROR_RANGE)
}

/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_level_free(level: *mut CohearLevel) {
    handle::free(level);
}

/// Gives a preset of Room a level's mesh and bake, so that nothing made from the preset has to bake.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_set_level(
    preset: *mut CohearPreset,
    level: *const CohearLevel,
) -> CohearResult {
    coded(|| {
        let (preset, transport) = (handle::get(preset)?.of_room()?, &handle::get(level)?.0);
        let assets = &mut preset.contents().assets;
        (assets.mesh, assets.transport) = (Some(transport.mesh().clone()), Some(transport.clone()));
        Ok(())
    })
}

/// Its length, width and height.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_level_size(level: *const CohearLevel, size_m: *mut f32) -> CohearResult {
    coded(|| {
        Output::vector(size_m)?.write(handle::get(level)?.0.mesh().size_m());
        Ok(())
    })
}

/// A place to stand in the level's largest space, and one for a source in sight of it.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_level_start(
    level: *const CohearLevel,
    listener_m: *mut f32,
    source_m: *mut f32,
) -> CohearResult {
    coded(|| {
        let ends = [(Output::vector(listener_m)?, LISTENER_X), (Output::vector(source_m)?, SOURCE_X)];
        // Two that are on one spot are always placed afresh.
        let mut values = Values::defaults(Room::PARAMS);
        (0..3).for_each(|axis| values.set(SOURCE_X + axis, values.whole(LISTENER_X + axis)));
        handle::get(level)?.0.place(&mut values, [false; 2]);
        ends.iter().for_each(|(end, first)| end.write([0, 1, 2].map(|axis| values.whole(first + axis))));
        Ok(())
    })
}

/// The point itself if it is in the air, or else a near one that is: where a source or a listener there
/// is heard. A point is within 1000 km.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_level_hold(
    level: *const CohearLevel,
    point_m: *const f32,
    held_m: *mut f32,
) -> CohearResult {
    coded(|| {
        Output::vector(held_m)?.write(handle::get(level)?.0.hold(place(point_m)?));
        Ok(())
    })
}

/// As far towards a point as one gets in a straight line, which stops just short of a surface.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_level_walk(
    level: *const CohearLevel,
    from_m: *const f32,
    to_m: *const f32,
    reached_m: *mut f32,
) -> CohearResult {
    coded(|| {
        Output::vector(reached_m)?.write(handle::get(level)?.0.walk(place(from_m)?, place(to_m)?));
        Ok(())
    })
}

/// The lines in which the level cuts a plane, each as two points: six numbers. COHEAR_AXIS_Z gives the plan
/// at a height. With `lines_m` NULL and `most_lines` 0 it only counts. After COHEAR_ERROR_SHORT, too,
/// `line_count` is how many there are.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_level_section(
    level: *const CohearLevel,
    axis: u32,
    at_m: f32,
    lines_m: *mut f32,
    most_lines: usize,
    line_count: *mut usize,
) -> CohearResult {
    coded(|| {
        let (level, line_count) = (handle::get(level)?, Output::new(line_count)?);
        let first = pointer::checked(lines_m.cast::<[[f32; 3]; 2]>(), most_lines)?;
        if axis > COHEAR_AXIS_Z {
            return Err(COHEAR_ERROR_RANGE);
        }
        let lines = level.0.section(axis as usize, pointer::finite(at_m)?);
        line_count.write(lines.len());
        if lines.len() > most_lines {
            return if lines_m.is_null() { Ok(()) } else { Err(COHEAR_ERROR_SHORT) };
        }
        // SAFETY: checked, and the caller vouches for room for at least as many.
        unsafe { first.as_ptr().copy_from_nonoverlapping(lines.as_ptr(), lines.len()) };
        Ok(())
    })
}
