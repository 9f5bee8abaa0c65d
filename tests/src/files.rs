//! Writes the files that tests read.

use std::path::Path;

use cohear_dsp::head::direction;
use cohear_dsp::room::Mesh;
use cohear_io::audio::{Depth, Writer};
use sofa_reader::SofaWriter;

/// Writes responses of the given shape at 48 kHz, with a source position for each measurement as
/// azimuth, elevation and distance.
pub fn write_sofa(path: &Path, convention: &str, shape: [usize; 3], responses: &[f32], positions: &[f32]) {
    let source = SofaVariable::new("SourcePosition", &[shape[0], 3], positions);
    write_sofa_variables(path, convention, &[SofaVariable::new("Data.IR", &shape, responses), source]);
}

/// An array of a SOFA file.
#[derive(Clone)]
pub struct SofaVariable {
    name: String,
    shape: Vec<usize>,
    values: Vec<f32>,
    kind: Option<&'static str>,
}

impl SofaVariable {
    /// Without attributes. The last axis runs fastest.
    pub fn new(name: &str, shape: &[usize], values: &[f32]) -> Self {
        Self { name: name.to_owned(), shape: shape.to_vec(), values: values.to_vec(), kind: None }
    }

    /// With a coordinate type.
    pub fn of_type(self, kind: &'static str) -> Self {
        Self { kind: Some(kind), ..self }
    }
}

/// Writes any arrays, at 48 kHz.
pub fn write_sofa_variables(path: &Path, convention: &str, variables: &[SofaVariable]) {
    let mut sofa = SofaWriter::new();
    sofa.add_attribute_str("Conventions", "SOFA");
    sofa.add_attribute_str("SOFAConventions", convention);
    let mut sizes = std::collections::BTreeSet::new();
    let rate = SofaVariable::new("Data.SamplingRate", &[1], &[48_000.0]);
    for SofaVariable { name, shape, values, kind } in variables.iter().chain([&rate]) {
        let dimensions: Vec<String> = shape.iter().map(|size| format!("D{size}")).collect();
        for (dimension, &size) in dimensions.iter().zip(shape).filter(|(_, size)| sizes.insert(**size)) {
            sofa.add_dimension(dimension, size);
        }
        sofa.add_variable_f32(name, &dimensions.iter().map(String::as_str).collect::<Vec<_>>());
        sofa.write_f32(name, values).expect("the values fill the shape");
        if let Some(kind) = kind {
            sofa.add_variable_attribute_str(name, "Type", kind).expect("it was added above");
        }
    }
    sofa.add_variable_attribute_str("Data.SamplingRate", "Units", "hertz").expect("it was added above");
    sofa.finish(path).expect("the folder is writable");
    mend_checksums(path);
}

/// The writer's checksum is wrong for object headers whose length is a multiple of 12.
fn mend_checksums(path: &Path) {
    let mut bytes = std::fs::read(path).expect("it was just written");
    for start in 0..bytes.len() {
        if let [b'O', b'H', b'D', b'R', 2, 2, a, b, c, d, ..] = bytes[start..] {
            let end = start + 10 + u32::from_le_bytes([a, b, c, d]) as usize;
            let checksum = hdf5_reader::checksum::jenkins_lookup3(&bytes[start..end]);
            bytes[end..end + 4].copy_from_slice(&checksum.to_le_bytes());
        }
    }
    std::fs::write(path, bytes).expect("the folder is writable");
}

/// A head like a ball: 300 directions whose ears differ in time and level alone.
pub fn write_head(path: &Path) {
    const TAPS: usize = 64;
    let (mut responses, mut positions) = (vec![0.0; 300 * 2 * TAPS], Vec::new());
    for (n, ears) in (0_u16..).zip(responses.chunks_mut(2 * TAPS)) {
        let [azimuth, elevation] =
            [f32::from(n) * 137.5 % 360.0, (f32::from(n) / 150.0 - 0.997).asin().to_degrees()];
        positions.extend([azimuth, elevation, 1.5]);
        for (ear, side) in ears.chunks_mut(TAPS).zip([1.0, -1.0]) {
            let towards = side * direction(azimuth, elevation)[1];
            ear[(24.0 - 12.0 * towards).round() as usize] = 1.0 + 0.3 * towards;
        }
    }
    write_sofa(path, "SimpleFreeFieldHRIR", [300, 2, TAPS], &responses, &positions);
}

