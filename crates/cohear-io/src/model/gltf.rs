//! glTF 2.0 and GLB files: the triangles of a scene's nodes, in their places.

use std::borrow::Cow;
use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use gltf::accessor::{DataType, Item, Iter};
use gltf::buffer::Source;
use gltf::mesh::{Mode, Semantic};
use gltf::{Accessor, Buffer, Gltf, Node, Primitive};
use nalgebra::{Matrix4, Point3, Quaternion, UnitQuaternion, Vector3};

use super::convention::Convention;
use super::draft::Draft;
use crate::error::{Cause, guarded};
use crate::text::one_line;

/// Nodes and instances together. It also ends the walk through a file whose nodes hold each other.
const MOST_PLACES: usize = 2_000_000;
const MOST_VERTICES: usize = 30_000_000;
const COMPRESSIONS: [&str; 3] =
    ["KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"];

pub fn draft(bytes: &[u8], path: Option<&Path>, most_mb: u64) -> Result<Draft, Cause> {
    guarded(|| {
        // Validation would refuse a level for what its textures need.
        let file = Gltf::from_slice_without_validation(bytes).map_err(|error| {
            Cause::unsuitable(format!("cannot be read as glTF 2.0: {}", one_line(&error.to_string())))
        })?;
        if let Some(name) = file.extensions_required().find(|name| COMPRESSIONS.contains(name)) {
            return Err(Cause::unsuitable(format!("is compressed by {name}; export it without compression")));
        }
        let mut megabytes_left = most_mb;
        let buffers = file
            .buffers()
            .map(|buffer| contents(&file, &buffer, path, &mut megabytes_left))
            .collect::<Result<_, _>>()?;
        let mut scene = Scene { file: &file, buffers, draft: Draft::default(), vertices_left: MOST_VERTICES };
        scene.draft.stated = Convention { unit_m: Some(1.0), is_y_up: Some(true) };
        scene.add_nodes()?;
        if scene.draft.is_empty() {
            Err(Cause::unsuitable("holds no triangles in its scene"))
        } else {
            Ok(scene.draft)
        }
    })
}

fn contents<'a>(
    file: &'a Gltf,
    buffer: &Buffer,
    path: Option<&Path>,
    megabytes_left: &mut u64,
) -> Result<Cow<'a, [u8]>, Cause> {
    let Source::Uri(uri) = buffer.source() else {
        return Ok(file.blob.as_deref().unwrap_or_default().into());
    };
    if let Some((_, data)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(";base64,")) {
        return BASE64_STANDARD
            .decode(data)
            .map(Cow::from)
            .map_err(|_| Cause::damaged("a buffer is not valid Base64"));
    }
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/");
    let path = path.ok_or_else(|| {
        Cause::unsuitable(format!("needs the file {:?}; export it as GLB, which holds all", one_line(&name)))
    })?;
    let found = crate::file::in_any_case(path.parent().unwrap_or(path), name.as_ref());
    let found =
        found.ok_or_else(|| Cause::unsuitable(format!("needs the file {:?} beside it", one_line(&name))))?;
    let bytes = crate::file::read_whole(&found, *megabytes_left)?;
    *megabytes_left -= (bytes.len() as u64 >> 20).min(*megabytes_left);
    Ok(bytes.into())
}

struct Scene<'a> {
    file: &'a Gltf,
    buffers: Vec<Cow<'a, [u8]>>,
    draft: Draft,
    vertices_left: usize,
}

