//! What a WAV output keeps of its input's chunks.

use std::f32::consts::TAU;

use cohear_tests::riff::{Chunk, bext, find, ixml, markers, smpl, wav, words};
use cohear_tests::signal::{Audio, ambisonic_room, noise};

use crate::shell::Shell;

/// The output's bytes, and what was said.
fn rendered(command: &str, input: &[u8]) -> (Vec<u8>, String) {
    let shell = Shell::new();
    std::fs::write(shell.path("a.wav"), input).unwrap();
    let said = shell.ok(&format!("{command} a.wav -o b.wav"));
    (std::fs::read(shell.path("b.wav")).unwrap(), said)
}

fn text_of(file: &[u8], id: &[u8; 4]) -> String {
    find(file, id)[0].iter().map(|&byte| char::from(byte)).collect()
}

fn figures(file: &[u8]) -> Vec<i16> {
    find(file, b"bext")[0][412..422].chunks(2).map(|pair| i16::from_le_bytes([pair[0], pair[1]])).collect()
}

#[test]
fn loops_markers_and_time_stamps_outlive_every_command() {
    let chunks: Vec<Chunk> = [smpl(&[[0, 10, 900]]), bext(1)].into_iter().chain(markers()).collect();
    for (command, audio) in [
        ("reverb --tail 0.1", noise(1, 1, 1001)),
        ("room --loop --bits 16", noise(1, 1, 1001)),
        ("headphones", noise(1, 2, 1001)),
        ("ambi -s output=5.0 --bits 24 --tail 0", noise(1, 4, 1001)),
        ("brir", ambisonic_room(0.2, [30.0, 0.0], 1).channels),
        ("tail", cohear_tests::signal::room(48_000, 0.4, 0.2).channels),
    ] {
        let input = wav(48_000, &audio, &chunks);
        let (output, said) = rendered(command, &input);
        for id in [b"smpl", b"cue ", b"LIST"] {
            assert_eq!(find(&output, id), find(&input, id), "{command}");
        }
        assert_eq!(find(&output, b"bext")[0][..602], bext(1).1[..602]);
        assert!(text_of(&output, b"bext").contains("A=PCM,T=recorder\r\nA=PCM,F=48000,W="));
        assert!(!command.starts_with("reverb") || said.contains("add --loop"));
    }
}

/// EBU Tech 3341: a tone of 1 kHz in two channels reads its level in dBFS as LUFS.
#[test]
fn loudness_depth_and_tracks_are_the_outputs() {
    let tone: Audio = vec![(0..168_000).map(|n| 0.1 * (TAU * (n % 48) as f32 / 48.0).sin()).collect()];
    let (output, said) =
        rendered("reverb -s mix=0 -s gain=-3 --bits 24", &wav(48_000, &tone, &[bext(2), ixml()]));
    let figures = figures(&output);
    let is_near =
        figures.iter().zip([-2300, 0, -2300, -2300, -2300]).all(|(got, wanted)| (got - wanted).abs() < 10);
    assert!(is_near && said.is_empty(), "{figures:?} {said}");
    let text = text_of(&output, b"iXML");
    for part in [
        "<NOTE>wind & r\u{e4}in</NOTE><!-- <LOUDNESS> --><TAPE/>",
        "<AUDIO_BIT_DEPTH>24<",
        &format!("<LOUDNESS_VALUE>{:.2}<", f64::from(figures[0]) / 100.0),
        "<ASWG><channelConfig>Stereo</channelConfig></ASWG>",
        "<TRACK_COUNT>2<",
        "<INTERLEAVE_INDEX>2</INTERLEAVE_INDEX><NAME>Boom R</NAME></TRACK></TRACK_LIST></BWFXML>",
    ] {
        assert!(text.contains(part), "{part} in {text}");
    }
}

#[test]
fn a_figure_that_cannot_be_measured_is_marked_as_missing() {
    let (output, _) = rendered("reverb --tail 0", &wav(48_000, &vec![vec![0.0; 500]; 2], &[bext(2), ixml()]));
    assert!(figures(&output) == [0x7FFF; 5] && !text_of(&output, b"iXML").contains("LOUDNESS_VALUE"));
}

#[test]
fn a_damaged_chunk_is_named_and_the_others_are_kept() {
    let [cue, ..] = markers();
    let broken = (*b"iXML", b"<BWFXML><NOTE>a</BWFXML>".to_vec());
    let whole = wav(48_000, &noise(1, 1, 99), &[cue.clone(), broken.clone(), bext(2)]);
    let (output, said) = rendered("reverb --tail 0", &whole[..whole.len() - 100]);
    assert!(
        said.contains("bext chunk is cut short") && said.contains("iXML chunk is not well-formed"),
        "{said}"
    );
    assert_eq!(
        [b"cue ", b"iXML", b"bext"].map(|id| find(&output, id)),
        [vec![cue.1], vec![broken.1], vec![]]
    );
}

#[test]
fn chunks_are_found_in_rf64_and_turned_round_from_rifx() {
    let chunks = [smpl(&[[0, 1, 3]]), markers()[0].clone(), markers()[1].clone()];
    let plain = wav(48_000, &[vec![0.0; 4]], &chunks);
    let sizes = words(&[28, plain.len() as u32 + 28, 0, 16, 0, 4, 0, 0]);
    let rf64 =
        [&b"RF64\xff\xff\xff\xffWAVEds64"[..], &sizes, &plain[12..40], &[0xFF; 4], &plain[44..]].concat();
    let mut rifx = plain.clone();
    // Every word of this file is a name, text or a number. Two words of `fmt ` are pairs of shorter numbers.
    for (n, word) in rifx.chunks_mut(4).enumerate() {
        match n {
            0 => word.copy_from_slice(b"RIFX"),
            5 | 8 => word.chunks_mut(2).for_each(<[u8]>::reverse),
            _ if word.iter().all(|byte| (b' '..=b'z').contains(byte)) => {}
            _ => word.reverse(),
        }
    }
    for input in [rf64, rifx] {
        let (output, _) = rendered("reverb --tail 0", &input);
        assert!(chunks.iter().all(|(id, contents)| find(&output, id) == [contents.clone()]));
    }
}
