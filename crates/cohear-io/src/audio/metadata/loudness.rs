//! Measures the five figures of EBU R 128 that a `bext` chunk holds.

use std::collections::VecDeque;

use ebur128::{Channel, EbuR128, Mode};

use super::shape::Shape;

/// The maxima are looked for this often. At the usual 100 ms a short burst can read over 0.5 LU low.
const STEP_MS: u32 = 10;
const MOMENTARY_STEPS: usize = 40;
const SHORT_TERM_STEPS: usize = 300;
/// EBU Tech 3342 takes the range from ten short-term readings a second. The meter's own range takes one.
const RANGE_STEPS: usize = 10;
/// Below this the shelf of the K-weighting is too near half the rate.
const LEAST_RATE_HZ: u32 = 8000;

/// +120 dBFS, which is past what `bext` can state and keeps the filters finite.
const MOST_FLOAT: f32 = 1e6;

/// In the order of `bext`: loudness in LUFS, range in LU, true peak in dBTP, and the highest momentary and
/// short-term loudness in LUFS. A sound that is silent, or shorter than a figure's window, does not have it.
pub type Loudness = [Option<f64>; 5];

pub struct Meter {
    meter: EbuR128,
    /// Samples are clipped to this, as they are in the file.
    full_scale: f32,
    /// The step that is being filled, interleaved.
    step: Vec<f32>,
    /// The weighted power of the latest steps, newest first.
    powers: VecDeque<f64>,
    /// The highest momentary and short-term power.
    highest: [f64; 2],
    steps_done: usize,
    /// The short-term powers that the range is taken from.
    short_terms: Vec<f64>,
}

impl Meter {
    /// There is none for a rate at which loudness has no meaning.
    pub fn new(shape: &Shape, clips: bool) -> Option<Self> {
        let mode = Mode::I | Mode::TRUE_PEAK;
        let mut meter = EbuR128::new(shape.channels as u32, shape.rate_hz, mode).ok()?;
        meter.set_channel_map(&weights(shape)).ok()?;
        let full_scale = if clips { 1.0 } else { MOST_FLOAT };
        (shape.rate_hz >= LEAST_RATE_HZ).then(|| Self {
            meter,
            full_scale,
            step: Vec::new(),
            powers: VecDeque::new(),
            highest: [0.0; 2],
            steps_done: 0,
            short_terms: Vec::new(),
        })
    }

    pub fn listen(&mut self, channels: &[impl AsRef<[f32]>]) {
        let (frames, step_frames) = (
            channels.first().map_or(0, |channel| channel.as_ref().len()),
            (self.meter.rate() * STEP_MS / 1000) as usize,
        );
        for frame in 0..frames {
            let samples = channels.iter().map(|channel| channel.as_ref()[frame]);
            self.step.extend(
                samples.map(|x| if x.is_nan() { 0.0 } else { x.clamp(-self.full_scale, self.full_scale) }),
            );
            if self.step.len() == step_frames * channels.len() {
                self.measure_step();
            }
        }
    }

    /// The meter would sum a whole window for each reading, so the windows are summed here from its steps.
    fn measure_step(&mut self) {
        let lufs = self.meter.add_frames_f32(&self.step).and_then(|()| self.meter.loudness_window(STEP_MS));
        self.step.clear();
        self.powers.push_front(lufs.map_or(0.0, |lufs| 10_f64.powf(lufs / 10.0)));
        self.powers.truncate(SHORT_TERM_STEPS);
        for (highest, steps) in self.highest.iter_mut().zip([MOMENTARY_STEPS, SHORT_TERM_STEPS]) {
            if self.powers.len() >= steps {
                *highest = highest.max(self.powers.iter().take(steps).sum::<f64>() / steps as f64);
            }
        }
        self.steps_done += 1;
        if self.steps_done >= SHORT_TERM_STEPS && self.steps_done.is_multiple_of(RANGE_STEPS) {
            self.short_terms.push(self.powers.iter().sum::<f64>() / SHORT_TERM_STEPS as f64);
        }
    }

