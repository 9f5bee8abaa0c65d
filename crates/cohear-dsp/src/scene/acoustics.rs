//! The room that all sources share. Each half of a scene has a copy.

use crate::model::assets::Assets;
use crate::model::geometry::{SPEED_M_PER_S, Vector};
use crate::model::room_params::RoomSettings;
use crate::stage::enclosure::{Enclosure, EnclosureSpec};
use crate::stage::room::design;
use crate::stage::room::level::{Lookup, Shape};
use crate::stage::room::sound_field::{Emitter, SoundField};

/// A path may be twice the room's diagonal, with this long for a tail to wait besides.
const SPARE_S: f32 = 0.3;
/// About 1.1 km. It bounds the memory that each source takes.
const LONGEST_S: f32 = 3.2;
/// After a longer move, the old corners and mirrors are of no use.
const FARTHEST_PARTIAL_M: f32 = 3.0;
const LARGE_DEPTH: f32 = 15.0;

/// What a look-up depends on besides the two places.
#[derive(Clone, Copy, PartialEq)]
struct Conditions {
    spec: EnclosureSpec,
    transmission: f32,
    has_geometry: bool,
}

/// What the level does to one source, as last looked up.
#[derive(Clone, Copy)]
pub struct Finding {
    conditions: Conditions,
    lookup: Lookup,
    /// How often only the late sound has been looked up since all was.
    pub partial_count: u8,
}

#[derive(Clone)]
pub struct Acoustics {
    shape: Shape,
    pub settings: RoomSettings,
    pub enclosure: Enclosure,
    has_geometry: bool,
}

impl Acoustics {
    pub fn new(assets: &Assets, settings: RoomSettings) -> Self {
        let shape = Shape::new(assets, &settings);
        Self { enclosure: shape.enclosure(&settings), shape, settings, has_geometry: true }
    }

    pub fn follow(&mut self, settings: RoomSettings, has_geometry: bool) {
        if self.enclosure.spec != settings.enclosure() {
            self.enclosure = self.shape.enclosure(&settings);
        }
        (self.settings, self.has_geometry) = (settings, has_geometry);
    }

    pub fn is_box(&self) -> bool {
        matches!(self.shape, Shape::Box)
    }

    /// The longest time that sound can be on its way.
    pub fn longest_s(&self) -> f32 {
        (2.0 * self.enclosure.size.norm() / SPEED_M_PER_S + SPARE_S).min(LONGEST_S)
    }

    /// The time in which all has died away.
    pub fn length_s(&self) -> f32 {
        design::length_s(&self.enclosure, self.shape.transport())
    }

    /// Those of a Room with this source and this listener.
    pub fn settings_between(&self, [source, listener]: [Vector; 2]) -> RoomSettings {
        RoomSettings {
            source_m: source.into(),
            listener_m: listener.into(),
            source_beyond_m: [0.0; 3],
            listener_beyond_m: [0.0; 3],
            spread_m: 0.0,
            ..self.settings
        }
    }

    fn conditions(&self) -> Conditions {
        let (spec, transmission) = (self.enclosure.spec, self.settings.transmission);
        Conditions { spec, transmission, has_geometry: self.has_geometry }
    }

    /// In a level it takes many rays.
    pub fn look_up(&self, ends: [Vector; 2], last: Option<&Finding>) -> Finding {
        let settings = self.settings_between(ends);
        let found = match self.shape.transport() {
            None => Lookup::free_field(),
            Some(level) if self.has_geometry => Lookup::new(level, &self.enclosure, &settings),
            Some(level) => Lookup::without_walls(level, &self.enclosure, &settings),
        };
        Finding {
            conditions: self.conditions(),
            lookup: last.map_or(found, |last| found.following(&last.lookup)),
            partial_count: 0,
        }
    }

    /// Looks up the late sound alone, unless nothing but a whole look-up will do.
    pub fn look_up_late(&self, ends: [Vector; 2], last: &Finding) -> Option<Finding> {
        let is_near = self.has_geometry && self.staleness_m(last, ends) < FARTHEST_PARTIAL_M;
        let level = self.shape.transport().filter(|_| is_near && !self.has_sight_changed(last, ends))?;
        let lookup = last.lookup.moved_on(level, &self.enclosure, &self.settings_between(ends));
        Some(Finding { lookup, partial_count: last.partial_count + 1, ..*last })
    }

    /// Of a whole look-up, from 1 in a large level. A ray's time grows with the depth of the tree of triangles.
    pub fn look_up_cost(&self) -> f32 {
        let triangles = self.shape.transport().map_or(0, |level| level.mesh.faces().len());
        (triangles.max(1).ilog2() as f32 / LARGE_DEPTH).clamp(0.4, 1.0)
    }

    /// How far the ends have moved since a look-up. It is infinite if the room itself has changed.
    pub fn staleness_m(&self, finding: &Finding, ends: [Vector; 2]) -> f32 {
        match self.shape.transport() {
            None => 0.0,
            Some(_) if finding.conditions != self.conditions() => f32::INFINITY,
            Some(_) => finding.lookup.moved_m(&self.settings_between(ends)),
        }
    }

    /// Whether they have come into sight of each other since, or gone out of it. It takes one ray.
    pub fn has_sight_changed(&self, finding: &Finding, ends: [Vector; 2]) -> bool {
        let Some(level) = self.shape.transport().filter(|_| self.has_geometry) else { return false };
        let [source, listener] = finding.lookup.ends(&self.settings_between(ends));
        let was_in_sight = finding.lookup.route.is_some_and(|route| route.corners().next().is_none());
        level.survey.surfaces.can_see(source, listener) != was_in_sight
    }

    pub fn field(
        &self,
        finding: &Finding,
        ends: [Vector; 2],
        direction: Option<Vector>,
        directivity: Option<f32>,
    ) -> SoundField {
        let directivity = directivity.unwrap_or(self.settings.directivity);
        let (settings, emitter) =
            (RoomSettings { directivity, ..self.settings_between(ends) }, Emitter::Point(direction));
        match self.is_box() {
            true => SoundField::in_box(&self.enclosure, &settings, emitter),
            false => SoundField::in_level(&self.enclosure, &finding.lookup, &settings, emitter),
        }
    }
}
