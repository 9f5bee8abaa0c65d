//! The order in which a file's frames are played: once through, going round each loop until it has settled.

use std::ops::Range;

use cohear_io::audio::{Direction, Loop};

/// A loop, and how long it is played.
pub struct Repeat {
    pub frames: Range<usize>,
    pub is_alternating: bool,
    /// The frames played before its last forward pass, which is the one kept. They are whole laps.
    pub early_frames: u64,
}

impl Repeat {
    /// An alternating loop plays its two ends once in a lap, and the rest twice.
    pub fn lap_frames(&self) -> usize {
        if self.is_alternating { 2 * self.frames.len() - 2 } else { self.frames.len() }
    }
}

pub struct Schedule {
    /// In the order of their places, and not overlapping.
    pub repeats: Vec<Repeat>,
    file_frames: usize,
}

impl Schedule {
    pub fn new(loops: &[Loop], file_frames: usize, least_early_frames: u64) -> Self {
        let repeat = |Loop { frames, direction }: &Loop| {
            let is_alternating = *direction == Direction::Alternating;
            let repeat = Repeat { frames: frames.clone(), is_alternating, early_frames: 0 };
            Repeat { early_frames: least_early_frames.next_multiple_of(repeat.lap_frames() as u64), ..repeat }
        };
        let mut repeats: Vec<Repeat> = loops.iter().map(repeat).collect();
        repeats.sort_by_key(|repeat| repeat.frames.start);
        Self { repeats, file_frames }
    }

    pub fn played_frames(&self) -> u64 {
        self.file_frames as u64 + self.repeats.iter().map(|repeat| repeat.early_frames).sum::<u64>()
    }

    /// The file's frame that is due after so many have been played. A loop that ends the file goes on for ever,
    /// since a processor with latency looks ahead into the next lap. Otherwise there is none past the end.
    pub fn frame_at(&self, mut played: u64) -> Option<usize> {
        for repeat in &self.repeats {
            let Some(within) = played.checked_sub(repeat.frames.start as u64) else { break };
            if within < repeat.early_frames || repeat.frames.end == self.file_frames {
                let in_lap = (within % repeat.lap_frames() as u64) as usize;
                let is_returning = in_lap >= repeat.frames.len();
                return Some(
                    repeat.frames.start + if is_returning { repeat.lap_frames() - in_lap } else { in_lap },
                );
            }
            played -= repeat.early_frames;
        }
        (played < self.file_frames as u64).then_some(played as usize)
    }
}
