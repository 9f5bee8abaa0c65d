//! The bake, and what a level tells.

use std::ptr::null_mut;

use cohear_tests::signal::noise;

use super::caller::*;

/// A handle is a number to another thread.
unsafe fn on_threads(bake: *mut CohearBake, meanwhile: impl FnOnce()) -> [CohearResult; 3] {
    let address = bake.expose_provenance();
    let work = move || cohear_bake_work(std::ptr::with_exposed_provenance_mut(address));
    let threads = [0; 3].map(|_| std::thread::spawn(work));
    meanwhile();
    threads.map(|thread| thread.join().unwrap())
}

unsafe fn sound_of(preset: *const CohearPreset) -> Vec<f32> {
    let (input, mut output) = (noise(1, 1, 9600).remove(0), vec![0.0; 19_200]);
    ok(cohear_processor_process_interleaved(
        processor(preset, 1),
        input.as_ptr(),
        9600,
        output.as_mut_ptr(),
        19_200,
        9600,
    ));
    output
}

#[test]
fn the_callers_threads_bake_what_the_blocking_call_and_a_processor_do() {
    unsafe {
        let preset = unbaked();
        let (bake, mut level) = (got(|bake| cohear_bake_new(preset, bake)), null_mut());
        assert_eq!(got(|share| cohear_bake_progress(bake, share)), 0.0);
        assert_eq!(on_threads(bake, || ok(cohear_bake_finish(bake, &mut level, null_mut()))), [COHEAR_OK; 3]);
        assert_eq!(got(|share| cohear_bake_progress(bake, share)), 1.0);
        cohear_level_free(got(|again| cohear_bake_finish(bake, again, null_mut())));
        cohear_bake_free(bake);
        ok(cohear_preset_set_level(preset, level));
        cohear_level_free(level);

        let sound = sound_of(preset);
        assert!(sound.iter().any(|x| x.abs() > 0.01));
        assert!(sound == sound_of(baked().0) && sound == sound_of(unbaked()));
        let is_done = got(|bake| cohear_bake_new(preset, bake));
        assert_eq!(got(|share| cohear_bake_progress(is_done, share)), 1.0);
    }
}

#[test]
fn a_cancelled_bake_and_one_without_a_mesh_give_no_level() {
    unsafe {
        let (bake, mut level) = (got(|bake| cohear_bake_new(unbaked(), bake)), null_mut());
        ok(cohear_bake_cancel(bake));
        assert_eq!(on_threads(bake, || {}), [COHEAR_ERROR_CANCELLED; 3]);
        assert_eq!(cohear_bake_finish(bake, &mut level, null_mut()), COHEAR_ERROR_CANCELLED);
        assert_eq!(cohear_level_bake(preset(COHEAR_ROOM), 1, &mut level, null_mut()), COHEAR_ERROR_NO_MESH);
        assert_eq!(cohear_level_bake(preset(COHEAR_AMBI), 1, &mut level, null_mut()), COHEAR_ERROR_KIND);
        assert_eq!(cohear_preset_mesh(preset(COHEAR_ROOM), &mut null_mut()), COHEAR_ERROR_NO_MESH);
        assert!(level.is_null());
    }
}

#[test]
fn a_level_knows_its_walls() {
    unsafe {
        let (preset, level) = baked();
        let hold = |point: [f32; 3]| vector(|held| cohear_level_hold(level, point.as_ptr(), held));
        let walk = |from: [f32; 3], to: [f32; 3]| {
            vector(|at| cohear_level_walk(level, from.as_ptr(), to.as_ptr(), at))
        };
        assert_eq!(vector(|size| cohear_level_size(level, size)), [6.0, 4.0, 3.0]);
        assert_eq!(
            vector(|size| cohear_mesh_size(got(|mesh| cohear_preset_mesh(preset, mesh)), size)),
            [6.0, 4.0, 3.0]
        );
        assert_eq!(hold([4.0, 2.0, 1.0]), [4.0, 2.0, 1.0]);
        assert_near(hold([9.0, 2.0, 1.0]), [6.0, 2.0, 1.0], 0.2);
        assert_near(walk([5.0, 1.5, 1.0], [0.5, 1.5, 1.0]), [2.0, 1.5, 1.0], 0.2);

        let mut source = [0.0; 3];
        let start = vector(|start| cohear_level_start(level, start, source.as_mut_ptr()));
        assert!(hold(start) == start && (start[0] - source[0]).hypot(start[1] - source[1]) > 1.0);
        assert_near(walk(start, source), source, 1e-4);

        let count = got(|count| cohear_level_section(level, COHEAR_AXIS_Z, 1.0, null_mut(), 0, count));
        let (mut lines, mut told) = (vec![[0.0_f32; 6]; count], 0);
        let mut section = |most| {
            cohear_level_section(level, COHEAR_AXIS_Z, 1.0, lines.as_mut_ptr().cast(), most, &mut told)
        };
        assert_eq!([section(count - 1), section(count)], [COHEAR_ERROR_SHORT, COHEAR_OK]);
        let length_m: f32 = lines.iter().map(|line| (line[3] - line[0]).hypot(line[4] - line[1])).sum();
        assert!(told == count && (length_m - 24.0).abs() < 1e-3, "{length_m}");
    }
}
