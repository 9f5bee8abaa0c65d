//! What the reader needs of each kind of file.

use super::labels::Labels;
use crate::error::Cause;

/// What is known once a file is open.
pub struct Header {
    pub rate_hz: u32,
    /// Before any matrix of the labels.
    pub channels: usize,
    pub frames: Option<u64>,
    pub labels: Labels,
}

#[derive(Clone, Copy, Default)]
pub struct Faults {
    pub damaged_packets: usize,
    /// The stream stopped in the middle of something.
    pub broke_off: bool,
    /// How far a whole file may fall short of its stated length.
    pub slack_frames: u64,
    /// The stated length is no promise at all.
    pub is_length_rough: bool,
}

pub trait Source: Send + Sync {
    /// Replaces `samples` with the next ones, interleaved, or with none at the end.
    fn next(&mut self, samples: &mut Vec<f32>) -> Result<(), Cause>;

    fn faults(&self) -> Faults;
}
