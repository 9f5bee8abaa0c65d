//! Wrong arguments to the functions that make things. Those of the others are in `real_time`.

use std::ptr::{null, null_mut};

use super::caller::*;

#[test]
fn a_wrong_setup_is_refused_with_its_cause() {
    unsafe {
        let [quad, file] = [c"quad", c"file"].map(|layout| {
            let preset = preset(COHEAR_AMBI);
            ok(cohear_preset_set_text(preset, c"output".as_ptr(), layout.as_ptr(), null_mut()));
            preset
        });
        let (reverb, headphones) = (preset(COHEAR_REVERB), preset(COHEAR_HEADPHONES));
        for (preset, setup, code, cause) in [
            (reverb, setup(0), COHEAR_ERROR_RANGE, "mono and stereo"),
            (reverb, setup(6), COHEAR_ERROR_RANGE, "mono and stereo"),
            (reverb, CohearSetup { output_channels: 6, ..setup(2) }, COHEAR_ERROR_RANGE, "plays on 2"),
            (reverb, CohearSetup { rate_hz: 48.0, ..setup(2) }, COHEAR_ERROR_RANGE, "48 Hz"),
            (reverb, CohearSetup { rate_hz: f32::NAN, ..setup(2) }, COHEAR_ERROR_NOT_FINITE, "rate_hz"),
            (reverb, CohearSetup { size: 0, ..setup(2) }, COHEAR_ERROR_SHORT, "setup"),
            (reverb, CohearSetup { size: 28, ..setup(2) }, COHEAR_ERROR_NEWER, "setup"),
            (headphones, setup(9), COHEAR_ERROR_RANGE, "input_mask"),
            (headphones, CohearSetup { input_mask: 0x33, ..setup(6) }, COHEAR_ERROR_RANGE, "input_mask"),
            (quad, setup(2), COHEAR_ERROR_RANGE, "too few"),
            (quad, setup(u32::MAX), COHEAR_ERROR_RANGE, "1 to 64"),
            (quad, CohearSetup { output_channels: 2, ..setup(4) }, COHEAR_ERROR_RANGE, "plays on 4"),
            (quad, CohearSetup { output_mask: 0x3F, ..setup(4) }, COHEAR_ERROR_RANGE, "output_mask"),
            (file, setup(4), COHEAR_ERROR_DATA, "no layout"),
            (null_mut(), setup(2), COHEAR_ERROR_NULL, "preset"),
        ] {
            let mut made = std::ptr::dangling_mut();
            let (result, message) = said(|message| cohear_processor_new(preset, &setup, &mut made, message));
            assert!(result == code && message.contains(cause) && made.is_null(), "{result}: {message}");
        }
        let room = preset(COHEAR_ROOM);
        for (preset, setup, code, cause) in [
            (reverb, scene_setup(1, 0), COHEAR_ERROR_KIND, "preset"),
            (room, scene_setup(0, 0), COHEAR_ERROR_RANGE, "1 to 256"),
            (room, scene_setup(257, 0), COHEAR_ERROR_RANGE, "1 to 256"),
            (room, scene_setup(1, 4), COHEAR_ERROR_RANGE, "1 to 3"),
        ] {
            let (mut scene, mut control) = (std::ptr::dangling_mut(), std::ptr::dangling_mut());
            let (result, message) =
                said(|message| cohear_scene_new(preset, &setup, &mut scene, &mut control, message));
            assert!(
                result == code && message.contains(cause) && scene.is_null() && control.is_null(),
                "{message}"
            );
        }
    }
}

#[test]
fn a_null_is_an_error_wherever_it_has_no_meaning() {
    unsafe {
        let (room, name, corners) = (unbaked(), c"Default".as_ptr(), [0.0; 9]);
        let bake = got(|bake| cohear_bake_new(room, bake));
        let results = [
            cohear_preset_factory(COHEAR_ROOM, null(), &mut null_mut(), null_mut()),
            cohear_preset_factory(COHEAR_ROOM, name, null_mut(), null_mut()),
            cohear_preset_read(COHEAR_ROOM, null(), 9, &mut null_mut(), null_mut()),
            cohear_preset_read(COHEAR_ROOM, name.cast(), 7, null_mut(), null_mut()),
            cohear_preset_copy(null(), &mut null_mut()),
            cohear_preset_copy(room, null_mut()),
            cohear_preset_get(null(), 0, &mut 0.0),
            cohear_preset_get(room, 0, null_mut()),
            cohear_preset_set(null_mut(), 0, 0.0),
            cohear_preset_set_text(null_mut(), name, name, null_mut()),
            cohear_preset_set_text(room, null(), name, null_mut()),
            cohear_preset_set_text(room, name, null(), null_mut()),
            cohear_preset_set_head(null_mut(), null()),
            cohear_preset_set_mesh(null_mut(), null()),
            cohear_preset_set_level(room, null()),
            cohear_preset_mesh(room, null_mut()),
            cohear_head_read(null(), 9, 0, &mut null_mut(), null_mut()),
            cohear_head_read(name.cast(), 7, 0, null_mut(), null_mut()),
            cohear_mesh_read(null(), 9, null(), &mut null_mut(), null_mut()),
            cohear_mesh_read(name.cast(), 7, null(), null_mut(), null_mut()),
            cohear_mesh_from_triangles(null(), null(), 1, null(), &mut null_mut(), null_mut()),
            cohear_mesh_from_triangles(corners.as_ptr(), null(), 1, null(), null_mut(), null_mut()),
            cohear_level_bake(null(), 0, &mut null_mut(), null_mut()),
            cohear_level_bake(room, 0, null_mut(), null_mut()),
            cohear_bake_new(null(), &mut null_mut()),
            cohear_bake_new(room, null_mut()),
            cohear_bake_work(null_mut()),
            cohear_bake_cancel(null_mut()),
            cohear_bake_progress(bake, null_mut()),
            cohear_bake_finish(bake, null_mut(), null_mut()),
            cohear_level_start(null(), [0.0; 3].as_mut_ptr(), [0.0; 3].as_mut_ptr()),
            cohear_level_section(null(), 0, 0.0, null_mut(), 0, &mut 0),
            cohear_processor_new(room, null(), &mut null_mut(), null_mut()),
            cohear_processor_new(room, &setup(1), null_mut(), null_mut()),
            cohear_scene_new(room, null(), &mut null_mut(), &mut null_mut(), null_mut()),
            cohear_scene_new(room, &scene_setup(1, 0), null_mut(), &mut null_mut(), null_mut()),
            cohear_scene_new(room, &scene_setup(1, 0), &mut null_mut(), null_mut(), null_mut()),
        ];
        assert_eq!(results, results.map(|_| COHEAR_ERROR_NULL));
    }
}

#[test]
fn a_handle_of_another_type_is_refused_and_not_freed() {
    unsafe {
        let room = preset(COHEAR_ROOM);
        assert_eq!(cohear_preset_set_mesh(room, room.cast()), COHEAR_ERROR_HANDLE);
        cohear_mesh_free(room.cast());
        cohear_preset_free(null_mut());
        assert_eq!(string(cohear_preset_name(room)), "Default");
    }
}
