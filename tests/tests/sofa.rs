//! SOFA's geometry and delays: however a set is described, the listener hears the same.

use std::path::PathBuf;

use cohear_dsp::head::{Measurement, direction};
use cohear_dsp::{Head, Random};
use cohear_io::response::{self, Choice};
use cohear_io::{measured_speakers, sofa};
use cohear_tests::files::{SofaVariable, write_sofa_variables};
use tempfile::TempDir;

type Point = [f32; 3];

const TAPS: usize = 16;
const RING: [f32; 6] = [0.0, 50.0, 110.0, 170.0, 230.0, 300.0];

fn file(convention: &str, variables: &[SofaVariable]) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("set.sofa");
    write_sofa_variables(&path, convention, variables);
    (folder, path)
}

/// Pulses whose heights tell them apart.
fn pulse(measurement: usize, ear: usize, emitter: usize) -> Vec<f32> {
    let height = 1.0 + 0.1 * (ear * (1 + measurement + 7 * emitter)) as f32;
    (0..TAPS).map(|frame| if frame == 4 { height } else { 0.0 }).collect()
}

/// In the shape M, R, N, E.
fn pulses(measurements: usize, emitters: usize) -> SofaVariable {
    let value =
        |n: usize| pulse(n / emitters / TAPS / 2, n / emitters / TAPS % 2, n % emitters)[n / emitters % TAPS];
    let values: Vec<f32> = (0..measurements * 2 * TAPS * emitters).map(value).collect();
    SofaVariable::new("Data.IR", &[measurements, 2, TAPS, emitters], &values)
}

fn rows(name: &str, points: &[Point], kind: &'static str) -> SofaVariable {
    let spherical =
        |[x, y, z]: Point| [y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees(), x.hypot(y).hypot(z)];
    let values: Vec<f32> =
        points.iter().flat_map(|&point| if kind == "spherical" { spherical(point) } else { point }).collect();
    let shape = [points.len(), 3, 1];
    let variable =
        SofaVariable::new(name, &shape[..if name.starts_with("Emitter") { 3 } else { 2 }], &values);
    if name.ends_with("Up") { variable } else { variable.of_type(kind) }
}

/// Rolled, pitched and then turned, by angles in radians.
fn turned(mut point: Point, angles: [f32; 3]) -> Point {
    for (axis, angle) in angles.into_iter().enumerate() {
        let ((sin, cos), a, b) = (angle.sin_cos(), (axis + 1) % 3, (axis + 2) % 3);
        (point[a], point[b]) = (cos * point[a] - sin * point[b], sin * point[a] + cos * point[b]);
    }
    point
}

fn assert_directions(convention: &str, variables: &[SofaVariable], wanted: &[Point]) {
    let (_folder, path) = file(convention, variables);
    let found: Vec<Point> = sofa::read_head(&path).unwrap().directions().collect();
    let is_near = |(a, b): (&Point, &Point)| (0..3).all(|axis| (a[axis] - b[axis]).abs() < 1e-3);
    assert!(found.len() == wanted.len() && found.iter().zip(wanted).all(is_near), "{found:?}\n{wanted:?}");
}

#[test]
fn directions_are_the_listeners_wherever_it_and_the_source_stand_and_look() {
    let wanted = RING.map(|azimuth| direction(azimuth, azimuth / 5.0 - 30.0));
    for seed in 0..12 {
        let (mut random, kind) = (Random::new(seed), ["cartesian", "spherical"][seed as usize % 2]);
        let mut any = |count: usize| {
            (0..count).map(|_| [0; 3].map(|_| 6.0 * random.uniform() - 3.0)).collect::<Vec<_>>()
        };
        let count = [1, 6][seed as usize / 2 % 2];
        let [places, turns, source_turns, offsets] = [count; 4].map(&mut any);
        let source = |n: usize| {
            let (away, offset) =
                (turned(wanted[n], turns[n % count]), turned(offsets[n % count], source_turns[n % count]));
            [0, 1, 2].map(|axis| places[n % count][axis] + 2.0 * away[axis] - offset[axis])
        };
        let axis = |name: &str, turns: &[Point], axis: Point| {
            rows(name, &turns.iter().map(|&turn| turned(axis, turn)).collect::<Vec<_>>(), kind)
        };
        let by_measurement: Vec<f32> =
            (0..3).flat_map(|axis| offsets.iter().map(move |offset| offset[axis])).collect();
        let variables = [
            pulses(6, 1),
            rows("ListenerPosition", &places, kind),
            axis("ListenerView", &turns, [1.0, 0.0, 0.0]),
            axis("ListenerUp", &turns, [0.0, 0.0, 1.0]),
            rows("SourcePosition", &[0, 1, 2, 3, 4, 5].map(source), kind),
            axis("SourceView", &source_turns, [1.0, 0.0, 0.0]),
            axis("SourceUp", &source_turns, [0.0, 0.0, 1.0]),
            SofaVariable::new("EmitterPosition", &[1, 3, count], &by_measurement).of_type("cartesian"),
        ];
        assert_directions("FreeFieldHRIR", &variables, &wanted);
    }
}

