//! Encoded audio: the files in `tests/encoded`, and Core Audio files made on the spot.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::signal::Audio;

const SECONDS: f64 = 0.11;
/// What libambix starts the chunk of an adaptor matrix with.
pub const AMBIX_UUID: &[u8; 16] = b"\x1a\xd3\x18\xc3\x00\xe5\x55\x76\xbe\x2d\x0d\xca\x24\x60\xbc\x89";

/// Where one of the files is.
pub fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("encoded").join(name)
}

/// Its contents.
pub fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).expect("it is in the repository")
}

/// What `make.py` encoded: a tone for each channel.
pub fn tones(rate_hz: u32, channels: usize) -> Audio {
    let times = (0..(SECONDS * f64::from(rate_hz)).round() as u32).map(|n| f64::from(n) / f64::from(rate_hz));
    let sample = |channel: usize, time_s: f64| {
        (0.25 * (PI * time_s / SECONDS).sin() * (TAU * (200 + 70 * channel) as f64 * time_s).sin()) as f32
    };
    (0..channels).map(|channel| times.clone().map(|time_s| sample(channel, time_s)).collect()).collect()
}

/// Where the whole pages of an Ogg file are, up to the first that is not.
pub fn ogg_pages(file: &[u8]) -> Vec<Range<usize>> {
    let page = |start: usize| {
        let sizes = file.get(start + 27..)?.get(..usize::from(file[start + 26]))?;
        let end = start + 27 + sizes.iter().map(|&size| 1 + usize::from(size)).sum::<usize>();
        (end <= file.len()).then_some(start..end)
    };
    std::iter::successors(page(0), |before| page(before.end)).collect()
}

/// Makes the checksums of an Ogg file fit whatever was changed in it.
pub fn seal_ogg(file: &mut [u8]) {
    for page in ogg_pages(file) {
        let page = &mut file[page];
        page[22..26].fill(0);
        let shift = |sum: u32, _| (sum << 1) ^ ((sum >> 31) * 0x04C1_1DB7);
        let sum = page.iter().fold(0, |sum, &byte| (0..8).fold(sum ^ u32::from(byte) << 24, shift));
        page[22..26].copy_from_slice(&sum.to_le_bytes());
    }
}

/// A chunk of a Core Audio file.
pub fn caf_chunk(id: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    [&id[..], &(contents.len() as u64).to_be_bytes(), contents].concat()
}

/// A Core Audio file of floats at 48 kHz, with chunks before and after them.
pub fn caf(audio: &Audio, big_endian: bool, before: &[u8], after: &[u8]) -> Vec<u8> {
    let count = audio.len() as u32;
    let layout = [if big_endian { 1 } else { 3 }, 4 * count, 1, count, 32].map(u32::to_be_bytes).concat();
    let samples =
        (0..audio[0].len()).flat_map(|frame| audio.iter().map(move |channel| channel[frame].to_bits()));
    let description = caf_chunk(b"desc", &[&48e3_f64.to_be_bytes()[..], b"lpcm", &layout].concat());
    let data = caf_chunk(b"data", &words([0].into_iter().chain(samples), big_endian));
    [b"caff\0\x01\0\0", &description[..], before, &data, after].concat()
}

/// The chunk of extended AmbiX, with a row of the matrix for each ACN.
pub fn adaptor(uuid: &[u8; 16], rows: &[Vec<f32>], big_endian: bool) -> Vec<u8> {
    let numbers = [rows.len() as u32, rows[0].len() as u32]
        .into_iter()
        .chain(rows.concat().into_iter().map(f32::to_bits));
    caf_chunk(b"uuid", &[&uuid[..], &words(numbers, big_endian)].concat())
}

/// A channel layout, by its tag, its bitmap, or a label for each channel.
pub fn caf_layout(tag: u32, bitmap: u32, labels: &[u32]) -> Vec<u8> {
    let descriptions = labels.iter().flat_map(|&label| [label, 0, 0, 0, 0]);
    caf_chunk(b"chan", &words([tag, bitmap, labels.len() as u32].into_iter().chain(descriptions), true))
}

/// An MP4 file whose description comes last, with a spatial audio box added to its one AAC track.
pub fn with_spatial_audio(file: &[u8], places: [u32; 4]) -> Vec<u8> {
    let start = |name: &[u8]| file.windows(4).rposition(|bytes| bytes == name).expect("it has that box") - 4;
    let size = |at: usize| u32::from_be_bytes([0, 1, 2, 3].map(|byte| file[at + byte]));
    let added =
        [&b"\0\0\0\x24SA3D\0\0\0\0\0\x01\0\0\0\0\0\x04"[..], &words(places.into_iter(), true)].concat();
    let end = start(b"mp4a") + size(start(b"mp4a")) as usize;
    let mut whole = [&file[..end], &added, &file[end..]].concat();
    for at in [b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"mp4a"].map(|name| start(name)) {
        whole[at..at + 4].copy_from_slice(&(size(at) + added.len() as u32).to_be_bytes());
    }
    whole
}

fn words(numbers: impl Iterator<Item = u32>, big_endian: bool) -> Vec<u8> {
    numbers.flat_map(if big_endian { u32::to_be_bytes } else { u32::to_le_bytes }).collect()
}
