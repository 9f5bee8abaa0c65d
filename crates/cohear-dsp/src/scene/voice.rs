//! One source on the audio thread. It sleeps while it is silent.

use fearless_simd::prelude::*;
use nalgebra::Matrix3;

use super::acoustics::{Acoustics, Finding};
use super::direct::Direct;
use super::early::Early;
use super::feed::Feed;
use super::messages::Start;
use super::mix::Mix;
use super::motion::Position;
use super::placement::{Source, SourceId};
use super::sends::{Send, joined, late_sound};
use super::shared::{Detail, Importance, Listening};
use super::tails::Tails;
use crate::model::geometry::{SPEED_M_PER_S, Vector};
use crate::signal::simd::{CHUNK, Slope, outlined};
use crate::stage::directed_tail::middle;
use crate::stage::propagation::PropagationDelay;
use crate::stage::room::design;
use crate::stage::room::design::Gains;
use crate::stage::timing::{FASTEST_GLIDE, Timing};

/// A path can change by this much more than its ends have moved, as the head turns or a corner slides.
const GLIDE_SLACK_M: f32 = 0.15;
/// A look-up is due after a smaller move too, once the source has come to rest.
const LEAST_STALE_M: f32 = 0.05;
/// More staleness than this makes a look-up no more urgent.
const MOST_STALE_M: f32 = 10.0;
/// Whether a source is in sight is checked after each such step.
const SIGHT_STEP_M: f64 = 0.15;
/// While look-ups are scarce, so many are of the late sound alone before the next whole one.
const MOST_PARTIAL: u8 = 3;
/// Longer than a path's filters ring, or than it can grow in one update.
const SLEEP_MARGIN_S: f32 = 0.05;

/// All that a voice works with.
pub struct Surroundings {
    pub acoustics: Acoustics,
    pub gains: Gains,
    pub listener: Position,
    pub listening: Listening,
    pub detail: Detail,
    pub tails: Tails,
    pub mix: Mix,
}

pub struct Voice {
    pub id: SourceId,
    pub feed: Feed,
    source: Source,
    position: Position,
    finding: Finding,
    /// Grows in each round for which its look-up is stale, and the faster the louder it is.
    pub urgency: f32,
    /// The fourth root of its power at the listener.
    loudness: f32,
    /// At the last update: the way that it and the listener had come, and the head's turn.
    last: (f64, Matrix3<f32>),
    /// The chunks from the last update to the next, and how many of them have been played.
    chunks: [u32; 2],
    /// The longest delay of any of its paths, and the frames until all its sound has arrived.
    longest_frames: usize,
    silent_frames: Option<usize>,
    line: PropagationDelay,
    direct: Direct,
    early: Early,
    sends: [Send; 2],
}

impl Voice {
    pub fn new(surroundings: &Surroundings, finding: Finding) -> Self {
        let (listening, source) = (&surroundings.listening, Source::at([0.0; 3]));
        Self {
            id: SourceId::from_bits(0),
            feed: Feed::new(listening.rate_hz, 0.0, 0.0),
            source,
            position: Position::new(source.position_m),
            finding,
            urgency: 0.0,
            loudness: 0.0,
            last: Default::default(),
            chunks: [1, 0],
            longest_frames: 0,
            silent_frames: None,
            line: PropagationDelay::new((surroundings.acoustics.longest_s() * listening.rate_hz) as usize),
            direct: Direct::new(listening.output),
            early: Early::new(),
            sends: Default::default(),
        }
    }

    /// For a voice that is asleep.
    pub fn start(&mut self, Start { id, source, fade_in_s, finding }: &Start, rate_hz: f32) {
        (self.id, self.source, self.finding, self.urgency) = (*id, *source, *finding, 0.0);
        (self.feed, self.position) =
            (Feed::new(rate_hz, source.gain_db, *fade_in_s), Position::new(source.position_m));
    }

    pub fn has_ended(&self) -> bool {
        self.feed.has_left() && self.silent_frames.is_none()
    }

    pub fn set(&mut self, source: &Source, at_once: bool) {
        self.position.move_to(source.position_m, at_once);
        self.feed.set_gain(source.gain_db, at_once);
        self.source = *source;
    }

    pub fn tick(&mut self, tick_s: f32) {
        self.position.tick(tick_s);
    }

    fn ends(&self, surroundings: &Surroundings) -> [Vector; 2] {
        [self.position.now(), surroundings.listener.now()]
    }

    pub fn staleness_m(&self, surroundings: &Surroundings) -> f32 {
        surroundings.acoustics.staleness_m(&self.finding, self.ends(surroundings))
    }

    pub fn look_up(&mut self, surroundings: &Surroundings) {
        self.finding = surroundings.acoustics.look_up(self.ends(surroundings), Some(&self.finding));
        self.urgency = 0.0;
    }

    /// Tells whether that was enough.
    pub fn look_up_late(&mut self, surroundings: &Surroundings) -> bool {
        let is_due = self.finding.partial_count < MOST_PARTIAL && self.staleness_m(surroundings) > 0.0;
        let found =
            is_due.then(|| surroundings.acoustics.look_up_late(self.ends(surroundings), &self.finding));
        found.flatten().map(|found| (self.finding, self.urgency) = (found, 0.0)).is_some()
    }

