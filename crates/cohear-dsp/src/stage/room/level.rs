//! What a level does to the sound between two places. It takes many rays, so it is not done in every tick.

use std::sync::Arc;

use crate::model::assets::Assets;
use crate::model::geometry::{SPEED_M_PER_S, Vector};
use crate::model::mesh::Neighbours;
use crate::model::room_params::RoomSettings;
use crate::model::transport::{Envelope, Finish, Transport};
use crate::param::Values;
use crate::param::settings::Settings;
use crate::signal::bands::{OCTAVES, Octaves};
use crate::stage::enclosure::{Enclosure, EnclosureSpec};
use crate::stage::transport::{Bake, LateSound, Losses, Mirrors, Route, transmitted};

/// The wall that two rooms are taken to share, over 16π.
const SHARED_WALL: f32 = 10.0 / (16.0 * std::f32::consts::PI);
/// Places that are farther apart are not in rooms side by side.
const NEIGHBOURING_M: f32 = 10.0;
/// Few rays take the quickest ways, so the first to arrive is late by this share of its lag behind the shortest.
const MISSED_SHARE: f32 = 0.25;
const FARTHEST_STALE_M: f32 = 0.3;

impl RoomSettings {
    pub fn enclosure(&self) -> EnclosureSpec {
        let decay_s = Some(self.decay_s.0).filter(|&time_s| time_s > 0.0);
        let finish =
            Finish { materials: self.materials, decay_s, furnishing: self.furnishing_percent / 100.0 };
        EnclosureSpec { size_m: self.size_m, finish, air: self.air }
    }
}

impl Bake {
    /// The bake that Room's values and assets call for, unless they have no mesh or have that very bake.
    pub fn needed(values: &Values, assets: &Assets) -> Option<Self> {
        Self::for_finish(RoomSettings::from_values(values).enclosure().finish, assets)
    }

    pub(crate) fn for_finish(mut finish: Finish, assets: &Assets) -> Option<Self> {
        let mesh = assets.mesh.as_ref()?;
        if !mesh.has_bare_faces() {
            finish.materials.fill(0);
        }
        own_transport(assets)
            .is_none_or(|transport| transport.finish != finish)
            .then(|| Self::new(mesh.clone(), finish))
    }
}

fn own_transport(assets: &Assets) -> Option<&Arc<Transport>> {
    assets.transport.as_ref().filter(|transport| assets.mesh.as_ref() == Some(&transport.mesh))
}

/// The shape that Room has.
#[derive(Clone)]
pub enum Shape {
    Box,
    /// A mesh of this size, whose bake is not ready.
    Awaited([f32; 3]),
    Level(Arc<Transport>),
}

impl Shape {
    /// It bakes if it has to. One that was made for other settings serves: the difference is followed by formula.
    pub fn new(assets: &Assets, settings: &RoomSettings) -> Self {
        let Some(mesh) = &assets.mesh else { return Self::Box };
        let baked = || {
            Bake::for_finish(settings.enclosure().finish, assets).filter(|_| !assets.awaits_bake)?.finish()
        };
        own_transport(assets).cloned().or_else(baked).map_or(Self::Awaited(mesh.size_m()), Self::Level)
    }

    pub fn transport(&self) -> Option<&Transport> {
        if let Self::Level(transport) = self { Some(transport) } else { None }
    }

    pub fn enclosure(&self, settings: &RoomSettings) -> Enclosure {
        let mut spec = settings.enclosure();
        if let Self::Awaited(size_m) = self {
            spec.size_m = size_m.map(|side_m| side_m.max(3.0));
        }
        Enclosure {
            spec: settings.enclosure(),
            ..Enclosure::new(spec, self.transport().map(|level| &*level.survey))
        }
    }
}

#[derive(Clone, Copy)]
pub struct Lookup {
    /// The source and the listener as they were asked for, and as they were moved to be in the air.
    asked: [Vector; 2],
    held: [Vector; 2],
    /// How far the source's left and right side can be from its middle, as shares of what is asked for.
    pub spreads: [f32; 2],
    /// None where no way leads through the air.
    pub route: Option<Route>,
    /// The share of the energy that goes straight through the walls.
    pub through: Octaves,
    pub mirrors: Mirrors,
    pub late: LateSound,
}

impl Lookup {
    /// With nothing in the way, and nothing to reflect.
    pub fn free_field() -> Self {
        Self {
            asked: [Vector::zeros(); 2],
            held: [Vector::zeros(); 2],
            spreads: [1.0; 2],
            route: Some(Route::default()),
            through: [0.0; OCTAVES],
            mirrors: Mirrors::default(),
            late: LateSound::NONE,
        }
    }

    /// With nothing in the way, and for any source the reverberation of the listener's own surroundings.
    pub fn without_walls(transport: &Transport, enclosure: &Enclosure, settings: &RoomSettings) -> Self {
        let ends @ [source, listener] = settings.ends();
        let near = transport.survey.hold(listener).1;
        let late = transport.envelope(&near, &near).map_or(LateSound::NONE, |envelope| {
            let onset_s = (source - listener).norm() / SPEED_M_PER_S + envelope.onset_s;
            let diffuse = Envelope { flux: Default::default(), ..envelope };
            LateSound {
                onset_s,
                ..LateSound::new(&diffuse, envelope.onset_s, &Losses::new(transport, enclosure))
            }
        });
        Self { asked: ends, held: ends, late, ..Self::free_field() }
    }

