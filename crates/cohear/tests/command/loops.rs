//! `--loop`, against the same sound written out many times and rendered without it.

use std::f32::consts::TAU;
use std::ops::Range;

use cohear_dsp::Random;
use cohear_tests::riff::{find, smpl, wav};
use cohear_tests::signal::{Audio, noise, peak};

use crate::shell::Shell;

const RATE_HZ: u32 = 16_000;
/// A join's cross-fade.
const JOIN: usize = 160;

fn write(shell: &Shell, name: &str, audio: &Audio, loops: &[[u32; 3]]) {
    let chunks = if loops.is_empty() { vec![] } else { vec![smpl(loops)] };
    std::fs::write(shell.path(name), wav(RATE_HZ, audio, &chunks)).unwrap();
}

fn picked(audio: &Audio, frames: impl Iterator<Item = usize> + Clone) -> Audio {
    audio.iter().map(|channel| frames.clone().map(|frame| channel[frame]).collect()).collect()
}

fn laps(frames: Range<usize>, count: usize) -> impl Iterator<Item = usize> + Clone {
    frames.clone().cycle().take(count * frames.len())
}

fn error_db(got: &Audio, wanted: &Audio) -> f32 {
    assert_eq!((got.len(), got[0].len()), (wanted.len(), wanted[0].len()));
    let errors: f32 = got.concat().iter().zip(wanted.concat()).map(|(a, b)| (a - b).powi(2)).sum();
    10.0 * (errors / wanted.concat().iter().map(|x| x * x).sum::<f32>()).log10()
}

/// Low tones with whole numbers of cycles in `lap` frames, among which a click stands out. They fade in.
fn hum(channels: usize, lap: usize, frames: usize) -> Audio {
    let tone = |cycles: usize, n: usize| 0.1 * (TAU * (cycles * n % lap) as f32 / lap as f32 + 1.0).sin();
    let gain = |n: usize| 0.5 - 0.5 * (TAU * n.min(500) as f32 / 1000.0).cos();
    (0..channels)
        .map(|c| (0..frames).map(|n| gain(n) * (tone(lap / 131 + c, n) + tone(lap / 83, n))).collect())
        .collect()
}

/// The largest third difference over the peak. It is 0.001 for such a hum, and 2 for a step as high as the peak.
fn roughness(audio: &Audio) -> f32 {
    let third =
        |channel: &Vec<f32>| channel.windows(4).map(|x| x[3] - 3.0 * x[2] + 3.0 * x[1] - x[0]).collect();
    peak(&audio.iter().map(third).collect::<Audio>()) / peak(audio)
}

#[test]
fn every_processor_gives_a_late_lap_though_its_tail_is_longer_than_the_loop() {
    let shell = Shell::new();
    // Those that work in spectra repeat only if the loop is a whole number of their hops.
    for (command, channels, frames) in [
        ("reverb -s decay=3 -s ducking=10 -s predelay=300", 2, 3001),
        ("reverb --block 77", 1, 7),
        ("room", 1, 3001),
        ("headphones -s room=40", 2, 4608),
        ("headphones", 6, 4608),
        ("ambi", 4, 4608),
        ("ambi -s output=5.0", 4, 4608),
    ] {
        let played = if command.starts_with("headphones -s") { 480_000 } else { 130_000 };
        let (input, count) = (noise(1, channels, frames), played / frames);
        write(&shell, "a.wav", &input, &[]);
        write(&shell, "many.wav", &picked(&input, laps(0..frames, count + 2)), &[]);
        let said = shell.ok(&format!("{command} a.wav -o loop.wav --loop"));
        shell.ok(&format!("{command} many.wav -o late.wav --tail 0"));
        let late = picked(&shell.read("late.wav"), count * frames..(count + 1) * frames);
        let error_db = error_db(&shell.read("loop.wav"), &late);
        assert!(error_db < -60.0 && !said.contains("no two laps"), "{command}: {error_db} dB, {said}");
    }
}

