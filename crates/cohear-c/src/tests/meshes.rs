//! Meshes from memory, and a game's coordinates.

use std::ptr::{null, null_mut};

use cohear_dsp::Random;
use cohear_dsp::room::{MATERIALS, Mesh};
use cohear_io::model::{self, Convention};
use cohear_tests::files::{ELL, cuboid, glb, prism, stl};
use nalgebra::{Rotation3, Vector3};

use super::caller::*;

fn ell() -> Mesh {
    let convention = Convention { unit_m: Some(1.0), is_y_up: Some(false) };
    model::parse("ell", &prism(&ELL, 3.0, "brick"), convention).unwrap().mesh
}

unsafe fn read(file: &[u8], options: *const CohearMeshOptions) -> (CohearResult, String) {
    said(|message| cohear_mesh_read(file.as_ptr().cast(), file.len(), options, &mut null_mut(), message))
}

unsafe fn inside(mesh: *const CohearMesh) -> std::sync::Arc<Mesh> {
    let preset = preset(COHEAR_ROOM);
    ok(cohear_preset_set_mesh(preset, mesh));
    crate::handle::get(preset).unwrap().snapshot().assets.mesh.unwrap()
}

#[test]
fn every_format_is_told_by_its_contents() {
    let padded = [stl(&ell()), vec![0; 7]].concat();
    for file in
        [prism(&ELL, 3.0, "brick").into(), stl(&ell()), padded, glb(&ell(), serde_json::json!([{"mesh": 0}]))]
    {
        unsafe {
            assert_near(vector(|size| cohear_mesh_size(mesh(&file, null()), size)), [12.0, 9.0, 3.0], 1e-5)
        };
    }
}

#[test]
fn guesses_and_refusals_are_told_without_the_commands_flags() {
    let file = cuboid([0.0; 3], [800.0, 300.0, 500.0], "Zebra");
    let outside = br#"{"asset": {"version": "2.0"}, "buffers": [{"uri": "Cargo.toml", "byteLength": 4}]}"#;
    unsafe {
        for ((result, message), code, causes) in [
            (read(file.as_bytes(), null()), COHEAR_OK, &["as cm\nmesh: looks Y-up", "\"Zebra\""][..]),
            (read(file.as_bytes(), &options(10.0, 0, false)), COHEAR_ERROR_DATA, &["at most 1000 m"]),
            (read(file.as_bytes(), &options(-1.0, 0, false)), COHEAR_ERROR_RANGE, &["unit_m"]),
            (read(file.as_bytes(), &options(0.0, 3, false)), COHEAR_ERROR_RANGE, &["up"]),
            (read(outside, null()), COHEAR_ERROR_DATA, &["needs the file \"Cargo.toml\""]),
            (read(b"\x89PNG\0\x01", null()), COHEAR_ERROR_DATA, &["is no OBJ"]),
        ] {
            let is_told = causes.iter().all(|cause| message.contains(cause)) && !message.contains("--");
            assert!(result == code && is_told, "{result}: {message}");
        }

        let mut texts = [c"z*a=wood".as_ptr()];
        let assigning = |texts: &[_]| CohearMeshOptions {
            assignments: texts.as_ptr(),
            assignment_count: 1,
            ..options(0.01, COHEAR_AXIS_Y, false)
        };
        assert_eq!(read(file.as_bytes(), &assigning(&texts)), (COHEAR_OK, String::new()));
        let material = inside(mesh(file.as_bytes(), &assigning(&texts))).faces()[0].material;
        assert_eq!(MATERIALS[usize::from(material.unwrap())], "wood");
        texts[0] = c"Zebra=fudge".as_ptr();
        assert!(read(file.as_bytes(), &assigning(&texts)).1.contains("the materials are plain, concrete"));
    }
}

