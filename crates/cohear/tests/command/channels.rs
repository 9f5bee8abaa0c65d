//! What the command makes of a file's own word on its channels, and of four that have none.

use cohear_io::audio::{Depth, Writer};
use cohear_tests::encoded::{self, AMBIX_UUID, adaptor, caf};
use cohear_tests::signal::{Audio, ambisonic_room, noise, room};

use crate::shell::Shell;

fn scaled(channel: &[f32], gain: f32) -> Vec<f32> {
    channel.iter().map(|x| gain * x).collect()
}

#[test]
fn extended_ambix_sounds_as_its_full_set_does_whatever_its_name() {
    let (shell, stored) = (Shell::new(), noise(1, 3, 3000));
    let rows = [[2.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0; 3], [0.0, 1.0, 0.0]].map(Vec::from);
    let file = caf(&stored, true, &adaptor(AMBIX_UUID, &rows, true), &[]);
    std::fs::write(shell.path("from_fuma.caf"), file).unwrap();
    let full = vec![scaled(&stored[0], 2.0), stored[2].clone(), vec![0.0; 3000], stored[1].clone()];
    shell.write("full.wav", 48_000, &full);
    let said = shell.ok("ambi from_fuma.caf -o a.wav");
    assert!(said.contains("read as ambix") && !said.contains("--format"), "{said}");
    shell.ok("ambi full.wav -o b.wav");
    assert_eq!(shell.read("a.wav"), shell.read("b.wav"));
    assert!(
        shell.ok("ambi from_fuma.caf -o c.wav --format n3d").contains("its header suggests --format ambix")
    );
    shell.fails("headphones from_fuma.caf -o d.wav", 1, "for cohear ambi");
}

#[test]
fn a_mask_of_loudspeakers_gets_a_warning() {
    let shell = Shell::new();
    for (mask, warning) in [(0x33, Some("says quad")), (0x107, Some("says 4.0")), (0x3, None), (0, None)] {
        let mut writer = Writer::create(&shell.path("in.wav"), 48_000, 4, Depth::Float32).unwrap();
        writer.set_channel_mask(mask);
        writer.write(&noise(1, 4, 2000)).and_then(|()| writer.finish()).unwrap();
        let said = shell.ok(&format!("ambi in.wav -o {mask}.wav"));
        assert!(warning.map_or(!said.contains("loudspeakers"), |warning| said.contains(warning)), "{said}");
    }
}

#[test]
fn a_folder_of_encoded_ambisonics_is_rendered() {
    let (shell, names) = (Shell::new(), ["family-2.mp4", "family-255.opus", "vorbis-9.ogg", "aac-4.0.m4a"]);
    std::fs::create_dir(shell.path("in")).unwrap();
    for name in names {
        std::fs::copy(encoded::path(name), shell.path("in").join(name)).unwrap();
    }
    assert!(!shell.ok("ambi in -o out").contains("loudspeakers"));
    assert_eq!(shell.path("out").read_dir().unwrap().count(), names.len());
}

#[test]
fn b_format_with_an_even_tail_is_not_taken_for_true_stereo() {
    let (shell, ears) = (Shell::new(), room(48_000, 0.3, 0.3).channels);
    for azimuth in [0.0, 55.0, 180.0] {
        let mut n3d: Audio = ambisonic_room(0.3, [azimuth, 0.0], 1).channels;
        n3d[1..].iter_mut().for_each(|channel| *channel = scaled(channel, 3_f32.sqrt()));
        shell.write("hall.wav", 48_000, &n3d);
        for line in ["match hall.wav -o a.json", "analyze hall.wav", "tail hall.wav -o a.wav"] {
            shell.fails(line, 1, "--format says which");
        }
    }
    shell.write("true.wav", 48_000, &[0, 1, 1, 0].map(|ear| ears[ear].clone()).into());
    shell.write("in.wav", 48_000, &noise(1, 2, 500));
    let taps = |at: usize, gain: f32| (0..256).map(|n| gain * f32::from(n == at)).collect::<Vec<_>>();
    shell.write("dry.wav", 48_000, &vec![taps(20, 1.0), taps(32, 0.4), taps(32, 0.4), taps(20, 1.0)]);
    assert!(!shell.ok("headphones in.wav -o dry-out.wav --room dry.wav").contains("B-format"));
    for (name, is_b_format) in [("hall", true), ("true", false)] {
        let said = shell.ok(&format!("brir {name}.wav -o {name}-ears.wav"));
        assert_eq!(said.contains("does not sound like B-format"), !is_b_format, "{said}");
        let said = shell.ok(&format!("headphones in.wav -o {name}-out.wav --room {name}.wav"));
        assert_eq!(said.contains("seems to be B-format"), is_b_format, "{said}");
    }
}
