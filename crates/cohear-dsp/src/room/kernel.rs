//! Wires Room's stages together.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};
use nalgebra::Matrix3;

use super::prepared::{LONGEST_S, Prepared};
use crate::model::assets::Assets;
use crate::model::room_params::RoomSettings;
use crate::param::Values;
use crate::param::settings::Settings;
use crate::param::smoother::GLIDE_TICKS;
use crate::processor::kernel::{BlockStart, Bypass, Grid, Kernel, Tick};
use crate::processor::setup::Setup;
use crate::signal::glide::{Ramp, chunks_per_tick};
use crate::signal::simd::{CHUNK, COLUMNS, Chunk, SILENCE, Slope, copy, outlined, samples, samples_mut};
use crate::stage::direct_sound::DirectSound;
use crate::stage::enclosure::Enclosure;
use crate::stage::late_field::LateField;
use crate::stage::paths::rays;
use crate::stage::propagation::PropagationDelay;
use crate::stage::reflections::Reflections;
use crate::stage::room::box_tail::LateDesign;
use crate::stage::room::design;
use crate::stage::room::design::{Gains, eased};
use crate::stage::room::level::{Lookup, Shape};
use crate::stage::room::sound_field::{Emitter, SoundField};
use crate::stage::tail::{Tail, TailSpec};
use crate::stage::timing::Timing;
use crate::stage::transport::Mirrors;

/// The longest path in a box: there and back again along the largest one's diagonal.
const LONGEST_IN_BOX_S: f32 = 1.02;
/// While things move, a level is looked up in every so many ticks. The paths that it gave follow them in each.
const LOOKUP_TICKS: u32 = 6;

pub struct RoomKernel {
    rate_hz: f32,
    emitter: Emitter,
    prepared: Box<Prepared>,
    has_new_assets: bool,
    /// With positions eased.
    settings: RoomSettings,
    enclosure: Enclosure,
    late: LateDesign,
    lookup: Lookup,
    ticks_to_lookup: u32,
    /// Those of the last scene.
    to_head: Matrix3<f32>,
    timing: Timing,
    /// Ticks for which the scene still has to be worked out. After a change, one tick settles what
    /// was held and one more brings the paths to rest.
    stale_ticks: u32,
    sources: [PropagationDelay; 2],
    direct: DirectSound<2>,
    reflections: Box<Reflections<PropagationDelay>>,
    /// A box's, and a level's. The one that is not in use rings out.
    tail: Box<Tail>,
    field: Option<Box<LateField>>,
    /// Of the dry input, into the tail, and out of it.
    gains: [Ramp; 3],
    dry_gain: Slope,
    /// Frames until the paths are empty, or 0 once they are.
    awake_frames: usize,
    input: [Chunk; 2],
    wet: [Chunk; 2],
}

impl RoomKernel {
    /// Works out the scene and sets off for it. Gives the tail's spec, if that is new.
    #[inline(always)]
    fn follow_scene(&mut self, at_once: bool, is_moving: bool) -> Option<TailSpec> {
        let Prepared { head, hrtf, coherence, shape, .. } = &*self.prepared;
        let (has_new_assets, settings) = (std::mem::take(&mut self.has_new_assets), &self.settings);
        if has_new_assets || self.enclosure.spec != settings.enclosure() {
            self.enclosure = shape.enclosure(settings);
        }
        if at_once
            || has_new_assets
            || !is_moving
            || self.ticks_to_lookup == 0
            || !self.lookup.serves(settings)
        {
            let found = shape
                .transport()
                .map_or(Lookup::free_field(), |level| Lookup::new(level, &self.enclosure, settings));
            self.lookup = if at_once { found } else { found.following(&self.lookup) };
            self.ticks_to_lookup = LOOKUP_TICKS;
        }
        self.ticks_to_lookup -= 1;
        let is_box = matches!(shape, Shape::Box);
        let scene = match is_box {
            true => SoundField::in_box(&self.enclosure, settings, self.emitter),
            false => SoundField::in_level(&self.enclosure, &self.lookup, settings, self.emitter),
        };
        let timing =
            Timing { at_once, is_moving, ..design::timing(&scene, settings.has_doppler, self.rate_hz) };
        let late = match is_box {
            true => LateDesign::new(
                &scene,
                &self.enclosure,
                settings.algorithm,
                &timing,
                Some(&self.late),
                self.rate_hz,
            ),
            false => self.late,
        };
        let gains = Gains::new(settings);

        self.direct.follow(&scene.direct, &scene.to_head, head, &timing, gains.direct, settings.near_field);
        self.reflections.follow(&scene.early, &scene.to_head, hrtf, &timing, gains.early);
        let chunks = if at_once { 0 } else { chunks_per_tick(self.rate_hz) };
        for (ramp, gain) in self.gains.iter_mut().zip([gains.dry, f32::from(is_box) * late.gain, gains.late])
        {
            ramp.glide_to(gain, chunks);
        }
        (self.to_head, self.timing) = (scene.to_head, timing);
        let is_new = std::mem::replace(&mut self.late, late).shape != late.shape;
        (is_new || at_once || has_new_assets).then(|| late.shape.spec(*coherence))
    }

