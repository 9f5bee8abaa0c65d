//! What Symphonia leaves unread in an MP4 file: the silence that an encoder put before the sound, and
//! the spatial audio box of 360° video.

use std::io::{Read, Seek, SeekFrom};

use cohear_dsp::ambi::Format;

use super::labels::{Labels, is_full_set};
use super::matrix::Matrix;
use crate::error::Cause;

/// The description of a day's audio fits into this.
const MOST_BYTES: u64 = 64 << 20;
/// Encoders need under 0.1 s. A longer offset is an edit, and the file is then read whole.
const MOST_S: f64 = 0.5;

/// The contents of the box that describes the tracks.
pub struct Movie(Vec<u8>);

impl Movie {
    /// Gives `None` for a file of another kind.
    pub fn read(file: &mut (impl Read + Seek)) -> Option<Self> {
        movie(file).map(Self)
    }

    fn first_sound(&self) -> Option<&[u8]> {
        boxes(&self.0, b"trak").find(|track| {
            inside(track, &[b"mdia", b"hdlr"]).and_then(|data| data.get(8..12)) == Some(b"soun")
        })
    }

    /// From the edit list of the first sound track, or else from Apple's tag.
    pub fn priming_frames(&self, rate_hz: u32) -> Option<usize> {
        let edited = self.first_sound().and_then(start_s).filter(|start_s| *start_s > 0.0);
        let frames =
            edited.map(|start_s| (start_s * f64::from(rate_hz)).round()).or_else(|| tagged(&self.0))?;
        (frames <= MOST_S * f64::from(rate_hz)).then_some(frames as usize)
    }

    /// Google's `SA3D` box says that the first sound track is AmbiX, and which channel each ACN is in.
    pub fn spatial_audio(&self, channels: usize) -> Result<Option<Labels>, Cause> {
        let entries =
            self.first_sound().and_then(|track| inside(track, &[b"mdia", b"minf", b"stbl", b"stsd"]));
        // It follows fields whose length depends on the codec and on their version.
        let after_name = |entries| Some(<[u8]>::windows(entries, 4).position(|name| name == b"SA3D")? + 4);
        let Some(fields) = entries.and_then(|entries| entries.get(after_name(entries)?..)) else {
            return Ok(None);
        };
        // The top bit of the type is for a head-locked pair.
        let is_ambix = matches!(fields, [0, 0 | 0x80, _, _, _, _, 0, 0, ..]);
        let place = |acn: usize| number(fields, 12 + 4 * acn, 4).filter(|&place| place < channels as u64);
        let places = (0..channels).map(place).collect::<Option<Vec<_>>>();
        let fits = is_ambix && is_full_set(channels) && number(fields, 8, 4) == Some(channels as u64);
        let Some(places) = places.filter(|_| fits) else {
            return Err(Cause::damaged(format!(
                "its spatial audio box does not describe {channels} channels of AmbiX"
            )));
        };
        let mut matrix = Matrix::new(channels, channels, |acn, from| f32::from(places[acn] == from as u64));
        matrix.pad_order_0();
        Ok(Some(Labels { matrix: Some(matrix), ..Labels::ambisonic(Format::Ambix) }))
    }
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

    fn frames(file: &[u8]) -> Option<usize> {
        Movie::read(&mut std::io::Cursor::new(file))?.priming_frames(48_000)
    }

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
            assert_eq!(frames(&file), wanted);
            for length in 0..file.len() {
                assert!([None, wanted].contains(&frames(&file[..length])));
            }
        }
    }
}
