//! Loudspeaker layouts, as other tools and people write them.

use std::sync::Arc;

use cohear_dsp::ambi::Speakers;
use cohear_dsp::head::direction;
use cohear_dsp::{Ambi, Random};
use cohear_io::Preset;
use cohear_io::speakers::{parse, parse_with_notes};

const FIVE: [[f32; 2]; 5] = [[30.0, 0.0], [-30.0, 0.0], [0.0, 0.0], [110.0, 20.0], [-110.0, 20.0]];
const NAMES: [&str; 5] = ["Front Left", "Front Right", "C", "Ls", "Rs"];

/// With its notes in one line.
fn read(text: &str) -> (Speakers, String) {
    let (speakers, notes) = parse_with_notes("", text).unwrap_or_else(|cause| panic!("{cause}\n{text}"));
    (speakers, notes.join("\n"))
}

fn assert_degrees(text: &str, wanted: &[[f32; 2]], note: &str) {
    let (speakers, notes) = read(text);
    let (found, wanted) = (speakers.degrees().as_flattened(), wanted.as_flattened());
    let is_near = found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.1);
    assert!(found.len() == wanted.len() && is_near, "{found:?}\n{text}");
    assert!(notes.contains(note), "{notes}\n{text}");
}

fn channels(speakers: &Speakers) -> Vec<Option<usize>> {
    speakers.all().iter().map(|speaker| speaker.channel).collect()
}

/// A header, the row of each of the five, and the note that goes with the rows alone.
fn tables() -> Vec<(&'static str, Vec<String>, &'static str)> {
    let rows = |row: &dyn Fn(usize, [f32; 2], [f32; 3]) -> String| {
        (0..5).map(|n| row(n, FIVE[n], direction(FIVE[n][0], FIVE[n][1]).map(|x| 2.5 * x))).collect()
    };
    vec![
        ("Azimuth (deg)|Elevation (deg)", rows(&|_, [az, el], _| format!("{az:.1}|{el:.1}")), ""),
        (
            "No.|az|el",
            rows(&|n, [az, el], _| format!("{}|{az}|{el}", n + 1)),
            "number, azimuth and elevation",
        ),
        ("index|azi|ele|r", rows(&|n, [az, el], _| format!("{n}|{az}|{el}|2.5")), "elevation and distance"),
        ("Speaker name|Azimuth|Elevation", rows(&|n, [az, el], _| format!("{}|{az}°|{el}°", NAMES[n])), ""),
        ("az|el|label", rows(&|n, [az, el], _| format!("{az}|{el}|{}", NAMES[n])), ""),
        ("az|el|channel", rows(&|n, [az, el], _| format!("{az}|{el}|{}", n + 1)), "elevation and number"),
        ("radius|az|el", rows(&|_, [az, el], _| format!("2.5|{az}|{el}")), "distance, azimuth"),
        (
            "az [rad]|el [rad]",
            rows(&|_, [az, el], _| format!("{:.4}|{:.4}", az.to_radians(), el.to_radians())),
            "radians",
        ),
        ("x|y|z", rows(&|_, _, [x, y, z]| format!("{x:.3}|{y:.3}|{z:.3}")), "x to the front"),
        ("id|x|y|z", rows(&|n, _, [x, y, z]| format!("{}|{:.3}|{x:.3}|{z:.3}", n + 1, -y)), "y to the front"),
        (
            "name|x|y|z",
            rows(&|n, _, [x, y, z]| format!("{}|{x:.3}|{:.3}|{z:.3}", NAMES[n], -y)),
            "y to the right",
        ),
        (
            "X (mm)|Y (mm)|Z (mm)",
            rows(&|_, _, [x, y, z]| format!("{:.0}|{:.0}|{:.0}", 1e3 * x, 1e3 * y, 1e3 * z)),
            "millimetres",
        ),
    ]
}

#[test]
fn a_table_gives_the_same_layout_however_it_is_saved() {
    let mut random = Random::new(1);
    let mut below = |end: usize| (random.uniform() * end as f32) as usize % end;
    for (header, rows, note) in tables() {
        assert_degrees(&rows.join("\n").replace('|', " "), &FIVE, note);
        for _ in 0..40 {
            let (separator, point) =
                [(" ", "."), ("  ", ","), (",", "."), (", ", "."), (";", ","), ("\t", ","), ("\t\t", ".")]
                    [below(7)];
            let header = [String::new(), header.to_owned(), format!("# {header}"), header.to_uppercase()]
                [below(4)]
            .clone();
            let title = [
                "",
                "My dome",
                "Studio 2, measured in May 2024",
                "# x and y",
                "Azimuth and elevation of the speakers",
            ][below(5)];
            let end = ["\n", "\r\n", "\r", "\n\n", "|\n||\n"][below(5)];
            let table =
                [vec![header], rows.iter().map(|row| row.replace('.', point)).collect()].concat().join(end);
            let text = format!("{title}\n{}", table.replace('|', separator));
            assert_degrees(&text, &FIVE, "");
            assert!(read(&text).0.all().iter().all(|speaker| speaker.distance_m.is_none()), "{text}");
        }
    }
}

