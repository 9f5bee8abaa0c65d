//! The slow work on a level, for the caller to run on threads of its own.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::tracer::Tracer;
use crate::model::mesh::Mesh;
use crate::model::transport::{Bands, Finish, Pair, TRACED_OCTAVES, Transport};
use crate::stage::enclosure::{Enclosure, EnclosureSpec, NEPERS_PER_DECAY};

/// Of the progress, for the survey that comes before the rays.
const SURVEY_SHARE: f32 = 0.15;
const QUICK_FACES: usize = 2000;
const QUICK_VOLUME_M3: f32 = 400.0;

type Row = OnceLock<Box<[Pair]>>;

/// Traces the sound between all parts of a level. The result does not depend on the number of threads.
///
/// ```
/// # use cohear_dsp::room::Bake;
/// # use cohear_dsp::{Assets, Processor, Room, Values};
/// # let (values, mut assets) = (Values::defaults(Room::PARAMS), Assets::default());
/// if let Some(bake) = Bake::needed(&values, &assets) {
///     std::thread::scope(|threads| (0..4).for_each(|_| drop(threads.spawn(|| bake.work()))));
///     assets.transport = bake.finish();
/// }
/// ```
pub struct Bake {
    mesh: Arc<Mesh>,
    finish: Finish,
    rows: OnceLock<Box<[Row]>>,
    started: AtomicUsize,
    done: AtomicUsize,
    is_cancelled: AtomicBool,
}

impl Bake {
    pub(crate) fn new(mesh: Arc<Mesh>, finish: Finish) -> Self {
        Self {
            mesh,
            finish,
            rows: OnceLock::new(),
            started: 0.into(),
            done: 0.into(),
            is_cancelled: false.into(),
        }
    }

    /// Takes part until nothing is left to start. Any number of threads may call it.
    pub fn work(&self) {
        self.work_with(|_| ());
    }

    /// The same, telling the progress after each probe, for a caller that has only one thread.
    pub fn work_with(&self, mut on_progress: impl FnMut(f32)) {
        let Some(survey) = self.mesh.survey(&self.is_cancelled) else { return };
        let rows = self.rows.get_or_init(|| survey.probes.iter().map(|_| Row::new()).collect());
        let mut tracer = None;
        while let Some(probe) = survey.probes.get(self.started.fetch_add(1, Relaxed)) {
            let tracer =
                tracer.get_or_insert_with(|| Tracer::new(survey, &Enclosure::new(self.spec(), Some(survey))));
            let Some(pairs) = tracer.pairs(probe, &self.is_cancelled) else { return };
            rows[probe.index].get_or_init(|| pairs);
            self.done.fetch_add(1, Relaxed);
            on_progress(self.progress());
        }
    }

    fn spec(&self) -> EnclosureSpec {
        EnclosureSpec { size_m: self.mesh.size_m(), finish: self.finish, air: 0.0 }
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f32 {
        let share = |rows: &[Row]| self.done.load(Relaxed) as f32 / rows.len().max(1) as f32;
        self.rows.get().map_or(0.0, |rows| SURVEY_SHARE + (1.0 - SURVEY_SHARE) * share(rows))
    }

    /// Ends the work on every thread, soon.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    /// Whether it would come to the same as another.
    pub fn is_same(&self, other: &Self) -> bool {
        self.finish == other.finish && self.has_mesh_of(other)
    }

    /// Whether it is of the same mesh as another.
    pub fn has_mesh_of(&self, other: &Self) -> bool {
        self.mesh == other.mesh
    }

    /// Whether its mesh is a room or two, which bake in about the time that a plugin takes to open.
    pub fn is_quick(&self) -> bool {
        let [length_m, width_m, height_m] = self.mesh.size_m();
        self.mesh.faces().len() <= QUICK_FACES && length_m * width_m * height_m.max(3.0) <= QUICK_VOLUME_M3
    }

    /// Does what work is left, and gives the result unless it was cancelled.
    pub fn finish(self) -> Option<Arc<Transport>> {
        self.work();
        let survey = self.mesh.survey(&self.is_cancelled)?.clone();
        let eyring = Enclosure::new(self.spec(), Some(&survey)).loss_per_s;
        let pairs: Box<[_]> =
            self.rows.into_inner()?.into_iter().map(Row::into_inner).collect::<Option<_>>()?;
        let eyring_loss_per_s = TRACED_OCTAVES.map(|octave| eyring[octave]);
        let [traced_loss_per_s, slowest_loss_per_s] =
            [0.5, 0.98].map(|rank| loss_per_s(&pairs, rank).unwrap_or(eyring_loss_per_s));
        Some(Arc::new(Transport {
            mesh: self.mesh,
            survey,
            finish: self.finish,
            pairs,
            eyring_loss_per_s,
            traced_loss_per_s,
            slowest_loss_per_s,
        }))
    }
}

/// Of each probe's own sound, from 15 to 25 dB down. `rank` runs from the quickest at 0 to the slowest at 1.
fn loss_per_s(pairs: &[Box<[Pair]>], rank: f32) -> Option<Bands> {
    let own = pairs.iter().enumerate().filter_map(|(n, row)| row[n].envelope());
    let mut falls_s: Vec<Bands> = own.map(|envelope| envelope.falls_s[0]).collect();
    let place = (falls_s.len().checked_sub(1)? as f32 * rank) as usize;
    Some(std::array::from_fn(|band| {
        NEPERS_PER_DECAY
            / 6.0
            / falls_s.select_nth_unstable_by(place, |a, b| a[band].total_cmp(&b[band])).1[band]
    }))
}
