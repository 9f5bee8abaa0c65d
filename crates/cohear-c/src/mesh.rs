//! Meshes, from the contents of a file or from a game's own triangles.

use std::ffi::{c_char, c_void};
use std::sync::Arc;

use cohear_dsp::room::{Face, MOST_TRIANGLES, Mesh};
use cohear_io::Cause;
use cohear_io::model::{self, Assignment, Axes, Convention, Model};

use crate::boundary::{Failure, Named, coded, explained};
use crate::handle::{self, Handle, NewHandle};
use crate::pointer::{self, Output};
use crate::preset::CohearPreset;
use crate::result::{
    COHEAR_ERROR_DATA, COHEAR_ERROR_NO_MESH, COHEAR_ERROR_RANGE, CohearMessage, CohearResult,
};

/// The first axis.
pub const COHEAR_AXIS_X: u32 = 0;
/// The second axis.
pub const COHEAR_AXIS_Y: u32 = 1;
/// The third axis.
pub const COHEAR_AXIS_Z: u32 = 2;

const NAME: &str = "mesh";
/// As many as a mesh can have materials.
const MOST_ASSIGNMENTS: usize = 10_000;

/// How to read a mesh. What is 0 is taken from the file, or else guessed, and the message tells a guess.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct CohearMeshOptions {
    /// sizeof(CohearMeshOptions).
    pub size: u32,
    /// The metres in one of its units, such as 0.01.
    pub unit_m: f32,
    /// COHEAR_AXIS_Y or COHEAR_AXIS_Z.
    pub up: u32,
    /// Not 0 if its coordinates are left-handed. That is never guessed.
    pub is_left_handed: u32,
    /// Texts such as "Oak*=wood", which give the mesh's materials of that name one of Room's. Those are the
    /// choices of the parameter "floor". The last that fits counts.
    pub assignments: *const *const c_char,
    /// Up to 10000.
    pub assignment_count: usize,
}

/// The triangles of a room or a level, and how their coordinates lie in Room's frame.
pub struct CohearMesh {
    mesh: Arc<Mesh>,
    pub(crate) axes: Axes,
    pub(crate) is_left_handed: bool,
    /// The origin of Room's frame.
    pub(crate) lowest_m: [f32; 3],
}

impl Handle for CohearMesh {
    const TAG: [u8; 4] = *b"CoMe";
}

impl CohearMesh {
    fn new(mesh: Arc<Mesh>, axes: Axes, is_left_handed: bool) -> Self {
        let corners = || mesh.faces().iter().flat_map(|face| face.corners);
        let lowest_m =
            [0, 1, 2].map(|axis| corners().fold(f32::MAX, |least, corner| least.min(corner[axis])));
        Self { mesh, axes, is_left_handed, lowest_m }
    }
}

/// Between left-handed and right-handed coordinates that have z up.
pub(crate) fn mirrored([x, y, z]: [f32; 3]) -> [f32; 3] {
    [x, -y, z]
}

#[derive(Default)]
struct Options {
    convention: Convention,
    is_left_handed: bool,
    assignments: Vec<Assignment>,
}

impl Options {
    unsafe fn read(options: *const CohearMeshOptions) -> Result<Self, Failure> {
        if options.is_null() {
            return Ok(Self::default());
        }
        let options = pointer::sized(options).named("options")?;
        let refusal = |cause: &str| Err(Failure::new(COHEAR_ERROR_RANGE, cause));
        let is_y_up = match options.up {
            0 => None,
            COHEAR_AXIS_Y | COHEAR_AXIS_Z => Some(options.up == COHEAR_AXIS_Y),
            _ => return refusal("up: it takes 0, COHEAR_AXIS_Y or COHEAR_AXIS_Z"),
        };
        if pointer::finite(options.unit_m).named("unit_m")? < 0.0 {
            return refusal("unit_m: it cannot be negative");
        }
        if options.assignment_count > MOST_ASSIGNMENTS {
            return refusal(&format!("assignment_count: the limit is {MOST_ASSIGNMENTS}"));
        }
        let assignment = |&text: &*const c_char| {
            let text = pointer::text(text).named("assignments")?;
            text.parse().map_err(|cause| Failure::new(COHEAR_ERROR_DATA, format!("\"{text:.60}\": {cause}")))
        };
        let texts = pointer::slice(options.assignments, options.assignment_count).named("assignments")?;
        Ok(Self {
            convention: Convention { unit_m: Some(options.unit_m).filter(|&unit_m| unit_m > 0.0), is_y_up },
            is_left_handed: options.is_left_handed != 0,
            assignments: texts.iter().map(assignment).collect::<Result<_, _>>()?,
        })
    }