    /// With each mirror in the place that it had before.
    pub fn following(self, before: &Self) -> Self {
        Self { mirrors: self.mirrors.in_places_of(&before.mirrors), ..self }
    }

    /// How far the source or the listener has moved since.
    pub fn moved_m(&self, settings: &RoomSettings) -> f32 {
        self.asked.iter().zip(settings.ends()).fold(0.0, |most, (was, is)| most.max((is - was).norm()))
    }

    /// Whether it will do for ends that have moved on a little.
    pub fn serves(&self, settings: &RoomSettings) -> bool {
        self.moved_m(settings) < FARTHEST_STALE_M
    }

    /// Where the two are now. What was held stays where it is.
    pub fn ends(&self, settings: &RoomSettings) -> [Vector; 2] {
        let follow = |asked: f32, held: f32, now: f32| if asked == held { now } else { held };
        [0, 1].map(|end| self.asked[end].zip_zip_map(&self.held[end], &settings.ends()[end], follow))
    }

    pub fn new(transport: &Transport, enclosure: &Enclosure, settings: &RoomSettings) -> Self {
        let (survey, wanted) = (&*transport.survey, settings.ends());
        let [(source, near_source), (listener, near_listener)] = wanted.map(|point| survey.hold(point));
        let (ends, near) = ([source, listener], [&near_source, &near_listener]);
        let (route, mut through) = (Route::find(survey, ends, near), [0.0; OCTAVES]);
        if settings.transmission > 0.0 && route.is_none_or(|route| route.corners().next().is_some()) {
            through = transmitted(&survey.surfaces, &enclosure.spec, ends)
                .map(|share| share * settings.transmission);
        }
        let late = late_sound(transport, enclosure, ends, near, route, through);
        let leftward = leftward(ends, settings.spread_m);
        let spread = |side: f32| {
            let way = leftward.try_normalize(1e-6)?;
            Some((survey.towards(source, way * side, leftward.norm()) - source).norm() / leftward.norm())
        };
        Self {
            asked: wanted,
            held: ends,
            spreads: [1.0, -1.0].map(|side| spread(side).unwrap_or(1.0)),
            mirrors: Mirrors::new(&survey.surfaces, source, listener),
            route,
            through,
            late,
        }
    }

    /// With the late sound of the places as they are now, and the same corners and mirrors. That takes few rays.
    pub fn moved_on(self, transport: &Transport, enclosure: &Enclosure, settings: &RoomSettings) -> Self {
        let asked = settings.ends();
        let [(source, near_source), (listener, near_listener)] =
            asked.map(|point| transport.survey.hold(point));
        let (held, near) = ([source, listener], [&near_source, &near_listener]);
        Self {
            asked,
            held,
            late: late_sound(transport, enclosure, held, near, self.route, self.through),
            ..self
        }
    }
}

fn late_sound(
    transport: &Transport,
    enclosure: &Enclosure,
    ends @ [source, listener]: [Vector; 2],
    near: [&Neighbours; 2],
    route: Option<Route>,
    through: Octaves,
) -> LateSound {
    let (survey, losses) = (&*transport.survey, Losses::new(transport, enclosure));
    let straight_s = (source - listener).norm() / SPEED_M_PER_S;
    let earliest_s = route.map(|route| route.length_m(ends) / SPEED_M_PER_S);
    let between = |from: &Neighbours, to: &Neighbours, straight_s: f32, earliest_s: Option<f32>| {
        let Some(mut envelope) = transport.envelope(from, to) else { return LateSound::NONE };
        envelope.energy = envelope
            .energy
            .map(|energy| energy * survey.share_heard_at(source) * survey.share_heard_at(listener));
        let wait_s = earliest_s.map_or(0.0, |earliest_s| straight_s + envelope.onset_s - earliest_s);
        let envelope = envelope.starting_sooner(MISSED_SHARE * wait_s.max(0.0));
        LateSound::new(&envelope, straight_s + envelope.onset_s - wait_s.min(0.0), &losses)
    };
    let late = between(near[0], near[1], straight_s, earliest_s);
    if through == [0.0; OCTAVES] {
        return late;
    }
    // The source's room presses on the wall, which is then a source in the listener's.
    let [there, here] = near.map(|near| between(near, near, 0.0, None));
    let far = (NEIGHBOURING_M.powi(2) / (source - listener).norm_squared()).min(1.0);
    late.with_transmitted(
        std::array::from_fn(|n| through[n] * far * SHARED_WALL * there.energy()[n] * here.energy()[n]),
        std::array::from_fn(|n| there.slopes[1].decay_s[n].max(here.slopes[1].decay_s[n])),
        straight_s + there.onset_s,
    )
}

/// From the middle of a source to its left side, as the listener sees it.
pub fn leftward([source, listener]: [Vector; 2], spread_m: f32) -> Vector {
    let away = source - listener;
    // Overhead there is no left or right, so the two sides close up there.
    Vector::new(-away.y, away.x, 0.0) * (0.5 * spread_m / away.xy().norm().max(0.3))
}