    fn empty_paths(&mut self) {
        if std::mem::take(&mut self.awake_frames) > 0 {
            self.sources.iter_mut().for_each(PropagationDelay::clear);
            self.direct.clear();
            self.reflections.clear();
        }
    }

    /// Takes a chunk of input, and sets the next of `wet` to the tail's.
    #[inline(always)]
    fn play_tail<S: Simd>(&mut self, simd: S, has_input: bool) {
        let (send, level) = (self.gains[1].next_chunk(), self.gains[2].next_chunk());
        let silence = [[f32x16::splat(simd, 0.0); COLUMNS]; 2];
        let (mut input, mut sent) = (silence, silence);
        for side in 0..2 {
            for column in 0..COLUMNS {
                input[side][column] = self.input[side][column].load(simd);
                sent[side][column] = input[side][column] * send.column(simd, column);
            }
        }
        let mut ears = self.tail.process(simd, sent).unwrap_or(silence);
        if let Some(field) = &mut self.field {
            outlined!(simd, field.add(simd, input, has_input, &mut ears));
        }
        for ear in 0..2 {
            for column in 0..COLUMNS {
                self.wet[ear][column].store(ears[ear][column] * level.column(simd, column));
            }
        }
    }

    /// Takes the same chunk, and adds the direct sound and the reflections to `wet`.
    #[inline(always)]
    fn play_paths<S: Simd>(&mut self, simd: S, in_tick: u32) {
        let chunks = chunks_per_tick(self.rate_hz) as f32;
        let progress = Slope::between(in_tick as f32 / chunks, (in_tick + 1) as f32 / chunks);
        for (source, input) in self.sources.iter_mut().zip(&self.input) {
            source.write(simd, input);
        }
        let direct = self.direct.process(simd, &self.sources, progress);
        let early = self.reflections.process(simd, &self.sources, progress);
        for (ear, wet) in self.wet.iter_mut().enumerate() {
            for (column, wet) in wet.iter_mut().enumerate() {
                wet.store(wet.load(simd) + direct[ear][column].load(simd) + early[ear][column]);
            }
        }
    }
}

impl Kernel for RoomKernel {
    type Settings = RoomSettings;
    type Prepared = Prepared;

    /// It works out the scene, so that the first use of tables and the tail's first calibration are
    /// not left to the audio thread.
    fn new(setup: Setup, settings: &RoomSettings, mut prepared: Box<Prepared>) -> Self {
        let (rate_hz, emitter) =
            (setup.rate_hz, if setup.input_channels > 1 { Emitter::Stereo } else { Emitter::Mono });
        rays();
        Mirrors::prepare();
        let in_box = Shape::Box.enclosure(settings);
        let scene = SoundField::in_box(&in_box, settings, emitter);
        let timing = design::timing(&scene, settings.has_doppler, rate_hz);
        let late = LateDesign::new(&scene, &in_box, settings.algorithm, &timing, None, rate_hz);
        Self {
            rate_hz,
            emitter,
            has_new_assets: false,
            settings: *settings,
            enclosure: prepared.shape.enclosure(settings),
            late,
            lookup: Lookup::free_field(),
            ticks_to_lookup: 0,
            to_head: scene.to_head,
            timing,
            stale_ticks: 0,
            sources: [(); 2].map(|()| PropagationDelay::new((LONGEST_S * rate_hz) as usize)),
            direct: DirectSound::new(&prepared.head),
            reflections: Box::new(Reflections::new(rate_hz)),
            tail: Box::new(Tail::new(late.shape.spec(prepared.coherence), rate_hz, setup.instructions)),
            field: prepared.field.take(),
            prepared,
            gains: Default::default(),
            dry_gain: Slope::level(0.0),
            awake_frames: 0,
            input: [SILENCE; 2],
            wet: [SILENCE; 2],
        }
    }

    fn prepare(setup: Setup, assets: &Assets) -> Box<Prepared> {
        Self::prepare_for(setup, assets, &RoomSettings::from_values(&Values::defaults(RoomSettings::PARAMS)))
    }

