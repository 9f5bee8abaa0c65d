//! All that the listener gets from one setting: the direct sound, the early paths and the tail.

use nalgebra::{Matrix3, Rotation3};

use super::level::{Lookup, Shape, leftward};
use crate::model::assets::Assets;
use crate::model::geometry::{SPEED_M_PER_S, Vector};
use crate::model::head::direction::to_head;
use crate::model::room_params::RoomSettings;
use crate::param::Values;
use crate::param::common::Algorithm;
use crate::param::settings::Settings;
use crate::signal::bands::{OCTAVES, Octaves, power_to_db};
use crate::stage::enclosure::{Enclosure, NEPERS_PER_DECAY};
use crate::stage::paths::{EarlyPaths, Geometry, Path};
use crate::stage::transport::{LateSound, Route};

/// Close to a wall the early paths can hold more than theory allows for all the reverberation.
/// The tail then still starts within this many reflections.
const MOST_FREE_PATHS: f32 = 3.0;

/// What the sound comes from.
#[derive(Clone, Copy)]
pub enum Emitter {
    /// Room's two sides, in one place or spread.
    Mono,
    Stereo,
    /// One signal, which may point in a unit direction of its own.
    Point(Option<Vector>),
}

impl Emitter {
    fn spread_m(self, settings: &RoomSettings) -> f32 {
        if matches!(self, Self::Stereo) { settings.spread_m } else { 0.0 }
    }
}

/// What Room makes of its settings, for playing and for drawing. Energies are those of a centred
/// input, where the direct sound from 1 m has 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SoundField {
    /// The length, width and height.
    pub size_m: [f32; 3],
    /// The listener, held inside.
    pub listener: [f32; 3],
    /// The middle of the source, held inside.
    pub source: [f32; 3],
    /// Its left and right side.
    pub sources: [[f32; 3]; 2],
    /// From each side.
    pub direct: [Path; 2],
    /// The decay time of each octave: Eyring's in a box, and in a level that between these two places.
    pub decay_s: Octaves,
    /// When the tail takes over.
    pub late_s: f32,
    /// The tail's energy in the middle frequencies.
    pub late_energy: f32,
    /// Where the direct sound is as strong as a diffuse field's.
    pub critical_distance_m: f32,
    pub(crate) early: EarlyPaths,
    /// From the room's axes to the head's.
    pub(crate) to_head: Matrix3<f32>,
    route: Route,
    /// In a level.
    pub(crate) late: Option<LateSound>,
}

impl SoundField {
    /// For values of Room's parameters. A mesh that has no [bake](crate::room::Bake) gets one first, which is slow.
    pub fn new(values: &Values, assets: &Assets) -> Self {
        let settings = RoomSettings::from_values(values);
        let shape = Shape::new(assets, &settings);
        let enclosure = shape.enclosure(&settings);
        let Some(transport) = shape.transport() else {
            return match shape {
                Shape::Box => Self::in_box(&enclosure, &settings, Emitter::Stereo),
                _ => Self::in_level(&enclosure, &Lookup::free_field(), &settings, Emitter::Stereo),
            };
        };
        let lookup = Lookup::new(transport, &enclosure, &settings);
        let decay_s = std::array::from_fn(|octave| lookup.late.decay_s(octave));
        Self { decay_s, ..Self::in_level(&enclosure, &lookup, &settings, Emitter::Stereo) }
    }

    /// With the decay of the slow tail, which is quicker to tell.
    pub(crate) fn in_level(
        enclosure: &Enclosure,
        lookup: &Lookup,
        settings: &RoomSettings,
        emitter: Emitter,
    ) -> Self {
        let ends @ [source, listener] = lookup.ends(settings);
        let leftward = leftward(ends, emitter.spread_m(settings));
        let sources = [source + leftward * lookup.spreads[0], source - leftward * lookup.spreads[1]];
        // The direct sound goes round or through, whichever is the louder, and has the energy of both.
        let straight = Route::default();
        let ways = [
            lookup.route.map_or((straight, [0.0; OCTAVES]), |route| (route, route.kept(ends))),
            (straight, lookup.through),
        ];
        let spreading = ways.map(|(route, _)| route.length_m(ends).max(0.1).powi(-2));
        let louder = usize::from(ways[1].1[2] * spreading[1] > ways[0].1[2] * spreading[0]);
        let kept = std::array::from_fn(|n| {
            (ways[0].1[n] * spreading[0] + ways[1].1[n] * spreading[1]) / spreading[louder]
        });
        let route = ways[louder].0;
        let geometry = geometry(
            enclosure,
            settings,
            emitter,
            sources,
            listener,
            route.corners().next().unwrap_or(listener),
        );
        let late_energy = middle(&lookup.late.energy());
        Self {
            size_m: enclosure.size.into(),
            listener: listener.into(),
            source: source.into(),
            sources: sources.map(Into::into),
            direct: [0, 1].map(|side| geometry.direct(side, &route, kept)),
            decay_s: lookup.late.slopes[1].decay_s,
            late_s: lookup.late.onset_s,
            late_energy,
            critical_distance_m: (settings.directivity / late_energy.max(1e-6)).sqrt(),
            early: geometry.mirrored_in(&lookup.mirrors),
            to_head: to_head(settings.head_degrees),
            route,
            late: Some(lookup.late),
        }
    }

