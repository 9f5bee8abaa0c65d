//! Room against geometry and the formulas of room acoustics.

use std::sync::Arc;

use cohear_acoustics::analyse;
use cohear_dsp::room::params::{SOURCE_X, SOURCE_Y};
use cohear_dsp::room::{Mesh, Scene};
use cohear_dsp::{Processor, Random, Response, Room};
use cohear_io::Preset;
use cohear_io::obj::{self, Convention};
use cohear_tests::files::{ELL, prism};
use cohear_tests::signal::{Audio, engine, peak, run};

const RATE_HZ: f32 = 48_000.0;
const DIRECT_ALONE: &str = "early_level=-60 late_level=-60";

fn plain(settings: &str) -> Preset {
    let mut preset = Preset::find::<Room>("Plain".as_ref()).unwrap();
    settings
        .split_whitespace()
        .filter_map(|setting| setting.split_once('='))
        .for_each(|(id, text)| preset.values.set_text(id, text).unwrap());
    preset
}

fn response(preset: &Preset, seconds: f32) -> Response {
    let impulse =
        Response { rate_hz: 48_000, channels: vec![vec![1.0]] }.part(0..(seconds * RATE_HZ) as usize);
    Response { rate_hz: 48_000, channels: run(&mut engine::<Room>(preset, RATE_HZ, 1), impulse.channels) }
}

fn energy(ears: &[Vec<f32>]) -> f32 {
    ears.iter().flatten().map(|x| x * x).sum()
}

fn db(ratio: f32) -> f32 {
    10.0 * ratio.log10()
}

fn mesh(text: &str) -> Arc<Mesh> {
    Arc::new(obj::parse("mesh", text, Convention::default()).unwrap().mesh)
}

#[test]
fn the_direct_sound_comes_on_time_and_falls_by_6_db_per_doubling() {
    let at = |distance_m: f32| {
        response(
            &plain(&format!(
                "length=50 listener_x=1 listener_y=3.1 listener_z=1.4 source_x={} {DIRECT_ALONE}",
                1.0 + distance_m
            )),
            0.2,
        )
        .channels
    };
    for distance_m in [2.0, 4.1, 8.0, 16.3, 32.0] {
        let (ears, top) = (at(distance_m), peak(&at(distance_m)));
        assert!((db(energy(&ears) / energy(&at(1.0))) + 2.0 * db(distance_m)).abs() < 0.3, "{distance_m} m");
        assert!(
            (ears[0].iter().position(|x| x.abs() > 0.99 * top).unwrap() as f32
                - distance_m / 343.0 * RATE_HZ)
                .abs()
                < 4.8
        );
    }
}

#[test]
fn turning_the_head_moves_the_source_the_right_way() {
    for (settings, side) in [
        ("yaw=-60", 1.0),
        ("yaw=90", -1.0),
        ("source_x=2.6 source_y=2.2 source_z=2.9 roll=60", 1.0),
        ("source_x=2.6 source_y=2.2 source_z=2.9 pitch=-90 yaw=40", 0.0),
    ] {
        let ears = response(&plain(&format!("source_y=2.2 {DIRECT_ALONE} {settings}")), 0.05).channels;
        let left_db = db(energy(&ears[..1]) / energy(&ears[1..]));
        assert!(
            if side == 0.0 { left_db.abs() < 1.0 } else { left_db * side > 6.0 },
            "{settings}: {left_db} dB"
        );
    }
}

#[test]
fn a_directive_source_has_q_times_the_power_on_its_axis_and_none_behind() {
    let direct =
        |settings: &str| energy(&response(&plain(&format!("{DIRECT_ALONE} {settings}")), 0.05).channels);
    assert!(
        (direct("directivity=3") / direct("") - 3.0).abs() < 0.01
            && direct("directivity=3 source_turn=180") < 1e-3 * direct("")
    );
}

#[test]
fn both_engines_have_the_decay_and_the_level_of_a_diffuse_field() {
    let mut random = Random::new(1);
    for case in 0..8 {
        let [length, width, height] = [25.0, 12.0, 6.0].map(|most| (5.5 + most * random.uniform()).round());
        let (volume, area) = (length * width * height, 2.0 * (length * width + height * (length + width)));
        let (settings, wanted_s) =
            if case % 4 < 2 { ("", 0.161 * volume / (area * -0.8_f32.ln())) } else { ("decay=1.5", 1.5) };
        let preset = plain(&format!(
            "engine={} length={length} width={width} height={height} direct_level=-60 {settings}",
            ["dual", "traced"][case % 2]
        ));
        let heard = response(&preset, 1.2 * wanted_s);
        assert!(
            (analyse(&heard).unwrap().middle.t30_s.unwrap() / wanted_s - 1.0).abs() < 0.05,
            "case {case}"
        );
        // Barron and Lee's reflected energy, with 3 m from source to listener.
        let reflected = 312.0 * wanted_s / volume * (-0.04 * 3.0 / wanted_s).exp();
        assert!(
            db(energy(&heard.channels) / 2.0 / reflected).abs() < 1.5,
            "case {case}: {}",
            db(energy(&heard.channels) / 2.0 / reflected)
        );
    }
}

