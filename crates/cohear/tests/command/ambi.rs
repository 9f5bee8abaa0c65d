//! `ambi`, `brir`, and Ambisonic responses given to `match`.

use cohear_dsp::ambi::Format;
use cohear_tests::signal::{Audio, ambisonic_room, noise, peak, room, wave, written_as};

use crate::shell::Shell;

fn differ_by(a: &Audio, b: &Audio) -> f32 {
    peak(&[a.concat().iter().zip(b.concat()).map(|(a, b)| a - b).collect()]) / peak(b)
}

#[test]
fn every_way_of_storing_a_field_gives_the_same_ears_and_is_named() {
    let (shell, ambix) = (Shell::new(), ambisonic_room(0.4, [10.0, 0.0], 1).channels);
    let fuma = written_as(&ambix, Format::Fuma);
    shell.write("a.wav", 48_000, &ambix);
    shell.write("f.amb", 48_000, &fuma);
    shell.write("n.wav", 48_000, &written_as(&ambix, Format::N3d));
    for (letter, channel) in "WXYZ".chars().zip(&fuma) {
        shell.write(&format!("{letter}.wav"), 48_000, &vec![channel.clone()]);
    }
    for command in ["ambi", "brir", "brir --method coherence", "brir --method magls"] {
        assert!(shell.ok(&format!("{command} a.wav -o wanted.wav")).contains("read as ambix, order 1"));
        for (inputs, name) in
            [("f.amb", "fuma"), ("n.wav --format n3d", "n3d"), ("Y.wav W.wav X.wav Z.wav", "fuma")]
        {
            let said = shell.ok(&format!("{command} {inputs} -o got.wav"));
            assert!(said.contains(&format!("read as {name}")) && !said.contains("warning"), "{said}");
            assert!(
                differ_by(&shell.read("got.wav"), &shell.read("wanted.wav")) < 1e-4,
                "{command} {inputs}"
            );
        }
        assert!(shell.ok(&format!("{command} W.wav X.wav Y.wav -o got.wav")).contains("fuma, horizontal"));
    }
}

#[test]
fn a_wrong_convention_is_warned_of_and_a_wrong_count_refused() {
    let (shell, ambix) = (Shell::new(), ambisonic_room(0.4, [0.0; 2], 2).channels);
    shell.write("second.wav", 48_000, &ambix);
    shell.write("first.wav", 48_000, &written_as(&ambix[..4], Format::Fuma));
    shell.write("noise_FuMa.wav", 48_000, &noise(1, 4, 9000));
    shell.write("five.wav", 48_000, &ambix[..5].to_vec());
    assert!(
        shell.ok("brir first.wav -o out.wav").contains("if the source was in front, it is --format fuma")
    );
    assert!(shell.ok("ambi second.wav -o out.wav --format n3d").contains("fits --format ambix better"));
    assert!(shell.ok("ambi noise_FuMa.wav -o out.wav").contains("its name suggests --format fuma"));
    for command in ["ambi five.wav -o out.wav", "brir five.wav -o out.wav", "match five.wav -o out.json"] {
        shell.fails(command, 1, "five.wav: has 5 channels");
    }
}

#[test]
fn the_direct_sound_is_found_and_turns_with_the_head() {
    let shell = Shell::new();
    shell.write("left.wav", 48_000, &ambisonic_room(0.4, [60.0, 20.0], 4).channels);
    shell.write("front.wav", 48_000, &ambisonic_room(0.4, [0.0, 20.0], 4).channels);
    assert!(shell.ok("brir left.wav -o turned.wav --yaw 60").contains("azimuth 60°, elevation 20°"));
    shell.ok("brir front.wav -o front-ears.wav");
    shell.ok("brir left.wav -o left-ears.wav --yaw -30");
    let direct = |name: &str| shell.read(name).iter().map(|ear| ear[..640].to_vec()).collect::<Audio>();
    assert!(differ_by(&direct("turned.wav"), &direct("front-ears.wav")) < 0.05);
    assert!(peak(&direct("left-ears.wav")[..1]) > 4.0 * peak(&direct("left-ears.wav")[1..]));
}

