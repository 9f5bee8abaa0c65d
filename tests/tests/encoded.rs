//! Codecs, and headers that say what the channels are, against the sound that went into the files.

use cohear_dsp::ambi::Format;
use cohear_io::audio::Reader;
use cohear_tests::encoded::{
    AMBIX_UUID, adaptor, bytes, caf, caf_chunk, caf_layout, ogg_pages, seal_ogg, tones, with_spatial_audio,
};
use cohear_tests::signal::{Audio, noise};

fn read(bytes: &[u8]) -> cohear_io::Result<(Audio, Reader)> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    let mut reader = Reader::open(file.path())?;
    Ok((reader.read_to_end(1 << 20)?, reader))
}

fn refusal(bytes: &[u8]) -> String {
    read(bytes).err().unwrap().to_string()
}

/// Of the worst channel. A wrong order, a gain of 1 dB or a shift of 4 frames is above −20 dB.
fn error_db(got: &[Vec<f32>], wanted: &[Vec<f32>]) -> f32 {
    assert!(got.len() == wanted.len() && got[0].len() >= wanted[0].len());
    let share = |(got, wanted): (&Vec<f32>, &Vec<f32>)| {
        got.iter().zip(wanted).map(|(a, b)| (a - b).powi(2)).sum::<f32>()
            / wanted.iter().map(|x| x * x).sum::<f32>()
    };
    10.0 * got.iter().zip(wanted).map(share).fold(0.0, f32::max).log10()
}

#[test]
fn each_codec_gives_its_channels_in_order_in_time_and_at_their_level() {
    // The name, the channels, the most padding at the end, and whether it is AmbiX or surround.
    for (name, channels, padding, is_ambix, is_surround) in [
        ("family-0.opus", 2, 0, false, false),
        ("family-2.opus", 11, 0, true, false),
        ("family-3.opus", 11, 0, true, false),
        ("family-255.opus", 4, 0, false, false),
        ("family-2.mp4", 4, 0, true, false),
        ("family-2.webm", 6, 960, true, false),
        ("vorbis-9.ogg", 9, 0, false, false),
        ("vorbis-16.ogg", 16, 0, false, false),
        ("aac-4.0.m4a", 4, 1024, false, false),
        ("aac-quad.m4a", 4, 1024, false, true),
        ("ima-4.wav", 4, 0, false, false),
        ("microsoft-2.wav", 2, 0, false, false),
        ("microsoft-3.wav", 3, 0, false, false),
        ("ima4.aifc", 2, 64, false, false),
        ("ima4.caf", 1, 64, false, false),
    ] {
        let (audio, reader) = read(&bytes(name)).unwrap();
        let wanted = tones(reader.rate_hz(), channels);
        assert!(error_db(&audio, &wanted) < -20.0, "{name}: {} dB", error_db(&audio, &wanted));
        assert!(audio[0].len() <= wanted[0].len() + padding, "{name}: {} frames", audio[0].len());
        let labels = (reader.convention(), reader.is_surround(), reader.warning());
        assert_eq!(labels, (is_ambix.then_some(Format::Ambix), is_surround, None), "{name}");
    }
}

#[test]
fn surround_comes_in_wav_order() {
    // ADTS does not say how long its encoder took to start.
    for (name, late_frames) in [("family-1.opus", 0), ("vorbis-5.1.ogg", 0), ("aac-5.1.aac", 1024)] {
        let (mut audio, reader) = read(&bytes(name)).unwrap();
        let mut wanted = tones(reader.rate_hz(), 6);
        audio.iter_mut().for_each(|channel| drop(channel.drain(..late_frames)));
        // Encoders filter the LFE.
        audio.remove(3);
        wanted.remove(3);
        assert!(error_db(&audio, &wanted) < -20.0, "{name}: {} dB", error_db(&audio, &wanted));
        assert_eq!((reader.channel_mask(), reader.is_surround()), (0x3F, true), "{name}");
    }
}

/// Changes the identification header, which follows the first page's list of sizes.
fn opus_with(name: &str, at: usize, new: &[u8]) -> Vec<u8> {
    let mut file = bytes(name);
    let start = 27 + usize::from(file[26]);
    file[start + at..][..new.len()].copy_from_slice(new);
    seal_ogg(&mut file);
    file
}

