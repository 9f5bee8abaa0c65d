//! What the editors call parameters and their values.
//!
//! Hosts and scripts see the released names, some of which are a paper's terms. The editors use an
//! engineer's words, and give the released ones in the tooltip.

use cohear_dsp::Param;
use cohear_dsp::param::{Kind, ParamError};

use super::Entry;

/// An id, and the name that the editors give it.
const NAMES: &[(&str, &str)] = &[
    ("predelay_sync", "Sync"),
    ("tail", "Classic Tail"),
    ("early_shape", "Shape"),
    ("speaker_angle", "Speaker Angle"),
    ("match_loudness", "Gain Match"),
    ("engine", "Echoes"),
    ("furnishing", "Scatter"),
    ("method", "Decoder"),
    ("pattern", "Mic Pattern"),
    ("decorrelator", "Ambience Type"),
];

/// An id, one of its choices, the editors' words for that, and what it means.
const CHOICES: &[(&str, &str, &str, &str)] = &[
    ("density", "16", "Low", "16 delay lines."),
    ("density", "32", "Medium", "32 delay lines."),
    ("density", "64", "High", "64 delay lines."),
    ("tail", "smooth", "Off", "The smooth tail."),
    ("tail", "classic", "On", "The classic tail."),
    ("solo", "coherent", "Sources", "The coherent part: what is panned."),
    ("solo", "diffuse", "Ambience", "The diffuse part: what has no direction."),
    ("engine", "dual", "Distinct", "The engine dual: image sources, for separate echoes in a box."),
    ("engine", "traced", "Blended", "The engine traced: rays to patches, for rough rooms and any shape."),
    ("method", "magls", "Classic", "MagLS (magls): fixed filters, for the third order and up."),
    (
        "method",
        "coherence",
        "Wide ambience",
        "Coherence matching (coherence): fixed, for rain and room tone.",
    ),
    ("method", "covariance", "Natural", "Covariance matching (covariance): for any order."),
    ("method", "dirac", "Sharp sources", "DirAC (dirac): for first-order recordings and loudspeakers."),
    ("decorrelator", "delays", "Clear", "The decorrelator delays: a delay for each band."),
    ("decorrelator", "network", "Dense", "The decorrelator network: a short reverberation."),
    ("microphones", "aimed", "Aimed", "One microphone that is aimed at the source."),
    ("microphones", "speakers", "Per speaker", "Each loudspeaker's own microphone (speakers)."),
    ("format", "ambix", "AmbiX", "ACN order, SN3D levels."),
    ("format", "fuma", "FuMa", "W, X, Y, Z, with W 3 dB down."),
    ("format", "n3d", "N3D", "ACN order, N3D levels."),
    ("order", "1", "1st", "4 channels."),
    ("order", "2", "2nd", "9 channels."),
    ("order", "3", "3rd", "16 channels."),
    ("order", "4", "4th", "25 channels."),
    ("output", "binaural", "Headphones", "Binaural, on the first two channels."),
    ("output", "file", "Layout file", "The loudspeakers that Layout has loaded."),
];

/// A parameter in the editors' words.
#[derive(Clone, Copy)]
pub struct Label<'a>(pub &'a Param);

impl Label<'_> {
    /// The name beside its control.
    pub fn name(self) -> String {
        let renamed = NAMES.iter().find(|(id, _)| *id == self.0.id);
        renamed
            .map_or_else(|| self.0.name.replace("Coherence", "Correlation"), |(_, name)| (*name).to_owned())
    }

    /// What it does, and what to look for among a host's automation lanes.
    pub fn help(self) -> String {
        match self.name() == self.0.name {
            true => self.0.help.to_owned(),
            false => format!("{}\nThe host calls it {}.", self.0.help, self.0.name),
        }
    }

    /// The end of its range that is better told by a word than by a number.
    fn named_end(self) -> Option<(f32, &'static str)> {
        let (min, max) = self.0.range();
        match self.0.id {
            "decay" if min == 0.0 => Some((min, "Auto")),
            "low_cut" | "direct_level" | "reverb_level" | "early_level" | "late_level" => Some((min, "Off")),
            "high_cut" => Some((max, "Off")),
            _ => None,
        }
    }

    /// A value with all its digits.
    pub fn text(self, value: f32) -> String {
        match (self.0.kind, self.named_end()) {
            (_, Some((end, word))) if value == end => word.to_owned(),
            (Kind::Number { .. }, _) => self.0.text(value),
            _ => self.choice(value).name,
        }
    }

    /// Three digits are as many as a glance takes in. The tooltip has them all.
    pub fn short_text(self, value: f32) -> String {
        match self.0.unit {
            _ if self.named_end().is_some_and(|(end, _)| value == end) => self.text(value),
            "Hz" if value >= 1000.0 => format!("{} kHz", (value / 100.0).round() / 10.0),
            "m" => self.0.text((value * 100.0).round() / 100.0),
            "s" if value >= 1.0 => self.0.text((value * 100.0).round() / 100.0),
            _ => self.text(value),
        }
    }

    /// Reads a number, or the word for an end of the range.
    pub fn parse(self, text: &str) -> Result<f32, ParamError> {
        let named = self.named_end().filter(|(_, word)| word.eq_ignore_ascii_case(text.trim()));
        named.map_or_else(|| self.0.parse(text), |(end, _)| Ok(end))
    }

    /// A value of a choice or a switch, in no group.
    pub fn choice(self, value: f32) -> Entry {
        let released = self.0.bare_text(value);
        let (name, about) = match CHOICES.iter().find(|words| (words.0, words.1) == (self.0.id, &released)) {
            Some((.., name, about)) => ((*name).to_owned(), (*about).to_owned()),
            None => {
                let mut letters = released.chars().map(|c| if c == '_' { ' ' } else { c });
                (
                    letters.next().map(|c| c.to_ascii_uppercase()).into_iter().chain(letters).collect(),
                    String::new(),
                )
            }
        };
        Entry { group: String::new(), name, about }
    }
}
