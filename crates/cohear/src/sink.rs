//! Where rendered audio goes.

use std::ops::Range;

use cohear_dsp::TruePeak;
use cohear_io::audio::Writer;

/// The writer holds a copy of what it is given.
const MOST_FRAMES_AT_ONCE: usize = 16_384;

/// Leaves off digital silence after the input's end, so a mix of 0 keeps the input's length.
pub struct Sink {
    pub writer: Writer,
    pub channels: usize,
    pub true_peak: Option<TruePeak>,
    /// Frames that are yet to be written, silent or not.
    pub due_frames: usize,
    /// Silence that is written only if sound follows.
    held_frames: usize,
}

impl Sink {
    pub fn new(writer: Writer, channels: usize, measures_true_peak: bool) -> Self {
        Self {
            writer,
            channels,
            true_peak: measures_true_peak.then(TruePeak::default),
            due_frames: 0,
            held_frames: 0,
        }
    }

    /// Takes these frames of as many channels as the output has.
    pub fn write(&mut self, channels: &[Vec<f32>], frames: Range<usize>) -> cohear_io::Result<()> {
        frames.clone().step_by(MOST_FRAMES_AT_ONCE).try_for_each(|start| {
            let part = start..frames.end.min(start + MOST_FRAMES_AT_ONCE);
            self.write_part(
                &channels[..self.channels].iter().map(|channel| &channel[part.clone()]).collect::<Vec<_>>(),
            )
        })
    }

    fn write_part(&mut self, channels: &[&[f32]]) -> cohear_io::Result<()> {
        self.true_peak.iter_mut().for_each(|meter| meter.listen([channels[0], channels[1]]));
        let frames = channels[0].len();
        let last_heard = channels.iter().filter_map(|channel| channel.iter().rposition(|&x| x != 0.0)).max();
        let kept = last_heard.map_or(0, |last| last + 1).max(self.due_frames.min(frames));
        while kept > 0 && self.held_frames > 0 {
            let length = self.held_frames.min(MOST_FRAMES_AT_ONCE);
            self.writer.write(&vec![vec![0.0; length]; channels.len()])?;
            self.held_frames -= length;
        }
        (self.due_frames, self.held_frames) =
            (self.due_frames.saturating_sub(frames), self.held_frames + frames - kept);
        self.writer.write(&channels.iter().map(|channel| &channel[..kept]).collect::<Vec<_>>())
    }
}
