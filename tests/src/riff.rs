//! WAV files put together and taken apart byte by byte, with none of the product's code.

/// A chunk's name and contents.
pub type Chunk = ([u8; 4], Vec<u8>);

/// Little-endian.
pub fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn packed(chunks: &[Chunk]) -> Vec<u8> {
    let pack =
        |(id, body): &Chunk| [id, &words(&[body.len() as u32])[..], body, &[0][..body.len() % 2]].concat();
    chunks.iter().flat_map(pack).collect()
}

/// Floats, with these chunks after them.
pub fn wav(rate_hz: u32, audio: &[Vec<f32>], chunks: &[Chunk]) -> Vec<u8> {
    let count = audio.len() as u32;
    let format = words(&[3 | count << 16, rate_hz, 4 * count * rate_hz, (4 * count) | 32 << 16]);
    let data =
        (0..audio[0].len()).flat_map(|n| audio.iter().flat_map(move |channel| channel[n].to_le_bytes()));
    let body = [packed(&[(*b"fmt ", format), (*b"data", data.collect())]), packed(chunks)].concat();
    packed(&[(*b"RIFF", [b"WAVE", &body[..]].concat())])
}

/// The contents of each chunk of this name. Panics unless all sizes add up.
pub fn find(file: &[u8], id: &[u8; 4]) -> Vec<Vec<u8>> {
    let size = |at: usize| u32::from_le_bytes(file[at + 4..at + 8].try_into().unwrap()) as usize;
    let (mut at, mut found) = (12, Vec::new());
    while at < file.len() {
        found.extend((&file[at..at + 4] == id).then(|| file[at + 8..][..size(at)].to_vec()));
        at += 8 + size(at).next_multiple_of(2);
    }
    assert_eq!([at, size(0) + 8], [file.len(); 2]);
    found
}

/// Each loop is its type, its first frame and its last. Four bytes of a sampler's own follow.
pub fn smpl(loops: &[[u32; 3]]) -> Chunk {
    let entries = loops.iter().flat_map(|&[kind, first, last]| words(&[1, kind, first, last, 0, 0]));
    let header = words(&[0, 0, 62_500, 57, 0, 0, 0, loops.len() as u32, 4]);
    (*b"smpl", [header, entries.collect(), b"mine".to_vec()].concat())
}

/// With a time reference of 57 600 000 and, from version 2 on, every loudness figure at −9.
pub fn bext(version: u8) -> Chunk {
    let mut body = vec![0; 602];
    body[..4].copy_from_slice(b"h\xfcm!");
    body[338..342].copy_from_slice(&words(&[57_600_000]));
    body[346] = version;
    body[412..422].copy_from_slice(&if version >= 2 { -900_i16 } else { 0 }.to_le_bytes().repeat(5));
    (*b"bext", [&body[..], b"A=PCM,T=recorder\0\0\0"].concat())
}

/// A marker, its label, and a title.
pub fn markers() -> [Chunk; 3] {
    [
        (*b"cue ", [&words(&[1, 7, 30])[..], b"data", &words(&[0, 0, 30])].concat()),
        (*b"LIST", [&b"adtl"[..], &packed(&[(*b"labl", b"\x07\0\0\0step\0".to_vec())])].concat()),
        (*b"LIST", [&b"INFO"[..], &packed(&[(*b"INAM", b"Caf\xe9\0".to_vec())])].concat()),
    ]
}

/// As a recorder writes it for one microphone: in Latin-1, with a bare ampersand, and padded.
pub fn ixml() -> Chunk {
    let text = b"<?xml version=\"1.0\"?>\r\n<BWFXML><NOTE>wind & r\xe4in</NOTE><!-- <LOUDNESS> --><TAPE/>\
        <SPEED><AUDIO_BIT_DEPTH>32</AUDIO_BIT_DEPTH></SPEED>\
        <LOUDNESS><LOUDNESS_VALUE>-9</LOUDNESS_VALUE></LOUDNESS>\
        <ASWG><channelConfig>Mono</channelConfig><rmsPower>-9</rmsPower></ASWG>\
        <TRACK_LIST><TRACK_COUNT>1</TRACK_COUNT><TRACK><NAME>Boom</NAME></TRACK></TRACK_LIST></BWFXML>\0\0\0";
    (*b"iXML", text.to_vec())
}