/// Writes a WAV file of floats.
pub fn write_audio(path: &Path, rate_hz: u32, channels: &[Vec<f32>]) {
    let written = Writer::create(path, rate_hz, channels.len(), Depth::Float32).and_then(|mut writer| {
        writer.write(channels)?;
        writer.finish()
    });
    written.expect("the folder is writable");
}

/// An OBJ mesh: a floor plan, drawn up to a height, with the floor and the ceiling as single
/// faces. Its walls have the material `walls`.
pub fn prism(plan: &[[f32; 2]], height: f32, walls: &str) -> String {
    let vertices =
        [0.0, height].into_iter().flat_map(|z| plan.iter().map(move |[x, y]| format!("v {x} {y} {z}\n")));
    let (count, mut text) = (plan.len(), vertices.collect::<String>());
    for first in [1, count + 1] {
        text +=
            &format!("f {}\n", (first..first + count).map(|n| n.to_string()).collect::<Vec<_>>().join(" "));
    }
    let sides =
        (1..=count).map(|n| format!("f {n} {} {} {}\n", n % count + 1, n % count + 1 + count, n + count));
    text + &format!("usemtl {walls}\n") + &sides.collect::<String>()
}

/// A box as OBJ text that can follow any other, from its lowest corner.
pub fn cuboid(low: [f32; 3], size: [f32; 3], material: &str) -> String {
    let vertex = |n: u8| {
        let [x, y, z] = [0, 1, 2].map(|axis| low[axis] + size[axis] * f32::from(n >> axis & 1));
        format!("v {x} {y} {z}\n")
    };
    let faces = "f -8 -7 -5 -6\nf -4 -3 -1 -2\nf -8 -7 -3 -4\nf -6 -5 -1 -2\nf -8 -6 -2 -4\nf -7 -5 -1 -3\n";
    format!("{}usemtl {material}\n{faces}", (0..8).map(vertex).collect::<String>())
}

/// A binary STL file, with the header of a text one as some tools write it.
pub fn stl(mesh: &Mesh) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid room").into_bytes();
    bytes.extend((mesh.faces().len() as u32).to_le_bytes());
    for face in mesh.faces() {
        bytes.extend(
            [0.0; 3].iter().chain(face.corners.as_flattened()).flat_map(|x| x.to_le_bytes()).chain([0; 2]),
        );
    }
    bytes
}

/// A GLB file whose scene is the first of `nodes`, and whose one mesh is of `Old_Brick`.
pub fn glb(mesh: &Mesh, nodes: serde_json::Value) -> Vec<u8> {
    let corners = mesh.faces().iter().flat_map(|face| face.corners);
    let buffer: Vec<u8> = corners.flat_map(|[x, y, z]| [x, z, -y]).flat_map(f32::to_le_bytes).collect();
    let document = serde_json::json!({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": nodes, "materials": [{"name": "Old_Brick"}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": buffer.len() / 12, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": buffer.len()}], "buffers": [{"byteLength": buffer.len()}],
    });
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let [whole, first, second] = [28 + text.len() + buffer.len(), text.len(), buffer.len()]
        .map(|length| (length as u32).to_le_bytes());
    [b"glTF\x02\0\0\0", &whole[..], &first, b"JSON", &text, &second, b"BIN\0", &buffer].concat()
}

/// The plan of a room like an L, 12 by 9 m, with arms 4 m wide.
pub const ELL: [[f32; 2]; 6] = [[0.0, 0.0], [12.0, 0.0], [12.0, 9.0], [8.0, 9.0], [8.0, 4.0], [0.0, 4.0]];