    pub fn finish(mut self) -> Loudness {
        self.meter.add_frames_f32(&self.step).ok();
        let [momentary, short_term] = self.highest.map(|power| 10.0 * power.log10());
        let loudness = self.meter.loudness_global().ok().filter(|lufs| lufs.is_finite());
        let range = range_lu(self.short_terms);
        let peak = (0..self.meter.channels()).filter_map(|channel| self.meter.true_peak(channel).ok());
        let peak_db = 20.0 * peak.fold(0.0, f64::max).log10();
        // `bext` has room for −99.99 to 99.99.
        [loudness, range, Some(peak_db), Some(momentary), Some(short_term)]
            .map(|x| x.filter(|x| x.abs() <= 99.99))
    }
}

/// From the 10th to the 95th percentile, of what is above −70 LUFS and within 20 LU of the mean.
fn range_lu(mut powers: Vec<f64>) -> Option<f64> {
    powers.retain(|&power| power >= 1e-7);
    let mean = powers.iter().sum::<f64>() / powers.len() as f64;
    powers.retain(|&power| power >= mean / 100.0);
    powers.sort_by(f64::total_cmp);
    let last = powers.len().checked_sub(1)?;
    let [low, high] = [0.1, 0.95].map(|share| powers[(share * last as f64).round() as usize]);
    Some(10.0 * (high / low).log10())
}

/// ITU-R BS.1770 counts loudspeakers beside the listener 1.5 dB more, and leaves out the LFE.
fn weights(shape: &Shape) -> Vec<Channel> {
    let speakers = shape.speakers();
    // The back pair of 5.0 stands at 110°. Those of quad and 7.0 are further round.
    let is_back_beside = speakers.contains(&Some("C")) && !speakers.contains(&Some("Ls"));
    let weight = |speaker: &Option<&str>| match speaker {
        Some("LFE") => Channel::Unused,
        Some("Ls" | "Rs") => Channel::LeftSurround,
        Some("Lb" | "Rb") if is_back_beside => Channel::LeftSurround,
        _ => Channel::Center,
    };
    speakers.iter().map(weight).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Stereo tones of 1 kHz, each with its level in dBFS and its length in seconds.
    fn measured(tones: &[(f32, f32)]) -> Loudness {
        let shape = Shape { rate_hz: 48_000, channels: 2, channel_mask: 0, bits: 32, input_channels: 2 };
        let mut meter = Meter::new(&shape, false).unwrap();
        for &(level_db, length_s) in tones {
            let wave = |n: usize| {
                10_f32.powf(level_db / 20.0) * (std::f32::consts::TAU * (n % 48) as f32 / 48.0).sin()
            };
            let tone: Vec<f32> = (0..(length_s * 48e3).round() as usize).map(wave).collect();
            meter.listen(&[&tone, &tone]);
        }
        meter.finish()
    }

    #[test]
    fn tones_read_as_their_levels_say() {
        let is_near = |figure: Option<f64>, wanted: f64| (figure.unwrap() - wanted).abs() < 0.1;
        let steady = measured(&[(-23.0, 4.0)]);
        assert!(
            steady.into_iter().zip([-23.0, 0.0, -23.0, -23.0, -23.0]).all(|(x, wanted)| is_near(x, wanted))
        );
        assert!(is_near(measured(&[(-20.0, 10.0), (-30.0, 10.0)])[1], 10.0));
        assert!(is_near(measured(&[(-200.0, 0.05), (-23.0, 0.4), (-200.0, 1.0)])[3], -23.0));
    }

    #[test]
    fn a_short_or_silent_sound_has_only_the_figures_that_it_can() {
        assert_eq!(measured(&[(-23.0, 0.3)]).map(|x| x.is_some()), [false, false, true, false, false]);
        assert_eq!(measured(&[(-23.0, 1.0)]).map(|x| x.is_some()), [true, false, true, true, false]);
        assert_eq!(measured(&[(-2000.0, 4.0)]), [None; 5]);
    }
}
