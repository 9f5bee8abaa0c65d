//! Finds the silence that an AAC encoder put before the sound, which Symphonia leaves in.

use std::io::{Read, Seek, SeekFrom};

/// The description of a day's audio fits into this.
const MOST_BYTES: u64 = 64 << 20;
/// Encoders need under 0.1 s. A longer offset is an edit, and the file is then read whole.
const MOST_S: f64 = 0.5;

/// From the edit list of an MP4 file's first sound track, or else from Apple's tag.
pub fn frames(file: &mut (impl Read + Seek), rate_hz: u32) -> Option<usize> {
    let movie = movie(file)?;
    let is_sound =
        |track: &&[u8]| inside(track, &[b"mdia", b"hdlr"]).and_then(|data| data.get(8..12)) == Some(b"soun");
    let edited = boxes(&movie, b"trak").find(is_sound).and_then(start_s).filter(|start_s| *start_s > 0.0);
    let frames = edited.map(|start_s| (start_s * f64::from(rate_hz)).round()).or_else(|| tagged(&movie))?;
    (frames <= MOST_S * f64::from(rate_hz)).then_some(frames as usize)
}

fn number(bytes: &[u8], start: usize, length: usize) -> Option<u64> {
    Some(bytes.get(start..start + length)?.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
}

fn movie(file: &mut (impl Read + Seek)) -> Option<Vec<u8>> {
    let (mut start, mut header) = (0_u64, [0; 16]);
    for _ in 0..100 {
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut header)).ok()?;
        let (skipped, size) = match number(&header, 0, 4)? {
            1 => (16, number(&header, 8, 8)?),
            size => (8, size),
        };
        if start == 0 && &header[4..8] != b"ftyp" || size < skipped {
            return None;
        }
        if &header[4..8] == b"moov" {
            let mut movie = Vec::new();
            file.seek(SeekFrom::Start(start + skipped)).ok()?;
            return file.take((size - skipped).min(MOST_BYTES)).read_to_end(&mut movie).ok().map(|_| movie);
        }
        start = start.checked_add(size)?;
    }
    None
}

/// The contents of each box of one kind.
fn boxes<'a>(mut bytes: &'a [u8], kind: &'static [u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    let next = move || bytes.split_off(..number(bytes, 0, 4)?.max(8) as usize);
    std::iter::from_fn(next).filter_map(move |whole| whole[4..].strip_prefix(kind))
}

fn inside<'a>(bytes: &'a [u8], path: &[&'static [u8; 4]]) -> Option<&'a [u8]> {
    path.iter().try_fold(bytes, |bytes, kind| boxes(bytes, kind).next())
}

/// Times have 8 bytes in version 1 of a box, and 4 in version 0 (ISO/IEC 14496-12).
fn start_s(track: &[u8]) -> Option<f64> {
    let (edits, media) = (inside(track, &[b"edts", b"elst"])?, inside(track, &[b"mdia", b"mdhd"])?);
    let [edit_bytes, media_bytes] = [edits, media].map(|data| if data.first() == Some(&1) { 8 } else { 4 });
    let ticks_per_s = number(media, 4 + 2 * media_bytes, 4)?.max(1);
    Some(number(edits, 8 + edit_bytes, edit_bytes)? as f64 / ticks_per_s as f64)
}

/// The second of the tag's hexadecimal numbers.
fn tagged(movie: &[u8]) -> Option<f64> {
    let text = movie.get(movie.windows(8).rposition(|name| name == b"iTunSMPB")? + 24..)?.get(..18)?;
    Some(u32::from_str_radix(str::from_utf8(text).ok()?.split_whitespace().nth(1)?, 16).ok()?.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn boxed(kind: &str, parts: &[&[u8]]) -> Vec<u8> {
        [&(parts.concat().len() as u32 + 8).to_be_bytes(), kind.as_bytes(), &parts.concat()].concat()
    }

    #[test]
    fn an_edit_list_or_a_tag_gives_the_frames_and_a_cut_file_gives_no_panic() {
        let header = boxed("mdhd", &[&[0; 12], &24_000_u32.to_be_bytes()]);
        let media = boxed("mdia", &[&header, &boxed("hdlr", &[&[0; 8], b"soun"])]);
        let edits = boxed("edts", &[&boxed("elst", &[&[0; 12], &512_u32.to_be_bytes()])]);
        let tag = boxed("name", &[b"iTunSMPB", &boxed("data", &[&[0; 8], b" 00000000 00000840 000001CA"])]);
        for (movie, wanted) in
            [(boxed("trak", &[&edits, &media]), Some(1024)), (tag, Some(2112)), (media, None)]
        {
            let file =
                [boxed("ftyp", &[b"M4A "]), boxed("mdat", &[&[7; 99]]), boxed("moov", &[&movie])].concat();
            assert_eq!(frames(&mut std::io::Cursor::new(&file), 48_000), wanted);
            for length in 0..file.len() {
                assert!([None, wanted].contains(&frames(&mut std::io::Cursor::new(&file[..length]), 48_000)));
            }
        }
    }
}
