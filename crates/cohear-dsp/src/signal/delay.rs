//! Delay lines that are written and read a chunk at a time.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;

use super::simd::{Block, CHUNK, COLUMNS, Chunk, LANES, SILENCE, Slope, load_block, prefetch, samples};

/// Lines of one length. Each has its first chunk repeated after its last, so that no read has to
/// wrap round.
#[derive(Clone)]
pub struct Delay<const LINES: usize = 1> {
    memory: Box<[Chunk]>,
    frames: usize,
    next: usize,
    /// All ones once the lines have been filled. Until then, all that is older than their sound
    /// reads as the first chunk, which is silent. So clearing takes no time however long they are.
    wrap_mask: usize,
}

impl<const LINES: usize> Delay<LINES> {
    /// Lines that can be read up to `reach` frames before their next write.
    pub fn new(reach: usize) -> Self {
        let frames = reach.max(2 * CHUNK).next_multiple_of(CHUNK);
        Self { memory: vec![SILENCE; LINES * (frames / CHUNK + 1)].into(), frames, next: CHUNK, wrap_mask: 0 }
    }

    pub fn reach(&self) -> usize {
        self.frames
    }

    pub fn clear(&mut self) {
        let last = self.frames / CHUNK;
        self.memory.chunks_mut(last + 1).for_each(|line| (line[0], line[last]) = (SILENCE, SILENCE));
        (self.next, self.wrap_mask) = (CHUNK, 0);
    }

    /// Where the next writes of eight lines go. Fill all, and then `advance`.
    #[inline(always)]
    pub fn next_chunks(&mut self, first: usize) -> [&mut Chunk; 8] {
        let (stride, next) = (self.frames / CHUNK + 1, self.next / CHUNK);
        let mut slots = self.memory[first * stride + next..].iter_mut().step_by(stride);
        macro_rules! slot {
            () => {
                slots.next().expect("there are so many lines")
            };
        }
        [slot!(), slot!(), slot!(), slot!(), slot!(), slot!(), slot!(), slot!()]
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        if self.next == 0 {
            let last = self.frames / CHUNK;
            for first in (0..LINES).map(|line| line * (last + 1)) {
                self.memory[first + last] = self.memory[first];
            }
        }
        self.next += CHUNK;
        (self.next, self.wrap_mask) =
            select_unpredictable(self.next == self.frames, (0, usize::MAX), (self.next, self.wrap_mask));
    }

    /// Up to a chunk of one line's frames that start `back` frames before the next write.
    #[inline(always)]
    pub fn window_of<const N: usize>(&self, line: usize, back: usize) -> &[f32; N] {
        debug_assert!(back <= self.frames);
        // Each read wraps at times of its own, which no branch predictor learns.
        let start = self.next.wrapping_sub(back);
        let start =
            select_unpredictable(self.next < back, start.wrapping_add(self.frames) & self.wrap_mask, start);
        let (frames, start): (&[f32], _) =
            (bytemuck::cast_slice(&self.memory), line * (self.frames + CHUNK) + start);
        frames[start..start + N].try_into().expect("the length is that of the array")
    }

    /// A line's chunk at `to`, or during a fade partly at `from`, which is then put into `faded`.
    /// The two gains add up to 1: equal power would amplify what the two places have in common, on
    /// every pass of a loop.
    #[inline(always)]
    pub fn window_fading<'a, S: Simd>(
        &'a self,
        simd: S,
        line: usize,
        [from, to]: [u32; 2],
        fade: Option<Slope>,
        faded: &'a mut Chunk,
    ) -> &'a [f32; CHUNK] {
        let new = self.window_of(line, to as usize);
        let Some(fade) = fade else { return new };
        let block = cross_fade(simd, self.window_of(line, from as usize), new, fade);
        for column in 0..COLUMNS {
            faded[column].store(block[column]);
        }
        samples(faded)
    }
}

impl Delay {
    #[inline(always)]
    pub fn write<S: Simd>(&mut self, block: Block<S>) {
        let slots = self.next_chunk();
        for column in 0..COLUMNS {
            slots[column].store(block[column]);
        }
        self.advance();
    }

    #[inline(always)]
    pub fn next_chunk(&mut self) -> &mut Chunk {
        &mut self.memory[self.next / CHUNK]
    }

    #[inline(always)]
    pub fn window<const N: usize>(&self, back: usize) -> &[f32; N] {
        self.window_of(0, back)
    }

    /// The chunk that starts `back` frames before the next write, at least one chunk.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, back: u32) -> Block<S> {
        debug_assert!(back as usize >= CHUNK);
        load_block(simd, self.window(back as usize))
    }

    /// Has what `read` will give in two chunks fetched now. A machine follows only a few such streams itself.
    #[inline(always)]
    pub fn prefetch(&self, back: u32) {
        let ahead: &[f32; CHUNK] = self.window((back as usize).saturating_sub(2 * CHUNK));
        ahead.iter().step_by(LANES).for_each(prefetch);
    }

    /// The same for where the write after the next goes.
    #[inline(always)]
    pub fn prefetch_write(&self) {
        samples(&self.memory[self.next / CHUNK + 1]).iter().step_by(LANES).for_each(prefetch);
    }

    /// As `window_fading`, into registers.
    #[inline(always)]
    pub fn read_fading<S: Simd>(&self, simd: S, from: u32, to: u32, fade: Option<Slope>) -> Block<S> {
        match fade {
            Some(fade) => cross_fade(simd, self.window(from as usize), self.window(to as usize), fade),
            None => self.read(simd, to),
        }
    }
}

#[inline(always)]
fn cross_fade<S: Simd>(simd: S, old: &[f32; CHUNK], new: &[f32; CHUNK], fade: Slope) -> Block<S> {
    let (old, mut block) = (load_block(simd, old), load_block(simd, new));
    for column in 0..COLUMNS {
        block[column] = (block[column] - old[column]).mul_add(fade.column(simd, column), old[column]);
    }
    block
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_delay_gives_what_was_written_since_the_line_was_cleared() {
        let mut line = Delay::<1>::new(5 * CHUNK);
        for chunks in [13, 2, 7] {
            line.clear();
            for chunk in 0..chunks {
                *crate::signal::simd::samples_mut(line.next_chunk()) =
                    std::array::from_fn(|n| (1 + chunk * CHUNK + n) as f32);
                line.advance();
                for back in CHUNK..=5 * CHUNK {
                    let expected =
                        std::array::from_fn(|n| (1 + (chunk + 1) * CHUNK + n).saturating_sub(back) as f32);
                    assert_eq!(line.window::<CHUNK>(back), &expected);
                }
            }
        }
    }
}