#[test]
fn an_opus_header_sets_the_gain_the_start_and_the_mapping() {
    let plain = read(&bytes("family-255.opus")).unwrap().0;
    let changed = |at: usize, new: &[u8]| read(&opus_with("family-255.opus", at, new)).unwrap().0;
    let halved: Audio = plain.iter().map(|channel| channel.iter().map(|x| x / 2.0).collect()).collect();
    assert!(error_db(&changed(16, &(-1541_i16).to_le_bytes()), &halved) < -60.0);
    assert_eq!(changed(10, &3312_u16.to_le_bytes())[2], plain[2][3000..]);
    let silence = vec![0.0; plain[0].len()];
    assert_eq!(changed(21, &[3, 255, 0, 0]), [&plain[3], &silence, &plain[0], &plain[0]].map(Vec::clone));
    // Three channels of family 2 are W and the head-locked pair.
    let order_0 = changed(9, &[3, 0x38, 1, 0x80, 0xBB, 0, 0, 0, 0, 2]);
    assert_eq!(order_0, [&plain[0], &silence, &silence, &silence, &plain[1], &plain[2]].map(Vec::clone));
}

#[test]
fn what_cannot_be_decoded_is_refused_with_the_reason() {
    for (file, reason) in [
        (bytes("ac-3.mp4"), "AC-3, which cannot be read; convert it with: ffmpeg -i"),
        (bytes("pcm-4.mov"), "PCM of more than two channels in MOV"),
        (opus_with("family-2.opus", 18, &[4]), "family 4"),
        (opus_with("family-2.opus", 9, &[10]), "cannot have 10 channels"),
        (opus_with("family-2.opus", 9, &[81]), "limit is 64 channels"),
        (opus_with("family-2.opus", 21, &[11]), "stream that it does not have"),
        (opus_with("family-3.opus", 9, &[16]), "header is cut short"),
        (with_spatial_audio(&bytes("aac-4.0.m4a"), [0, 1, 2, 4]), "spatial audio box"),
    ] {
        assert!(refusal(&file).contains(reason), "{}", refusal(&file));
    }
}

#[test]
fn ogg_opus_may_be_chained_damaged_cut_short_or_cut_out() {
    let file = bytes("family-3.opus");
    let (pages, (whole, reader)) = (ogg_pages(&file), read(&file).unwrap());
    assert_eq!(reader.stated_frames(), Some(5280));
    let (twice, reader) = read(&file.repeat(2)).unwrap();
    assert!(twice[4] == whole[4].repeat(2) && reader.warning().is_none());
    assert!(refusal(&[file.clone(), bytes("family-0.opus")].concat()).contains("changes its format"));

    let (part, reader) = read(&file[..pages[5].end - 9]).unwrap();
    assert!(part[4] == whole[4][..3 * 960 - 312] && reader.warning().unwrap().contains("cut short"));

    let mut damaged = file.clone();
    damaged[pages[3].end - 9] ^= 1;
    let (audio, reader) = read(&damaged).unwrap();
    assert!(audio[4].len() == 5280 && audio[4][648..1608] == [0.0; 960]);
    assert!(reader.warning().unwrap().contains("1 damaged"));

    // A recording of a broadcast starts at any position.
    let mut late = file.clone();
    pages[2..].iter().for_each(|page| late[page.start + 9] = 1);
    seal_ogg(&mut late);
    let (audio, reader) = read(&late).unwrap();
    assert!(audio == whole && reader.stated_frames() == Some(5280) && reader.warning().is_none());
}

#[test]
fn a_spatial_audio_box_puts_the_channels_in_acn_order() {
    let (audio, reader) = read(&with_spatial_audio(&bytes("aac-quad.m4a"), [0, 2, 3, 1])).unwrap();
    assert!(error_db(&audio, &[0, 2, 3, 1].map(|place| tones(16_000, 4).remove(place))) < -20.0);
    assert_eq!((reader.convention(), reader.is_surround()), (Some(Format::Ambix), false));
}

