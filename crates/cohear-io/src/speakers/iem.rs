//! The configuration files of the IEM Plug-in Suite, which SPARTA and spaudiopy write too.

use cohear_dsp::ambi::Speaker;
use serde_json::Value;

use super::draft::{Draft, decimal, whole};
use crate::error::Cause;
use crate::text::one_line;

/// The JSON in a text, if there is any. A title above it and lines of comments are emptied, so that lines keep their numbers.
pub fn json_in(text: &str) -> Option<String> {
    let starts =
        |line: &str| line.trim_start_matches(|c: char| c == '[' || c.is_whitespace()).starts_with('{');
    let first = text.lines().position(|line| starts(line) || line.trim() == "[")?;
    let is_comment = |line: &str| ["//", "#", "```"].iter().any(|mark| line.trim_start().starts_with(mark));
    let lines =
        text.lines().enumerate().map(|(n, line)| if n < first || is_comment(line) { "" } else { line });
    Some(lines.collect::<Vec<_>>().join("\n"))
}

pub fn parse(text: &str) -> Result<Draft, Cause> {
    let root: Value = serde_json::from_str(text)
        .map_err(|error| Cause::unsuitable(format!("is not valid JSON: {}", one_line(&error.to_string()))))?;
    let decoder = field(&root, &["Decoder"]);
    let layout = [Some(&root), decoder]
        .into_iter()
        .find_map(|parent| field(parent?, &["LoudspeakerLayout", "GenericLayout"]))
        .unwrap_or(&root);
    let Some(list) = field(layout, &["Loudspeakers", "Elements"]).unwrap_or(layout).as_array() else {
        return Err(Cause::unsuitable(match (decoder, field(&root, &["processor"])) {
            (Some(_), _) => "holds a decoder's matrix and no LoudspeakerLayout; export it with its layout",
            (_, Some(_)) => "is a preset, not a layout",
            _ => "is JSON, but has no LoudspeakerLayout with a list of Loudspeakers",
        }));
    };
    let mut draft = Draft::default();
    let mut numbers = Vec::new();
    for (place, entry) in (1..).zip(list) {
        let (speaker, number) =
            loudspeaker(entry).map_err(|why| Cause::unsuitable(format!("loudspeaker {place}: {why}")))?;
        numbers.extend(speaker.channel.map(|_| number));
        draft.all.push(speaker);
    }
    let first = usize::from(!numbers.contains(&Some(0)));
    if first == 0 {
        draft.notes.push("has a Channel 0, so its channels are counted from 0".to_owned());
    }
    let real = draft.all.iter_mut().filter_map(|speaker| speaker.channel.as_mut());
    for (place, (channel, number)) in real.zip(numbers).enumerate() {
        *channel = number.map_or(place, |number| number - first);
    }
    let subwoofer =
        decoder.and_then(|decoder| whole(number(decoder, "SubwooferChannel").ok()??)?.checked_sub(first));
    draft
        .silent
        .extend(subwoofer.filter(|&channel| draft.all.iter().all(|one| one.channel != Some(channel))));
    Ok(draft)
}

/// With its channel's number as the file has it. A real one is on channel 0 for now.
fn loudspeaker(entry: &Value) -> Result<(Speaker, Option<usize>), String> {
    let azimuth = number(entry, "Azimuth")?.ok_or("it has no Azimuth")?;
    let degrees = match number(entry, "Elevation")?.unwrap_or(0.0) {
        // IEM's elevations go on over the top.
        over if over.abs() > 90.0 && over.abs() <= 180.0 => {
            [azimuth - 180_f32.copysign(azimuth), 180_f32.copysign(over) - over]
        }
        elevation => [azimuth, elevation],
    };
    let flag = field(entry, &["IsImaginary", "Imaginary"]).map(|flag| flag.to_string().to_lowercase());
    let is_real = match flag.as_deref().map(|flag| flag.trim_matches('"')) {
        None | Some("false" | "0" | "0.0") => true,
        Some("true" | "1" | "1.0") => false,
        _ => return Err("IsImaginary is neither true nor false".to_owned()),
    };
    let mut speaker = Speaker::new(degrees, is_real.then_some(0));
    speaker.distance_m = number(entry, "Radius")?.or(number(entry, "Distance")?);
    speaker.gain = number(entry, "Gain")?.unwrap_or(1.0);
    let channel = number(entry, "Channel")?.filter(|_| is_real);
    Ok((speaker, channel.map(|value| whole(value).ok_or("Channel is not a channel's number")).transpose()?))
}

/// The first of these that an object has, in any case.
fn field<'a>(object: &'a Value, names: &[&str]) -> Option<&'a Value> {
    let named =
        |name: &&str| object.as_object()?.iter().find(|(key, _)| key.trim().eq_ignore_ascii_case(name));
    names.iter().find_map(named).map(|(_, value)| value).filter(|value| !value.is_null())
}

fn number(object: &Value, name: &str) -> Result<Option<f32>, String> {
    let read = |value: &Value| value.as_str().map_or_else(|| decimal(&value.to_string()), decimal);
    field(object, &[name])
        .map(|value| read(value).ok_or_else(|| format!("{name} is not a number")))
        .transpose()
}
