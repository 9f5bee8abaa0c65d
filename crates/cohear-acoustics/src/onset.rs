//! Checks a response, and finds where it starts.

use cohear_dsp::Response;
use cohear_dsp::bands::power_to_db;

use crate::Error;

/// The onset is the first sample within 20 dB of the peak (ISO 3382-1, A.3.4).
const ONSET_SHARE: f32 = 0.1;
pub const LOUDEST: f32 = 320.0;
const QUIETEST: f32 = 1e-9;
const SHORTEST_MS: usize = 30;

/// A response that is fit to work on.
pub struct Checked {
    /// Scaled to a peak of 1, without DC, hum or digital silence at its end.
    pub whole: Response,
    /// The gain that restores its level.
    pub peak: f32,
    pub onset: usize,
}

impl Checked {
    pub fn new(response: &Response) -> Result<Self, Error> {
        Self::lasting(response, SHORTEST_MS)
    }

    /// With at least this much after its onset.
    pub fn lasting(response: &Response, needs_ms: usize) -> Result<Self, Error> {
        if ![1, 2, 4].contains(&response.channels.len()) {
            return Err(Error::Channels(response.channels.len()));
        }
        if !(8000..=768_000).contains(&response.rate_hz) {
            return Err(Error::Rate(response.rate_hz));
        }
        if !response.channels.iter().flatten().all(|sample| sample.abs() <= LOUDEST) {
            return Err(Error::NotSound);
        }
        let last =
            response.channels.iter().filter_map(|channel| channel.iter().rposition(|&x| x != 0.0)).max();
        let whole = response.part(0..last.map_or(0, |last| last + 1)).map(|channel| without_dc(channel));
        let peak = centred(&whole).peak();
        if peak < QUIETEST {
            return Err(Error::Silent);
        }
        let mut whole = whole.map(|channel| channel.iter().map(|x| x / peak).collect());
        whole.channels.iter_mut().for_each(|channel| crate::hum::remove(channel, response.rate_hz));
        let checked = Self { onset: onset(&centred(&whole)), whole, peak };
        checked.needs_ms(needs_ms)?;
        if !dies_away(&centred(&checked.whole), checked.onset) {
            return Err(Error::NoDecay);
        }
        Ok(checked)
    }

    fn needs_ms(&self, needs_ms: usize) -> Result<(), Error> {
        let has_ms = (self.whole.frames() - self.onset) * 1000 / self.whole.rate_hz as usize;
        if has_ms < needs_ms { Err(Error::TooShort { has_ms, needs_ms }) } else { Ok(()) }
    }

    /// One or two channels, from the onset.
    pub fn ears(&self) -> Response {
        centred(&self.whole).part(self.onset..self.whole.frames())
    }
}

/// What the ears get from a centred source.
pub fn centred(response: &Response) -> Response {
    let mut ears = response.clone();
    let right_source = ears.channels.split_off(ears.channels.len().min(2));
    for (ear, other) in ears.channels.iter_mut().zip(right_source) {
        ear.iter_mut().zip(other).for_each(|(a, b)| *a += b);
    }
    ears
}

pub fn onset(response: &Response) -> usize {
    let level = ONSET_SHARE * response.peak();
    response
        .channels
        .iter()
        .filter_map(|channel| channel.iter().position(|x| x.abs() >= level))
        .min()
        .unwrap_or(0)
}

/// An offset shows in the quiet second half. A mean that chance can explain is left alone.
fn without_dc(channel: &[f32]) -> Vec<f32> {
    let late = &channel[channel.len() / 2..];
    let mean_of =
        |term: fn(f64) -> f64| late.iter().map(|&x| term(x.into())).sum::<f64>() / late.len().max(1) as f64;
    let mean = mean_of(|x| x);
    let offset = if late.len() > 100 && mean * mean > 0.05 * mean_of(|x| x * x) { mean as f32 } else { 0.0 };
    channel.iter().map(|x| x - offset).collect()
}

/// A room is last within 10 dB of its loudest long before it is last within 25 dB. Music is loud
/// until near its end.
fn dies_away(ears: &Response, onset: usize) -> bool {
    let hop = ears.frames_in(0.02);
    // The difference of neighbours keeps rumble and hum from hiding a decay.
    let level_db = |start: usize| {
        let part = |channel: &Vec<f32>| {
            channel[start.max(1) - 1..channel.len().min(start + hop)]
                .windows(2)
                .map(|x| (x[1] - 0.95 * x[0]).powi(2))
                .sum::<f32>()
        };
        power_to_db(ears.channels.iter().map(part).sum())
    };
    let levels_db: Vec<f32> = (onset..ears.frames()).step_by(hop).map(level_db).collect();
    let top_db = levels_db.iter().copied().fold(f32::MIN, f32::max);
    let [loud, audible] =
        [10.0, 25.0].map(|range_db| levels_db.iter().rposition(|db| *db > top_db - range_db).unwrap_or(0));
    let rebounds = |n: usize| {
        levels_db[n] > top_db - 15.0 && levels_db[n - 10..n].iter().any(|db| levels_db[n] > db + 15.0)
    };
    (loud < 3 || 10 * loud < 7 * audible) && !(25..levels_db.len()).any(rebounds)
}
