//! Plays the direct sound of each side of a source, through the head's full responses.

use fearless_simd::prelude::*;
use nalgebra::{Matrix3, Vector2};

use super::near_field::ear_gains;
use super::path_sound::{PathFilters, PathSound};
use super::paths::Path;
use super::propagation::PropagationDelay;
use super::timing::Timing;
use crate::model::geometry::Vector;
use crate::model::head::HeadTable;
use crate::signal::filter::ears::EarFilters;
use crate::signal::simd::{CHUNK, Chunk, Slope, outlined, samples};

/// Half a degree. A smaller turn is not heard, and not worth new filters.
const LEAST_TURN: f32 = 0.009;

pub struct DirectSound<const SIDES: usize> {
    rate_hz: f32,
    path_filters: PathFilters,
    sounds: [PathSound; SIDES],
    filters: EarFilters<SIDES>,
    /// The directions and the gains of the ears that the filters are for, unless they are out of date.
    pub placed: Option<[(Vector, Vector2<f32>); SIDES]>,
    /// How much of the delay the filters supply.
    filter_frames: [f32; SIDES],
}

impl<const SIDES: usize> DirectSound<SIDES> {
    pub fn new(head: &HeadTable) -> Self {
        Self {
            rate_hz: head.rate_hz(),
            path_filters: PathFilters::new(head.rate_hz()),
            sounds: [PathSound::default(); SIDES],
            filters: EarFilters::new(head.taps()),
            placed: None,
            filter_frames: [0.0; SIDES],
        }
    }

    pub fn clear(&mut self) {
        self.sounds.iter_mut().for_each(PathSound::clear);
        self.filters.clear();
    }

    /// Forgets the last source too.
    pub fn restart(&mut self) {
        (self.sounds, self.placed) = ([PathSound::default(); SIDES], None);
        self.filters.clear();
    }

    /// Sets off for each side's path, to be there by the next tick. `to_head` turns the room's axes into the head's.
    /// `near_field` is the share of that which is heard.
    pub fn follow(
        &mut self,
        paths: &[Path; SIDES],
        to_head: &Matrix3<f32>,
        head: &HeadTable,
        timing: &Timing,
        level: f32,
        near_field: f32,
    ) {
        let towards = paths.map(|path| to_head * Vector::from(path.arrival));
        let places = std::array::from_fn(|side| {
            (towards[side], Vector2::from(ear_gains(towards[side], paths[side].length_m, near_field)))
        });
        let has_moved = |(was, is): ((Vector, Vector2<f32>), (Vector, Vector2<f32>))| {
            (was.0 - is.0).norm() + (was.1 - is.1).norm() > if timing.is_moving { LEAST_TURN } else { 0.0 }
        };
        if timing.at_once || self.placed.is_none_or(|placed| placed.into_iter().zip(places).any(has_moved)) {
            self.placed = Some(places);
            let chunks = if timing.at_once { 0 } else { timing.tick_frames as u32 / CHUNK as u32 };
            self.filters.replace(chunks, |side, taps| {
                head.add_response(towards[side].into(), 1.0, taps);
                taps.iter_mut().for_each(|tap| *tap = [tap[0] * places[side].1.x, tap[1] * places[side].1.y]);
            });
            // The responses count from the nearer ear, and the path ends in the middle of the head.
            self.filter_frames = towards.map(|towards| {
                head.onset_frames() as f32 + 0.5 * head.right_lag_s(towards.into()).abs() * self.rate_hz
            });
        }
        for (side, path) in paths.iter().enumerate() {
            let delay_frames = timing.delay_frames(path.length_m, self.rate_hz) - self.filter_frames[side];
            self.sounds[side].follow(self.path_filters.tap(path, delay_frames, level / SIDES as f32), timing);
        }
    }

    /// The next chunk. `progress` is how far through the tick its frames are.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        sources: &[PropagationDelay; SIDES],
        progress: Slope,
    ) -> [Chunk; 2] {
        self.filters.next_chunk();
        for (side, sound) in self.sounds.iter_mut().enumerate() {
            let heard = outlined!(simd, sound.process(simd, &self.path_filters, &sources[side], progress));
            *self.filters.inputs[side].current() = *samples(&heard);
        }
        self.filters.process(simd, 0..CHUNK)
    }
}
