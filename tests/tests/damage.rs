//! Seeded fuzzing: a damaged file is refused in one line, or gives something that plays.
//!
//! `COHEAR_FUZZ_FACTOR` multiplies the number of rounds.

use std::path::Path;
use std::sync::Arc;

use cohear_dsp::{Ambi, Headphones, Processor, Random, Reverb, Room};
use cohear_io::audio::{Depth, Metadata, Reader, Writer};
use cohear_io::automation::Automation;
use cohear_io::{Preset, default_head, eq, measured_speakers, obj, response, sofa, speakers};
use cohear_tests::files::{
    ELL, SofaVariable, glb, prism, stl, write_audio, write_head, write_sofa_variables,
};
use cohear_tests::signal::{engine, noise, peak, run};
use cohear_tests::{encoded, riff};

const TOKENS: [&[u8]; 20] = [
    b"-",
    b"0",
    b"1e38",
    b"1e-44",
    b"99999999999999999999",
    b"NaN",
    b"inf",
    b"\n",
    b",",
    b" ",
    b"/",
    b"\"",
    b"[",
    "é".as_bytes(),
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\0\0\0\0",
    b"\x80",
    b"\x01",
    b"\xff\xfe",
];

/// A few changes, most of them near the start, where headers are.
fn damaged(whole: &[u8], random: &mut Random) -> Vec<u8> {
    let (mut bytes, mut below) =
        (whole.to_vec(), |end: usize| (random.uniform() * end as f32) as usize % end.max(1));
    for _ in 0..=below(3) {
        let reach = bytes.len().min([100, 2000, usize::MAX][below(3)]);
        let (at, token) = (below(reach), TOKENS[below(TOKENS.len())]);
        let up_to = |length: usize| at..bytes.len().min(at + length);
        let (range, new) = match below(16) {
            0 => (up_to(whole.len()), Vec::new()),
            1 => (up_to(below(30)), Vec::new()),
            2 => (up_to(0), bytes[up_to(below(60))].to_vec()),
            3..6 => (up_to(below(4)), token.to_vec()),
            6..10 => (up_to(token.len()), token.to_vec()),
            10..13 => (up_to(1), vec![b'0' + below(10) as u8]),
            _ => (up_to(1), vec![below(256) as u8]),
        };
        bytes.splice(range, new);
    }
    bytes
}

/// The file that fails is left in the temporary folder.
fn fuzz(whole: &[u8], rounds: u64, read: impl Fn(&Path) -> cohear_io::Result<()>) {
    let factor: u64 = std::env::var("COHEAR_FUZZ_FACTOR").map_or(1, |text| text.parse().unwrap());
    let (folder, mut refused) = (tempfile::tempdir().unwrap().keep(), 0);
    let path = folder.join("damaged");
    std::fs::write(&path, whole).unwrap();
    read(&path).unwrap();
    for seed in 0..factor * rounds {
        std::fs::write(&path, damaged(whole, &mut Random::new(seed))).unwrap();
        if let Err(error) = read(&path).map_err(|error| error.to_string()) {
            assert!(
                error.contains("damaged: ") && error.lines().count() == 1 && error.len() < 1000,
                "seed {seed}: {error}"
            );
            refused += 1;
        }
    }
    assert!(refused > 0);
    std::fs::remove_dir_all(folder).unwrap();
}

fn written(write: impl Fn(&Path)) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    write(&folder.path().join("whole"));
    std::fs::read(folder.path().join("whole")).unwrap()
}

fn plays<P: Processor>(change: impl FnOnce(&mut Preset)) {
    let (mut preset, channels) = (Preset::new::<P>(""), if P::ID == Ambi::ID { 4 } else { 2 });
    change(&mut preset);
    assert!(peak(&run(&mut engine::<P>(&preset, 16_000.0, channels), noise(1, channels, 1500))).is_finite());
}

#[test]
fn audio() {
    let samples = [0x11; 400];
    let aiff = [&b"FORM\0\0\x01\xbeAIFFCOMM\0\0\0\x12\0\x02\0\0\0\x64\0\x10\x40\x0e\xbb\x80\0\0\0\0\0\0SSND\0\0\x01\x98"[..], &[0; 8], &samples];
    let layout = [0, 4, 1, 2, 16].map(u32::to_be_bytes).concat();
    let caf = [
        &b"caff\0\x01\0\0desc"[..],
        &32_u64.to_be_bytes(),
        &48e3_f64.to_be_bytes(),
        b"lpcm",
        &layout,
        b"data",
        &404_u64.to_be_bytes(),
        &[0; 4],
        &samples,
    ];
    for whole in [written(|path| write_audio(path, 48_000, &noise(1, 3, 50))), aiff.concat(), caf.concat()] {
        fuzz(&whole, 2000, |path| {
            let audio = Reader::open(path)?.read_to_end(1 << 16)?;
            assert!(audio.concat().len() <= 2 * whole.len());
            Ok(())
        });
    }
}

