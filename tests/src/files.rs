//! Writes the files that tests read.

use std::path::Path;

use cohear_dsp::head::direction;
use cohear_io::audio::{Depth, Writer};
use sofa_reader::SofaWriter;

/// Writes responses of the given shape at 48 kHz, with a source position for each measurement as
/// azimuth, elevation and distance.
pub fn write_sofa(path: &Path, convention: &str, shape: [usize; 3], responses: &[f32], positions: &[f32]) {
    let mut sofa = SofaWriter::new();
    sofa.add_attribute_str("Conventions", "SOFA");
    sofa.add_attribute_str("SOFAConventions", convention);
    ["M", "R", "N", "C", "I"]
        .into_iter()
        .zip(shape.into_iter().chain([3, 1]))
        .for_each(|(name, size)| sofa.add_dimension(name, size));
    let variables = [
        ("Data.IR", &["M", "R", "N"][..], responses),
        ("SourcePosition", &["M", "C"], positions),
        ("Data.SamplingRate", &["I"], &[48_000.0]),
    ];
    for (name, dimensions, values) in variables {
        sofa.add_variable_f32(name, dimensions);
        sofa.write_f32(name, values).expect("the values fill the shape");
    }
    // This also keeps the header off the lengths for which the writer's checksum is wrong.
    sofa.add_variable_attribute_str("Data.SamplingRate", "Units", "hertz").expect("it was added above");
    sofa.finish(path).expect("the folder is writable");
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

/// The plan of a room like an L, 12 by 9 m, with arms 4 m wide.
pub const ELL: [[f32; 2]; 6] = [[0.0, 0.0], [12.0, 0.0], [12.0, 9.0], [8.0, 9.0], [8.0, 4.0], [0.0, 4.0]];