#[test]
fn match_takes_ambisonics_and_asks_when_four_channels_are_unclear() {
    let (shell, field, ears) =
        (Shell::new(), ambisonic_room(0.5, [0.0; 2], 1).channels, room(48_000, 0.5, 0.3).channels);
    shell.write("hall.wav", 48_000, &field);
    shell.write("hall_ambix.wav", 48_000, &field);
    shell.write("true.wav", 48_000, &[0, 1, 1, 0].map(|ear| ears[ear].clone()).into());
    shell.fails("match hall.wav -o a.json", 1, "--format says which");
    assert!(shell.ok("match hall.wav -o a.json --format ambix").contains("read as ambix"));
    assert!(shell.ok("match hall_ambix.wav -o b.json").contains("read as ambix"));
    assert!(shell.ok("match true.wav -o c.json").contains("read as true stereo"));
}

#[test]
fn a_layout_tells_what_was_assumed_and_keeps_its_lfe_silent() {
    let shell = Shell::new();
    shell.write("in.wav", 48_000, &wave(&noise(1, 1, 20_000)[0], [110.0, 0.0], 1));
    std::fs::write(shell.path("six.txt"), "1 30 0\n2 -30 0\n3 0 0\n4 LFE\n5 110 0\n6 -110 0").unwrap();
    for choice in ["--layout six.txt", "--set output=six.txt"] {
        let said = shell.ok(&format!("ambi in.wav -o out.wav {choice}"));
        assert!(
            said.contains("number, azimuth and elevation") && said.contains("channel 4 silent"),
            "{said}"
        );
        let out = shell.read("out.wav");
        assert!(out.len() == 6 && peak(&out[3..4]) == 0.0 && peak(&out[4..5]) > 30.0 * peak(&out[..3]));
    }
}

#[test]
fn loudspeakers_get_their_channels_and_their_mask() {
    let shell = Shell::new();
    shell.write("in.wav", 48_000, &wave(&noise(1, 1, 20_000)[0], [-30.0, 0.0], 1));
    std::fs::write(shell.path("two.txt"), "90 0\n-30 0").unwrap();
    for (output, count, mask) in [("5.0", 5, 0x37_u32), ("7.0.4", 11, 0x2_D637), ("two.txt", 2, 0)] {
        shell.ok(&format!("ambi in.wav -o out.wav --set output={output}"));
        let (speakers, bytes) = (shell.read("out.wav"), std::fs::read(shell.path("out.wav")).unwrap());
        assert!(speakers.len() == count && peak(&speakers[1..2]) > 100.0 * peak(&speakers[..1]));
        assert!(count == 2 || bytes[76..80] == mask.to_le_bytes(), "{output}");
    }
    shell.fails("ambi in.wav -o out.wav --set output=file", 2, "--layout");
}

#[test]
fn high_orders_and_head_locked_stereo_are_read_and_told_of() {
    let (shell, stereo) = (Shell::new(), noise(5, 2, 9000));
    let fifth = [vec![vec![0.0; 9000]; 35], noise(1, 1, 9000)].concat();
    shell.write("fifth.wav", 48_000, &fifth);
    shell.write("sixth.wav", 48_000, &[fifth, noise(2, 13, 9000)].concat());
    assert!(shell.ok("ambi fifth.wav -o a.wav").contains("order 5") && peak(&shell.read("a.wav")) > 0.01);
    assert!(shell.ok("ambi sixth.wav -o b.wav").contains("only the first 5 orders"));
    assert!(shell.read("a.wav") == shell.read("b.wav"));
    for channels in [4, 16] {
        shell.write("video.wav", 48_000, &[vec![vec![0.0; 9000]; channels], stereo.clone()].concat());
        let said = shell.ok("ambi video.wav -o c.wav --tail 0 --set yaw=90");
        assert!(said.contains(&format!(
            "channels {} and {} are taken as head-locked",
            channels + 1,
            channels + 2
        )));
        assert!(differ_by(&shell.read("c.wav"), &stereo) < 1e-5);
        shell.ok("ambi video.wav -o c.wav --set head_locked=off");
        assert_eq!(peak(&shell.read("c.wav")), 0.0);
        shell.fails("ambi video.wav -o c.wav --format fuma", 1, "not fuma");
        shell.fails("ambi video.wav -o c.wav --set head_locked=26-27", 1, "too few");
    }
}
