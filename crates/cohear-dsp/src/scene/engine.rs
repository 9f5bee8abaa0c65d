//! The half of a scene that is for the audio thread.

use fearless_simd::{Level, dispatch, prelude::*};

use super::acoustics::Acoustics;
use super::control::Control;
use super::error::SceneError;
use super::messages::{AudioSide, World};
use super::mix::Mix;
use super::motion::{Orientation, Position};
use super::output::{MOST_ORDER, Output};
use super::placement::{MOST_SOURCES, SourceId};
use super::shared::{Detail, Listening};
use super::tails::Tails;
use super::voice::{Surroundings, Voice};
use crate::model::assets::Assets;
use crate::model::room_params::RoomSettings;
use crate::param::Values;
use crate::param::settings::Settings;
use crate::param::smoother::Smoother;
use crate::processor::setup::Setup;
use crate::signal::block_clock::{BlockClock, Span};
use crate::signal::denormals::FlushDenormals;
use crate::signal::glide::{Ramp, chunks_per_tick};
use crate::signal::simd::{CHUNK, SILENCE, Slope, outlined, samples, samples_mut};
use crate::stage::octave_buses::sharpened;
use crate::stage::paths::rays;
use crate::stage::room::design::Gains;
use crate::stage::transport::Mirrors;

/// Each source is updated once in a round of so many ticks, in a chunk of its own.
const TICKS_PER_ROUND: u32 = 4;
/// Of all sources together in a large level, which bounds the rays that the audio thread casts.
const LOOKUPS_PER_S: f32 = 45.0;
/// They are scarce once more sources than this wait for one. Looking up the late sound alone costs this share.
const FEW_WAITING: usize = 4;
const PARTIAL_COST: f32 = 0.25;
/// Before the first frame, for sources that were added before the listener or the room was as it is now.
const FIRST_LOOKUPS: usize = 16;

/// Renders up to [`MOST_SOURCES`] sources for one listener, with no latency beyond the sound's own flight.
pub struct Scene {
    level: Level,
    link: AudioSide,
    settings: Smoother<RoomSettings>,
    /// The last that came.
    world: World,
    orientation: Orientation,
    surroundings: Box<Surroundings>,
    /// By slot, and the slots that are in use.
    voices: Vec<Voice>,
    live: Vec<usize>,
    clock: BlockClock,
    chunk_in_round: u32,
    /// Nothing has been processed yet, so nothing may glide.
    is_fresh: bool,
    lookup_credit: f32,
    dry_gain: Ramp,
    dry_slope: Slope,
}

impl Scene {
    /// Makes both halves, for values of Room's parameters. It is slow, and bakes a mesh that has no
    /// [bake](crate::room::Bake) among the assets.
    pub fn new(
        rate_hz: f32,
        most_sources: usize,
        output: Output,
        values: &Values,
        assets: &Assets,
    ) -> Result<(Self, Control), SceneError> {
        let (_flush, setup) = (FlushDenormals::new(), Setup::new(rate_hz, 1)?);
        match output {
            _ if !(1..=MOST_SOURCES).contains(&most_sources) => return Err(SceneError::Count(most_sources)),
            Output::Ambix { order } if !(1..=MOST_ORDER).contains(&order) => {
                return Err(SceneError::Order(order));
            }
            _ => {}
        }
        // The first use of a table is not left to the audio thread.
        rays();
        Mirrors::prepare();
        sharpened(Default::default());

        let acoustics = Acoustics::new(assets, RoomSettings::from_values(values));
        let (control, mut link) = Control::new(rate_hz, most_sources, values, acoustics.clone());
        let (world, slots) = (*link.world.read(), link.sources.len());
        let listening = Listening::new(rate_hz, output, assets.head());
        let tails = Tails::new(acoustics.is_box(), most_sources, &listening);
        let finding = acoustics.look_up(acoustics.settings.ends(), None);
        let surroundings = Box::new(Surroundings {
            gains: Gains::new(&acoustics.settings),
            listener: Position::new(world.listener.position_m),
            detail: Detail::new(&listening, acoustics.is_box(), slots),
            mix: Mix::new(rate_hz, tails.count()),
            acoustics,
            listening,
            tails,
        });
        let scene = Self {
            level: setup.instructions.level,
            link,
            settings: Smoother::new(values),
            world,
            orientation: Orientation::default(),
            voices: (0..slots).map(|_| Voice::new(&surroundings, finding)).collect(),
            live: Vec::with_capacity(slots),
            surroundings,
            clock: BlockClock::new(CHUNK),
            chunk_in_round: 0,
            is_fresh: true,
            lookup_credit: 0.0,
            dry_gain: Ramp::default(),
            dry_slope: Slope::level(0.0),
        };
        Ok((scene, control))
    }