    pub(crate) fn in_box(enclosure: &Enclosure, settings: &RoomSettings, emitter: Emitter) -> Self {
        let ends @ [source, listener] = settings.ends().map(|at| enclosure.hold(at));
        let (away, leftward) = (source - listener, leftward(ends, emitter.spread_m(settings)));
        let sources = [1.0, -1.0].map(|side| enclosure.hold(source + leftward * side));
        let (geometry, route) =
            (geometry(enclosure, settings, emitter, sources, listener, listener), Route::default());
        let early = match (settings.is_traced, settings.algorithm) {
            (true, Algorithm::Classic) => geometry.scattered(),
            (true, Algorithm::Smooth) => geometry.mirrored(1),
            (false, _) => geometry.mirrored(2),
        };

        // All the reverberation is what a diffuse field brings after the direct sound (Barron and
        // Lee 1988), less what the first wall took. The tail is what the early paths leave of it
        // (Agus 2018, ch. 5), and starts when that field has just so much to come.
        let (loss_per_s, free_s) =
            (enclosure.middle_loss_per_s(), enclosure.mean_free_path_m / SPEED_M_PER_S);
        let first_s = (away.norm() / SPEED_M_PER_S).max(free_s / 2.0);
        let taken = early.share() * early.paths.iter().map(|path| middle(&path.energy)).sum::<f32>()
            / enclosure.energy_after(first_s, loss_per_s).max(1e-20);
        let late_s = first_s + (-(1.0 - taken).max(1e-20).ln() / loss_per_s).min(MOST_FREE_PATHS * free_s);

        Self {
            size_m: enclosure.size.into(),
            listener: listener.into(),
            source: source.into(),
            sources: sources.map(Into::into),
            direct: [0, 1].map(|side| geometry.direct(side, &route, [1.0; OCTAVES])),
            decay_s: enclosure.loss_per_s.map(|loss| NEPERS_PER_DECAY / loss),
            late_s,
            late_energy: enclosure.energy_after(late_s, loss_per_s),
            critical_distance_m: (settings.directivity / enclosure.energy_after(0.0, loss_per_s)).sqrt(),
            early,
            to_head: to_head(settings.head_degrees),
            route,
            late: None,
        }
    }

    /// The time that the nearer side's direct sound takes.
    pub(crate) fn direct_s(&self) -> f32 {
        self.direct[0].length_m.min(self.direct[1].length_m) / SPEED_M_PER_S
    }

    /// The corners that the direct sound goes round, from the source on.
    pub fn corners(&self) -> impl Iterator<Item = [f32; 3]> {
        self.route.corners().map(Into::into)
    }

    /// The tail's energy in the middle frequencies that is still to come at a time.
    pub fn late_energy_after(&self, time_s: f32) -> f32 {
        let fallen = || (-NEPERS_PER_DECAY * (time_s - self.late_s).max(0.0) / self.middle_decay_s()).exp();
        let in_level = |late: LateSound| (late.energy_after(time_s, 3) + late.energy_after(time_s, 4)) / 2.0;
        self.late.map_or_else(|| self.late_energy * fallen(), in_level)
    }

    /// The reflections before the tail.
    pub fn early(&self) -> &[Path] {
        &self.early.paths[..self.early.count]
    }

    /// The time and the energy in the middle frequencies of the direct sound, and then of each
    /// early path.
    pub fn echoes(&self) -> impl Iterator<Item = (f32, f32)> {
        let share = self.early.share();
        let direct = (
            self.direct[0].length_m.min(self.direct[1].length_m),
            (middle(&self.direct[0].energy) + middle(&self.direct[1].energy)) / 2.0,
        );
        let early = self.early().iter().map(move |path| (path.length_m, share * middle(&path.energy)));
        [direct].into_iter().chain(early).map(|(length_m, energy)| (length_m / SPEED_M_PER_S, energy))
    }

    /// The mean decay time of 500 Hz and 1 kHz.
    pub fn middle_decay_s(&self) -> f32 {
        (self.decay_s[3] + self.decay_s[4]) / 2.0
    }

    /// C80 in the middle frequencies, for a microphone in the listener's place.
    pub fn clarity_db(&self) -> f32 {
        let limit_s = self.echoes().next().unwrap_or_default().0 + 0.08;
        let after = self.late_energy_after(limit_s)
            + self.echoes().filter(|echo| echo.0 > limit_s).map(|echo| echo.1).sum::<f32>();
        power_to_db(
            (self.late_energy + self.echoes().map(|echo| echo.1).sum::<f32>()) / after.max(1e-12) - 1.0,
        )
    }
}

/// The sources face a point, but for their turn, unless they have a direction.
fn geometry<'a>(
    enclosure: &'a Enclosure,
    settings: &RoomSettings,
    emitter: Emitter,
    sources: [Vector; 2],
    listener: Vector,
    faced: Vector,
) -> Geometry<'a> {
    let turn = Rotation3::from_axis_angle(&Vector::z_axis(), settings.source_turn_degrees.to_radians());
    let axes = sources.map(|source| turn * (faced - source).try_normalize(1e-6).unwrap_or(-Vector::x()));
    let (sides, axes) = match emitter {
        Emitter::Point(direction) => (1, direction.map_or(axes, |axis| [axis; 2])),
        _ => (2, axes),
    };
    Geometry { enclosure, listener, sources, sides, axes, directivity: settings.directivity }
}

fn middle(energy: &Octaves) -> f32 {
    (energy[3] + energy[4]) / 2.0
}
