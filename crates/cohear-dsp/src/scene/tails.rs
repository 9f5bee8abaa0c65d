//! The few tails that all sources share.
//!
//! Each send joins the tail that is most like it in direction and decay, and each tail becomes the mean of its sends:
//! k-means, with one step in each round of updates. A source that is alone gets just the tails that Room would give
//! it. Level, spectrum and delay are the send's own, whichever tail it has.

use fearless_simd::{f32x16, prelude::*};

use super::ambix_reverb::AmbixReverb;
use super::mix::{FIRST_SEND, Mix};
use super::output::Output;
use super::shared::Listening;
use crate::model::geometry::Vector;
use crate::param::common::Algorithm;
use crate::signal::bands::{OCTAVES, Octaves, db_to_gain};
use crate::signal::simd::{COLUMNS, InstructionSet, outlined};
use crate::stage::directed_tail::{DESIGN_TICKS, DirectedTail, Shape, middle};
use crate::stage::transport::{LateSound, Slope};

/// For quick slopes, and for slow ones. Sound from a box has one decay, and no direction.
const IN_LEVEL: [usize; 2] = [2, 2];
const IN_BOX: [usize; 2] = [2, 1];
/// A send that is farther than this from every tail takes a free one. It is about 1.5 dB between the ears.
const FAR: f32 = 0.2;
/// A send changes its tail only for one that is this much nearer.
const NEARER: f32 = 0.7;
/// The share of the way that a tail goes in a round. Its spectrum is slow, since that tints what is ringing too.
const EASING: f32 = 0.3;
const SPECTRUM_EASING: f32 = 0.02;
/// A tail is free once it has been without sends for this share of its decay time, or 36 dB.
const FREE_AFTER: f32 = 0.6;
/// The leader's weight counts this many times, so that two do not take turns.
const LEADING: f32 = 2.0;
/// A change of size cross-fades, so it waits for this ratio.
const HELD_SIZE: f32 = 1.3;

/// The sends of one round, each times its weight.
#[derive(Clone, Copy, Default)]
struct Sum {
    count: u32,
    weight: f32,
    spectrum: Octaves,
    decay_s: Octaves,
    flux: Vector,
    size: f32,
}

struct SharedTail {
    kind: usize,
    tail: DirectedTail,
    /// With an energy of 1.
    centre: Slope,
    /// The gain that it has in each octave.
    spectrum: Octaves,
    /// Of this round, and of the last.
    sum: Sum,
    last: Sum,
    unused_s: f32,
    /// It has a new centre, which it takes without waiting for its turn.
    is_due: bool,
}

impl SharedTail {
    fn is_free(&self) -> bool {
        self.last.count + self.sum.count == 0 && self.unused_s > FREE_AFTER * middle(&self.centre.decay_s)
    }

    /// A decay that is half as long again counts as much as a flux that differs by 0.2.
    fn distance(&self, slope: &Slope) -> f32 {
        let [own_s, other_s] = [&self.centre, slope].map(|slope| middle(&slope.decay_s));
        ((self.centre.flux - slope.flux).norm_squared() + ((own_s - other_s) / (own_s + other_s)).powi(2))
            .sqrt()
    }

    fn end_round(&mut self, round_s: f32) {
        let (sum, centre) = (std::mem::take(&mut self.sum), &mut self.centre);
        (self.last, self.unused_s) = (sum, if sum.count > 0 { 0.0 } else { self.unused_s + round_s });
        if sum.count == 0 {
            return;
        }
        // Each new decay needs new filters, and among many sends the mean never rests.
        let decay_easing = if sum.count > 1 { SPECTRUM_EASING } else { EASING };
        for octave in 0..OCTAVES {
            centre.energy[octave] +=
                SPECTRUM_EASING * (sum.spectrum[octave] / sum.weight - centre.energy[octave]);
            centre.decay_s[octave] +=
                decay_easing * (sum.decay_s[octave] / sum.weight - centre.decay_s[octave]);
        }
        centre.flux += (sum.flux / sum.weight - centre.flux) * EASING;
        if !(HELD_SIZE.recip()..HELD_SIZE).contains(&(sum.size / sum.weight / centre.size)) {
            centre.size = sum.size / sum.weight;
        }
    }
}

fn spectrum_of(shape: &Shape) -> Octaves {
    shape.level_db.map(db_to_gain)
}

pub struct Tails {
    pub rate_hz: f32,
    tails: Vec<SharedTail>,
    ambix: Option<AmbixReverb>,
    ticks: u32,
    /// The slow tail that matters most.
    leader: usize,
}

impl Tails {
    pub fn new(is_box: bool, most_sources: usize, listening: &Listening) -> Self {
        let (rate_hz, counts) = (listening.rate_hz, if is_box { IN_BOX } else { IN_LEVEL });
        let tail = |kind: usize| SharedTail {
            kind,
            tail: DirectedTail::new(kind, &listening.hrtf, rate_hz, InstructionSet::fastest()),
            centre: LateSound::NONE.slopes[kind],
            spectrum: [1.0; OCTAVES],
            sum: Sum::default(),
            last: Sum::default(),
            unused_s: f32::INFINITY,
            is_due: false,
        };
        let kinds = (0..2).flat_map(|kind| std::iter::repeat_n(kind, counts[kind].min(most_sources)));
        let tails: Vec<_> = kinds.map(tail).collect();
        let ambix = (listening.output != Output::Binaural)
            .then(|| AmbixReverb::new(rate_hz, listening.output, tails.len()));
        Self { rate_hz, leader: tails.len() - 1, tails, ambix, ticks: 0 }
    }

