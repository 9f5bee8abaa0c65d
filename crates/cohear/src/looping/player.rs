//! Plays a file through a processor by a schedule, and hands out what is heard.

use cohear_dsp::Processor;
use indicatif::ProgressBar;

use super::schedule::Schedule;
use crate::automated::Automated;
use crate::console;

const STRIDE_FRAMES: u64 = 16_384;

pub type Audio = Vec<Vec<f32>>;

pub struct Player<'a, P> {
    pub engine: Automated<'a, P>,
    pub input: &'a [Vec<f32>],
    pub output_channels: usize,
    pub schedule: &'a Schedule,
    pub bar: ProgressBar,
}

impl<P: Processor> Player<'_, P> {
    pub fn skip(&mut self, frames: u64) -> anyhow::Result<()> {
        self.play(frames, |_| {})
    }

    pub fn take(&mut self, frames: usize) -> anyhow::Result<Audio> {
        let mut heard: Audio = (0..self.output_channels).map(|_| Vec::with_capacity(frames)).collect();
        self.play(frames as u64, |stride| {
            heard.iter_mut().zip(stride).for_each(|(all, new)| all.extend(new))
        })?;
        Ok(heard)
    }

    fn play(&mut self, mut frames: u64, mut hear: impl FnMut(&Audio)) -> anyhow::Result<()> {
        let (schedule, rate_hz) = (self.schedule, f64::from(self.engine.rate_hz));
        let time_in_file = |played_s: f64| {
            schedule.frame_at((played_s * rate_hz).round() as u64).unwrap_or(self.input[0].len()) as f64
                / rate_hz
        };
        while frames > 0 {
            console::go_on()?;
            let (first, count) = (self.engine.frames_done, frames.min(STRIDE_FRAMES));
            let places: Vec<Option<usize>> =
                (first..first + count).map(|played| schedule.frame_at(played)).collect();
            let gather =
                |channel: &Vec<f32>| places.iter().map(|place| place.map_or(0.0, |at| channel[at])).collect();
            let mut stride: Audio = self.input.iter().map(gather).collect();
            stride.resize(stride.len().max(self.output_channels), vec![0.0; places.len()]);
            self.engine.process(&mut stride, places.len(), time_in_file);
            hear(&stride);
            self.bar.inc(count);
            frames -= count;
        }
        Ok(())
    }
}
