//! From a game's coordinates to Room's frame, and back.

use cohear_dsp::head::Orientation;
use cohear_io::model::Axes;
use nalgebra::{Rotation3, UnitQuaternion, Vector3};

use crate::boundary::coded;
use crate::handle;
use crate::mesh::{CohearMesh, mirrored};
use crate::pointer::{self, Output};
use crate::result::{COHEAR_ERROR_RANGE, CohearResult};

/// The sine of the least angle between forward and up.
const LEAST_SINE: f64 = 1e-6;

fn handed(mesh: &CohearMesh, vector: [f32; 3]) -> [f32; 3] {
    if mesh.is_left_handed { mirrored(vector) } else { vector }
}

unsafe fn convert(
    mesh: *const CohearMesh,
    from: *const f32,
    to: *mut f32,
    conversion: fn(&CohearMesh, [f32; 3]) -> [f32; 3],
) -> CohearResult {
    coded(|| {
        let converted = conversion(handle::get(mesh)?, pointer::vector(from)?);
        if !converted.iter().all(|x| x.is_finite()) {
            return Err(COHEAR_ERROR_RANGE);
        }
        Output::vector(to)?.write(converted);
        Ok(())
    })
}

/// Does to a point what was done to the mesh's corners: scales it, turns it, and counts it from the lowest
/// corner. Here and below each vector is three numbers, and an output may be an input.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_mesh_point_to_room(
    mesh: *const CohearMesh,
    point: *const f32,
    point_m: *mut f32,
) -> CohearResult {
    convert(mesh, point, point_m, |mesh, point| {
        (Vector3::from(handed(mesh, mesh.axes.to_metres(point))) - Vector3::from(mesh.lowest_m)).into()
    })
}

/// The other way round.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_mesh_point_from_room(
    mesh: *const CohearMesh,
    point_m: *const f32,
    point: *mut f32,
) -> CohearResult {
    convert(mesh, point_m, point, |mesh, point_m| {
        mesh.axes.to_file(handed(mesh, (Vector3::from(point_m) + Vector3::from(mesh.lowest_m)).into()))
    })
}

/// Turns a direction as the mesh was turned. It keeps its length.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_mesh_direction_to_room(
    mesh: *const CohearMesh,
    direction: *const f32,
    turned: *mut f32,
) -> CohearResult {
    convert(mesh, direction, turned, |mesh, direction| {
        handed(mesh, Axes { unit_m: 1.0, ..mesh.axes }.to_metres(direction))
    })
}

/// The yaw, pitch and roll of a head, from the directions of its nose and its top in Room's frame. Those
/// can have any length but 0, and any angle between them but 0° and 180°.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_orientation(
    forward: *const f32,
    up: *const f32,
    degrees: *mut f32,
) -> CohearResult {
    coded(|| {
        let unit = |vector: [f32; 3]| {
            Vector3::from(vector).cast::<f64>().try_normalize(0.0).ok_or(COHEAR_ERROR_RANGE)
        };
        let (forward, up) = (unit(pointer::vector(forward)?)?, unit(pointer::vector(up)?)?);
        let left = up.cross(&forward).try_normalize(LEAST_SINE).ok_or(COHEAR_ERROR_RANGE)?;
        let turn = Rotation3::from_basis_unchecked(&[forward, left, forward.cross(&left)]);
        let turn = UnitQuaternion::from_rotation_matrix(&turn).cast::<f32>();
        let orientation = Orientation::from_quaternion([turn.w, turn.i, turn.j, turn.k]);
        Output::vector(degrees)?.write(orientation.ok_or(COHEAR_ERROR_RANGE)?.degrees());
        Ok(())
    })
}