#[test]
fn turntables_and_emitters_give_their_directions() {
    let (ring, views) =
        (RING.map(|azimuth| direction(azimuth, 0.0)), RING.map(|azimuth| direction(-azimuth, 0.0)));
    let origin = rows("SourcePosition", &[[0.0; 3]], "spherical");
    for kind in ["cartesian", "spherical"] {
        let turntable =
            [pulses(6, 1), rows("ListenerView", &views, kind), rows("ListenerUp", &[[0.0, 0.0, 1.0]], "")];
        for source in [rows("SourcePosition", &[[1.4, 0.0, 0.0]], kind), origin.clone()] {
            assert_directions("SimpleFreeFieldHRIR", &[&turntable[..], &[source]].concat(), &ring);
        }
        assert_directions(
            "FreeFieldHRIR",
            &[pulses(1, 6), origin.clone(), rows("EmitterPosition", &ring, kind)],
            &ring,
        );
        assert_directions(
            "FreeFieldHRIR",
            &[pulses(6, 1), origin.clone(), rows("EmitterPosition", &ring, kind)],
            &ring,
        );
        let round = rows("ListenerPosition", &ring.map(|point| point.map(|x| -x)), kind);
        assert_directions("GeneralFIR", &[pulses(6, 1), origin.clone(), round], &ring);
        let arc = rows("EmitterPosition", &[direction(0.0, 0.0), direction(0.0, 40.0)], kind);
        let wanted = RING.map(|azimuth| [direction(azimuth, 0.0), direction(azimuth, 40.0)]);
        let variables = [pulses(6, 2), origin.clone(), arc, rows("ListenerView", &views, kind)];
        assert_directions("FreeFieldHRIR", &variables, wanted.as_flattened());
    }
    let series =
        SofaVariable::new("EmitterPosition", &[1, 3, 1], &[0.0, 0.0, 1.2]).of_type("spherical harmonics");
    let (_folder, path) = file("FreeFieldHRIR", &[pulses(1, 4), origin, series]);
    assert!(sofa::read_head(&path).unwrap_err().to_string().contains("spherical harmonics"));
}

#[test]
fn an_ordinary_head_is_its_measurements_whatever_defaults_its_writer_left() {
    let delay = |n: usize| [n as f32, 2.5];
    let measurement = |n: usize| Measurement {
        position: direction(RING[n], 10.0),
        responses: [0, 1].map(|ear| pulse(n, ear, 0)),
        delay_frames: delay(n),
    };
    let wanted = Head::from_measurements("set", 48e3, &[0, 1, 2, 3, 4, 5].map(measurement)).unwrap();
    let delays = SofaVariable::new("Data.Delay", &[6, 2], [0, 1, 2, 3, 4, 5].map(delay).as_flattened());
    let one = |name: &str, point: Point| SofaVariable::new(name, &[1, 3], &point);
    for (distance, left) in [
        (1.0, vec![]),
        (0.0, vec![one("ListenerPosition", [0.0, 0.0, 1.2])]),
        (
            1.0,
            vec![
                one("ListenerView", [1.0, 0.0, 0.0]).of_type("spherical"),
                one("ListenerUp", [0.0, 0.0, 1.0]),
            ],
        ),
        (
            1.0,
            vec![
                one("ListenerView", [0.0, 0.0, 1.0]).of_type("spherical"),
                one("ListenerUp", [0.0, 0.0, 1.0]),
            ],
        ),
        (1.0, vec![one("ListenerView", [0.0; 3]), one("ListenerUp", [0.0; 3])]),
        (1.0, vec![one("ListenerPosition", [9.969_21e36; 3]), one("ListenerView", [f32::NAN; 3])]),
        (1.0, vec![one("EmitterPosition", [0.0, 0.0, 1.0]).of_type("spherical harmonics")]),
        (1.0, vec![rows("ListenerPosition", &[[0.0; 3]; 9], "cartesian")]),
    ] {
        let source = SofaVariable::new(
            "SourcePosition",
            &[6, 3],
            RING.map(|azimuth| [azimuth, 10.0, distance]).as_flattened(),
        );
        let (_folder, path) =
            file("FreeFieldHRIR", &[vec![pulses(6, 1), delays.clone(), source], left].concat());
        assert!(sofa::read_head(&path).unwrap() == wanted);
    }
}

