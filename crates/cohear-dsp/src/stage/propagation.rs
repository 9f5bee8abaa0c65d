//! Sound on its way from a source, to be read at any delay.
//!
//! It is kept at twice the sample rate, where a cubic between four points loses no treble.

use fearless_simd::prelude::*;

use crate::signal::delay::Delay;
use crate::signal::filter::fir::History;
use crate::signal::resample::windowed_sinc;
use crate::signal::simd::{
    CHUNK, COLUMNS, Chunk, LANES, SILENCE, Slope, load_block, load_native, samples, samples_mut, store_native,
};

const TAPS: usize = 32;
/// The fastest that a delay can move and be read as vectors. It is 17 m/s.
pub const FASTEST: f32 = 0.05;
/// A chunk has to have ended, and the points half-way between its frames look ahead.
pub const SHORTEST_FRAMES: f32 = (CHUNK + TAPS / 2 + 4) as f32;

pub struct PropagationDelay {
    history: History,
    taps: [[f32; 1]; TAPS],
    /// The frames, and the points half-way to the frames before, late by half the taps less one.
    lines: [Delay; 2],
    longest_frames: f32,
}

impl PropagationDelay {
    pub fn new(longest_frames: usize) -> Self {
        let (reach, longest_frames) = ((TAPS / 2) as f32, longest_frames + SHORTEST_FRAMES as usize);
        Self {
            history: History::new(TAPS),
            taps: std::array::from_fn(|n| [windowed_sinc(n as f32 + 0.5 - reach, reach)]),
            lines: [(); 2].map(|()| Delay::new(longest_frames + CHUNK)),
            longest_frames: longest_frames as f32,
        }
    }

    pub fn clear(&mut self) {
        self.history.clear();
        self.lines.iter_mut().for_each(Delay::clear);
    }

    #[inline(always)]
    pub fn write<S: Simd>(&mut self, simd: S, chunk: &Chunk) {
        self.history.next_chunk();
        *self.history.current() = *samples(chunk);
        let mut between = [SILENCE];
        self.history.convolve(simd, &self.taps, 0..COLUMNS, &mut between);
        self.lines[0].write(load_block(simd, samples(chunk)));
        self.lines[1].write(load_block(simd, samples(&between[0])));
    }

    /// With hundreds of lines in use, the machine no longer fetches their next frames by itself.
    #[inline(always)]
    pub fn prefetch_write(&self) {
        self.lines.iter().for_each(Delay::prefetch_write);
    }

    /// For a delay that is read between frames, or at whole ones.
    #[inline(always)]
    pub fn prefetch(&self, delay_frames: f32, is_whole: bool) {
        let back = delay_frames.min(self.longest_frames) as i32 as u32;
        self.lines[..if is_whole { 1 } else { 2 }].iter().for_each(|line| line.prefetch(back));
    }

    /// Frames from `frame` of the next chunk on, delayed by so many half frames.
    #[inline(always)]
    fn points<const N: usize>(&self, frame: usize, halves: usize) -> &[f32; N] {
        self.lines[halves % 2].window(halves / 2 - frame - (halves % 2) * (TAPS / 2 - 1))
    }

    /// Splits a delay into whole half frames and the rest.
    #[inline(always)]
    fn place(&self, delay_frames: f32) -> (usize, f32) {
        let halves = 2.0 * delay_frames.clamp(SHORTEST_FRAMES, self.longest_frames);
        (halves as i32 as usize, halves - halves as i32 as f32)
    }

    /// The next chunk, for a delay that moves at any speed.
    #[inline(always)]
    pub fn read_gliding<S: Simd>(&self, simd: S, delay_frames: Slope, chunk: &mut Chunk) {
        match delay_frames.per_frame.abs() <= FASTEST {
            true => self.read(simd, delay_frames, chunk),
            false => self.read_frames(delay_frames, samples_mut(chunk)),
        }
    }

    /// The next chunk at a whole number of frames, from one chunk up.
    #[inline(always)]
    pub fn read_whole(&self, delay_frames: f32) -> &[f32; CHUNK] {
        self.lines[0].window(delay_frames.clamp(CHUNK as f32, self.longest_frames) as i32 as usize)
    }

    /// The next chunk, for a delay that moves by up to [`FASTEST`] per frame.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, delay_frames: Slope, chunk: &mut Chunk) {
        let ends = [delay_frames.start, delay_frames.at(CHUNK)];
        let held = ends.map(|frames| frames.clamp(SHORTEST_FRAMES, self.longest_frames));
        // A delay that is held at a limit must stop gliding too, or it would jump back in each chunk.
        let delay_frames = if held == ends { delay_frames } else { Slope::between(held[0], held[1]) };
        if delay_frames.per_frame.abs() <= FASTEST / COLUMNS as f32 {
            return self.read_between::<S, CHUNK>(simd, delay_frames, 0, samples_mut(chunk));
        }
        for (column, lanes) in chunk.iter_mut().enumerate() {
            self.read_between(simd, delay_frames, column * LANES, &mut lanes.0);
        }
    }

    /// Frames that all lie among the same four points.
    #[inline(always)]
    fn read_between<S: Simd, const N: usize>(
        &self,
        simd: S,
        delay_frames: Slope,
        frame: usize,
        output: &mut [f32; N],
    ) {
        let (halves, part) = self.place(delay_frames.at(frame + N / 2));
        let parts = Slope {
            start: part - N as f32 * delay_frames.per_frame,
            per_frame: 2.0 * delay_frames.per_frame,
        };
        let points: [&[f32; N]; 4] = [
            self.points(frame, halves - 1),
            self.points(frame, halves),
            self.points(frame, halves + 1),
            self.points(frame, halves + 2),
        ];
        for n in (0..N).step_by(S::f32s::LEN) {
            let (a, b) = (load_native(simd, points[0], n), load_native(simd, points[1], n));
            let (c, d) = (load_native(simd, points[2], n), load_native(simd, points[3], n));
            // Lagrange's cubic, by powers of the part.
            let (part, rise) = (parts.native(simd, n), c - b);
            let (square, cube) = ((a + c).mul_sub(0.5, b), rise.mul_add(-3.0, d - a) * (1.0 / 6.0));
            let bend = cube.mul_add(part, square + cube);
            store_native::<S>(bend.mul_sub(part, bend - rise).mul_add(part, b), output, n);
        }
    }

    #[inline(never)]
    fn read_frames(&self, delay_frames: Slope, output: &mut [f32; CHUNK]) {
        for (frame, sample) in output.iter_mut().enumerate() {
            let (halves, part) = self.place(delay_frames.at(frame));
            let [a, b, c, d] =
                [halves - 1, halves, halves + 1, halves + 2].map(|halves| self.points::<1>(frame, halves)[0]);
            let (square, cube) = ((a + c) * 0.5 - b, (d - a) / 6.0 + (b - c) * 0.5);
            *sample = ((cube * part + square) * part + (c - b - square - cube)) * part + b;
        }
    }
}