impl<'a> Scene<'a> {
    /// Those of the default scene, or the first, or else all that are no other's child.
    fn roots(&self) -> Vec<Node<'a>> {
        let children: std::collections::HashSet<usize> =
            self.file.nodes().flat_map(|node| node.children()).map(|child| child.index()).collect();
        let parentless = || self.file.nodes().filter(|node| !children.contains(&node.index())).collect();
        self.file
            .default_scene()
            .or(self.file.scenes().next())
            .map_or_else(parentless, |scene| scene.nodes().collect())
    }

    fn add_nodes(&mut self) -> Result<(), Cause> {
        let mut waiting: Vec<_> = self.roots().into_iter().map(|node| (node, Matrix4::identity())).collect();
        let mut places = 0;
        while let Some((node, parent)) = waiting.pop() {
            let (place, instances) =
                (parent * Matrix4::from(node.transform().matrix()), self.instances(&node)?);
            places += instances.len() + node.children().len();
            if places > MOST_PLACES {
                return Err(Cause::TooLarge(format!(
                    "{MOST_PLACES} nodes and instances, and none may hold itself"
                )));
            }
            for primitive in node.mesh().iter().flat_map(gltf::Mesh::primitives) {
                self.add_primitive(&primitive, instances.iter().map(|instance| place * instance))?;
            }
            waiting.extend(node.children().map(|child| (child, place)));
        }
        Ok(())
    }

    /// By `EXT_mesh_gpu_instancing`, or else the one.
    fn instances(&mut self, node: &Node) -> Result<Vec<Matrix4<f32>>, Cause> {
        let Some(extension) = node.extension_value("EXT_mesh_gpu_instancing") else {
            return Ok(vec![Matrix4::identity()]);
        };
        let file = self.file;
        let accessor = |name: &str| file.accessors().nth(extension["attributes"][name].as_u64()? as usize);
        let moves = accessor("TRANSLATION").map_or(Ok(Vec::new()), |accessor| self.vectors::<3>(accessor))?;
        let turns = accessor("ROTATION").map_or(Ok(Vec::new()), |accessor| self.vectors::<4>(accessor))?;
        let scales = accessor("SCALE").map_or(Ok(Vec::new()), |accessor| self.vectors::<3>(accessor))?;
        let instance = |n: usize| {
            let turn = UnitQuaternion::from_quaternion(Quaternion::from(
                *turns.get(n).unwrap_or(&[0.0, 0.0, 0.0, 1.0]),
            ));
            let scaled = turn
                .to_homogeneous()
                .prepend_nonuniform_scaling(&Vector3::from(*scales.get(n).unwrap_or(&[1.0; 3])));
            scaled.append_translation(&Vector3::from(*moves.get(n).unwrap_or(&[0.0; 3])))
        };
        Ok((0..moves.len().max(turns.len()).max(scales.len()).min(MOST_PLACES + 1)).map(instance).collect())
    }

    fn add_primitive(
        &mut self,
        primitive: &Primitive,
        places: impl Iterator<Item = Matrix4<f32>>,
    ) -> Result<(), Cause> {
        let Some(positions) = primitive.get(&Semantic::Positions) else { return Ok(()) };
        let points = self.vectors::<3>(positions)?;
        let indices: Vec<usize> = match primitive.indices() {
            Some(accessor) => {
                self.spend(&accessor)?;
                let indices =
                    primitive.reader(|buffer| self.buffer(buffer)).read_indices().ok_or_else(outside)?;
                indices.into_u32().map(|index| index as usize).collect()
            }
            None => (0..points.len()).collect(),
        };
        let triangles: Vec<[usize; 3]> = match primitive.mode() {
            Mode::Triangles => indices.as_chunks().0.to_vec(),
            Mode::TriangleStrip => indices.array_windows().copied().collect(),
            Mode::TriangleFan => indices.array_windows().skip(1).map(|&[a, b]| [indices[0], a, b]).collect(),
            _ => return Ok(()),
        };
        if indices.iter().any(|&index| index >= points.len()) {
            return Err(Cause::damaged("a triangle uses a vertex that its mesh lacks"));
        }
        self.draft.use_material(primitive.material().name().unwrap_or_default());
        for place in places {
            let corner = |index: usize| place.transform_point(&Point3::from(points[index])).into();
            triangles.iter().try_for_each(|triangle| self.draft.add(triangle.map(corner)))?;
        }
        Ok(())
    }

    fn buffer(&self, buffer: Buffer) -> Option<&[u8]> {
        self.buffers.get(buffer.index()).map(|bytes| &**bytes)
    }

    fn spend(&mut self, accessor: &Accessor) -> Result<(), Cause> {
        let left = self.vertices_left.checked_sub(accessor.count());
        self.vertices_left =
            left.ok_or_else(|| Cause::TooLarge(format!("{MOST_VERTICES} vertices and indices")))?;
        Ok(())
    }

    /// Floats, or the integers of `KHR_mesh_quantization`.
    fn vectors<const N: usize>(&mut self, accessor: Accessor) -> Result<Vec<[f32; N]>, Cause>
    where
        [f32; N]: Item,
        [i8; N]: Item,
        [u8; N]: Item,
        [i16; N]: Item,
        [u16; N]: Item,
    {
        self.spend(&accessor)?;
        match accessor.data_type() {
            _ if accessor.dimensions().multiplicity() != N => None,
            DataType::F32 => self.read::<f32, N>(accessor, 1.0),
            DataType::I8 => self.read(accessor, i8::MAX),
            DataType::U8 => self.read(accessor, u8::MAX),
            DataType::I16 => self.read(accessor, i16::MAX),
            DataType::U16 => self.read(accessor, u16::MAX),
            DataType::U32 => None,
        }
        .ok_or_else(outside)
    }

    fn read<T: Into<f32>, const N: usize>(&self, accessor: Accessor, full_scale: T) -> Option<Vec<[f32; N]>>
    where
        [T; N]: Item,
    {
        let (scale, count) = (if accessor.normalized() { full_scale.into() } else { 1.0 }, accessor.count());
        let items = Iter::<[T; N]>::new(accessor, |buffer| self.buffer(buffer))?;
        Some(items.take(count).map(|item| item.map(|value| value.into() / scale)).collect())
    }
}

fn outside() -> Cause {
    Cause::damaged("an accessor has the wrong type, or lies outside its buffer")
}