#[test]
fn a_lead_in_two_loops_and_a_release_are_what_a_player_would_have_heard() {
    let (shell, input) = (Shell::new(), noise(2, 1, 12_000));
    write(&shell, "a.wav", &input, &[[0, 6000, 8999], [0, 2000, 3999]]);
    let played = (0..2000).chain(laps(2000..4000, 20)).chain(4000..6000).chain(laps(6000..9000, 20));
    write(&shell, "many.wav", &picked(&input, played.chain(9000..12_000)), &[]);
    assert!(shell.ok("reverb a.wav -o loop.wav --loop -s decay=1").contains("faded out"));
    shell.ok("reverb many.wav -o late.wav -s decay=1");
    let (own, late) = (shell.read("loop.wav"), shell.read("late.wav"));
    for (part, later) in [(0..2000 - JOIN, 0), (2000..6000 - JOIN, 38_000), (6000..12_000 - JOIN, 95_000)] {
        let wanted = picked(&late, part.start + later..part.end + later);
        assert!(error_db(&picked(&own, part), &wanted) < -60.0);
    }
    assert!(own[0].len() == 12_000 && own[0][11_999].abs() < 1e-4);
}

#[test]
fn no_join_clicks_even_where_laps_differ() {
    let shell = Shell::new();
    for (command, channels, differs) in [
        ("reverb -s mix=100", 2, false),
        ("reverb -s mix=100 -s modulation=100", 2, true),
        ("headphones", 2, false),
        ("ambi", 4, false),
    ] {
        write(&shell, "a.wav", &hum(channels, 5003, 12_000), &[[0, 4000, 9002]]);
        let said = shell.ok(&format!("{command} a.wav -o loop.wav --loop"));
        let played = (3000..4000).chain(laps(4000..9003, 2)).chain(9003..10_000);
        let roughness = roughness(&picked(&shell.read("loop.wav"), played));
        assert!(
            roughness < 0.005 && (!differs || said.contains("no two laps")),
            "{command}: {roughness}, {said}"
        );
    }
}

#[test]
fn a_path_goes_round_with_the_loop_and_an_open_one_is_warned_of() {
    let (shell, input) = (Shell::new(), noise(3, 1, 16_384));
    write(&shell, "a.wav", &input, &[]);
    write(&shell, "many.wav", &picked(&input, laps(0..16_384, 8)), &[]);
    let rows = |count: u8| {
        (0..count).map(|n| format!("{},{}\n", 0.512 * f64::from(n), 3 + n % 2)).collect::<String>()
    };
    for (name, count) in [("open.csv", 2), ("round.csv", 3), ("many.csv", 17)] {
        std::fs::write(shell.path(name), format!("time,source_x\n{}", rows(count))).unwrap();
    }
    assert!(shell.ok("room a.wav -o loop.wav --loop --path open.csv").contains("source_x at 3"));
    assert_eq!(shell.ok("room a.wav -o loop.wav --loop --path round.csv"), "");
    shell.ok("room many.wav -o late.wav --path many.csv");
    let late = picked(&shell.read("late.wav"), 6 * 16_384..7 * 16_384);
    assert!(error_db(&shell.read("loop.wav"), &late) < -50.0);
}

#[test]
fn a_ping_pong_loop_is_a_late_forward_pass() {
    let (shell, input) = (Shell::new(), noise(4, 1, 3000));
    write(&shell, "a.wav", &input, &[[1, 1000, 2999]]);
    let lap = (1000..3000).chain((1001..2999).rev());
    write(&shell, "many.wav", &picked(&input, (0..1000).chain(lap.cycle().take(11 * 3998))), &[]);
    assert!(shell.ok("reverb a.wav -o loop.wav --loop -s decay=1").contains("backwards"));
    shell.ok("reverb many.wav -o late.wav -s decay=1");
    let late = picked(&shell.read("late.wav"), 40_980..42_980);
    assert!(error_db(&picked(&shell.read("loop.wav"), 1000..3000), &late) < -60.0);
}