#[test]
fn adpcm_cut_short_gives_what_it_has_and_a_warning() {
    for name in ["ima-4.wav", "microsoft-3.wav", "ima4.aifc"] {
        let file = bytes(name);
        let (whole, (part, reader)) = (read(&file).unwrap().0, read(&file[..file.len() * 2 / 3]).unwrap());
        assert!(part[1].len() > 500 && whole[1].starts_with(&part[1]), "{name}");
        assert!(reader.warning().unwrap().contains("cut short"), "{name}");
    }
}

#[test]
fn an_adaptor_matrix_makes_a_full_set_of_any_stored_one() {
    for seed in 0..32 {
        let (rows, columns, extra) = ([4, 9, 16, 36][seed % 4], 1 + seed % 7, seed / 4 % 4);
        let (stored, gains) = (noise(seed as u64, columns + extra, 20), noise(99, rows, columns));
        let (uuid, big_endian) = ([AMBIX_UUID, b"IEM.AT/AMBIX/XML"][seed / 16], seed % 3 == 0);
        let chunks = [caf_chunk(b"uuid", &[7; 21]), adaptor(uuid, &gains, big_endian)].concat();
        let [before, after] = if seed % 5 == 0 { [&[], &chunks[..]] } else { [&chunks[..], &[]] };
        let (audio, reader) = read(&caf(&stored, big_endian, before, after)).unwrap();
        let mix = |row: &Vec<f32>| {
            (0..20).map(|n| row.iter().zip(&stored).map(|(gain, x)| gain * x[n]).sum()).collect()
        };
        let mut wanted: Audio = gains.iter().map(mix).collect();
        wanted.extend(stored[columns..].iter().filter(|_| extra == 2).cloned());
        assert!(error_db(&audio, &wanted) < -100.0 && reader.convention() == Some(Format::Ambix), "{seed}");
        let notice = reader.warning().unwrap_or_default();
        assert!(notice.ends_with(["", "left out", "head-locked stereo", "left out"][extra]), "{notice}");
        assert_eq!(notice.is_empty(), extra == 0);
    }
}

#[test]
fn a_faulty_adaptor_matrix_is_refused_with_the_reason() {
    for (gains, reason) in [
        (noise(1, 5, 4), "5 by 4"),
        (noise(1, 4, 5), "4 by 5"),
        (noise(1, 81, 4), "limit is 64 channels"),
        (vec![vec![f32::NAN; 4]; 4], "not a number"),
    ] {
        let error = refusal(&caf(&noise(1, 4, 9), true, &adaptor(AMBIX_UUID, &gains, true), &[]));
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_core_audio_layout_tells_loudspeakers_from_ambisonics() {
    for (layout, wanted) in [
        (caf_layout(108 << 16 | 4, 0, &[]), (0x33, true, None)),
        (caf_layout(116 << 16 | 4, 0, &[]), (0, true, None)),
        (caf_layout(1 << 16, 0x603, &[]), (0x603, true, None)),
        (caf_layout(0, 0, &[1, 2, 5, 6]), (0x33, true, None)),
        (caf_layout(0, 0, &[3, 1, 2, 9]), (0, true, None)),
        (caf_layout(1 << 16, 0x3C_0000, &[]), (0x3C_0000, false, None)),
        (caf_layout(147 << 16 | 4, 0, &[]), (0, false, None)),
        (caf_layout(107 << 16 | 4, 0, &[]), (0, false, Some(Format::Fuma))),
        (caf_layout(0, 0, &[200, 201, 202, 203]), (0, false, Some(Format::Fuma))),
        (caf_layout(190 << 16 | 4, 0, &[]), (0, false, Some(Format::Ambix))),
        (caf_layout(191 << 16 | 4, 0, &[]), (0, false, Some(Format::N3d))),
    ] {
        let (audio, reader) = read(&caf(&noise(1, 4, 9), true, &layout, &[])).unwrap();
        assert_eq!((reader.channel_mask(), reader.is_surround(), reader.convention()), wanted);
        assert_eq!(audio, noise(1, 4, 9));
    }
}