#[test]
fn encoded_audio() {
    use encoded::{AMBIX_UUID, adaptor, bytes, caf, caf_layout};
    let names = "family-1.opus family-3.opus family-2.mp4 family-2.webm vorbis-9.ogg aac-5.1.aac ima-4.wav \
                 microsoft-3.wav ima4.aifc ima4.caf";
    let made = [
        caf(&noise(1, 5, 4), true, &adaptor(AMBIX_UUID, &noise(2, 4, 3), true), &[]),
        caf(&noise(1, 3, 4), true, &caf_layout(0, 0, &[1, 2, 3]), &[]),
        encoded::with_spatial_audio(&bytes("aac-quad.m4a"), [0, 2, 3, 1]),
    ];
    for whole in names.split(' ').map(bytes).chain(made) {
        fuzz(&whole, 100, |path| {
            let read = || Reader::open(path)?.read_to_end(1 << 16).map(drop);
            let mut file = std::fs::read(path).unwrap();
            // Most damage gets past Ogg's checksums only once they are made to fit.
            if file.starts_with(b"OggS") {
                drop(read());
                encoded::seal_ogg(&mut file);
                std::fs::write(path, file).unwrap();
            }
            read()
        });
    }
}

#[test]
fn metadata() {
    let chunks =
        [&[riff::smpl(&[[0, 1, 3], [1, 4, 7]]), riff::ixml()][..], &riff::markers(), &[riff::bext(2)]]
            .concat();
    let whole = riff::wav(48_000, &noise(1, 1, 8), &chunks);
    // Big-endian numbers are turned round by code of their own.
    let mut rifx = [b"RIFX", &whole[4..]].concat();
    [16..20, 20..22, 22..24, 24..28, 32..34, 34..36].into_iter().for_each(|field| rifx[field].reverse());
    let mut at = 36;
    for bytes in [32].into_iter().chain(chunks.iter().map(|chunk| chunk.1.len())) {
        rifx[at + 4..at + 8].reverse();
        at += 8 + bytes.next_multiple_of(2);
    }
    for whole in [whole, rifx] {
        fuzz(&whole, 1000, |path| {
            let (mut metadata, output) = (Metadata::read(path)?, path.with_extension("wav"));
            metadata.fit_loops(8);
            let loops = metadata.loops();
            assert!(loops.iter().all(|one| one.frames.len() >= 2 && one.frames.end <= 8));
            let mut writer = Writer::create(&output, 8000, 2, Depth::Int24)?;
            writer.keep_metadata(metadata, 1)?;
            writer.write(&noise(1, 2, 8)).and_then(|()| writer.finish())?;
            assert_eq!(riff::find(&std::fs::read(&output).unwrap(), b"data")[0].len(), 48);
            assert_eq!(Metadata::read(&output).unwrap().loops(), loops);
            Ok(())
        });
    }
}

#[test]
fn heads() {
    fuzz(&written(write_head), 150, |path| {
        sofa::read_head(path)
            .map(|head| plays::<Room>(|preset| preset.assets.custom_head = Some(Arc::new(head))))
    });
    fuzz(&cohear_dsp::Head::built_in().to_bytes()[..8 + 2 + 9 + 1 + 116 + 20 * 528], 60, |path| {
        default_head::read(path).map(|head| plays::<Ambi>(|preset| preset.assets.custom_head = head))
    });
}

#[test]
fn rooms_with_emitters() {
    let variables = [
        SofaVariable::new("ListenerView", &[2, 3], &[90.0, 0.0, 1.0, 0.0, 0.0, 1.0]).of_type("spherical"),
        SofaVariable::new("EmitterPosition", &[2, 3, 1], &[2.0, 1.0, 0.0, 2.0, -1.0, 0.0]),
        SofaVariable::new("Data.Delay", &[1, 2, 2], &[0.0, 9.0, 7.0, 0.0]),
        SofaVariable::new("Data.IR", &[2, 2, 8, 2], &noise(1, 1, 64)[0]),
    ];
    fuzz(&written(|path| write_sofa_variables(path, "GeneralFIR-E", &variables)), 100, |path| {
        assert!(response::read(&[path.to_owned()], response::Choice::default())?.response.frames() > 0);
        sofa::read_head(path)?;
        measured_speakers::read(path).map(|(speakers, _)| assert!(speakers.is_valid()))
    });
}

