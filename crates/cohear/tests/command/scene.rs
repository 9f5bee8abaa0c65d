//! `scene`.

use cohear_tests::files::{ELL, prism};
use cohear_tests::signal::{Audio, noise, peak};

use crate::shell::Shell;

const DIRECT_ALONE: &str = "--set early_level=-60 --set late_level=-60 --set air=off";

fn shell(files: &[(&str, &str)]) -> Shell {
    let shell = Shell::new();
    std::fs::create_dir_all(shell.path("game/sounds")).unwrap();
    shell.write("game/sounds/noise.wav", 48_000, &noise(1, 1, 4800));
    files.iter().for_each(|(name, text)| std::fs::write(shell.path(name), text).unwrap());
    shell
}

fn energy(samples: &[f32]) -> f32 {
    samples.iter().map(|x| x * x).sum()
}

#[test]
fn sounds_start_loop_and_end_as_the_file_says_at_any_block_size() {
    let scene = r#"{ "seconds": 1, "listener": { "at": [2, 2, 1], "yaw": 90 }, "sources": [
        { "file": "sounds/noise.wav", "at": [2, 3.715, 1], "gain": -6, "loop": true },
        { "file": "Sounds\\NOISE.wav", "at": [5.43, 2, 1], "start": 0.5 } ] }"#;
    let shell = shell(&[("game/a.json", scene)]);
    assert_eq!(shell.ok(&format!("scene game/a.json -o a.wav --ambix 1 {DIRECT_ALONE}")), "");
    shell.ok(&format!("scene game/a.json -o b.wav --ambix 1 {DIRECT_ALONE} --block 37"));
    let (field, input) = (shell.read("a.wav"), noise(1, 1, 4800).remove(0));
    assert!(field == shell.read("b.wav") && (field.len(), field[0].len()) == (4, 48_000));
    // The first is 240 frames ahead, and the second 480 on the right.
    assert!(
        (energy(&field[3][38_400..]) / energy(&input) / (2.0 * 0.2512 / 1.715 / 1.715) - 1.0).abs() < 0.002
    );
    let errors = input.iter().zip(&field[1][24_480..]).map(|(x, y)| x / 3.43 + y);
    assert!(peak(&[errors.collect()]) < 1e-3 && peak(&[field[1][..24_400].to_vec()]) < 1e-6);
}

#[test]
fn a_path_for_room_moves_a_scene_in_the_same_way() {
    let path = "time,source_x,source_y,listener_x,yaw\n0,10,8,2,0\n2,9,2,4,90";
    let scene = r#"{ "listener": { "at": [0, 2, 1.5], "path": "walk.csv" },
        "sources": [{ "file": "../long.wav", "at": [0, 0, 1.2], "path": "walk.csv" }] }"#;
    let shell =
        shell(&[("game/a.json", scene), ("game/walk.csv", path), ("l.obj", &prism(&ELL, 3.0, "brick"))]);
    shell.write("long.wav", 48_000, &noise(2, 1, 96_000));
    shell.ok("scene game/a.json -o a.wav --model l.obj");
    shell.ok("room long.wav -o b.wav --model l.obj --path game/walk.csv -s source_z=1.2 -s listener_y=2 -s listener_z=1.5");
    let [own, room]: [Audio; 2] = ["a.wav", "b.wav"].map(|name| shell.read(name));
    for (own, room) in own.iter().zip(&room) {
        for (own, room) in own.chunks(12_000).zip(room.chunks(12_000)).take(9) {
            assert!((10.0 * (energy(own) / energy(room)).log10()).abs() < 1.0);
        }
        assert!(peak(&[own[own.len() - 99..].to_vec()]) < 1e-5);
    }
}