#[test]
fn a_header_or_the_names_settle_what_is_ambiguous() {
    let pair = [[30.0, 0.0], [-30.5, 10.0]];
    for text in [
        "30 0\n-30.5 10",
        "name,az,el\nA,30,0\nB,-30.5,10\nTotal,-0.5,10",
        "Name;Elevation (deg);Azimuth (deg)\nL;0;30\n\"R\";10;-30,5;",
        "azimuth clockwise, colatitude\n-30, 90\n30.5, 80",
        "azimuth elevation\ndeg deg\n30 0 # by the door\n-30.5 10",
        "el az\nL 0 30\nR 10 -30.5",
        "right front up\n-0.5 0.866 0\n0.4998 0.8485 0.1736",
    ] {
        assert_degrees(text, &pair, "");
        assert_eq!(read(text).1, "", "{text}");
    }
    for (text, note) in [
        ("# front\n30°\n−30.5°  10°  2.1", "distance"),
        ("L -30 0\nR 30.5 10", "clockwise"),
        ("Studio 2\n# el az\n0 30\n10 -30.5", "below line 2"),
        ("2\n30 0\n-30.5 10", "below line 1"),
        ("1, 30 0;\n2, -30.5 10;", "number"),
        ("az,el,delay\n30,0,1\n-30.5,10,0", "column 3"),
        ("name,x,y,z\nlistener,3,2,1\nA,3.866,2.5,1\nB,3.8485,1.5002,1.1736", "x to the front"),
    ] {
        assert_degrees(text, &pair, note);
    }
    assert_degrees("x y\n0 2\n2 0\n-1 -1", &[[0.0, 0.0], [-90.0, 0.0], [135.0, 0.0]], "y to the front");
    assert_degrees("az (deg)\n2.5\n-2.5", &[[2.5, 0.0], [-2.5, 0.0]], "");
    assert_degrees("name azimuth (left)\nL -30\nR 30", &[[-30.0, 0.0], [30.0, 0.0]], "");
}

#[test]
fn an_lfe_keeps_its_channel() {
    for text in [
        "30 0\n-30 0\n0 0\nLFE\n110 20\n-110 20",
        "add_spkr L 2 30 0\nadd_spkr R 2 -30 0\nadd_spkr C 2 0 0\nadd_spkr Sub 2 0 0\nadd_spkr Ls 2 110 20\nadd_spkr Rs 2 -110 20",
        "1 30 0\n2 -30 0\n3 0 0\n5 110 20\n6 -110 20",
        "1 30 0\n2 -30 0\n3 0 0\n4 lfe\n5 110 20\n6 -110 20",
        "L,30,0\nR,-30,0\nC,0,0\nSub,0,0\nLs,110,20\nRs,-110,20",
        "channel;az;el\nL;30;0\nR;-30;0\nC;0;0\nLFE 1;-;-\nLs;110;20\nRs;-110;20",
        "az el ch name\n-110 20 6 Rs\n110 20 5 Ls\n45 -30 4 LFE\n0 0 3 C\n-30 0 2 R\n30 0 1 L",
    ] {
        assert_degrees(text, &FIVE, "channel 4 silent");
        let speakers = read(text).0;
        assert!(speakers.channels() == 6 && !channels(&speakers).contains(&Some(3)), "{text}");
    }
    assert_eq!(read("30 0\n-30 0\nLFE").0.channels(), 3);
}

#[test]
fn distances_and_gains_are_kept() {
    for text in [
        "30 0 2 1\n-30 0 1.5 0.5012",
        "30 0 2m 0dB\n-30 0 150 cm -6 dB",
        "az,el,gain,distance (cm)\n30,0,0,200\n-30,0,-6,150",
        "x y gain (dB)\n1.732 1 0\n1.299 -0.75 -6",
    ] {
        assert_degrees(text, &FIVE[..2], "from 1.50 to 2.00 m");
        let gains: Vec<f32> = read(text).0.all().iter().map(|speaker| speaker.gain).collect();
        assert!(gains[0] == 1.0 && (gains[1] - 0.5012).abs() < 1e-3, "{text}");
    }
}

const IEM: &str = r#"{"Name": "Three", "Loudspeakers": [
    {"Azimuth": -30.0, "Elevation": 0, "Radius": 2.0, "IsImaginary": false, "Channel": 4, "Gain": 0.5},
    {"Azimuth": 0.0, "Elevation": -90, "Radius": 9.0, "IsImaginary": true, "Channel": 4, "Gain": 0.0},
    {"Azimuth": 30.0, "Elevation": 135, "Radius": 3.0, "IsImaginary": false, "Channel": 1, "Gain": 1.0}]}"#;

