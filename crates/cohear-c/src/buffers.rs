//! The caller's audio, planar or interleaved: checked, and copied to and from buffers of our own.

use std::ops::Range;
use std::ptr::NonNull;

use crate::pointer;
use crate::result::{COHEAR_ERROR_OVERLAP, COHEAR_ERROR_RANGE, COHEAR_ERROR_SHORT, CohearResult};

pub(crate) const MOST_CHANNELS: usize = cohear_dsp::ambi::MOST_SPEAKERS;
/// Small enough to stay in the cache. The sound does not depend on it.
const PIECE_FRAMES: usize = 1024;

/// Raw pointers, since an input and an output may be the same memory.
pub struct Buffers {
    starts: [NonNull<f32>; MOST_CHANNELS],
    channels: usize,
    frames: usize,
    is_interleaved: bool,
}

impl Buffers {
    /// `count` pointers are given, where `channels` are needed.
    pub unsafe fn planar(
        pointers: *const *const f32,
        count: usize,
        channels: usize,
        frames: usize,
    ) -> Result<Self, CohearResult> {
        if count != channels {
            return Err(if count < channels { COHEAR_ERROR_SHORT } else { COHEAR_ERROR_RANGE });
        }
        let mut starts = [NonNull::dangling(); MOST_CHANNELS];
        for (start, &given) in starts.iter_mut().zip(pointer::slice(pointers, count)?) {
            *start = pointer::checked(given, frames)?;
        }
        Ok(Self { starts, channels, frames, is_interleaved: false })
    }

    pub unsafe fn interleaved(
        first: *const f32,
        samples: usize,
        channels: usize,
        frames: usize,
    ) -> Result<Self, CohearResult> {
        let needed =
            frames.checked_mul(channels).filter(|&needed| needed <= samples).ok_or(COHEAR_ERROR_SHORT)?;
        Ok(Self { starts: [pointer::checked(first, needed)?; _], channels, frames, is_interleaved: true })
    }

    fn stride(&self) -> usize {
        if self.is_interleaved { self.channels } else { 1 }
    }

    /// The addresses of each block of memory.
    fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        let blocks = if self.is_interleaved { 1 } else { self.channels };
        self.starts[..blocks].iter().map(|start| span(start.as_ptr(), self.frames * self.stride()))
    }

    /// As an output: no channel overlaps another or any of `inputs`.
    pub fn check_apart(&self, inputs: impl Iterator<Item = Range<usize>>) -> Result<(), CohearResult> {
        let mut others = inputs.map(|input| (input, usize::MAX)).chain(self.spans().zip(0..));
        let clashes = others.any(|(other, before)| {
            self.spans().take(before).any(|own| own.start.max(other.start) < own.end.min(other.end))
        });
        if clashes { Err(COHEAR_ERROR_OVERLAP) } else { Ok(()) }
    }

    /// The same, but an input may be the very memory of an output.
    pub fn check_apart_or_in_place(&self, input: &Self) -> Result<(), CohearResult> {
        self.check_apart(input.spans().filter(|other| !self.spans().any(|own| own == *other)))
    }

    fn sample(&self, channel: usize, frame: usize) -> *mut f32 {
        let offset = frame * self.stride() + if self.is_interleaved { channel } else { 0 };
        self.starts[channel].as_ptr().wrapping_add(offset)
    }

    /// Fills `piece` from frame `first` on. Channels that it has more get silence.
    pub fn read(&self, first: usize, piece: &mut [&mut [f32]]) {
        let (own, more) = piece.split_at_mut(self.channels);
        more.iter_mut().for_each(|samples| samples.fill(0.0));
        for (channel, samples) in own.iter_mut().enumerate() {
            let (start, stride) = (self.sample(channel, first), self.stride());
            for (n, sample) in samples.iter_mut().take(self.frames - first).enumerate() {
                // SAFETY: within the frames that were checked and vouched for.
                *sample = unsafe { start.add(n * stride).read() };
            }
        }
    }

    pub fn write(&self, first: usize, piece: &[&mut [f32]]) {
        for (channel, samples) in piece[..self.channels].iter().enumerate() {
            let (start, stride) = (self.sample(channel, first), self.stride());
            for (n, &sample) in samples.iter().take(self.frames - first).enumerate() {
                // SAFETY: as in `read`.
                unsafe { start.add(n * stride).write(sample) };
            }
        }
    }

    pub fn frames(&self) -> usize {
        self.frames
    }
}

/// The addresses of items whose pointer has been checked.
pub fn span<T>(start: *const T, count: usize) -> Range<usize> {
    start.addr()..start.addr() + count * size_of::<T>()
}

/// The planar buffers that the engine works in.
pub struct Scratch(Box<[f32]>);

impl Scratch {
    pub fn new(channels: usize) -> Self {
        Self(vec![0.0; channels * PIECE_FRAMES].into())
    }

    /// Cuts a call into pieces, and gives `work` the first frame of each and a buffer for each channel.
    pub fn for_each_piece(&mut self, frames: usize, mut work: impl FnMut(usize, &mut [&mut [f32]])) {
        let channels = self.0.len() / PIECE_FRAMES;
        for first in (0..frames).step_by(PIECE_FRAMES) {
            let length = PIECE_FRAMES.min(frames - first);
            let mut buffers = self.0.chunks_mut(PIECE_FRAMES).map(|buffer| &mut buffer[..length]);
            let mut piece: [&mut [f32]; MOST_CHANNELS] =
                std::array::from_fn(|_| buffers.next().unwrap_or_default());
            work(first, &mut piece[..channels]);
        }
    }
}