#[test]
fn other_rates_and_stereo_are_converted_and_a_loop_keeps_a_clean_seam() {
    let scene = r#"{ "sources": [{ "file": "tone.wav", "at": [4, 2, 1], "loop": true },
        { "file": "sounds/noise.wav", "at": [9, 2, 1], "start": 0.9, "gain": -1000 }] }"#;
    let shell = shell(&[("game/a.json", scene)]);
    let tone: Vec<f32> =
        (0..4410_u16).map(|n| (std::f32::consts::TAU * f32::from(n % 147) / 147.0).cos()).collect();
    shell.write("game/tone.wav", 44_100, &vec![tone, vec![0.0; 4410]]);
    let said = shell.ok(&format!("scene game/a.json -o a.wav {DIRECT_ALONE}"));
    for note in
        ["is stereo", "converted to the scene's 48000 Hz", "loops stop at 1.00 s", "source 2 at x 9.00"]
    {
        assert!(said.contains(note), "{said}");
    }
    let left = shell.read("a.wav").remove(0);
    assert!(
        peak(&[left[2000..2160].to_vec()]) > 0.1
            && (2000..47_000).all(|n| (left[n] - left[n + 160]).abs() < 1e-3)
    );
}

#[test]
fn mistakes_are_named_and_nothing_is_written_over() {
    let source = |rest: &str| format!(r#"{{ "sources": [{{ "file": "sounds/noise.wav"{rest} }}] }}"#);
    let many = format!(r#"{{ "sources": [{}] }}"#, [r#"{ "file": "a", "at": [1, 1, 1] }"#; 4097].join(","));
    let shell = shell(&[("game/flat.csv", "time,x,y\n0,1,1"), ("game/head.csv", "time,listener_x\n0,1")]);
    for (scene, reason) in [
        (source(""), "source 1 has no x"),
        (source(r#", "path": "flat.csv""#), "source 1 has no z"),
        (source(r#", "path": "head.csv""#), "head.csv: has no column for a source"),
        (source(r#", "path": "gone.csv""#), "source 1: there is no file \"gone.csv\""),
        (source(r#", "at": [1, 1]"#), "length 2"),
        (source(r#", "at": [1, 1, 1], "gian": 3"#), "unknown field `gian`"),
        (source(r#", "at": [1, 1, 1], "at": [2, 2, 2]"#), "duplicate field `at`"),
        (source(r#", "at": [1, 1, 1], "start": -1"#), "source 1's start is -1"),
        (source(r#", "at": [1, 1, 1e39]"#), "source 1's place"),
        (r#"{ "sources": [] }"#.to_owned(), "no sources"),
        (many, "4096 sources, and it has 4097"),
    ] {
        std::fs::write(shell.path("game/a.json"), scene).unwrap();
        shell.fails("scene game/a.json -o a.wav", 1, reason);
    }
    std::fs::write(shell.path("game/a.json"), source(r#", "at": [1, 1, 1]"#)).unwrap();
    shell.fails("scene game/a.json -o game/sounds/noise.wav", 2, "is an input");
    shell.fails("scene game/a.json -o a.wav --ambix 4", 2, "--ambix");
    assert!(!shell.path("a.wav").exists());
}

#[test]
fn sounds_that_have_ended_leave_their_places_to_later_ones() {
    let scene = |apart_s: f32| {
        let step = |n: u16| {
            format!(
                r#"{{ "file": "sounds/noise.wav", "at": [5.43, 2, 1], "start": {} }}"#,
                apart_s * f32::from(n)
            )
        };
        format!(
            r#"{{ "listener": {{ "at": [2, 2, 1] }}, "sources": [{}] }}"#,
            (0..400).map(step).collect::<Vec<_>>().join(",")
        )
    };
    let shell = shell(&[("game/steps.json", &scene(0.015625)), ("game/crowd.json", &scene(0.0))]);
    shell.ok(&format!("scene game/steps.json -o a.wav --ambix 1 {DIRECT_ALONE}"));
    let mut rest = shell.read("a.wav").remove(0);
    for start in (0..400).map(|n| 480 + 750 * n) {
        rest[start..].iter_mut().zip(&noise(1, 1, 4800)[0]).for_each(|(y, x)| *y -= x / 3.43);
    }
    assert!(peak(&[rest]) < 3e-3);
    shell.fails("scene game/crowd.json -o a.wav", 1, "256 sources at once, and near 0.0 s it has 400");
}
