//! `analyze`, `match` and `tail`.

use cohear_tests::files::write_sofa;
use cohear_tests::signal::{noise, room};
use serde_json::Value;

use crate::shell::Shell;

fn with_hall() -> Shell {
    let shell = Shell::new();
    shell.write("hall.wav", 48_000, &room(48_000, 0.6, 0.2).channels);
    shell
}

fn json(shell: &Shell, line: &str) -> Value {
    serde_json::from_str(&shell.run(line).1).unwrap()
}

#[test]
fn a_match_is_rendered_and_held_against_its_room() {
    let shell = with_hall();
    assert!(shell.ok("match hall.wav -o hall.json").contains("EDT, JND"));
    shell.ok("reverb --impulse --preset hall.json --rate 44100 -o fitted.wav");
    let against = &json(&shell, "analyze fitted.wav --against hall.wav --json")["against"];
    assert!(
        ["t20_jnd", "c80_jnd", "iacc_jnd"].iter().all(|key| against[key].as_f64().unwrap() < 0.5),
        "{against}"
    );
}

#[test]
fn a_pair_of_mono_files_and_a_sofa_measurement_read_as_the_stereo_file_does() {
    let (shell, hall) = (with_hall(), room(48_000, 0.6, 0.2));
    shell.write("l.wav", 48_000, &hall.channels[..1].to_vec());
    shell.write("r.wav", 48_000, &hall.channels[1..].to_vec());
    let both =
        [room(48_000, 0.3, 0.9).part(0..hall.frames()).channels.concat(), hall.channels.concat()].concat();
    write_sofa(
        &shell.path("two.sofa"),
        "SingleRoomSRIR",
        [2, 2, hall.frames()],
        &both,
        &[90.0, 0.0, 2.0, 0.0, 0.0, 2.0],
    );
    let octaves = |files: &str| json(&shell, &format!("analyze {files} --json"))["octaves"].clone();
    assert!(
        ["l.wav r.wav", "two.sofa", "two.sofa --measurement 2"]
            .iter()
            .all(|files| octaves(files) == octaves("hall.wav"))
    );
    assert!(octaves("two.sofa --measurement 1") != octaves("hall.wav"));
    shell.fails("match two.sofa --measurement 3 -o a.json", 1, "they run from 1 to 2");
}

#[test]
fn a_name_with_markup_stays_text_in_the_plot() {
    let (shell, name) = (Shell::new(), if cfg!(windows) { "a&b.wav" } else { "<a&b>.wav" });
    shell.write(name, 48_000, &room(48_000, 0.3, 0.0).channels);
    assert!(shell.ok(&format!("analyze {name} --plot a.svg")).contains("Ljung-Box"));
    let svg = std::fs::read_to_string(shell.path("a.svg")).unwrap();
    assert!(
        svg.contains("a&amp;b")
            && !svg.contains("<a")
            && !svg.contains("NaN")
            && svg.matches("<polyline").count() > 40
    );
}

#[test]
fn a_tail_is_written_and_mistakes_write_nothing() {
    let shell = with_hall();
    shell.ok("tail hall.wav -o clean.wav --from-ms 50 --coherence time-frequency");
    assert!(shell.read("clean.wav")[0][..2880] == shell.read("hall.wav")[0][..2880]);
    shell.write("song.wav", 48_000, &noise(1, 2, 48_000));
    shell.fails("match song.wav -o a.json", 1, "song.wav: does not die away");
    shell.fails("match hall.wav -o song.wav", 2, "name it .json");
    shell.fails("match hall.wav -o a.json --keep-ms 1", 2, "5 to 500");
    shell.fails("tail hall.wav -o hall.wav", 2, "is an input");
    assert!(!shell.path("a.json").exists());
}