#[test]
fn a_damaged_mesh_is_read_or_refused_and_is_never_a_fault() {
    let mut random = Random::new(1);
    for file in [prism(&ELL, 3.0, "brick").into(), stl(&ell()), glb(&ell(), serde_json::json!([{"mesh": 0}]))]
    {
        for _ in 0..300 {
            let [at, byte] =
                [file.len(), 256].map(|count| (random.uniform() * count as f32) as usize % count);
            let mut damaged = file.clone();
            damaged[at] = byte as u8;
            for bytes in [&damaged, &file[..at]] {
                let (result, message) = unsafe { read(bytes, null()) };
                assert!(
                    result == COHEAR_OK || result == COHEAR_ERROR_DATA && !message.is_empty(),
                    "{message}"
                );
            }
        }
    }
}

/// A point so far ahead, to the left and up, in an engine's own coordinates.
type Engine = fn([f32; 3]) -> [f32; 3];

#[test]
fn a_level_and_its_points_come_out_the_same_from_any_engines_axes() {
    let engines: [(Engine, u32, bool); 4] = [
        (|[ahead, left, up]| [ahead, left, up], COHEAR_AXIS_Z, false),
        (|[ahead, left, up]| [ahead, -left, up], COHEAR_AXIS_Z, true),
        (|[ahead, left, up]| [ahead, up, -left], COHEAR_AXIS_Y, false),
        (|[ahead, left, up]| [ahead, up, left], COHEAR_AXIS_Y, true),
    ];
    let (ell, mut random) = (ell(), Random::new(2));
    for ((engine, up, is_left_handed), unit_m) in engines.into_iter().zip([1.0, 0.01, 0.0254, 2.0]) {
        let origin = [0; 3].map(|_| 100.0 * random.gaussian());
        let in_game = |point_m: [f32; 3]| engine([0, 1, 2].map(|axis| point_m[axis] / unit_m + origin[axis]));
        let corners: Vec<f32> = ell.faces().iter().flat_map(|face| face.corners).flat_map(in_game).collect();
        let names: Vec<_> =
            ell.faces().iter().map(|face| face.material.map_or(null(), |_| c"Brick".as_ptr())).collect();
        unsafe {
            let options = options(unit_m, up, is_left_handed);
            let mesh = got(|mesh| {
                cohear_mesh_from_triangles(
                    corners.as_ptr(),
                    names.as_ptr(),
                    names.len(),
                    &options,
                    mesh,
                    null_mut(),
                )
            });
            let made = inside(mesh);
            let lowest = crate::handle::get(mesh).unwrap().lowest_m;
            for (face, wanted) in made.faces().iter().zip(ell.faces()) {
                assert_eq!(face.material, wanted.material);
                for (corner, point_m) in face.corners.into_iter().zip(wanted.corners) {
                    let point = in_game(point_m);
                    assert_near([0, 1, 2].map(|axis| corner[axis] - lowest[axis]), point_m, 1e-3);
                    assert_near(
                        vector(|to| cohear_mesh_point_to_room(mesh, point.as_ptr(), to)),
                        point_m,
                        1e-3,
                    );
                    assert_near(
                        vector(|to| cohear_mesh_point_from_room(mesh, point_m.as_ptr(), to)),
                        point,
                        1e-2,
                    );
                    let direction = engine(point_m);
                    assert_eq!(
                        vector(|to| cohear_mesh_direction_to_room(mesh, direction.as_ptr(), to)),
                        point_m
                    );
                }
            }
        }
    }
}

#[test]
fn a_nose_and_a_top_give_the_angles_that_turned_them() {
    let mut random = Random::new(3);
    for _ in 0..200 {
        let degrees = [358.0, 170.0, 358.0].map(|span| span * (random.uniform() - 0.5));
        let [yaw, pitch, roll] = degrees.map(f32::to_radians);
        // Looking up turns x towards z, and lowering the right ear turns y towards z.
        let turn = Rotation3::new(Vector3::z() * yaw)
            * Rotation3::new(Vector3::y() * -pitch)
            * Rotation3::new(Vector3::x() * roll);
        let (nose, top) = (turn * Vector3::new(1e20, 0.0, 0.0), turn * Vector3::new(0.3, 0.0, 2.0));
        unsafe {
            assert_near(vector(|to| cohear_orientation(nose.as_ptr(), top.as_ptr(), to)), degrees, 0.01)
        };
    }
}
