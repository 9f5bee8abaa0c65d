//! The loudspeakers of an AmbDec preset. Its matrices are a decoder of its own, and are not used.

use cohear_dsp::ambi::Speaker;

use super::draft::{Draft, decimal};
use crate::error::Cause;

/// The versions differ only in how they describe the matrices.
const NEWEST_VERSION: f32 = 3.0;

pub fn is_ambdec(text: &str) -> bool {
    let is_command = |word: &String| word == "add_spkr" || word.starts_with("/dec/") || word == "/version";
    text.lines().any(|line| words(line).first().is_some_and(is_command))
}

pub fn parse(text: &str) -> Result<Draft, Cause> {
    let (mut draft, mut stated, mut ports, mut is_uncompensated) =
        (Draft::default(), None, Vec::new(), false);
    let mut subwoofers = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let words = words(line);
        match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["/end", ..] => break,
            ["/version", version, ..] if decimal(version).is_some_and(|version| version > NEWEST_VERSION) => {
                return Err(Cause::unsuitable(format!(
                    "is an AmbDec preset newer than version {NEWEST_VERSION}"
                )));
            }
            ["/dec/speakers", count, ..] => stated = count.parse::<usize>().ok(),
            ["/opt/delay_comp" | "/opt/level_comp", "off", ..] => is_uncompensated = true,
            ["add_spkr", rest @ ..] => {
                let [Some(distance_m), Some(azimuth), Some(elevation)] =
                    [1, 2, 3].map(|n| decimal(rest.get(n)?))
                else {
                    return Err(Cause::unsuitable(format!(
                        "line {number}: add_spkr takes a name, a distance, an azimuth and an elevation"
                    )));
                };
                let mut speaker = Speaker::new([azimuth, elevation], Some(draft.all.len()));
                speaker.distance_m = Some(distance_m);
                if ["lfe", "sub"].iter().any(|name| rest[0].starts_with(name)) {
                    subwoofers.push(draft.all.len());
                }
                draft.all.push(speaker);
                ports.push(
                    rest.get(4)
                        .and_then(|port| port.rsplit(|c: char| !c.is_ascii_digit()).next()?.parse().ok()),
                );
            }
            _ => {}
        }
    }
    if let Some(stated) = stated.filter(|&stated| stated != draft.all.len()) {
        return Err(Cause::damaged(format!(
            "it announces {stated} loudspeakers and lists {}",
            draft.all.len()
        )));
    }
    // A preset for subwoofers alone is a layout of them.
    if subwoofers.len() < draft.all.len() {
        draft.all.retain(|speaker| {
            speaker.channel.is_some_and(|channel| subwoofers.binary_search(&channel).is_err())
        });
        draft.silent = subwoofers;
    }
    if (1_usize..).zip(ports).any(|(channel, port)| port.is_some_and(|port: usize| port != channel)) {
        draft
            .notes
            .push("has its channels in the order of its add_spkr lines, not of their JACK ports".to_owned());
    }
    if is_uncompensated && draft.all.windows(2).any(|pair| pair[0].distance_m != pair[1].distance_m) {
        draft.notes.push(
            "turns delay_comp or level_comp off, which is not followed; equal distances leave both out"
                .to_owned(),
        );
    }
    Ok(draft)
}

/// In lower case, up to a comment. Commas separate only where one follows the command.
fn words(line: &str) -> Vec<String> {
    let has_commas = line.split_whitespace().next().is_some_and(|first| first.contains(','));
    let words = line.split(|c: char| c.is_whitespace() || ";|\"".contains(c) || has_commas && c == ',');
    // A loudspeaker may be named `#1`.
    let words = words
        .filter(|word| !word.is_empty())
        .enumerate()
        .take_while(|(n, word)| *n == 1 || !word.starts_with('#'));
    words.take(6).map(|(_, word)| word.to_lowercase()).collect()
}
