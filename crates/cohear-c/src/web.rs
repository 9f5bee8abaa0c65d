//! What the web module needs besides the C interface. None of it is in the header, or promised to others.

use cohear_dsp::room::params::{LISTENER_X, SOURCE_X};
use cohear_dsp::room::{Bake, Scene};
use cohear_dsp::sounds;
use cohear_io::Preset;

use crate::boundary::coded;
use crate::handle;
use crate::pointer::{self, Output};
use crate::preset::CohearPreset;
use crate::result::{COHEAR_ERROR_RANGE, CohearResult};

const MOST_CORNERS: usize = 16;

#[link(wasm_import_module = "cohear")]
unsafe extern "C" {
    /// Hears how far a bake has come. With one thread, nobody could ask meanwhile.
    safe fn progress(share: f32);
}

/// How a source reaches a listener, in the middle frequencies. It is all floats, to be read as one array.
#[repr(C)]
pub struct Way {
    direct_db: f32,
    decay_s: f32,
    corner_count: f32,
    corners_m: [[f32; 3]; MOST_CORNERS],
}

/// A copy of a preset of Room, with points for its source and perhaps its listener.
unsafe fn placed(preset: *const CohearPreset, ends_m: &[[f32; 3]]) -> Result<Preset, CohearResult> {
    let mut preset = handle::get(preset)?.of_room()?.snapshot();
    for (first, point) in [SOURCE_X, LISTENER_X].into_iter().zip(ends_m) {
        for (index, &metres) in (first..).zip(point) {
            preset.values.set(index, pointer::finite(metres)?);
        }
    }
    Ok(preset)
}

/// Bakes a preset's mesh into the preset, and tells of its progress.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_web_bake(preset: *mut CohearPreset) -> CohearResult {
    coded(|| {
        let mut preset = handle::get(preset)?.of_room()?.contents();
        if let Some(bake) = Bake::needed(&preset.values, &preset.assets) {
            bake.work_with(|share| progress(share));
            preset.assets.transport = bake.finish();
        }
        Ok(())
    })
}

/// The way from the first of two points to the second.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_web_way(
    preset: *const CohearPreset,
    ends_m: *const [f32; 3],
    way: *mut Way,
) -> CohearResult {
    coded(|| {
        let Preset { values, assets, .. } = placed(preset, pointer::slice(ends_m, 2)?)?;
        let field = Scene::new(&values, &assets);
        let mut corners_m = [[0.0; 3]; MOST_CORNERS];
        corners_m.iter_mut().zip(field.corners()).for_each(|(to, corner)| *to = corner);
        Output::new(way)?.write(Way {
            direct_db: 10.0 * field.echoes().next().unwrap_or_default().1.log10(),
            decay_s: field.middle_decay_s(),
            corner_count: field.corners().count().min(MOST_CORNERS) as f32,
            corners_m,
        });
        Ok(())
    })
}

/// The level of a source's reverberation at each point, or NaN where there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_web_map(
    preset: *const CohearPreset,
    source_m: *const [f32; 3],
    points_m: *const [f32; 3],
    count: usize,
    levels_db: *mut f32,
) -> CohearResult {
    coded(|| {
        let Preset { values, assets, .. } = placed(preset, pointer::slice(source_m, 1)?)?;
        let points = pointer::slice(points_m, count)?.iter().copied();
        let levels: Vec<f32> = if let Some(transport) = &assets.transport {
            let spots = transport.map(&values, points);
            spots.into_iter().map(|spot| spot.map_or(f32::NAN, |spot| spot.level_db)).collect()
        } else {
            vec![10.0 * Scene::new(&values, &assets).late_energy.log10(); count]
        };
        write_all(&levels, levels_db)
    })
}

/// One of the built-in sounds, in mono. Its length is given even if there is no room for it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_web_sound(
    index: usize,
    rate_hz: f32,
    samples: *mut f32,
    most: usize,
    length: *mut usize,
) -> CohearResult {
    coded(|| {
        let sound = [sounds::phrase, sounds::clap, sounds::steps].into_iter().nth(index);
        let [left, right] = sound.ok_or(COHEAR_ERROR_RANGE)?(pointer::finite(rate_hz)?);
        Output::new(length)?.write(left.len());
        let mono: Vec<f32> =
            left.iter().zip(right).map(|(left, right)| (left + right) / 2.0).take(most).collect();
        write_all(&mono, samples)
    })
}

unsafe fn write_all(values: &[f32], to: *mut f32) -> Result<(), CohearResult> {
    let start = pointer::checked(to, values.len())?;
    // SAFETY: checked, and the caller vouches for room for as many.
    unsafe { start.as_ptr().copy_from_nonoverlapping(values.as_ptr(), values.len()) };
    Ok(())
}
