//! A layout as a file gives it, before it is checked.

use cohear_dsp::ambi::{MOST_SPEAKERS, Speaker, Speakers, SpeakersError};

use crate::error::Cause;

/// Programs that work out a distance leave errors of less than this.
const SAME_M: f32 = 0.001;

#[derive(Default)]
pub struct Draft {
    pub all: Vec<Speaker>,
    /// The channels of LFEs and subwoofers, from 0.
    pub silent: Vec<usize>,
    pub notes: Vec<String>,
    /// What may be behind directions that make no layout.
    pub doubt: Option<String>,
}

impl Draft {
    pub fn finish(mut self, name: &str) -> Result<(Speakers, Vec<String>), Cause> {
        if self.silent.len() > MOST_SPEAKERS {
            return Err(Cause::TooLarge(format!("{MOST_SPEAKERS} channels")));
        }
        self.settle_distances();
        if let Some(channel) = self.all.iter().find_map(|one| one.channel.filter(|n| self.silent.contains(n)))
        {
            return Err(Cause::unsuitable(format!(
                "puts a loudspeaker and an LFE on channel {}",
                channel + 1
            )));
        }
        let channels = self.silent.iter().max().map_or(0, |last| last.saturating_add(1));
        let speakers =
            Speakers::arranged(name, self.all, channels).map_err(|error| match (&error, self.doubt) {
                (SpeakersError::Count(_), _) | (_, None) => Cause::unsuitable(error),
                (_, Some(doubt)) => Cause::unsuitable(format!("{error}; it {doubt}")),
            })?;
        let silent: Vec<String> = (0..speakers.channels())
            .filter(|&channel| speakers.all().iter().all(|speaker| speaker.channel != Some(channel)))
            .map(|channel| (channel + 1).to_string())
            .collect();
        if !silent.is_empty() {
            let plural = if silent.len() > 1 { "s" } else { "" };
            self.notes.push(format!("leaves channel{plural} {} silent", listed(&silent)));
        }
        Ok((speakers, self.notes))
    }

    /// Keeps distances only where they differ. Zero is how files say that one is not known.
    fn settle_distances(&mut self) {
        for speaker in &mut self.all {
            speaker.distance_m = speaker.channel.and(speaker.distance_m).filter(|&metres| metres != 0.0);
        }
        let known = || self.all.iter().filter_map(|speaker| speaker.distance_m);
        let (nearest_m, farthest_m) = (known().fold(f32::MAX, f32::min), known().fold(0.0, f32::max));
        if farthest_m - nearest_m > SAME_M {
            self.notes.push(format!(
                "has loudspeakers from {nearest_m:.2} to {farthest_m:.2} m away, so the nearer ones are delayed and turned down"
            ));
        } else {
            self.all.iter_mut().for_each(|speaker| speaker.distance_m = None);
        }
    }
}

/// `a, b and c`.
pub fn listed(items: &[String]) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// A finite number, with a decimal point or comma.
pub fn decimal(text: &str) -> Option<f32> {
    text.trim().replace(',', ".").replace(['−', '–'], "-").parse().ok().filter(|x: &f32| x.is_finite())
}

/// A number that can count channels.
pub fn whole(value: f32) -> Option<usize> {
    ((0.0..1e6).contains(&value) && value.fract() == 0.0).then_some(value as usize)
}