    /// The number of channels that it gives.
    pub fn channels(&self) -> usize {
        self.surroundings.listening.output.channels()
    }

    /// Takes each source's mono input, and overwrites the outputs, which are all of one length. A source that is left
    /// out is silent, as is one past the end of its input. Stale ids are ignored, and further outputs silenced.
    ///
    /// It never allocates, locks or waits, and the result does not depend on how audio is cut into calls.
    pub fn process<'a>(
        &mut self,
        inputs: impl IntoIterator<Item = (SourceId, &'a [f32]), IntoIter: Clone>,
        outputs: &mut [&mut [f32]],
    ) {
        let (_flush, inputs) = (FlushDenormals::new(), inputs.into_iter());
        let (frames, mut done) = (outputs.iter().map(|output| output.len()).min().unwrap_or(0), 0);
        self.take_starts_and_stops();
        while let Some(span) = self.clock.next_span(&mut done, frames) {
            self.process_span(&span, &mut inputs.clone(), outputs);
        }
    }

    /// It is not generic, so that the kernels are compiled here and not in each caller's crate.
    fn process_span(
        &mut self,
        span: &Span,
        inputs: &mut dyn Iterator<Item = (SourceId, &[f32])>,
        outputs: &mut [&mut [f32]],
    ) {
        dispatch!(self.level, simd => {
            if span.starts_block() {
                self.start_chunk(simd);
            }
            for (id, input) in inputs {
                if let Some(voice) = self.voices.get_mut(id.slot()).filter(|voice| voice.id == id) {
                    voice.feed.take(input.get(span.in_call.start..).unwrap_or_default(), span.in_block.clone());
                }
            }
        });
        if self.dry_slope != Slope::level(0.0) {
            self.add_dry(span);
        }
        let (count, channels) = (self.channels(), &self.surroundings.mix.channels);
        for (n, output) in outputs.iter_mut().enumerate() {
            let chunk = if n < count { &channels[n] } else { &SILENCE };
            output[span.in_call.clone()].copy_from_slice(&samples(chunk)[span.in_block.clone()]);
        }
    }

    /// To both ears, or to AmbiX's first channel.
    fn add_dry(&mut self, span: &Span) {
        let mut dry = SILENCE;
        self.live.iter().for_each(|&slot| self.voices[slot].feed.add_to(&mut dry, span.in_block.clone()));
        let count = if self.channels() == 2 { 2 } else { 1 };
        for channel in &mut self.surroundings.mix.channels[..count] {
            self.dry_slope.add(samples(&dry), samples_mut(channel));
        }
    }

    /// Stops are counted first, so that none is taken before its start.
    fn take_starts_and_stops(&mut self) {
        let stops = self.link.stops.slots();
        while let Ok(start) = self.link.starts.pop() {
            self.voices[start.id.slot()].start(&start, self.surroundings.listening.rate_hz);
            self.live.push(start.id.slot());
        }
        for id in (0..stops).filter_map(|_| self.link.stops.pop().ok()) {
            self.voices[id.slot()].feed.leave();
        }
    }

