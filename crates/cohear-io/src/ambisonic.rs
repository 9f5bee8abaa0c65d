//! What the names and the metadata of Ambisonic files say about their convention.

use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use cohear_dsp::ambi::Format;
use cohear_dsp::headphones::Bed;

use crate::audio::Reader;

/// What follows the format tag in the header of an AMB file.
const AMB_GUID: [u8; 8] = [0x21, 0x07, 0xD3, 0x11, 0x86, 0x44, 0xC8, 0xC1];
const MOST_CHUNKS: usize = 64;
const MOST_CHUNK_BYTES: u64 = 1 << 16;

/// What is known of some files before they are heard.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clues {
    /// The convention that a header states, or FuMa for an AMB file and for files named W, X, Y and Z. The
    /// user may know better.
    pub usual: Option<Format>,
    /// Each convention that is named, and where.
    pub named: Vec<(Format, &'static str)>,
    /// The loudspeakers that the header says the channels are for, such as `5.1`.
    pub surround: Option<String>,
}

impl Clues {
    /// Of one file, or of several that are the channels of one.
    pub fn of(paths: &[PathBuf]) -> Self {
        let path = paths.first().map_or(Path::new(""), PathBuf::as_path);
        let reader = (paths.len() == 1).then(|| Reader::open(path).ok()).flatten();
        // Such a file's name may tell what it was made from, but not what it decodes to.
        if let Some(format) = reader.as_ref().and_then(Reader::convention) {
            return Self { usual: Some(format), named: vec![(format, "its header")], surround: None };
        }
        let surround = reader.filter(Reader::is_surround).map(|reader| {
            let bed = Bed::new(reader.channels(), reader.channel_mask());
            bed.filter(|bed| bed.mask() == reader.channel_mask()).map_or("surround".to_owned(), Bed::name)
        });
        let metadata = metadata(path).unwrap_or_default();
        let is_amb = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("amb"))
            || metadata.windows(AMB_GUID.len()).any(|bytes| bytes == AMB_GUID);
        let texts = [
            (path.file_stem().unwrap_or_default().to_string_lossy(), "its name"),
            (String::from_utf8_lossy(&metadata), "its metadata"),
        ];
        let mut named: Vec<_> = texts
            .iter()
            .flat_map(|(text, place)| mentioned(text).map(move |format| (format, *place)))
            .collect();
        named.extend(is_amb.then_some((Format::Fuma, "being an AMB file")));
        Self { usual: (is_amb || letters(paths).is_some()).then_some(Format::Fuma), named, surround }
    }

    /// The usual convention, or else the one that all names agree on.
    pub fn agreed(&self) -> Option<Format> {
        let first = self.named.first().map(|named| named.0);
        self.usual.or(first.filter(|&first| self.named.iter().all(|named| named.0 == first)))
    }

    /// The convention to take when the user has not said. Only FuMa has three channels, or comes
    /// as a file for each.
    pub fn default_for(&self, files: usize, channels: usize) -> Format {
        self.usual.unwrap_or(if channels == 3 || files > 1 { Format::Fuma } else { Format::Ambix })
    }

    /// What speaks against a convention. It completes a sentence that starts with the file's name.
    pub fn warning(&self, format: Format) -> Option<String> {
        let (other, place) = self.named.iter().find(|named| named.0 != format)?;
        Some(format!("was read as {}, but {place} suggests --format {}", format.name(), other.name()))
    }

    /// What speaks against Ambisonics of any convention. It completes a sentence as a warning does.
    pub fn surround_warning(&self) -> Option<String> {
        let speakers = self.surround.as_ref()?;
        Some(format!("was read as Ambisonics, but its channel layout says {speakers} loudspeakers"))
    }
}

fn mentioned(text: &str) -> impl Iterator<Item = Format> + use<> {
    let text = text.to_lowercase();
    let is_n3d = text.replace("sn3d", "").contains("n3d");
    let has = |words: &[&str]| words.iter().any(|word| text.contains(word));
    let is_acn = text.split(|c: char| !c.is_alphabetic()).any(|word| word == "acn");
    Format::ALL
        .into_iter()
        .zip([has(&["ambix", "sn3d"]) || is_acn && !is_n3d, has(&["fuma", "furse", "wxy"]), is_n3d])
        .filter_map(|(format, is_named)| is_named.then_some(format))
}

/// The start of every chunk of a WAV file but its audio.
fn metadata(path: &Path) -> Option<Vec<u8>> {
    let (mut file, mut header, mut all) = (crate::file::open(path).ok()?.0, [0; 12], Vec::new());
    file.read_exact(&mut header).ok().filter(|()| header.starts_with(b"RIFF"))?;
    let mut next = 12;
    for _ in 0..MOST_CHUNKS {
        if file.seek(SeekFrom::Start(next)).and_then(|_| file.read_exact(&mut header[..8])).is_err() {
            break;
        }
        let bytes = u64::from(u32::from_le_bytes(*header[4..].first_chunk()?));
        if [b"fmt ", b"bext", b"iXML", b"axml", b"LIST"].iter().any(|id| header.starts_with(*id)) {
            (&file).take(bytes.min(MOST_CHUNK_BYTES)).read_to_end(&mut all).ok()?;
        }
        next += 8 + bytes.next_multiple_of(2);
    }
    Some(all)
}

/// The last letter of each name, if they are W, X, Y and perhaps Z.
fn letters(paths: &[PathBuf]) -> Option<Vec<char>> {
    let letters = paths
        .iter()
        .map(|path| Some(path.file_stem()?.to_str()?.chars().next_back()?.to_ascii_uppercase()))
        .collect::<Option<Vec<_>>>()?;
    ((3..=4).contains(&paths.len()) && "WXYZ"[..paths.len()].chars().all(|letter| letters.contains(&letter)))
        .then_some(letters)
}

/// Puts files named W, X, Y and Z in the order of a convention. Others stay as they were given.
pub fn in_order(paths: &[PathBuf], format: Format) -> Vec<PathBuf> {
    let Some(letters) = letters(paths) else { return paths.to_vec() };
    let order = if format == Format::Fuma { "WXYZ" } else { "WYZX" };
    order
        .chars()
        .filter_map(|wanted| Some(paths[letters.iter().position(|&letter| letter == wanted)?].clone()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_point_to_their_conventions() {
        for (name, wanted) in [
            ("hall_FuMa.wav", Some(Format::Fuma)),
            ("a ACN-SN3D.wav", Some(Format::Ambix)),
            ("a_acn_n3d.wav", Some(Format::N3d)),
            ("x.AMB", Some(Format::Fuma)),
            ("wxyz_sn3d.wav", None),
            ("blacnote.wav", None),
        ] {
            assert_eq!(Clues::of(&[name.into()]).agreed(), wanted, "{name}");
        }
        let paths = |letters: &str| {
            letters.chars().map(|letter| format!("hall_{letter}.wav").into()).collect::<Vec<PathBuf>>()
        };
        assert_eq!(
            [in_order(&paths("xwzy"), Format::Ambix), in_order(&paths("YXW"), Format::Fuma)],
            [paths("wyzx"), paths("WXY")]
        );
    }
}
