//! Short ways to make what the tests need.

use std::ffi::{CStr, c_char};
use std::ptr::{null, null_mut};

use cohear_tests::files::cuboid;

pub use crate::{bake::*, control::*, coordinates::*, head::*, kind::*, level::*, mesh::*};
pub use crate::{param::*, preset::*, processor::*, result::*, scene::*, setup::*};

pub const RATE_HZ: f32 = 48_000.0;

#[track_caller]
pub fn ok(result: CohearResult) {
    assert_eq!(result, COHEAR_OK);
}

pub unsafe fn string(text: *const c_char) -> String {
    CStr::from_ptr(text).to_str().unwrap().to_owned()
}

/// A slow call's result and message.
pub unsafe fn said(call: impl FnOnce(*mut CohearMessage) -> CohearResult) -> (CohearResult, String) {
    let mut message = CohearMessage { text: [1; _] };
    (call(&mut message), string(message.text.as_ptr()))
}

/// What a call that must succeed writes.
#[track_caller]
pub fn got<T: Default>(call: impl FnOnce(*mut T) -> CohearResult) -> T {
    let mut value = T::default();
    ok(call(&mut value));
    value
}

#[track_caller]
pub fn vector(call: impl FnOnce(*mut f32) -> CohearResult) -> [f32; 3] {
    got(|vector: *mut [f32; 3]| call(vector.cast()))
}

#[track_caller]
pub fn assert_near(got: [f32; 3], wanted: [f32; 3], slack: f32) {
    assert!(got.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= slack), "{got:?} is not {wanted:?}");
}

pub unsafe fn preset(kind: CohearKind) -> *mut CohearPreset {
    got(|preset| cohear_preset_factory(kind, c"Default".as_ptr(), preset, null_mut()))
}

pub fn setup(input_channels: u32) -> CohearSetup {
    let size = size_of::<CohearSetup>() as u32;
    CohearSetup { size, rate_hz: RATE_HZ, input_channels, output_channels: 0, input_mask: 0, output_mask: 0 }
}

pub unsafe fn processor(preset: *const CohearPreset, input_channels: u32) -> *mut CohearProcessor {
    got(|processor| cohear_processor_new(preset, &setup(input_channels), processor, null_mut()))
}

pub fn scene_setup(most_sources: u32, ambix_order: u32) -> CohearSceneSetup {
    CohearSceneSetup {
        size: size_of::<CohearSceneSetup>() as u32,
        rate_hz: RATE_HZ,
        most_sources,
        ambix_order,
    }
}

pub unsafe fn scene(
    preset: *const CohearPreset,
    setup: CohearSceneSetup,
) -> (*mut CohearScene, *mut CohearControl) {
    let mut control = null_mut();
    (got(|scene| cohear_scene_new(preset, &setup, scene, &mut control, null_mut())), control)
}

pub fn source(position_m: [f32; 3]) -> CohearSource {
    let size = size_of::<CohearSource>() as u32;
    CohearSource { size, position_m, direction: [0.0; 3], directivity: 0.0, gain_db: 0.0 }
}

pub fn listener(position_m: [f32; 3], degrees: [f32; 3]) -> CohearListener {
    CohearListener { size: size_of::<CohearListener>() as u32, position_m, degrees }
}

pub fn options(unit_m: f32, up: u32, is_left_handed: bool) -> CohearMeshOptions {
    let (size, is_left_handed) = (size_of::<CohearMeshOptions>() as u32, is_left_handed.into());
    CohearMeshOptions { size, unit_m, up, is_left_handed, assignments: null(), assignment_count: 0 }
}

pub unsafe fn mesh(file: &[u8], options: *const CohearMeshOptions) -> *mut CohearMesh {
    got(|mesh| cohear_mesh_read(file.as_ptr().cast(), file.len(), options, mesh, null_mut()))
}

/// Room's default, with a mesh of 6 by 4 by 3 m that has a pillar of 1 m square at x 1, y 1.
pub unsafe fn unbaked() -> *mut CohearPreset {
    let file =
        cuboid([0.0; 3], [6.0, 4.0, 3.0], "carpet") + &cuboid([1.0, 1.0, 0.0], [1.0, 1.0, 3.0], "brick");
    let preset = preset(COHEAR_ROOM);
    ok(cohear_preset_set_mesh(preset, mesh(file.as_bytes(), &options(1.0, COHEAR_AXIS_Z, false))));
    preset
}

pub unsafe fn baked() -> (*mut CohearPreset, *mut CohearLevel) {
    let preset = unbaked();
    let level = got(|level| cohear_level_bake(preset, 0, level, null_mut()));
    ok(cohear_preset_set_level(preset, level));
    (preset, level)
}
