//! A processor that follows its automation, whatever the lengths that it is given.

use cohear_dsp::Processor;
use cohear_io::automation::Automation;

/// Automation is read this often, whatever the block, so that the result is the same.
const AUTOMATION_FRAMES: usize = 64;

pub struct Automated<'a, P> {
    pub processor: P,
    /// With how many seconds early its values are set.
    pub automation: Option<(&'a Automation, f32)>,
    pub rate_hz: u32,
    pub block_frames: usize,
    pub frames_done: u64,
}

impl<'a, P: Processor> Automated<'a, P> {
    pub fn new(
        mut processor: P,
        automation: Option<(&'a Automation, f32)>,
        rate_hz: u32,
        block_frames: usize,
    ) -> Self {
        // The first values are those of time 0, which nothing glides to.
        let first = automation.iter().flat_map(|(automation, _)| automation.at(0.0));
        first.for_each(|(index, value)| processor.set(index, value));
        let block_frames = automation.map_or(block_frames, |_| AUTOMATION_FRAMES);
        Self { processor, automation, rate_hz, block_frames, frames_done: 0 }
    }

    /// Processes the first `frames` in place. `time_in_file` turns seconds played into the automation's.
    pub fn process(&mut self, channels: &mut [Vec<f32>], frames: usize, time_in_file: impl Fn(f64) -> f64) {
        let mut start = 0;
        while start < frames {
            let in_block = (self.frames_done % self.block_frames as u64) as usize;
            if let Some((automation, lead_s)) =
                self.automation.filter(|_| in_block == 0 && self.frames_done > 0)
            {
                let time_s = self.frames_done as f64 / f64::from(self.rate_hz) + f64::from(lead_s);
                automation
                    .at(time_in_file(time_s))
                    .for_each(|(index, value)| self.processor.set(index, value));
            }
            let end = frames.min(start + self.block_frames - in_block);
            self.processor.process(&mut channels.iter_mut().map(|c| &mut c[start..end]).collect::<Vec<_>>());
            (self.frames_done, start) = (self.frames_done + (end - start) as u64, end);
        }
    }
}
