//! Plays a level's late sound: two tails, each with a level, a decay and a direction.
//!
//! ```text
//! input ─ flight ─┬─ quick tail ─ lag of the far ear ─┬─ ears
//!                 └─ slow tail ── lag of the far ear ─┘
//! ```

use fearless_simd::{f32x16, prelude::*};
use nalgebra::Matrix3;

use super::octave_buses::BUSES;
use super::octave_hrtf::OctaveHrtf;
use super::tail::{Build, EARLIEST_ONSET_S, EarSpectra, Onset, Tail, TailSpec};
use super::timing::Timing;
use super::transport::{LateSound, Slope};
use crate::model::geometry::Vector;
use crate::param::common::Algorithm;
use crate::signal::bands::{Octaves, Thirds, linear, octave_of_third, smooth};
use crate::signal::delay::Delay;
use crate::signal::exponential::{decibels, exp, ln};
use crate::signal::filter::cuts::Cuts;
use crate::signal::glide::{CROSS_FADE_S, Fade, Ramp, chunks_in, chunks_per_tick};
use crate::signal::simd::{Block, CHUNK, COLUMNS, InstructionSet, outlined};

/// Each tail's draw. `search_quick_draw` chose the quick one's.
const DRAWS: [u64; 2] = [1130, 0];
/// A decay changes no faster than one walks.
const DECAY_PERIOD_S: f32 = 0.12;
/// While things move, a tail's filters are designed anew in every so many ticks at most, and they glide for as long.
const DESIGN_TICKS: u32 = 8;
/// While things move, a delay is left where it is until it is this far out.
const HOLD_S: f32 = 0.004;
const HELD_FLUX: f32 = 0.07;
const LONGEST_LAG_S: f32 = 0.001;
/// A mean direction that is this short is chance, or too faint to hear.
const DIFFUSE_FLUX: f32 = 0.08;
/// The time in which a level follows a move. Probes go out of sight at once.
const LEVEL_EASING_S: f32 = 0.03;
/// Half the lines ring no more than a room does up to this decay time.
const SHORT_DECAY_S: f32 = 1.5;
/// +24 dB. A cupboard of concrete would be louder still, and of no use to anyone.
pub const MOST_ENERGY: f32 = 250.0;

/// Each term is rounded to less than can be heard, so that a small move needs no new filters.
#[derive(Clone, Copy, PartialEq)]
struct Shape {
    decay_s: Octaves,
    level_db: Octaves,
    delay_s: f32,
    size: f32,
    /// In the head's axes.
    flux: Vector,
}

/// The energy that a tail's gain sets, against which its shape counts.
fn middle(energy: &Octaves) -> f32 {
    energy[2..6].iter().sum::<f32>() / 4.0
}

impl Shape {
    fn new(slope: &Slope, to_head: &Matrix3<f32>) -> Self {
        let rounded = |value: f32, step: f32| (value / step).round() * step;
        let (flux, longest_s) =
            (to_head * slope.flux, slope.decay_s.into_iter().fold(0.1, f32::max).min(30.0));
        let strength = (flux.norm_squared() - DIFFUSE_FLUX.powi(2)).clamp(0.0, 1.0).sqrt();
        Self {
            decay_s: slope
                .decay_s
                .map(|time_s| exp(rounded(ln(time_s.clamp(longest_s / 20.0, longest_s).max(0.03)), 0.02))),
            level_db: slope.energy.map(|energy| {
                rounded(decibels(energy / middle(&slope.energy).max(1e-30)).clamp(-40.0, 15.0), 0.25)
            }),
            delay_s: rounded(slope.delay_s.min(0.9), 0.002),
            size: slope.size,
            flux: (flux * (strength / flux.norm().max(1e-6))).map(|x| rounded(x, 0.03)),
        }
    }

    /// While things move, each term stays as it was until it is about a just-noticeable difference out.
    fn holding(mut self, last: &Self) -> Self {
        let is_near = |a: &Octaves, b: &Octaves, error: fn(f32, f32) -> f32| {
            (1..8).all(|octave| error(a[octave], b[octave]).abs() < 1.0)
        };
        if is_near(&self.decay_s, &last.decay_s, |a, b| (a - b) / (0.06 * b + 0.03)) {
            self.decay_s = last.decay_s;
        }
        if is_near(&self.level_db, &last.level_db, |a, b| a - b) && (self.flux - last.flux).norm() < HELD_FLUX
        {
            (self.level_db, self.flux) = (last.level_db, last.flux);
        }
        if (self.delay_s - last.delay_s).abs() < 2.0 * HOLD_S {
            self.delay_s = last.delay_s;
        }
        self
    }

    /// The more of it comes from one direction, the more coherent it is, once the far ear has its lag.
    fn spec(&self, hrtf: &OctaveHrtf, diffuse: &Thirds) -> TailSpec {
        let (share, powers) = (self.flux.norm().min(1.0), hrtf.spread_powers(self.flux));
        let balance_db: [f32; BUSES] =
            std::array::from_fn(|bus| 0.5 * decibels((powers[bus] + 0.01) / (powers[BUSES + bus] + 0.01)));
        // The two ears keep the power that they had.
        let level_db: Octaves = std::array::from_fn(|octave| {
            let ratio = exp(balance_db[octave.max(1) - 1] * (std::f32::consts::LN_10 / 10.0));
            self.level_db[octave] - decibels((ratio + ratio.recip()) / 2.0)
        });
        let octave = |third: usize| octave_of_third(third as f32);
        let mut spectra = EarSpectra::new(
            std::array::from_fn(|third| smooth(&level_db, octave(third))),
            diffuse.map(|coherence| coherence + share * share * (1.0 - coherence)),
            1.0,
        );
        spectra.balance_db = std::array::from_fn(|third| linear(&balance_db, octave(third) - 1.0));
        TailSpec {
            algorithm: Algorithm::Smooth,
            decay_s: self.decay_s,
            second_slope: None,
            freeze: 0.0,
            spectra,
            cuts: Cuts::OFF,
            cuts_rumble: false,
            onset: Onset::at(EARLIEST_ONSET_S + self.delay_s, 1.0),
            lines: 16,
            saves_cpu: middle(&self.decay_s) < SHORT_DECAY_S,
            size: self.size,
            diffusion: 1.0,
            modulation_radians: 0.0,
            modulation_hz: 0.0,
        }
    }