/// A 1 kHz tone from a source that comes nearer at 10 m/s.
fn approaching(settings: &str) -> Vec<f32> {
    let mut room =
        engine::<Room>(&plain(&format!("length=60 source_x=50 source_y=2.2 {settings}")), RATE_HZ, 1);
    let block = |start: usize| {
        room.set(SOURCE_X, 50.0 - 10.0 * start as f32 / RATE_HZ);
        run(
            &mut room,
            vec![
                (start..start + 480)
                    .map(|n| (std::f32::consts::TAU * (n % 48) as f32 / 48.0).sin())
                    .collect(),
            ],
        )
        .remove(0)
    };
    (0..96_000).step_by(480).flat_map(block).skip(48_000).collect()
}

#[test]
fn movement_bends_the_pitch_evenly_unless_doppler_is_off() {
    for (doppler, wanted_hz) in [("on", 1029.2), ("off", 1000.0)] {
        let heard = approaching(&format!("doppler={doppler} {DIRECT_ALONE}"));
        let rises = heard.windows(2).enumerate().filter(|(_, x)| x[0] <= 0.0 && x[1] > 0.0);
        let crossings: Vec<f64> = rises.map(|(n, x)| n as f64 + f64::from(x[0] / (x[0] - x[1]))).collect();
        assert!(
            crossings.windows(6).all(|part| (5.0 * 48_000.0 / (part[5] - part[0]) - wanted_hz).abs() < 3.0),
            "{doppler}"
        );
    }
}

#[test]
fn a_move_is_heard_within_20_ms() {
    let steady: Audio = vec![(0..9600).map(|n| (n as f32 * 0.2).sin()).collect()];
    let [mut still, mut moved] = [(); 2].map(|()| engine::<Room>(&plain(""), RATE_HZ, 1));
    assert!(run(&mut still, steady.clone()) == run(&mut moved, steady.clone()));
    moved.set(SOURCE_Y, 1.0);
    let [still, moved] = [&mut still, &mut moved].map(|room| run(room, steady.clone()).remove(0));
    assert!(still.iter().zip(moved).take(960).any(|(a, b)| (a - b).abs() > 0.05));
}

#[test]
fn a_box_as_a_mesh_sounds_as_the_box_does() {
    let (boxed, mut meshed) = (plain("engine=traced floor=carpet"), plain("floor=carpet"));
    meshed.assets.mesh =
        Some(mesh(&prism(&[[0.0, 0.0], [8.0, 0.0], [8.0, 5.0], [0.0, 5.0]], 3.0, "unheard of")));
    let [a, b] = [&boxed, &meshed].map(|preset| response(preset, 0.03).channels.concat());
    assert!(a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-3));
    assert_eq!(Preset::from_json::<Room>(&meshed.to_json()).unwrap(), meshed);
}

#[test]
fn round_a_corner_the_direct_sound_and_some_patches_are_hidden() {
    let scene = |settings: &str| {
        let mut preset = plain(&format!("listener_x=1 listener_y=2 {settings}"));
        preset.assets.mesh = Some(mesh(&prism(&ELL, 3.0, "plain")));
        Scene::new(&preset.values, &preset.assets)
    };
    let (seen, hidden) = (scene("source_x=7 source_y=2"), scene("source_x=10 source_y=8"));
    let lit = |scene: &Scene| scene.early().iter().filter(|path| path.energy[4] > 0.0).count();
    assert!(
        seen.direct[0].energy[4] > 0.0
            && hidden.direct[0].energy[4] == 0.0
            && lit(&seen) > 55
            && lit(&hidden) < 6
    );
    // 68 m² of floor and 42 m of wall.
    assert!((seen.middle_decay_s() / (0.161 * 204.0 / (262.0 * -0.8_f32.ln())) - 1.0).abs() < 0.01);
    let [x, y, _] = scene("source_x=3 source_y=8").source;
    assert!(x > 8.0 || y < 4.0);
}