#[test]
fn iem_layouts_are_read_bare_or_inside_a_decoder_and_survive_a_preset() {
    let speakers = read(IEM).0;
    assert_eq!(speakers.degrees(), [[-150.0, 45.0], [-30.0, 0.0]]);
    assert_eq!((channels(&speakers), speakers.channels()), (vec![Some(3), None, Some(0)], 4));
    let terms: Vec<_> = speakers.all().iter().map(|speaker| (speaker.distance_m, speaker.gain)).collect();
    assert_eq!(terms, [(Some(2.0), 0.5), (None, 0.0), (Some(3.0), 1.0)]);
    for text in [
        format!("\u{feff}{{\"LoudspeakerLayout\": {IEM}}}").to_lowercase(),
        format!("Studio 2\n```json\n// measured\n{IEM}\n```"),
        format!("{{\"GenericLayout\": {}}}", IEM.replace("Loudspeakers", "Elements")),
    ] {
        assert_eq!(read(&text).0, speakers);
    }
    let decoder =
        format!(r#"{{"Decoder": {{"Matrix": [[1]], "SubwooferChannel": 6}}, "LoudspeakerLayout": {IEM}}}"#);
    let (whole, mut preset) = (read(&decoder).0, Preset::new::<Ambi>(""));
    assert!(whole.all() == speakers.all() && whole.channels() == 6);
    preset.assets.speakers = Some(Arc::new(whole));
    assert_eq!(Preset::from_json::<Ambi>(&preset.to_json()).unwrap(), preset);
    preset.assets.speakers = Some(Arc::new(read("30 0\n-30 0").0));
    let json: serde_json::Value = serde_json::from_str(&preset.to_json()).unwrap();
    assert_eq!(
        json["assets"]["speakers"],
        serde_json::json!({"name": "", "degrees": [[30.0, 0.0], [-30.0, 0.0]]})
    );
}

#[test]
fn ambdec_presets_of_every_version_give_their_loudspeakers() {
    for version in ["1\n/dec/hor_order 1", "2\n/dec/ver_order 0", "3\n/dec/chan_mask b"] {
        let text = format!(
            "# AmbDec\n/description 5.1 of 2\n/version {version}\n/dec/speakers 2\n/speakers/{{\n\
             add_spkr 1 2.0 30.0 0.0 system:playback_2\n# add_spkr C 2 0 0\nadd_spkr RF 1.5 -30.0 0.0\n/}}\n\
             /matrix/{{\norder_gain 1 1 0 0\nadd_row 0.5 0.5 0.1\nadd_row 0.5 -0.5 0.1\n/}}\n/end\n"
        );
        for text in
            [text.to_uppercase(), text.replace(' ', "\t").replace('.', ","), text.replace(' ', ","), text]
        {
            assert_degrees(&text, &FIVE[..2], "from 1.50 to 2.00 m");
            assert!(read(&text).1.contains("JACK"));
        }
    }
}

#[test]
fn what_is_no_layout_is_refused_with_the_reason() {
    for (text, reason) in [
        ("30 0\nleft 0", "line 2"),
        ("30,0\n#DIV/0!,0\n9,0", "line 2"),
        ("#N/A,0\n30,0\n9,0", "line 1"),
        ("0 0\nnan 0", "line 2"),
        ("1,n/a,0\n2,30,0\n3,-30,0", "line 1"),
        ("L 30 0\nR -30 0\nC", "line 3"),
        ("L 30 0\nR -30 0\nTop 1 0 90", "in quotes"),
        ("30 0", "has 1"),
        ("0 0\n9 99", "loudspeaker 2"),
        ("0 30\n0 -30\n0 110", "taken as azimuth and elevation"),
        ("0 0\n9 0\n360 0", "1 and 3"),
        ("ch az\n1 30\n1 -30", "channel 1"),
        ("ch az\n1 30\n65 -30", "at most 64"),
        ("x y z\n1 1 0\n0 0 0", "where the listener is"),
        ("0 45 90 135 180 225 270 315\n0 0 0 0 0 0 0 0", "a line for each"),
        ("Dear all,\nsee you soon", "holds no layout"),
        (&"30 0\n".repeat(300), "256 lines"),
        (&" ".repeat(2 << 20), "1 MB"),
        (r#"{"Decoder": {"Matrix": []}}"#, "no LoudspeakerLayout"),
        (&Preset::new::<Ambi>("").to_json(), "is a preset"),
        (&IEM[..99], "not valid JSON"),
        (&IEM.replace("-30.0", "\"left\""), "loudspeaker 1: Azimuth"),
        ("/version 4\nadd_spkr L 2 30 0", "newer"),
        ("/dec/speakers 3\nadd_spkr L 2 30 0\nadd_spkr R 2 -30 0", "announces 3"),
        ("add_spkr L 2 30 0\nadd_spkr R 2 -30", "line 2"),
    ] {
        let error = parse("", text).map(|speakers| speakers.all().to_vec()).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}\n{text}");
    }
}

#[test]
fn dashes_and_gaps_in_the_numbers_keep_their_channels_and_likely_distances_are_told_of() {
    for (text, wanted) in [("30,0\n-30,0\n-,-\n110,0", [0, 1, 3]), ("1 30 0\n3 -30 0\n7 110 0", [0, 2, 6])] {
        assert_degrees(text, &[[30.0, 0.0], [-30.0, 0.0], [110.0, 0.0]], "");
        assert_eq!(channels(&read(text).0), wanted.map(Some), "{text}");
    }
    assert!(read("L 30 2.0\nR -30 3.0").1.contains("taken as azimuth and elevation"));
}