#[test]
fn wrong_loop_points_are_mended_and_named() {
    let shell = Shell::new();
    for (loops, wanted, reason) in [
        (&[[0, 100, 1000]][..], &[[0, 100, 999]][..], "taken to end at 999"),
        (&[[0, 100, u32::MAX]], &[[0, 100, 999]], "taken to end at 999"),
        (&[[0, 2000, 3000], [0, 5, 50]], &[[0, 5, 50]], "holds none of its 1000 frames"),
        (&[[0, 0, 0]], &[], "holds none"),
        (&[[0, 0, 500], [0, 400, 900]], &[[0, 0, 500], [0, 400, 900]], "frame 400 overlaps"),
        (&[[0, 0, 499], [0, 500, 999]], &[[0, 0, 499], [0, 500, 999]], "meet at frame 500"),
    ] {
        write(&shell, "a.wav", &noise(5, 1, 1000), loops);
        let said = shell.ok("reverb a.wav -o loop.wav --loop -s decay=0.3");
        assert!(said.contains(reason), "{said}");
        assert_eq!(find(&std::fs::read(shell.path("loop.wav")).unwrap(), b"smpl"), [smpl(wanted).1]);
    }
    shell.fails("reverb a.wav -o b.wav --loop --tail 1", 2, "--tail");
    shell.fails("reverb --impulse -o b.wav --loop", 2, "--impulse");
}

#[test]
fn whatever_the_loops_a_dry_batch_comes_out_as_it_went_in() {
    let (shell, mut random) = (Shell::new(), Random::new(16));
    let mut below = |end: u32| (random.uniform() * end as f32) as u32;
    std::fs::create_dir(shell.path("in")).unwrap();
    let inputs: Vec<Audio> =
        (0..24).map(|n| noise(n, 2, if n < 4 { n as usize } else { below(3000) as usize })).collect();
    for (n, input) in inputs.iter().enumerate() {
        let loops: Vec<[u32; 3]> = (0..below(4)).map(|_| [below(4), below(1500), below(3000)]).collect();
        write(&shell, &format!("in/{n}.wav"), input, &loops);
    }
    shell.ok("reverb in -o out --loop -s mix=0 -s decay=0.2");
    for (n, input) in inputs.iter().enumerate() {
        assert!(shell.read(&format!("out/{n}.wav")) == *input, "{n}");
    }
}

#[test]
fn a_scene_plays_a_lead_in_once_and_then_the_loop() {
    let shell = Shell::new();
    let render = |name: &str, loops: bool, options: &str| {
        let source = format!(r#"{{ "file": "{name}", "at": [4, 2, 1], "loop": {loops} }}"#);
        let seconds = if options.is_empty() { 0.5 } else { 3.5 };
        std::fs::write(shell.path("a.json"), format!(r#"{{ "seconds": {seconds}, "sources": [{source}] }}"#))
            .unwrap();
        shell.ok(&format!("scene a.json -o out.wav {options}"));
        shell.read("out.wav")
    };
    let input = noise(6, 1, 2000);
    let orders: [Vec<usize>; 3] = [
        (0..500).chain(laps(500..1500, 9)).collect(),
        (0..500).chain((500..1500).chain((501..1499).rev()).cycle().take(9000)).collect(),
        (0..1499).chain((500..1500).rev().cycle().take(9000)).collect(),
    ];
    for (kind, order) in (0..).zip(orders) {
        write(&shell, "a.wav", &input, &[[kind, 500, 1499]]);
        write(&shell, "many.wav", &picked(&input, order.into_iter()), &[[0, 1, 9]]);
        assert!(render("a.wav", true, "") == render("many.wav", false, ""), "type {kind}");
    }
    // At 22.05 kHz this lap is 6894.76 frames.
    write(&shell, "a.wav", &hum(1, 5003, 7000), &[[0, 1000, 6002]]);
    let converted = render("a.wav", true, "--rate 22050 -s late_level=-60 -s early_level=-60");
    assert!(roughness(&picked(&converted, 4000..77_000)) < 0.001);
}