#[test]
fn presets() {
    fn of<P: Processor>() {
        let whole = std::fs::read(format!("{}/saved/{}-1.json", env!("CARGO_MANIFEST_DIR"), P::ID)).unwrap();
        fuzz(&whole, 200, |path| Preset::load::<P>(path).map(|read| plays::<P>(|preset| *preset = read)));
    }
    of::<Reverb>();
    of::<Headphones>();
    of::<Room>();
    of::<Ambi>();
}

#[test]
fn meshes() {
    let text = prism(&ELL.map(|corner| corner.map(|x| x / 3.0)), 2.5, "carpet");
    let mesh = obj::parse("", &text, obj::Convention::default()).unwrap().mesh;
    for whole in [text.into_bytes(), stl(&mesh), glb(&mesh, serde_json::json!([{"mesh": 0}]))] {
        fuzz(&whole, 100, |path| {
            let model = obj::read(path, obj::Convention { unit_m: None, is_y_up: None })?;
            plays::<Room>(|preset| preset.assets.mesh = Some(Arc::new(model.mesh)));
            Ok(())
        });
    }
}

#[test]
fn paths() {
    fuzz(b"time,source_x,yaw\n0,2,350\n# on\n1.5,,10\n4.25,7.5,30\n", 3000, |path| {
        let automation = Automation::read(path, Room::PARAMS, &["source_x", "source_y"])?;
        assert!(
            [0.0, 1.0, 1e9].into_iter().flat_map(|time_s| automation.at(time_s)).all(|(_, x)| x.is_finite())
        );
        Ok(())
    });
}

#[test]
fn scenes() {
    let whole = br#"{"seconds": 2.5, "listener": {"at": [2, 3, 1.6], "yaw": 90}, "sources": [
        {"file": "damaged", "at": [9, 1, 0.2], "gain": -6, "loop": true, "pitch": 10, "directivity": 2, "start": 1.5}]}"#;
    fuzz(whole, 3000, |path| {
        let source = cohear_io::scene::SceneFile::read(path)?.sounds[0].source_at(1.0);
        assert!(source.position_m.iter().chain([&source.gain_db]).all(|x| x.is_finite()));
        Ok(())
    });
}

#[test]
fn corrections() {
    let whole = b"Preamp: -5,5 dB\nFilter 1: ON LSC 9 dB Fc 90 Hz Gain 5 dB\nFilter 2: ON PK Fc 3000 Hz Gain -3 dB Q 2.1\n";
    fuzz(whole, 500, |path| {
        eq::read(path)
            .map(|read| plays::<Headphones>(|preset| preset.assets.correction = Some(Arc::new(read))))
    });
}

#[test]
fn layouts() {
    for whole in [
        "azimuth,elevation\n30,0\n-30,0\n110.5,20\n-110,20\n",
        "Dome\n1 L 30° 0 2,5 -3 dB\n2 R -30° 0 2 0 dB # desk\n3 LFE\n4 Top 0 90 1.5 0 dB\n",
        "ch\tx (cm)\ty\tz\timaginary\n2\t200\t100\t0\tno\n1\t200\t-90\t0\tno\n\t0\t0\t-99\tyes\n",
        "/version 3\n/dec/speakers 2\n/speakers/{\nadd_spkr L 2.0 30 0 out_1\nadd_spkr R 1.5 -30 0\n/}\n/end",
        r#"{"LoudspeakerLayout":{"Loudspeakers":[{"Azimuth":30,"Radius":2,"Channel":3,"Gain":0.5},
            {"Azimuth":-30,"Radius":1,"Channel":1},{"Azimuth":0,"Elevation":-90,"IsImaginary":true}]}}"#,
    ] {
        fuzz(whole.as_bytes(), 100, |path| {
            let speakers = Arc::new(speakers::read(path)?);
            plays::<Ambi>(|preset| {
                preset.values.set_text("output", "file").unwrap();
                preset.assets.speakers = Some(speakers);
                assert_eq!(Preset::from_json::<Ambi>(&preset.to_json()).unwrap(), *preset);
            });
            Ok(())
        });
    }
}