/// Three turns of a listener away from the origin, of which the second faces the middle of three loudspeakers.
fn studio(responses: SofaVariable, delays: SofaVariable) -> [SofaVariable; 6] {
    [
        responses,
        delays,
        rows("ListenerPosition", &[[3.0, 1.0, 1.2]], "cartesian"),
        rows("ListenerView", &[120.0, 90.0, 0.0].map(|azimuth| direction(azimuth, 0.0)), "spherical"),
        rows("SourcePosition", &[[3.0, 1.0, 1.2]], "cartesian"),
        rows("EmitterPosition", &[120.0, 60.0, 90.0].map(|azimuth| direction(azimuth, 0.0)), "cartesian"),
    ]
}

#[test]
fn rooms_and_loudspeakers_face_the_source_and_take_delays_of_every_shape() {
    let frames_last: Vec<f32> = (0..18).flat_map(|n| pulse(n / 6, n / 3 % 2, n % 3)).collect();
    let sets = [
        ("SingleRoomMIMOSRIR", pulses(3, 3)),
        ("MultiSpeakerBRIR", SofaVariable::new("Data.IR", &[3, 2, 3, TAPS], &frames_last)),
    ];
    for (convention, responses) in sets {
        for shape in [&[1, 2][..], &[3, 2], &[1, 2, 1], &[3, 2, 1], &[1, 2, 3], &[3, 2, 3]] {
            let delays: Vec<f32> = (0..shape.iter().product()).map(|n: usize| 20.0 * n as f32).collect();
            let (_folder, path) =
                file(convention, &studio(responses.clone(), SofaVariable::new("Data.Delay", shape, &delays)));
            let check = |channel: &[f32], measurement: usize, ear: usize, emitter: usize| {
                let emitters = shape.get(2).copied().unwrap_or(1);
                let delay = 20 * ((measurement % shape[0] * 2 + ear) * emitters + emitter % emitters);
                assert_eq!(channel[delay + 4], pulse(measurement, ear, emitter)[4], "{convention} {shape:?}");
            };
            for (emitter, facing) in [(0, 0), (1, 1), (2, 1)] {
                let choice = Choice { measurement: None, speaker: Some(emitter + 1) };
                let loaded = response::read(std::slice::from_ref(&path), choice).unwrap();
                assert_eq!(loaded.measurement, (facing + 1, 3));
                (0..2).for_each(|ear| check(&loaded.response.channels[ear], facing, ear, emitter));
            }
            let speakers = measured_speakers::read(&path).unwrap().0;
            assert_eq!(speakers.degrees, [[30.0, 0.0], [-30.0, 0.0], [0.0, 0.0]]);
            (0..6).for_each(|n| check(&speakers.responses.channels[n], 1, n % 2, n / 2));
        }
    }
}

#[test]
fn delays_that_make_no_sense_are_refused() {
    for (shape, delays, reason) in [
        ([2, 2], &[0.0, 1.0, 2.0, 3.0][..], "shape [2, 2]"),
        ([1, 2], &[0.0, f32::NAN], "Data.Delay"),
        ([1, 2], &[0.0, 1e9], "the limit is"),
    ] {
        let (_folder, path) =
            file("GeneralFIR-E", &studio(pulses(3, 3), SofaVariable::new("Data.Delay", &shape, delays)));
        let error = response::read(&[path], Choice::default()).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}
