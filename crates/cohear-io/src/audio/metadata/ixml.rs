//! Brings an `iXML` chunk up to date. Only the elements that a render changes are touched, and every other
//! byte stays, whatever its encoding.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::Event;

use super::loudness::Loudness;
use super::shape::Shape;

/// In the order of [`Loudness`], as `LOUDNESS` names them. `BEXT` puts `BWF_` before each.
const FIGURES: [&str; 5] = [
    "LOUDNESS_VALUE",
    "LOUDNESS_RANGE",
    "MAX_TRUE_PEAK_LEVEL",
    "MAX_MOMENTARY_LOUDNESS",
    "MAX_SHORT_TERM_LOUDNESS",
];
/// Measurements in Sony's ASWG extension that are not taken again.
const STALE_IN_ASWG: [&str; 5] = ["maxPeak", "papr", "rmsPower", "specDensity", "zeroCrossRate"];

/// An element that has an end tag, as places in the chunk.
struct Element<'a> {
    parent: &'a [u8],
    name: &'a [u8],
    outer: Range<usize>,
    inner: Range<usize>,
}

enum Edit {
    Contents(Vec<u8>),
    Remove,
}

pub fn is_readable(chunk: &[u8]) -> bool {
    elements(chunk).is_some()
}

pub fn has_loudness(chunk: &[u8]) -> bool {
    elements(chunk).unwrap_or_default().iter().any(|element| figure_index(element).is_some())
}

pub fn updated(chunk: &[u8], shape: &Shape, loudness: &Loudness) -> Vec<u8> {
    let (mut new, mut done) = (Vec::new(), 0);
    for element in elements(chunk).unwrap_or_default() {
        if element.outer.start < done {
            continue;
        }
        let (range, contents) = match edit(&element, &chunk[element.inner.clone()], shape, loudness) {
            Some(Edit::Contents(contents)) => (element.inner, contents),
            Some(Edit::Remove) => (element.outer, Vec::new()),
            None => continue,
        };
        new.extend([&chunk[done..range.start], &contents].concat());
        done = range.end;
    }
    new.extend(&chunk[done..]);
    if new.len() % 2 == 1 && done > 0 {
        new.push(if new.ends_with(&[0]) { 0 } else { b' ' });
    }
    new
}

fn edit(element: &Element, old: &[u8], shape: &Shape, loudness: &Loudness) -> Option<Edit> {
    let text = |text: &str| Some(Edit::Contents(text.into()));
    if let Some(index) = figure_index(element) {
        return loudness[index].map_or(Some(Edit::Remove), |figure| text(&format!("{figure:.2}")));
    }
    let is_remixed = shape.has_new_channels();
    match (str::from_utf8(element.parent).ok()?, str::from_utf8(element.name).ok()?) {
        ("SPEED", "AUDIO_BIT_DEPTH") => text(&shape.bits.to_string()),
        ("BEXT", "BWF_CODING_HISTORY") => {
            let line_end: &[u8] = if old.trim_ascii().is_empty() { b"" } else { b"\r\n" };
            Some(Edit::Contents(
                [old.trim_ascii_end(), line_end, shape.coding_history().as_bytes(), b"\r\n"].concat(),
            ))
        }
        ("BWFXML", "TRACK_LIST") if is_remixed => Some(Edit::Contents(track_list(old, shape))),
        ("ASWG", "channelConfig") if is_remixed && shape.channels == 2 => text("Stereo"),
        ("ASWG", "channelConfig" | "ambisonicFormat" | "ambisonicChnOrder" | "ambisonicNorm") => {
            is_remixed.then_some(Edit::Remove)
        }
        ("ASWG", name) => STALE_IN_ASWG.contains(&name).then_some(Edit::Remove),
        // Steinberg's programs state the format again, in codes of their own.
        ("ATTR_LIST", "ATTR") => match name_in(old)? {
            b"AudioSampleFormatSize" => Some(Edit::Remove),
            b"AudioSpeakerArrangement" => is_remixed.then_some(Edit::Remove),
            _ => None,
        },
        _ => None,
    }
}

fn figure_index(element: &Element) -> Option<usize> {
    let name = match (element.parent, element.name) {
        (b"ASWG", b"loudness") => return Some(0),
        (b"ASWG", b"loudnessRange") => return Some(1),
        (b"BEXT", name) => name.strip_prefix(b"BWF_")?,
        (b"LOUDNESS", name) => name,
        _ => return None,
    };
    FIGURES.iter().position(|figure| figure.as_bytes() == name)
}

/// A track for each channel, named for its loudspeaker. Those made from one track keep its name too.
fn track_list(old: &[u8], shape: &Shape) -> Vec<u8> {
    let source = name_in(old).filter(|name| shape.input_channels == 1 && !name.is_empty());
    let mut list = format!("<TRACK_COUNT>{}</TRACK_COUNT>", shape.channels).into_bytes();
    for (number, speaker) in (1..).zip(shape.speakers()) {
        let indices =
            format!("<CHANNEL_INDEX>{number}</CHANNEL_INDEX><INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX>");
        list.extend(format!("<TRACK>{indices}<NAME>").bytes());
        list.extend(source.map_or_else(Vec::new, |name| [name, b" "].concat()));
        list.extend(speaker.map_or_else(|| number.to_string(), str::to_owned).bytes());
        list.extend(b"</NAME></TRACK>");
    }
    list
}

/// The contents of the first `NAME` in a piece of XML.
fn name_in(xml: &[u8]) -> Option<&[u8]> {
    elements(xml)?
        .into_iter()
        .find(|element| element.name == b"NAME")
        .map(|name| xml[name.inner].trim_ascii())
}

/// In the order in which they start. There are none if tags do not pair up.
fn elements(xml: &[u8]) -> Option<Vec<Element<'_>>> {
    // Recorders write Latin-1 and bare ampersands, and pad with zeros. The parser sees a copy without them.
    let text = xml.iter().take_while(|&&byte| byte != 0);
    let plain: String =
        text.map(|&byte| if byte.is_ascii() && byte != b'&' { byte.into() } else { '_' }).collect();
    let (mut reader, mut all, mut open) =
        (Reader::from_str(&plain), Vec::<Element>::new(), Vec::<usize>::new());
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().ok()?;
        let end = reader.buffer_position() as usize;
        match event {
            Event::Start(_) => {
                let name = xml.get(start + 1..end - 1)?.split(u8::is_ascii_whitespace).next()?;
                let parent = open.last().map_or(&[][..], |&index| all[index].name);
                open.push(all.len());
                all.push(Element { parent, name, outer: start..end, inner: end..end });
            }
            Event::End(_) => {
                let element = &mut all[open.pop()?];
                (element.inner.end, element.outer.end) = (start, end);
            }
            Event::Eof => return open.is_empty().then_some(all),
            _ => {}
        }
    }
}