    fn prepare_for(setup: Setup, assets: &Assets, settings: &RoomSettings) -> Box<Prepared> {
        Box::new(Prepared::new(setup, assets, settings))
    }

    fn install(&mut self, mut prepared: Box<Prepared>) -> Box<Prepared> {
        (self.has_new_assets, self.direct.placed, self.stale_ticks) = (true, None, 2);
        match &mut self.field {
            Some(field) => field.head_changed(),
            None => self.field = prepared.field.take(),
        }
        std::mem::replace(&mut self.prepared, prepared)
    }

    fn grid(&self) -> Grid {
        Grid::stereo_chunks(self.rate_hz)
    }

    #[inline(always)]
    fn tick(&mut self, tick: &Tick<RoomSettings>) -> Bypass {
        let has_changed = tick.has_changed || self.settings != tick.now;
        self.settings = if tick.is_first { tick.now } else { eased(&self.settings, &tick.now) };
        let is_stale = has_changed || self.stale_ticks > 0;
        self.stale_ticks = if has_changed { 2 } else { self.stale_ticks.saturating_sub(1) };
        if tick.is_bypassed {
            self.tail.clear();
            self.field.iter_mut().for_each(|field| field.clear());
        }
        match if is_stale { self.follow_scene(tick.is_first, has_changed && !tick.is_first) } else { None } {
            Some(spec) if tick.is_first => self.tail.jump(spec),
            // Materials change at once, so their decay glides here.
            spec => self.tail.tick(spec, GLIDE_TICKS * chunks_per_tick(self.rate_hz)),
        }
        if let Some(field) = &mut self.field {
            let timing = Timing { at_once: tick.is_first, is_moving: has_changed, ..self.timing };
            field.tick(
                &self.lookup.late,
                &self.to_head,
                &self.prepared.hrtf,
                &self.prepared.coherence,
                &timing,
            );
        }
        Bypass::plain(tick.now.bypass)
    }

    #[inline(always)]
    fn start_block<S: Simd>(&mut self, simd: S, block: BlockStart) {
        self.dry_gain = self.gains[0].next_chunk();
        self.input.iter_mut().for_each(|input| block.active.scale(samples_mut(input)));
        self.play_tail(simd, block.had_input);
        let is_bypassed = block.active == Slope::level(0.0);
        if block.had_input && !is_bypassed {
            let longest_s =
                if matches!(self.prepared.shape, Shape::Box) { LONGEST_IN_BOX_S } else { LONGEST_S };
            self.awake_frames = ((longest_s + 0.1) * self.rate_hz) as usize + 8 * CHUNK;
        } else if self.awake_frames <= CHUNK || is_bypassed {
            return self.empty_paths();
        }
        self.awake_frames -= CHUNK;
        self.play_paths(simd, block.in_tick);
    }

    #[inline(always)]
    fn input(&mut self, channel: usize) -> &mut [f32] {
        samples_mut(&mut self.input[channel])
    }

    #[inline(always)]
    fn output<S: Simd>(&mut self, simd: S, frames: Range<usize>, channels: &mut [&mut [f32]], start: usize) {
        for ((channel, input), wet) in channels.iter_mut().zip(&self.input).zip(&self.wet) {
            let mut output = SILENCE;
            for (column, output) in output.iter_mut().enumerate() {
                let dry_gain = self.dry_gain.column(simd, column);
                output.store(input[column].load(simd).mul_add(dry_gain, wet[column].load(simd)));
            }
            copy(&samples(&output)[frames.clone()], &mut channel[start..][..frames.len()]);
        }
    }

    fn dry(&self, channel: usize) -> &[f32] {
        samples(&self.input[channel])
    }

    fn is_at_rest(&mut self) -> bool {
        self.awake_frames == 0
            && self.stale_ticks == 0
            && self.tail.is_at_rest()
            && self.field.iter().all(|field| field.is_at_rest())
    }

    fn clear(&mut self) {
        self.empty_paths();
        self.tail.clear();
        self.field.iter_mut().for_each(|field| field.clear());
        self.input = [SILENCE; 2];
    }

    fn tail_frames(&self, target: &RoomSettings) -> Option<usize> {
        let shape = &self.prepared.shape;
        let length_s = match self.has_new_assets || self.enclosure.spec != target.enclosure() {
            true => design::length_s(&shape.enclosure(target), shape.transport()),
            false => design::length_s(&self.enclosure, shape.transport()),
        };
        Some((length_s * self.rate_hz) as usize)
    }
}