    fn tick(&mut self, tick_chunks: u32) {
        let (at_once, surroundings) = (std::mem::take(&mut self.is_fresh), &mut *self.surroundings);
        let tick_s = (tick_chunks as usize * CHUNK) as f32 / surroundings.listening.rate_hz;
        let is_new = self.link.world.update() || at_once;
        if is_new {
            let last = std::mem::replace(&mut self.world, *self.link.world.read());
            let values = self.world.values.into_iter().zip(last.values).enumerate();
            values
                .filter(|(_, (now, was))| now != was)
                .for_each(|(index, (now, _))| self.settings.set(index, now));
            surroundings.listener.move_to(self.world.listener.position_m, at_once);
            self.orientation.turn_to(self.world.listener.degrees, at_once);
        }
        if at_once {
            self.settings.jump();
        }
        if self.settings.tick() || is_new {
            let settings = self.settings.now();
            surroundings.acoustics.follow(settings, self.world.has_geometry);
            surroundings.gains = Gains::new(&settings).bypassed(settings.bypass);
            self.dry_gain.glide_to(surroundings.gains.dry, if at_once { 0 } else { tick_chunks });
        }
        surroundings.listener.tick(tick_s);
        surroundings.listening.to_head = self.orientation.tick(tick_s);

        for &slot in &self.live {
            let (voice, mailbox) = (&mut self.voices[slot], &mut self.link.sources[slot]);
            let (id, source) = mailbox.read();
            if *id == voice.id {
                voice.set(source, at_once);
            }
            voice.tick(tick_s);
        }
        for &slot in self.live.iter().take(if at_once { FIRST_LOOKUPS } else { 0 }) {
            if self.voices[slot].staleness_m(surroundings) > 0.0 {
                self.voices[slot].look_up(surroundings);
            }
        }
        self.live.retain(|&slot| {
            !self.voices[slot].has_ended() || self.link.ended.push(self.voices[slot].id).is_err()
        });
    }

    /// For the source that needs it most, if one can be afforded.
    fn look_up(&mut self) {
        let earned = LOOKUPS_PER_S * CHUNK as f32 / self.surroundings.listening.rate_hz;
        self.lookup_credit = self.lookup_credit.min(1.0) + earned;
        while self.lookup_credit >= 1.0 {
            let stale =
                self.live.iter().map(|&slot| (slot, self.voices[slot].urgency)).filter(|voice| voice.1 > 0.0);
            let Some((slot, _)) = stale.clone().max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
            let (is_scarce, cost) = (stale.count() > FEW_WAITING, self.surroundings.acoustics.look_up_cost());
            if is_scarce && self.voices[slot].look_up_late(&self.surroundings) {
                self.lookup_credit -= PARTIAL_COST * cost;
            } else {
                self.voices[slot].look_up(&self.surroundings);
                self.lookup_credit -= cost;
            }
        }
    }

    #[inline(always)]
    fn start_chunk<S: Simd>(&mut self, simd: S) {
        let (rate_hz, count) = (self.surroundings.listening.rate_hz, self.channels());
        let (tick_chunks, in_round) = (chunks_per_tick(rate_hz), self.chunk_in_round);
        let (round_chunks, is_tick) = (TICKS_PER_ROUND * tick_chunks, in_round.is_multiple_of(tick_chunks));
        self.chunk_in_round = (in_round + 1) % round_chunks;
        if is_tick {
            self.tick(tick_chunks);
        }
        self.look_up();
        self.dry_slope = self.dry_gain.next_chunk();

        let surroundings = &mut *self.surroundings;
        if in_round == 0 {
            surroundings.detail.end_round();
            surroundings.tails.end_round((round_chunks as usize * CHUNK) as f32 / rate_hz);
        }
        surroundings.mix.channels[..count].fill(SILENCE);
        for &slot in &self.live {
            let since = (in_round + slot as u32) % round_chunks;
            self.voices[slot].play(simd, surroundings, round_chunks - since, since == 0);
        }
        let Surroundings { acoustics, listening, tails, mix, .. } = surroundings;
        if let Some(ears) = outlined!(simd, mix.take_pair(simd, 0)) {
            mix.add_to_ears(simd, &ears);
        }
        tails.design(is_tick, acoustics.is_box().then_some(acoustics.settings.algorithm), listening);
        outlined!(simd, tails.play(simd, mix));
    }
}