    pub fn count(&self) -> usize {
        self.tails.len()
    }

    pub fn spectrum(&self, tail: usize) -> &Octaves {
        &self.tails[tail].spectrum
    }

    /// The tail for a send in this round. `last` is the one that it has had.
    pub fn join(&mut self, kind: usize, slope: &Slope, weight: f32, last: Option<usize>) -> usize {
        let of_kind = || self.tails.iter().enumerate().filter(|(_, tail)| tail.kind == kind);
        let distance = |(n, tail): (usize, &SharedTail)| {
            (n, tail.distance(slope) * if Some(n) == last { NEARER } else { 1.0 })
        };
        let nearest =
            of_kind().filter(|(_, tail)| !tail.is_free()).map(distance).min_by(|a, b| a.1.total_cmp(&b.1));
        // A tail follows its only send anywhere.
        let is_alone = last
            .is_some_and(|n| self.tails[n].last.count <= 1 && nearest.is_some_and(|nearest| nearest.0 == n));
        let is_far = nearest.is_none_or(|nearest| nearest.1 > FAR && !is_alone);
        let free = of_kind().find(|(_, tail)| is_far && tail.is_free()).map(|free| free.0);
        let chosen = free.or(nearest.map(|nearest| nearest.0)).unwrap_or(0);

        let (tail, energy, weight) = (&mut self.tails[chosen], middle(&slope.energy), weight.max(1e-20));
        let spectrum = slope.energy.map(|own| own / energy);
        if free.is_some() {
            (tail.centre, tail.is_due) = (Slope { energy: spectrum, ..*slope }, true);
            tail.spectrum = spectrum_of(&Shape::new(&tail.centre, &nalgebra::Matrix3::identity()));
        }
        let sum = &mut tail.sum;
        for octave in 0..OCTAVES {
            sum.spectrum[octave] += weight * spectrum[octave];
            sum.decay_s[octave] += weight * slope.decay_s[octave];
        }
        (sum.count, sum.weight) = (sum.count + 1, sum.weight + weight);
        (sum.flux, sum.size) = (sum.flux + slope.flux * weight, sum.size + weight * slope.size);
        chosen
    }

    pub fn end_round(&mut self, round_s: f32) {
        self.tails.iter_mut().for_each(|tail| tail.end_round(round_s));
        let weight = |n: usize| self.tails[n].last.weight * if n == self.leader { LEADING } else { 1.0 };
        let slow = (0..self.tails.len()).filter(|&n| self.tails[n].kind == 1 && weight(n) > 0.0);
        self.leader = slow.max_by(|&a, &b| weight(a).total_cmp(&weight(b))).unwrap_or(self.leader);
    }

    /// Called once per chunk, after the sends have joined. `in_box` is a box's network.
    pub fn design(&mut self, is_tick: bool, in_box: Option<Algorithm>, listening: &Listening) {
        let is_led = self.tails[self.leader].last.count > 0;
        let is_crowded = self.tails.iter().map(|tail| tail.last.count).sum::<u32>() > 2;
        self.ticks = (self.ticks + u32::from(is_tick)) % DESIGN_TICKS;
        for (n, shared) in self.tails.iter_mut().enumerate().filter(|(_, shared)| is_tick || shared.is_due) {
            let is_new = std::mem::take(&mut shared.is_due);
            let at_once = is_new && shared.tail.is_empty();
            let shape = (is_new || n as u32 == self.ticks && shared.tail.shape.is_some()).then(|| {
                let mut shape = Shape::new(&shared.centre, &listening.to_head);
                shape.in_box = in_box.filter(|_| shared.kind == 1);
                shape.is_masked = is_led && is_crowded && n != self.leader;
                if let Some(ambix) = &mut self.ambix {
                    ambix.aim(n, std::mem::take(&mut shape.flux), at_once);
                }
                shared.tail.shape.filter(|_| !is_new).map_or(shape, |last| shape.holding(&last))
            });
            shared.spectrum = shape.as_ref().map_or(shared.spectrum, spectrum_of);
            shared.tail.tick(shape, &listening.hrtf, &listening.coherence, at_once);
        }
    }

    /// Takes the sends from the mix, and adds the tails to its channels.
    #[inline(always)]
    pub fn play<S: Simd>(&mut self, simd: S, mix: &mut Mix) {
        let silence = [[f32x16::splat(simd, 0.0); COLUMNS]; 2];
        let mut sent = silence;
        for (n, shared) in self.tails.iter_mut().enumerate() {
            if n % 2 == 0 {
                sent = outlined!(simd, mix.take_pair(simd, FIRST_SEND + n)).unwrap_or(silence);
            }
            let heard = shared.tail.process(simd, [sent[n % 2]; 2]);
            match &mut self.ambix {
                Some(ambix) => ambix.add(simd, n, &heard, mix),
                None => mix.add_to_ears(simd, &heard),
            }
        }
        if let Some(ambix) = &mut self.ambix {
            outlined!(simd, ambix.add_diffuse(simd, mix));
        }
    }
}
