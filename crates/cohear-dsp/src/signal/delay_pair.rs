//! Two delays that move by cross-fades.

use fearless_simd::prelude::*;

use super::delay::Delay;
use super::glide::Fade;
use super::simd::{Block, CHUNK};

pub struct DelayPair {
    lines: [Delay; 2],
    backs: Fade<[u32; 2]>,
}

impl DelayPair {
    pub fn new(longest_frames: f32) -> Self {
        Self {
            lines: [(); 2].map(|()| Delay::new(longest_frames as usize + CHUNK)),
            backs: Fade::new([CHUNK as u32; 2]),
        }
    }

    pub fn reach(&self) -> usize {
        self.lines[0].reach()
    }

    pub fn clear(&mut self) {
        self.lines.iter_mut().for_each(Delay::clear);
    }

    /// Tells whether it is there, or on its way.
    pub fn move_to(&mut self, delays_frames: [f32; 2], slack_frames: f32, chunks: u32) -> bool {
        let backs = delays_frames.map(|frames| (frames.round() as usize + CHUNK).min(self.reach()) as u32);
        let is_near = (0..2).all(|side| backs[side].abs_diff(self.backs.to[side]) as f32 <= slack_frames);
        let moves = chunks == 0 || !is_near && self.backs.is_done();
        if moves {
            self.backs.start(backs, chunks);
        }
        moves || is_near
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, mut blocks: [Block<S>; 2]) -> [Block<S>; 2] {
        let fade = self.backs.next_chunk();
        for side in 0..2 {
            self.lines[side].write(blocks[side]);
            blocks[side] =
                self.lines[side].read_fading(simd, self.backs.from[side], self.backs.to[side], fade);
        }
        blocks
    }
}
