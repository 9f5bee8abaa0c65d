//! Room's assets, made ready to play.

use std::sync::Arc;

use crate::model::assets::Assets;
use crate::model::head::HeadTable;
use crate::model::room_params::RoomSettings;
use crate::processor::setup::Setup;
use crate::signal::bands::Thirds;
use crate::stage::late_field::LateField;
use crate::stage::octave_hrtf::OctaveHrtf;
use crate::stage::room::level::Shape;

/// The longest path: across the largest level.
pub const LONGEST_S: f32 = 4.2;

/// [`Assets`] made ready for a [`Room`](crate::Room).
pub struct Prepared {
    pub(super) head: Arc<HeadTable>,
    pub(super) hrtf: OctaveHrtf,
    pub(super) coherence: Thirds,
    pub(super) shape: Shape,
    /// For a level. The kernel takes the first that it gets, so a box never pays for one.
    pub(super) field: Option<Box<LateField>>,
}

impl Prepared {
    pub(super) fn new(setup: Setup, assets: &Assets, settings: &RoomSettings) -> Self {
        let (head, shape) = (assets.head(), Shape::new(assets, settings));
        let hrtf = OctaveHrtf::new(head);
        let field = shape
            .transport()
            .map(|_| Box::new(LateField::new(LONGEST_S, &hrtf, setup.rate_hz, setup.instructions)));
        Self { head: head.table(setup.rate_hz), hrtf, coherence: head.coherence(), shape, field }
    }
}
