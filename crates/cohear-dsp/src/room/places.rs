//! Where to start in a level, and how it sounds all over.

use crate::model::geometry::Vector;
use crate::model::head::direction;
use crate::model::mesh::Probe;
use crate::model::room_params::{LISTENER_X, RoomSettings, SOURCE_X};
use crate::model::transport::{MIDDLE_BAND, Transport};
use crate::param::Values;
use crate::param::settings::Settings;
use crate::signal::bands::power_to_db;
use crate::stage::enclosure::{Enclosure, NEPERS_PER_DECAY};
use crate::stage::transport::Losses;

/// A source and a listener that are nearer than this have not been placed on purpose.
const LEAST_APART_M: f32 = 1.0;

/// The reflected sound at one point, at 1 kHz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    /// The direct sound from 1 m has 0 dB.
    pub level_db: f32,
    /// From 15 to 25 dB down.
    pub decay_s: f32,
}

impl Transport {
    /// The nearest place to a point that is in the air.
    pub fn hold(&self, point: [f32; 3]) -> [f32; 3] {
        self.survey.hold(point.into()).0.into()
    }

    /// Puts the source and the listener of Room's values in open air, in sight and a few metres apart, unless
    /// they are well placed already. Those that are `fixed` stay. Tells whether any was moved.
    pub fn place(&self, values: &mut Values, fixed: [bool; 2]) -> bool {
        let (survey, settings) = (&self.survey, RoomSettings::from_values(values));
        let [source, listener] = settings.ends().map(|point| survey.hold(point).0);
        let is_open = |n: usize| fixed[n] || survey.is_open_air(settings.ends()[n]);
        let is_apart = (source - listener).norm() >= LEAST_APART_M && survey.are_joined([source, listener]);
        let ahead = Vector::from(direction(settings.head_degrees[0], 0.0));
        let moved = match fixed {
            _ if fixed == [true; 2] || is_open(0) && is_open(1) && is_apart => return false,
            [true, _] => [None, Some(survey.place_beside(source, -ahead))],
            [_, true] => [Some(survey.place_beside(listener, ahead)), None],
            _ => [Some(survey.place_beside(survey.starting_place(), ahead)), Some(survey.starting_place())],
        };
        for (first, point) in [SOURCE_X, LISTENER_X].into_iter().zip(moved) {
            let coordinates = point.iter().flat_map(|point| point.iter());
            (first..)
                .zip(coordinates)
                .for_each(|(index, metres)| values.set(index, (100.0 * metres).round() / 100.0));
        }
        true
    }

    /// What a listener would get at each point, from the source of Room's values. There is nothing in a wall,
    /// or where no sound arrives.
    pub fn map(&self, values: &Values, points: impl Iterator<Item = [f32; 3]>) -> Vec<Option<Spot>> {
        let settings = RoomSettings::from_values(values);
        let losses = Losses::new(self, &Enclosure::new(settings.enclosure(), Some(&self.survey)));
        let (ratio, source) = (losses.ratio[MIDDLE_BAND], self.survey.hold(settings.ends()[0]).1);
        let at_probe = |probe: &Probe| {
            let envelope = self.envelope(&source, &probe.into())?;
            let loss_per_s = ratio * NEPERS_PER_DECAY / 6.0 / envelope.falls_s[0][MIDDLE_BAND];
            Some([
                power_to_db(envelope.energy[MIDDLE_BAND] / ratio),
                NEPERS_PER_DECAY / (loss_per_s + losses.air_per_s[4]),
            ])
        };
        let probes: Vec<Option<[f32; 2]>> = self.survey.probes.iter().map(at_probe).collect();
        let at_point = |point: [f32; 3]| {
            let near = self.survey.near_neighbours(point.into());
            let heard = near.as_slice().iter().filter_map(|&(probe, weight)| Some((probes[probe]?, weight)));
            let [level_db, decay_s, total] = heard.fold([0.0; 3], |[a, b, total], ([db, time_s], weight)| {
                [a + weight * db, b + weight * time_s, total + weight]
            });
            (total > 0.0).then(|| Spot { level_db: level_db / total, decay_s: decay_s / total })
        };
        points.map(at_point).collect()
    }
}
