//! Each loudspeaker's own delay and gain.

use crate::model::geometry::SPEED_M_PER_S;
use crate::model::speakers::{Feed, MOST_DEPTH_M};

#[derive(Clone, Copy, PartialEq)]
struct Tap {
    delay_frames: usize,
    gain: f32,
}

const STRAIGHT: Tap = Tap { delay_frames: 0, gain: 1.0 };

/// For one output channel.
pub struct Alignment {
    rate_hz: f32,
    /// A ring of whole hops.
    past: Box<[f32]>,
    next: usize,
    /// None after silence, when a new one needs no fade.
    tap: Option<Tap>,
}

impl Alignment {
    pub fn new(rate_hz: f32, hop: usize) -> Self {
        let frames = (MOST_DEPTH_M / SPEED_M_PER_S * rate_hz) as usize + 1 + hop;
        Self { rate_hz, past: vec![0.0; frames.next_multiple_of(hop)].into(), next: 0, tap: None }
    }

    pub fn clear(&mut self) {
        if self.tap.take().is_some() {
            self.past.fill(0.0);
        }
    }

    /// A change of layout cross-fades over the hop.
    pub fn process(&mut self, feed: Option<&Feed>, hop: &mut [f32]) {
        let tap = feed.map_or(STRAIGHT, |feed| Tap {
            delay_frames: (feed.delay_s * self.rate_hz).round() as usize,
            gain: feed.gain,
        });
        let (last, start, length) = (self.tap.replace(tap).unwrap_or(tap), self.next, self.past.len());
        self.past[start..][..hop.len()].copy_from_slice(hop);
        self.next = (start + hop.len()) % length;
        if [last, tap] == [STRAIGHT; 2] {
            return;
        }
        let read = |tap: Tap| {
            let (later, earlier) = self.past.split_at((start + length - tap.delay_frames) % length);
            earlier.iter().chain(later).map(move |x| x * tap.gain)
        };
        let per_frame = (hop.len() as f32).recip();
        for (n, (y, (old, new))) in hop.iter_mut().zip(read(last).zip(read(tap))).enumerate() {
            let share = n as f32 * per_frame;
            *y = old + (new - old) * share * share * (3.0 - 2.0 * share);
        }
    }
}
