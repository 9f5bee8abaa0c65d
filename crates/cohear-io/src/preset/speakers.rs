//! A loudspeaker layout inside a preset.

use std::num::NonZeroUsize;

use cohear_dsp::ambi::{Speaker, Speakers};
use serde::{Deserialize, Serialize};

use crate::error::Cause;
use crate::text::one_line;

/// Each list has an entry for every loudspeaker. A layout of directions alone has only the first.
#[derive(Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct StoredSpeakers {
    name: String,
    /// Azimuth and elevation.
    degrees: Vec<[f32; 2]>,
    /// From 1. An imaginary loudspeaker has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    channels: Option<Vec<Option<NonZeroUsize>>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    distances_m: Option<Vec<Option<f32>>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    gains: Option<Vec<f32>>,
    /// The number of channels, silent ones included.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    outputs: Option<usize>,
}

impl StoredSpeakers {
    pub fn new(speakers: &Speakers) -> Self {
        let all = || speakers.all().iter();
        let is_in_order = all().enumerate().all(|(n, speaker)| speaker.channel == Some(n));
        let channel = |speaker: &Speaker| NonZeroUsize::new(speaker.channel? + 1);
        Self {
            name: speakers.name().to_owned(),
            degrees: all().map(|speaker| speaker.degrees).collect(),
            channels: (!is_in_order).then(|| all().map(channel).collect()),
            distances_m: all()
                .any(|speaker| speaker.distance_m.is_some())
                .then(|| all().map(|speaker| speaker.distance_m).collect()),
            gains: all()
                .any(|speaker| speaker.gain != 1.0)
                .then(|| all().map(|speaker| speaker.gain).collect()),
            outputs: Some(speakers.channels()).filter(|&count| count > speakers.degrees().len()),
        }
    }

    pub fn restore(self) -> Result<Speakers, Cause> {
        let Self { name, degrees, channels, distances_m, gains, outputs } = self;
        let lengths = [
            channels.as_ref().map(Vec::len),
            distances_m.as_ref().map(Vec::len),
            gains.as_ref().map(Vec::len),
        ];
        if lengths.into_iter().flatten().any(|length| length != degrees.len()) {
            return Err(Cause::damaged("the lists of its layout differ in length"));
        }
        let speaker = |(n, degrees): (usize, [f32; 2])| {
            let channel = channels.as_ref().map_or(Some(n), |all| all[n].map(|channel| channel.get() - 1));
            let mut speaker = Speaker::new(degrees, channel);
            speaker.distance_m = distances_m.as_ref().and_then(|all| all[n]);
            speaker.gain = gains.as_ref().map_or(1.0, |all| all[n]);
            speaker
        };
        let all = degrees.into_iter().enumerate().map(speaker).collect();
        Speakers::arranged(&one_line(&name), all, outputs.unwrap_or(0))
            .map_err(|error| Cause::damaged(format!("its layout {error}")))
    }
}