    /// Hands the mesh over, and gives the notes on it.
    fn give(&self, model: Result<Model, Cause>, to: NewHandle<CohearMesh>) -> Result<Vec<String>, Failure> {
        let refusal = |cause: Cause| Failure::new(COHEAR_ERROR_DATA, format!("{NAME}: {cause}"));
        let Model { mut mesh, notes, axes, .. } = model.map_err(refusal)?;
        if self.is_left_handed {
            let faces = mesh.faces().iter().map(|face| Face { corners: face.corners.map(mirrored), ..*face });
            mesh = Mesh::with_parts(NAME, faces.collect(), mesh.parts().to_vec())
                .map_err(|error| refusal(Cause::unsuitable(error)))?;
        }
        to.give(CohearMesh::new(Arc::new(mesh), axes, self.is_left_handed));
        Ok(notes.iter().map(|note| format!("{NAME}: {note}")).collect())
    }
}

/// Reads the contents of an OBJ, STL, GLB or self-contained glTF file, of up to 512 MB and a million
/// triangles. `options` may be NULL.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_mesh_read(
    file: *const c_void,
    bytes: usize,
    options: *const CohearMeshOptions,
    mesh: *mut *mut CohearMesh,
    message: *mut CohearMessage,
) -> CohearResult {
    explained(message, || {
        let mesh = NewHandle::at(mesh).named("mesh")?;
        let (file, options) = (pointer::slice(file.cast(), bytes).named("file")?, Options::read(options)?);
        options.give(model::from_bytes(NAME, file, options.convention, &options.assignments), mesh)
    })
}

/// The same from triangles, wound either way. `corners` has nine numbers for each. `materials` has the name
/// of each one's material, as a file would. It may be NULL, and so may any name.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_mesh_from_triangles(
    corners: *const f32,
    materials: *const *const c_char,
    triangle_count: usize,
    options: *const CohearMeshOptions,
    mesh: *mut *mut CohearMesh,
    message: *mut CohearMessage,
) -> CohearResult {
    explained(message, || {
        let (mesh, options) = (NewHandle::at(mesh).named("mesh")?, Options::read(options)?);
        if !(1..=MOST_TRIANGLES).contains(&triangle_count) {
            return Err(Failure::new(
                COHEAR_ERROR_RANGE,
                format!("triangle_count: it takes 1 to {MOST_TRIANGLES}"),
            ));
        }
        let triangles: &[[[f32; 3]; 3]] = pointer::slice(corners.cast(), triangle_count).named("corners")?;
        triangles
            .as_flattened()
            .as_flattened()
            .iter()
            .try_for_each(|&x| pointer::finite(x).map(drop))
            .named("corners")?;
        let names = pointer::slice(materials, if materials.is_null() { 0 } else { triangle_count });
        let name = |&name: &*const c_char| if name.is_null() { Ok("") } else { pointer::text(name) };
        let names: Vec<&str> = names.and_then(|names| names.iter().map(name).collect()).named("materials")?;
        let named = triangles.iter().copied().zip(names.into_iter().chain(std::iter::repeat("")));
        options.give(model::from_triangles(NAME, named, options.convention, &options.assignments), mesh)
    })
}

/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_mesh_free(mesh: *mut CohearMesh) {
    handle::free(mesh);
}

/// Its length, width and height: three numbers.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_mesh_size(mesh: *const CohearMesh, size_m: *mut f32) -> CohearResult {
    coded(|| {
        Output::vector(size_m)?.write(handle::get(mesh)?.mesh.size_m());
        Ok(())
    })
}

/// Gives a preset of Room a mesh, or with NULL its box again. Any bake that it had is dropped.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_set_mesh(
    preset: *mut CohearPreset,
    mesh: *const CohearMesh,
) -> CohearResult {
    coded(|| {
        let (preset, mesh) = (handle::get(preset)?.of_room()?, handle::optional(mesh)?);
        let assets = &mut preset.contents().assets;
        (assets.mesh, assets.transport) = (mesh.map(|mesh| mesh.mesh.clone()), None);
        Ok(())
    })
}

/// A new handle to the mesh that a preset holds. Its own coordinates are then metres with z up, about the
/// origin of the file that it came from.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_preset_mesh(
    preset: *const CohearPreset,
    mesh: *mut *mut CohearMesh,
) -> CohearResult {
    coded(|| {
        let mesh = NewHandle::at(mesh)?;
        let held = handle::get(preset)?.of_room()?.snapshot().assets.mesh.ok_or(COHEAR_ERROR_NO_MESH)?;
        mesh.give(CohearMesh::new(held, Axes { unit_m: 1.0, is_y_up: false }, false));
        Ok(())
    })
}
