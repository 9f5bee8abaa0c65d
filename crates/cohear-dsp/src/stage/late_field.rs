//! Plays a level's late sound: two tails, each with a level, a decay and a direction.
//!
//! ```text
//! input ─ flight ─┬─ quick tail ─ lag of the far ear ─┬─ ears
//!                 └─ slow tail ── lag of the far ear ─┘
//! ```

use fearless_simd::prelude::*;
use nalgebra::Matrix3;

use super::directed_tail::{DESIGN_TICKS, DirectedTail, HOLD_S, MOST_ENERGY, Shape, lead_frames, middle};
use super::octave_hrtf::OctaveHrtf;
use super::timing::Timing;
use super::transport::LateSound;
use crate::signal::bands::Thirds;
use crate::signal::delay_pair::DelayPair;
use crate::signal::glide::{CROSS_FADE_S, Ramp, chunks_in, chunks_per_tick};
use crate::signal::simd::{Block, CHUNK, COLUMNS, InstructionSet};

/// The time in which a level follows a move. Probes go out of sight at once.
const LEVEL_EASING_S: f32 = 0.03;

struct Part {
    tail: DirectedTail,
    gain: f32,
    send: Ramp,
}

pub struct LateField {
    rate_hz: f32,
    flight: DelayPair,
    tails: [Part; 2],
    /// What it was last given, and the ticks since that was new, or since it last began to change.
    given: Option<(LateSound, Matrix3<f32>)>,
    still_ticks: u32,
    ticks: u32,
    /// Frames until the flight is over for all that went in, or 0 once it is.
    awake_frames: usize,
    is_settled: bool,
}

impl LateField {
    pub fn new(longest_s: f32, hrtf: &OctaveHrtf, rate_hz: f32, instructions: InstructionSet) -> Self {
        let tail = |n: usize| Part {
            tail: DirectedTail::new(n, hrtf, rate_hz, instructions),
            gain: 0.0,
            send: Ramp::default(),
        };
        let flight = DelayPair::new(longest_s * rate_hz);
        Self {
            rate_hz,
            flight,
            tails: [tail(0), tail(1)],
            given: None,
            still_ticks: 0,
            ticks: 0,
            awake_frames: 0,
            is_settled: true,
        }
    }

    pub fn clear(&mut self) {
        self.flight.clear();
        self.tails.iter_mut().for_each(|part| part.tail.clear());
        self.awake_frames = 0;
    }

    /// The filters are out of date.
    pub fn head_changed(&mut self) {
        self.tails.iter_mut().for_each(|part| part.tail.shape = None);
        self.given = None;
    }

    /// Called once per tick. A sound with no energy leaves the tails to ring out as they are.
    pub fn tick(
        &mut self,
        late: &LateSound,
        to_head: &Matrix3<f32>,
        hrtf: &OctaveHrtf,
        coherence: &Thirds,
        timing: &Timing,
    ) {
        let (rate_hz, at_once) = (self.rate_hz, timing.at_once);
        let [tick, fade] = [chunks_per_tick(rate_hz), chunks_in(CROSS_FADE_S, rate_hz)]
            .map(|chunks| if at_once { 0 } else { chunks });
        let is_heard = middle(&late.energy()) > 0.0;
        let flight_frames = ((late.onset_s + timing.offset_s) * rate_hz - lead_frames(rate_hz)).max(0.0);
        self.is_settled = !is_heard
            || self.flight.move_to([flight_frames; 2], f32::from(timing.is_moving) * HOLD_S * rate_hz, fade);
        let is_new = self.given.replace((*late, *to_head)) != self.given || timing.is_moving;
        self.still_ticks = if is_new { 0 } else { self.still_ticks.saturating_add(1) };
        // At rest the count stands still, so that sleeping through a silence changes nothing.
        let is_designing = self.still_ticks <= 2 * DESIGN_TICKS;
        self.ticks = if at_once || !is_designing { 0 } else { (self.ticks + 1) % DESIGN_TICKS };
        for (n, (part, slope)) in (0..).zip(self.tails.iter_mut().zip(&late.slopes)) {
            let wanted = middle(&slope.energy).min(MOST_ENERGY).sqrt();
            let has_arrived = at_once || (wanted - part.gain).abs() < 1e-3 * wanted + 1e-7;
            part.gain += (wanted - part.gain)
                * if has_arrived { 1.0 } else { (timing.tick_frames / rate_hz / LEVEL_EASING_S).min(1.0) };
            part.send.glide_to(part.gain, tick);

            let is_its_turn = at_once || is_designing && self.ticks == 1 + n * DESIGN_TICKS / 2;
            let shape = (is_its_turn && (is_heard || at_once)).then(|| Shape::new(slope, to_head));
            let held = part.tail.shape.filter(|_| self.still_ticks < DESIGN_TICKS && !at_once);
            let shape = shape.map(|shape| held.map_or(shape, |last| shape.holding(&last)));
            let has_lag = part.tail.tick(shape, hrtf, coherence, at_once);
            self.is_settled &= has_arrived && has_lag;
        }
    }

    /// Whether it is empty, and has come to the sound that it was last given.
    pub fn is_at_rest(&self) -> bool {
        self.awake_frames == 0 && self.is_settled && self.tails.iter().all(|part| part.tail.is_at_rest())
    }

    /// Takes the last chunk of input, and adds the next of output to `ears`.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, input: [Block<S>; 2], has_input: bool, ears: &mut [Block<S>; 2]) {
        let longest_frames = self.flight.reach() + CHUNK;
        self.awake_frames = if has_input { longest_frames } else { self.awake_frames.saturating_sub(CHUNK) };
        let flown = self.flight.process(simd, input);
        for part in &mut self.tails {
            let (send, mut sent) = (part.send.next_chunk(), flown);
            for side in 0..2 {
                for column in 0..COLUMNS {
                    sent[side][column] *= send.column(simd, column);
                }
            }
            let heard = part.tail.process(simd, sent);
            for ear in 0..2 {
                for column in 0..COLUMNS {
                    ears[ear][column] += heard[ear][column];
                }
            }
        }
    }
}