    /// Works out its sound field, and sets off for it.
    fn update(&mut self, surroundings: &mut Surroundings, chunks: u32, at_once: bool) {
        let (ends, stale_m) = (self.ends(surroundings), self.staleness_m(surroundings));
        let Surroundings { acoustics, gains, listener, listening, detail, tails, .. } = surroundings;
        let (rate_hz, settings) = (listening.rate_hz, &acoustics.settings);
        let field = acoustics.field(
            &self.finding,
            ends,
            self.source.direction.map(Vector::from),
            self.source.directivity,
        );

        let last = std::mem::replace(
            &mut self.last,
            (self.position.travelled_m + listener.travelled_m, listening.to_head),
        );
        let (moved_m, tick_frames) = ((self.last.0 - last.0) as f32, (chunks as usize * CHUNK) as f32);
        let glide_m = if settings.has_doppler { moved_m } else { 0.0 } + GLIDE_SLACK_M;
        let timing = Timing {
            tick_frames,
            glide_frames: (glide_m / SPEED_M_PER_S * rate_hz).min(FASTEST_GLIDE * tick_frames),
            is_moving: self.last != last && !at_once,
            at_once,
            ..design::timing(&field, settings.has_doppler, rate_hz)
        };

        let [quick, slow] = late_sound(&field, acoustics, gains.late, &timing, rate_hz);
        let early: f32 = field.early().iter().map(|path| middle(&path.energy)).sum();
        let energy = gains.direct.powi(2) * middle(&field.direct[0].energy)
            + gains.early.powi(2) * early
            + middle(&quick.0.energy)
            + middle(&slow.0.energy);
        let importance = Importance::new(self.id.slot(), self.feed.power, energy);

        self.direct.follow(
            &field.direct[0],
            [gains.direct, settings.near_field],
            importance,
            listening,
            detail,
            &timing,
        );
        let rest = self.early.follow(&field.early, gains.early, importance, listening, detail, &timing);
        for (kind, wanted) in [joined(quick, &rest, &timing), slow].iter().enumerate() {
            self.sends[kind].follow(kind, wanted, importance, tails, &timing);
        }

        let longest_m =
            field.early().iter().fold(field.direct[0].length_m, |most_m, path| most_m.max(path.length_m));
        let longest_s = (longest_m / SPEED_M_PER_S).max(slow.1).min(acoustics.longest_s()) + SLEEP_MARGIN_S;
        (self.longest_frames, self.chunks) = ((longest_s * rate_hz) as usize, [chunks, 0]);
        self.loudness = importance.per_energy * energy;
        let has_stepped = (self.last.0 / SIGHT_STEP_M).floor() > (last.0 / SIGHT_STEP_M).floor();
        let is_urgent = has_stepped && acoustics.has_sight_changed(&self.finding, ends);
        self.note_staleness(if is_urgent { f32::INFINITY } else { stale_m }, moved_m > 0.0);
    }

    fn note_staleness(&mut self, stale_m: f32, is_moving: bool) {
        let is_due =
            if is_moving { stale_m > LEAST_STALE_M } else { stale_m > 0.0 || self.finding.partial_count > 0 };
        if is_due {
            // A source that is not heard may be about to come round a corner.
            self.urgency += stale_m.clamp(LEAST_STALE_M, MOST_STALE_M) * self.loudness.max(0.02);
        }
    }

    fn sleep(&mut self, surroundings: &mut Surroundings) {
        self.direct.release(&mut surroundings.detail);
        self.early.release(&mut surroundings.detail);
        self.line.clear();
        (self.direct, self.sends) = (Direct::new(surroundings.listening.output), Default::default());
        (self.silent_frames, self.loudness) = (None, 0.0);
    }

    /// Takes the chunk of input that has ended, and adds the next chunk to the mix. Its next update is due in so many
    /// chunks, which are a whole round if one is due now.
    #[inline(always)]
    pub fn play<S: Simd>(&mut self, simd: S, surroundings: &mut Surroundings, due_chunks: u32, is_due: bool) {
        let (input, has_sound) = self.feed.next_chunk(simd);
        let is_waking = has_sound && self.silent_frames.is_none();
        self.silent_frames =
            if has_sound { Some(0) } else { self.silent_frames.map(|frames| frames + CHUNK) };
        match self.silent_frames {
            None if is_due => return self.note_staleness(self.staleness_m(surroundings), false),
            None => return,
            Some(frames) if frames > self.longest_frames => return self.sleep(surroundings),
            Some(_) if is_waking || is_due => self.update(surroundings, due_chunks, is_waking),
            Some(_) => {}
        }
        let [chunks, done] = self.chunks.map(|count| count as f32);
        let (progress, line) = (Slope::between(done / chunks, (done + 1.0) / chunks), &mut self.line);
        self.chunks[1] += 1;
        outlined!(simd, line.write(simd, &input));
        line.prefetch_write();
        let Surroundings { listening, mix, .. } = surroundings;
        self.direct.play(simd, line, progress, listening, mix);
        self.early.play(simd, line, progress, listening, mix);
        for send in &self.sends {
            send.play(simd, line, progress, mix);
        }
    }
}
