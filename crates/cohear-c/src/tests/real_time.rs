//! What the header calls real-time never allocates, whether it succeeds or fails.

use std::ptr::{null, null_mut};

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};

use super::caller::*;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

/// Each call, and what it must give.
macro_rules! without_allocating {
    ($($call:expr => $result:expr,)*) => {$(
        let result = assert_no_alloc(|| $call);
        assert_eq!((result, violation_count()), ($result, 0), "{}", stringify!($call));
    )*};
}

#[test]
fn every_real_time_function_of_the_header_is_called_here() {
    let header = include_str!("../../include/cohear.h").replace('\r', "");
    let declarations: Vec<&str> = header.split("; real-time.\n").skip(1).collect();
    assert!(declarations.len() > 25);
    for declaration in declarations {
        let name = declaration.split('(').next().unwrap().rsplit([' ', '*']).next().unwrap();
        assert!(include_str!("real_time.rs").contains(&format!("{name}(")), "{name}");
    }
}

#[test]
fn processors() {
    for (kind, inputs) in [(COHEAR_REVERB, 2), (COHEAR_HEADPHONES, 2), (COHEAR_ROOM, 2), (COHEAR_AMBI, 4)] {
        let (mut input, mut output) = (vec![0.1_f32; 8000], vec![7.0_f32; 8000]);
        let (x, y) = (input.as_mut_ptr(), output.as_mut_ptr());
        unsafe {
            let preset = if kind == COHEAR_ROOM { baked().0 } else { preset(kind) };
            let made = processor(preset, inputs as u32);
            let planar = |to: &[*mut f32], frames| {
                cohear_processor_process(
                    made,
                    [x.cast_const(); 4].as_ptr(),
                    inputs,
                    to.as_ptr(),
                    to.len(),
                    frames,
                )
            };
            let interleaved = |from, samples, frames| {
                cohear_processor_process_interleaved(made, from, 8000, y, samples, frames)
            };
            without_allocating! {
                planar(&[y], 8) => COHEAR_ERROR_SHORT,
                planar(&[y, y.add(8), y.add(16)], 8) => COHEAR_ERROR_RANGE,
                planar(&[y, null_mut()], 8) => COHEAR_ERROR_NULL,
                planar(&[y, y.byte_add(401)], 8) => COHEAR_ERROR_MISALIGNED,
                planar(&[y, y], 8) => COHEAR_ERROR_OVERLAP,
                planar(&[y, y.add(7)], 8) => COHEAR_ERROR_OVERLAP,
                planar(&[y, x.add(1)], 8) => COHEAR_ERROR_OVERLAP,
                planar(&[y, y.add(8)], usize::MAX) => COHEAR_ERROR_RANGE,
                planar(&[null_mut(); 2], 0) => COHEAR_OK,
                cohear_processor_process(made, null(), inputs, [y; 2].as_ptr(), 2, 8) => COHEAR_ERROR_NULL,
                cohear_processor_process(preset.cast(), null(), 0, null(), 0, 0) => COHEAR_ERROR_HANDLE,
                interleaved(x, 15, 8) => COHEAR_ERROR_SHORT,
                interleaved(x, 8000, usize::MAX / 2 + 1) => COHEAR_ERROR_SHORT,
                interleaved(y.add(2), 16, 8) => COHEAR_ERROR_OVERLAP,
                interleaved(null_mut(), 16, 8) => COHEAR_ERROR_NULL,
                std::slice::from_raw_parts(y, 8000).iter().all(|&untouched| untouched == 7.0) => true,
                planar(&[y, y.add(2000)], 2000) => COHEAR_OK,
                cohear_processor_set(made, 1, 2.0) => COHEAR_OK,
                cohear_processor_set(made, 1, f32::INFINITY) => COHEAR_ERROR_NOT_FINITE,
                cohear_processor_set(made, cohear_param_count(kind), 0.0) => COHEAR_ERROR_RANGE,
                cohear_processor_set_tempo(made, 90.0) => COHEAR_OK,
                cohear_processor_set_tempo(made, 0.0) => COHEAR_ERROR_RANGE,
                interleaved(x, 8000, 2000) => COHEAR_OK,
                cohear_processor_reset(made) => COHEAR_OK,
                cohear_processor_reset(null_mut()) => COHEAR_ERROR_NULL,
                cohear_processor_latency(made, &mut 0) => COHEAR_OK,
                cohear_processor_tail(made, &mut 0) => COHEAR_OK,
                cohear_processor_tail(made, null_mut()) => COHEAR_ERROR_NULL,
                cohear_processor_output_channels(made, &mut 0) => COHEAR_OK,
            }
        }
    }
}