#[test]
fn a_mesh_that_is_inside_out_y_up_or_in_centimetres_is_the_same_room() {
    let (text, mut preset) = (prism(&ELL, 3.0, "Old_Brick.001"), plain(""));
    let changed = |change: &dyn Fn(&str, Vec<&str>) -> Option<String>| {
        text.lines()
            .map(|line| {
                change(&line[..1], line.split(' ').skip(1).collect()).unwrap_or(line.to_owned()) + "\n"
            })
            .collect::<String>()
    };
    let scenes = [
        text.clone(),
        changed(&|kind, words| {
            (kind == "f").then(|| words.iter().rev().fold("f".to_owned(), |line, n| format!("{line} {n}//1")))
        }),
        changed(&|kind, words| (kind == "v").then(|| format!("v {} {} -{}", words[0], words[2], words[1]))),
        changed(&|kind, words| {
            (kind == "v").then(|| format!("v {}e2 {}e2 {}e2", words[0], words[1], words[2]))
        }),
    ]
    .map(|text| {
        preset.assets.mesh = Some(mesh(&text));
        Scene::new(&preset.values, &preset.assets)
    });
    assert!(scenes.iter().all(|scene| (scene.decay_s[4] / scenes[0].decay_s[4] - 1.0).abs() < 1e-3
        && (scene.clarity_db() - scenes[0].clarity_db()).abs() < 0.01));
}

#[test]
fn a_faulty_mesh_is_refused_with_the_cause_and_none_brings_a_panic() {
    let (text, mut random) = (prism(&ELL, 3.0, "brick"), Random::new(1));
    let without = |skipped: &[usize]| {
        text.lines()
            .enumerate()
            .filter(|(n, _)| !skipped.contains(n))
            .map(|(_, line)| format!("{line}\n"))
            .collect::<String>()
    };
    for (text, reason) in [
        (without(&[16]), "is open"),
        (without(&[12, 13]), "is open"),
        (text.clone() + "f 1 2 99", "line 22"),
        (prism(&ELL, 0.3, "brick"), "--model-unit"),
        ("hello".to_owned(), "no faces"),
    ] {
        let error = obj::parse("", &text, Convention::default()).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
    for _ in 0..150 {
        let mut bytes = text.clone().into_bytes();
        bytes[(random.uniform() * text.len() as f32) as usize] =
            b"019- e\nf."[(random.uniform() * 9.0) as usize];
        let mut preset = plain("");
        preset.assets.mesh = obj::parse("", str::from_utf8(&bytes).unwrap(), Convention::default())
            .ok()
            .map(|model| model.mesh.into());
        assert!(
            Scene::new(&preset.values, &preset.assets)
                .echoes()
                .all(|(time_s, energy)| (time_s + energy).is_finite())
        );
    }
}

#[test]
fn an_outer_skin_doubled_faces_a_rug_and_a_hollow_cupboard_leave_the_room_as_it_is() {
    let boxed = |[x, y, z]: [f32; 3], [dx, dy, dz]: [f32; 3]| {
        let text = prism(&[[x, y], [x + dx, y], [x + dx, y + dy], [x, y + dy]], dz, "unheard of");
        let moved = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
            ["v", x, y, height] => format!("v {x} {y} {}\n", height.parse::<f32>().unwrap() + z),
            ["f", ref corners @ ..] => {
                corners
                    .iter()
                    .fold("f".to_owned(), |line, n| format!("{line} {}", n.parse::<i32>().unwrap() - 9))
                    + "\n"
            }
            _ => String::new(),
        };
        text.lines().map(moved).collect::<String>()
    };
    let room = boxed([0.0; 3], [8.0, 5.0, 3.0]);
    let hollow = boxed([1.0, 1.0, 0.0], [0.3, 0.3, 0.5]).replacen("f -8 -7 -6 -5\n", "", 1);
    let mut preset = plain("");
    let wanted_s = Scene::new(&preset.values, &preset.assets).middle_decay_s();
    for more in [
        String::new(),
        room.clone(),
        boxed([-0.3; 3], [8.6, 5.6, 3.6]),
        hollow,
        "v 1 1 0.01\nv 4 1 0.01\nv 4 4 0.01\nf -1 -2 -3\n".to_owned(),
    ] {
        preset.assets.mesh = Some(mesh(&(room.clone() + &more)));
        let scene = Scene::new(&preset.values, &preset.assets);
        // Areas are counted in cells, 48 to a side, so each of their two sides can be 2 % out.
        assert!(
            (scene.middle_decay_s() / wanted_s - 1.0).abs() < 0.04 && scene.listener == [2.6, 2.2, 1.6],
            "{more}: {} s",
            scene.middle_decay_s()
        );
    }
}

#[test]
fn a_gap_is_found_where_it_is() {
    let text = prism(&ELL, 3.0, "brick").replace("f 2 3 9 8\n", "");
    let error = obj::parse("", &text, Convention::default()).unwrap_err().to_string();
    assert!(error.contains("gap near x 11.9"), "{error}");
}
