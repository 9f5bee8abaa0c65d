//! The half of a scene that is for the game's thread.

use super::acoustics::Acoustics;
use super::error::SceneError;
use super::messages::{AudioSide, GameSide, Start, World, link};
use super::placement::{Listener, Source, SourceId};
use crate::model::geometry::Vector;
use crate::model::room_params::{DIRECTIVITY, LISTENER_X, PARAMS, RoomSettings, YAW};
use crate::param::Values;
use crate::param::settings::Settings;

/// Far outside any level, and near enough for floats to square.
const FARTHEST_M: f32 = 1e5;
const MOST_GAIN_DB: f32 = 40.0;
const LONGEST_FADE_S: f32 = 60.0;

/// Moves the sources and the listener of a [`Scene`](super::Scene). It never locks, waits or allocates.
///
/// A change is heard about [`MOVEMENT_LAG_S`](crate::room::MOVEMENT_LAG_S) later, and glides. What is set before
/// anything has been processed holds from the first frame.
pub struct Control {
    rate_hz: f32,
    most_sources: usize,
    link: GameSide,
    acoustics: Acoustics,
    values: Values,
    world: World,
    /// By slot, the source that it holds.
    live: Vec<Option<SourceId>>,
    /// The last id of each slot that is free.
    free: Vec<SourceId>,
}

impl Control {
    pub(super) fn new(
        rate_hz: f32,
        most_sources: usize,
        given: &Values,
        acoustics: Acoustics,
    ) -> (Self, AudioSide) {
        // A removed source keeps its slot until its sound has arrived.
        let (slots, mut values) = (most_sources + most_sources / 4 + 8, Values::defaults(PARAMS));
        given.in_order_of(PARAMS).iter().enumerate().for_each(|(index, &value)| values.set(index, value));
        let settings = &acoustics.settings;
        let world = World {
            values: std::array::from_fn(|index| values.as_slice()[index]),
            listener: Listener { position_m: settings.ends()[1].into(), degrees: settings.head_degrees },
            has_geometry: true,
        };
        let ((link, audio), free) =
            (link(slots, &world), (0..slots).rev().map(SourceId::before_first).collect());
        (Self { rate_hz, most_sources, link, acoustics, values, world, live: vec![None; slots], free }, audio)
    }

    /// Adds a source, and looks up what the level does to it where the listener is now. A fade of 0 keeps the attack of a sound that is played
    /// from its start. One that is joined half-way needs 0.02 s or so.
    pub fn add(&mut self, source: &Source, fade_in_s: f32) -> Result<SourceId, SceneError> {
        let source = checked(source)?;
        let [fade_in_s] =
            finite([fade_in_s], "a fade's time")?.map(|time_s| time_s.clamp(0.0, LONGEST_FADE_S));
        if self.live.iter().flatten().count() == self.most_sources {
            return Err(SceneError::Full(self.most_sources));
        }
        self.free.extend(std::iter::from_fn(|| self.link.ended.pop().ok()));
        let id = self.free.pop().ok_or(SceneError::Busy)?.next();
        let ends = [source.position_m, self.world.listener.position_m].map(Vector::from);
        let start = Start { id, source, fade_in_s, finding: self.acoustics.look_up(ends, None) };
        self.link.starts.push(start).map_err(|_| SceneError::Busy)?;
        self.live[id.slot()] = Some(id);
        Ok(id)
    }

    /// Moves, turns or trims a source. A move of more than 5 m at once is a jump, and has no Doppler shift.
    pub fn update(&mut self, id: SourceId, source: &Source) -> Result<(), SceneError> {
        let (slot, source) = (self.slot_of(id)?, checked(source)?);
        self.link.sources[slot].write((id, source));
        Ok(())
    }

    /// Fades a source out in 20 ms, whether or not it is still fed. Its echoes ring on.
    pub fn remove(&mut self, id: SourceId) -> Result<(), SceneError> {
        let slot = self.slot_of(id)?;
        self.link.stops.push(id).map_err(|_| SceneError::Busy)?;
        self.live[slot] = None;
        Ok(())
    }

    fn slot_of(&self, id: SourceId) -> Result<usize, SceneError> {
        (self.live.get(id.slot()) == Some(&Some(id))).then_some(id.slot()).ok_or(SceneError::UnknownSource)
    }

    /// Where the listener was last put. At first that is the preset's place.
    pub fn listener(&self) -> Listener {
        self.world.listener
    }

    /// Moves or turns the listener.
    pub fn set_listener(&mut self, listener: &Listener) -> Result<(), SceneError> {
        self.world.listener = Listener {
            position_m: finite(listener.position_m, "the listener's position")?.map(within_reach),
            degrees: finite(listener.degrees, "the listener's angle")?,
        };
        self.publish();
        Ok(())
    }

    /// Sets one of Room's parameters, as [`Processor::set`](crate::Processor::set) does. Those of the source's
    /// position and `spread` do nothing.
    pub fn set(&mut self, index: usize, value: f32) {
        self.values.set(index, value);
        self.world.values.copy_from_slice(self.values.as_slice());
        let listener = &mut self.world.listener;
        for (first, place) in [(LISTENER_X, &mut listener.position_m), (YAW, &mut listener.degrees)] {
            place.get_mut(index.wrapping_sub(first)).into_iter().for_each(|x| *x = self.values.whole(index));
        }
        self.publish();
    }

    /// Off, a level has no walls in the way and one reverb for all sources, as in a plain game engine. It is for
    /// comparison, and does nothing in a box.
    pub fn set_geometry(&mut self, is_on: bool) {
        self.world.has_geometry = is_on;
        self.publish();
    }

    /// How long the output goes on after all input ends.
    pub fn tail_frames(&self) -> usize {
        (self.acoustics.length_s() * self.rate_hz) as usize
    }

    fn publish(&mut self) {
        self.acoustics
            .follow(RoomSettings::read(&self.world.values, &self.world.values), self.world.has_geometry);
        self.link.world.write(self.world);
    }
}

fn finite<const N: usize>(numbers: [f32; N], what: &'static str) -> Result<[f32; N], SceneError> {
    numbers.iter().all(|x| x.is_finite()).then_some(numbers).ok_or(SceneError::NotANumber(what))
}

fn within_reach(metres: f32) -> f32 {
    metres.clamp(-FARTHEST_M, FARTHEST_M)
}

/// With each term in its range, and a direction of unit length or none.
fn checked(source: &Source) -> Result<Source, SceneError> {
    let direction = Vector::from(finite(source.direction.unwrap_or_default(), "a source's direction")?);
    finite([source.directivity.unwrap_or(1.0)], "a source's directivity")?;
    // No gain at all is a gain.
    finite([source.gain_db.clamp(f32::MIN, f32::INFINITY)], "a source's gain")?;
    let (least, most) = PARAMS[DIRECTIVITY].range();
    Ok(Source {
        position_m: finite(source.position_m, "a source's position")?.map(within_reach),
        direction: (direction.amax() > 0.0).then(|| (direction / direction.amax()).normalize().into()),
        directivity: source.directivity.map(|factor| factor.clamp(least, most)),
        gain_db: source.gain_db.min(MOST_GAIN_DB),
    })
}