#[test]
fn a_scene_and_its_control() {
    let (input, mut output) = (vec![0.1_f32; 4000], vec![7.0_f32; 8000]);
    let (x, y, here) = (input.as_ptr(), output.as_mut_ptr(), source([4.0, 1.0, 1.0]));
    unsafe {
        let (scene, control) = scene(baked().0, scene_setup(1, 0));
        let mut id = 0;
        without_allocating! {
            cohear_control_add(control, &here, 0.0, null_mut()) => COHEAR_ERROR_NULL,
            cohear_control_add(control, null(), 0.0, &mut id) => COHEAR_ERROR_NULL,
            cohear_control_add(control, &CohearSource { size: 32, ..here }, 0.0, &mut id) => COHEAR_ERROR_SHORT,
            cohear_control_add(control, &source([f32::NAN; 3]), 0.0, &mut id) => COHEAR_ERROR_NOT_FINITE,
            cohear_control_add(control, &here, f32::NAN, &mut id) => COHEAR_ERROR_NOT_FINITE,
            cohear_control_add(scene.cast(), &here, 0.0, &mut id) => COHEAR_ERROR_HANDLE,
            cohear_control_add(control, &here, 0.0, &mut id) => COHEAR_OK,
            cohear_control_add(control, &here, 0.0, &mut id) => COHEAR_ERROR_FULL,
        }
        let planar = |from: *const f32, to: &[*mut f32]| {
            cohear_scene_process(scene, &id, &from, 1, to.as_ptr(), to.len(), 4000)
        };
        let come_and_go = || match cohear_control_add(control, &here, 0.0, y.cast()) {
            COHEAR_OK => cohear_control_remove(control, *y.cast()),
            error => error,
        };
        without_allocating! {
            planar(x, &[y]) => COHEAR_ERROR_SHORT,
            planar(null(), &[y, y.add(4000)]) => COHEAR_ERROR_NULL,
            planar(y, &[y, y.add(4000)]) => COHEAR_ERROR_OVERLAP,
            cohear_scene_process_interleaved(scene, &id, &x, 1, y, 7999, 4000) => COHEAR_ERROR_SHORT,
            cohear_scene_process_interleaved(scene, null(), &x, 1, y, 8000, 4000) => COHEAR_ERROR_NULL,
            cohear_scene_process_interleaved(scene, y.cast(), &x, 1, y, 8000, 4000) => COHEAR_ERROR_OVERLAP,
            planar(x, &[y, y.add(4000)]) => COHEAR_OK,
            cohear_control_update(control, id, &source([0.5, 1.5, 1.0])) => COHEAR_OK,
            cohear_control_update(control, id, &CohearSource { directivity: f32::NAN, ..here }) => COHEAR_ERROR_NOT_FINITE,
            cohear_control_set_listener(control, &listener([5.0, 1.5, 1.0], [90.0, 0.0, 0.0])) => COHEAR_OK,
            cohear_control_set_listener(control, &listener([1.0; 3], [f32::INFINITY; 3])) => COHEAR_ERROR_NOT_FINITE,
            cohear_control_set(control, 4, 1.0) => COHEAR_OK,
            cohear_control_set(control, 999, 1.0) => COHEAR_ERROR_RANGE,
            cohear_control_set_geometry(control, 0) => COHEAR_OK,
            cohear_control_tail(control, &mut 0) => COHEAR_OK,
            cohear_scene_output_channels(scene, &mut 0) => COHEAR_OK,
            cohear_scene_process_interleaved(scene, &id, &x, 1, y, 8000, 4000) => COHEAR_OK,
            cohear_control_remove(control, id) => COHEAR_OK,
            cohear_control_remove(control, id) => COHEAR_ERROR_UNKNOWN_SOURCE,
            cohear_control_update(control, 0, &here) => COHEAR_ERROR_UNKNOWN_SOURCE,
            planar(x, &[y, y.add(4000)]) => COHEAR_OK,
            (0..1000).map(|_| come_and_go()).find(|&result| result != COHEAR_OK) => Some(COHEAR_ERROR_TRY_AGAIN),
            (0..20).all(|_| cohear_scene_process_interleaved(scene, null(), null(), 0, y, 8000, 4000) == COHEAR_OK) => true,
            come_and_go() => COHEAR_OK,
        }
    }
}

#[test]
fn questions() {
    let ([point, nothing, far, broken], mut answer) =
        ([1.5, 0.0, f32::MAX, f32::NAN].map(|x| [x; 3]), [0.0; 3]);
    let (point, to, up) = (point.as_ptr(), answer.as_mut_ptr(), [0.0, 0.0, 1.0]);
    unsafe {
        let (preset, level) = baked();
        let mesh = got(|mesh| cohear_preset_mesh(preset, mesh));
        without_allocating! {
            [cohear_version(), cohear_result_text(99)].contains(&null()) => false,
            [cohear_preset_name(preset), cohear_preset_about(preset)].contains(&null()) => false,
            cohear_movement_lag() => cohear_dsp::room::MOVEMENT_LAG_S,
            cohear_param_index(COHEAR_ROOM, c"Yaw".as_ptr(), &mut 0) => COHEAR_OK,
            cohear_param_index(COHEAR_ROOM, c"jaw".as_ptr(), &mut 0) => COHEAR_ERROR_UNKNOWN_NAME,
            cohear_param_index(0, c"yaw".as_ptr(), &mut 0) => COHEAR_ERROR_KIND,
            cohear_mesh_size(mesh, to) => COHEAR_OK,
            cohear_mesh_point_to_room(mesh, point, to) => COHEAR_OK,
            cohear_mesh_point_from_room(mesh, to, to) => COHEAR_OK,
            cohear_mesh_direction_to_room(mesh, broken.as_ptr(), to) => COHEAR_ERROR_NOT_FINITE,
            cohear_orientation(point, up.as_ptr(), to) => COHEAR_OK,
            cohear_orientation(point, point, to) => COHEAR_ERROR_RANGE,
            cohear_orientation(nothing.as_ptr(), point, to) => COHEAR_ERROR_RANGE,
            cohear_level_size(level, null_mut()) => COHEAR_ERROR_NULL,
            cohear_level_hold(level, point, to) => COHEAR_OK,
            cohear_level_hold(level, far.as_ptr(), to) => COHEAR_ERROR_RANGE,
            cohear_level_walk(level, point, nothing.as_ptr(), to) => COHEAR_OK,
            cohear_level_walk(level, point, null(), to) => COHEAR_ERROR_NULL,
        }
    }
}
