//! A delay line that is written and read a chunk at a time.

use fearless_simd::prelude::*;

use crate::simd::{Block, CHUNK, COLUMNS, Chunk, LANES, Lanes, Slope, load_block};

/// The first chunk is repeated after the last, so that no read has to wrap round.
#[derive(Clone)]
pub struct Delay {
    memory: Box<[Lanes]>,
    frames: usize,
    next: usize,
}

impl Delay {
    /// A line that can be read up to `reach` frames before its next write.
    pub fn new(reach: usize) -> Self {
        let frames = reach.max(CHUNK).next_multiple_of(CHUNK);
        Self { memory: vec![Lanes::ZERO; frames / LANES + COLUMNS].into(), frames, next: 0 }
    }

    pub fn clear(&mut self) {
        self.memory.fill(Lanes::ZERO);
    }

    #[inline(always)]
    pub fn write<S: Simd>(&mut self, block: Block<S>) {
        let slots = self.next_chunk();
        for column in 0..COLUMNS {
            slots[column].store(block[column]);
        }
        self.advance();
    }

    /// Where the next write goes. Fill it, and then `advance`.
    #[inline(always)]
    pub fn next_chunk(&mut self) -> &mut Chunk {
        &mut self.memory.as_chunks_mut().0[self.next / CHUNK]
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        if self.next == 0 {
            self.memory.copy_within(..COLUMNS, self.frames / LANES);
        }
        self.next = if self.next + CHUNK == self.frames { 0 } else { self.next + CHUNK };
    }

    /// The chunk that starts `back` frames before the next write, at least one chunk.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, back: u32) -> Block<S> {
        let back = back as usize;
        debug_assert!((CHUNK..=self.frames).contains(&back));
        let start = if self.next >= back { self.next - back } else { self.next + self.frames - back };
        let frames: &[f32] = bytemuck::cast_slice(&self.memory);
        load_block(simd, frames[start..].first_chunk().unwrap_or(&[0.0; CHUNK]))
    }

    /// Sixteen frames that start `back` frames before the next write.
    #[inline(always)]
    pub fn window(&self, back: usize) -> &[f32; LANES] {
        let start = if self.next >= back { self.next - back } else { self.next + self.frames - back };
        let frames: &[f32] = bytemuck::cast_slice(&self.memory);
        frames.get(start..).and_then(<[f32]>::first_chunk).unwrap_or(&[0.0; LANES])
    }

    /// Reads at `to`, or during a fade partly at `from`. The two gains add up to 1: equal power
    /// would amplify what the two places have in common, on every pass of a loop.
    #[inline(always)]
    pub fn read_fading<S: Simd>(&self, simd: S, from: u32, to: u32, fade: Option<Slope>) -> Block<S> {
        let mut block = self.read(simd, to);
        if let Some(fade) = fade {
            let old = self.read(simd, from);
            for column in 0..COLUMNS {
                block[column] = (block[column] - old[column]).mul_add(fade.column(simd, column), old[column]);
            }
        }
        block
    }
}