    fn right_lag_s(&self, hrtf: &OctaveHrtf) -> f32 {
        self.flux
            .try_normalize(1e-6)
            .map_or(0.0, |towards| self.flux.norm().min(1.0) * hrtf.at(towards)[2 * BUSES])
    }
}

/// Two delays that move by cross-fades.
struct DelayPair {
    lines: [Delay; 2],
    backs: Fade<[u32; 2]>,
}

impl DelayPair {
    fn new(longest_frames: f32) -> Self {
        Self {
            lines: [(); 2].map(|()| Delay::new(longest_frames as usize + CHUNK)),
            backs: Fade::new([CHUNK as u32; 2]),
        }
    }

    /// Tells whether it is there, or on its way.
    fn move_to(&mut self, delays_frames: [f32; 2], slack_frames: f32, chunks: u32) -> bool {
        let backs =
            delays_frames.map(|frames| (frames.round() as usize + CHUNK).min(self.lines[0].reach()) as u32);
        let is_near = (0..2).all(|side| backs[side].abs_diff(self.backs.to[side]) as f32 <= slack_frames);
        let moves = chunks == 0 || !is_near && self.backs.is_done();
        if moves {
            self.backs.start(backs, chunks);
        }
        moves || is_near
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, mut blocks: [Block<S>; 2]) -> [Block<S>; 2] {
        let fade = self.backs.next_chunk();
        for side in 0..2 {
            self.lines[side].write(blocks[side]);
            blocks[side] =
                self.lines[side].read_fading(simd, self.backs.from[side], self.backs.to[side], fade);
        }
        blocks
    }
}

struct DirectedTail {
    tail: Tail,
    shape: Option<Shape>,
    gain: f32,
    send: Ramp,
    lags: DelayPair,
}

pub struct LateField {
    rate_hz: f32,
    flight: DelayPair,
    tails: [DirectedTail; 2],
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
        let tail = |n: usize| {
            let spec =
                Shape::new(&LateSound::NONE.slopes[n], &Matrix3::identity()).spec(hrtf, &Thirds::default());
            let (tail, lags) = (
                Tail::built(
                    Build { draw: DRAWS[n], design_period_s: DECAY_PERIOD_S },
                    spec,
                    rate_hz,
                    instructions,
                ),
                DelayPair::new(LONGEST_LAG_S * rate_hz),
            );
            DirectedTail { tail, shape: None, gain: 0.0, send: Ramp::default(), lags }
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
        self.flight.lines.iter_mut().for_each(Delay::clear);
        for DirectedTail { tail, lags, .. } in &mut self.tails {
            tail.clear();
            lags.lines.iter_mut().for_each(Delay::clear);
        }
        self.awake_frames = 0;
    }

    /// The filters are out of date.
    pub fn head_changed(&mut self) {
        self.tails.iter_mut().for_each(|tail| tail.shape = None);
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
        let lead_frames = (EARLIEST_ONSET_S * rate_hz).max(Tail::LATENCY_FRAMES as f32);
        let is_heard = middle(&late.energy()) > 0.0;
        let flight_frames = ((late.onset_s + timing.offset_s) * rate_hz - lead_frames).max(0.0);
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
            let held = part.shape.filter(|_| self.still_ticks < DESIGN_TICKS && !at_once);
            let shape = shape.map(|shape| held.map_or(shape, |last| shape.holding(&last)));
            let spec = shape
                .filter(|shape| at_once || part.shape != Some(*shape))
                .map(|shape| shape.spec(hrtf, coherence));
            match spec {
                Some(spec) if at_once => part.tail.jump(spec),
                spec => part.tail.tick(spec, DESIGN_TICKS * tick),
            }
            part.shape = shape.or(part.shape);
            let lag_frames = part.shape.map_or(0.0, |shape| shape.right_lag_s(hrtf)) * rate_hz;
            let has_lag = part.lags.move_to([(-lag_frames).max(0.0), lag_frames.max(0.0)], 0.0, fade / 3);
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
        let silence = [[f32x16::splat(simd, 0.0); COLUMNS]; 2];
        let longest_frames = self.flight.lines[0].reach() + CHUNK;
        self.awake_frames = if has_input { longest_frames } else { self.awake_frames.saturating_sub(CHUNK) };
        let flown = self.flight.process(simd, input);
        for part in &mut self.tails {
            let (send, mut sent) = (part.send.next_chunk(), flown);
            for side in 0..2 {
                for column in 0..COLUMNS {
                    sent[side][column] *= send.column(simd, column);
                }
            }
            let heard = outlined!(simd, part.tail.process(simd, sent)).unwrap_or(silence);
            let heard = part.lags.process(simd, heard);
            for ear in 0..2 {
                for column in 0..COLUMNS {
                    ears[ear][column] += heard[ear][column];
                }
            }
        }
    }
}
