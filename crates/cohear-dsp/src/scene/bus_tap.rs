//! One reading of a source's delay line, added to the octave buses of an ear or a tail.

use fearless_simd::prelude::*;

use super::mix::{FIRST_SEND, Mix, spread};
use crate::signal::simd::{COLUMNS, SILENCE, Slope, load_block, samples};
use crate::stage::octave_buses::BUSES;
use crate::stage::propagation::PropagationDelay;
use crate::stage::timing::Timing;

const NO_STEPS: [f32; BUSES] = [0.0; BUSES];

#[derive(Clone, Copy, Default)]
struct Tap {
    signal: usize,
    delay_frames: f32,
    steps: [f32; BUSES],
}

#[derive(Clone, Copy, Default)]
pub struct BusTap {
    /// At the start and at the end of this update.
    from: Tap,
    to: Tap,
    /// If not, it cross-fades.
    glides: bool,
    is_heard: bool,
}

impl BusTap {
    /// Sets off for a gain into each bus, to be there by the next update.
    pub fn follow(&mut self, signal: usize, delay_frames: f32, steps: [f32; BUSES], timing: &Timing) {
        let tap = Tap { signal, delay_frames, steps };
        let from = match self.to {
            _ if timing.at_once => tap,
            last if last.steps == NO_STEPS => Tap { steps: NO_STEPS, ..tap },
            last => last,
        };
        // A tail's input has whole frames, which cannot glide.
        let most_frames = if signal < FIRST_SEND { timing.glide_frames } else { 0.0 };
        let glides = from.signal == signal && (delay_frames - from.delay_frames).abs() <= most_frames;
        *self = Self { from, to: tap, glides, is_heard: from.steps != NO_STEPS || tap.steps != NO_STEPS };
    }

    /// Sets off for silence, where it is.
    pub fn fade_out(&mut self) {
        let last = self.to;
        *self = Self {
            from: last,
            to: Tap { steps: NO_STEPS, ..last },
            glides: true,
            is_heard: last.steps != NO_STEPS,
        };
    }

    /// `progress` is how far through the update the chunk's frames are.
    #[inline(always)]
    pub fn play<S: Simd>(&self, simd: S, line: &PropagationDelay, progress: Slope, mix: &mut Mix) {
        let Self { from, to, glides, is_heard } = self;
        // The right ear reads nearly what the left one does.
        if *is_heard && to.signal != 1 {
            line.prefetch(to.delay_frames.max(0.0), to.signal >= FIRST_SEND);
        }
        let mut shares = progress.block(simd);
        let parts: &[_] = match (is_heard, glides) {
            (false, _) => &[],
            (_, true) => &[([from, to], [&from.steps, &to.steps])],
            (_, false) => {
                for column in 0..COLUMNS {
                    shares[column] = progress.eased_column(simd, column);
                }
                &[([from, from], [&from.steps, &NO_STEPS]), ([to, to], [&NO_STEPS, &to.steps])]
            }
        };
        for &([from, to], steps) in parts {
            let mut read = SILENCE;
            let heard = if to.signal < FIRST_SEND {
                line.read_gliding(simd, progress.across(from.delay_frames, to.delay_frames), &mut read);
                samples(&read)
            } else {
                line.read_whole(to.delay_frames)
            };
            spread(simd, &load_block(simd, heard), &shares, steps, mix.buses(to.signal));
        }
    }
}
