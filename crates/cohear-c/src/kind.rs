//! The four processors, by number.

use cohear_dsp::{Ambi, Assets, Headphones, Param, Processor, Reverb, Room, Setup, Values};
use cohear_io::{Cause, Preset};

use crate::result::{COHEAR_ERROR_KIND, CohearResult};

/// Which processor: COHEAR_REVERB, COHEAR_HEADPHONES, COHEAR_ROOM or COHEAR_AMBI.
pub type CohearKind = u32;

/// A binaural reverb, from mono or stereo.
pub const COHEAR_REVERB: CohearKind = 1;
/// Mono, stereo or a surround bed to headphones.
pub const COHEAR_HEADPHONES: CohearKind = 2;
/// One source in a box or a level. A scene has its presets and parameters too.
pub const COHEAR_ROOM: CohearKind = 3;
/// Ambisonics to headphones or loudspeakers.
pub const COHEAR_AMBI: CohearKind = 4;

/// What is generic over a [`Processor`], as plain functions.
pub(crate) struct Kind {
    pub number: CohearKind,
    pub params: &'static [Param],
    pub factory: fn() -> Vec<Preset>,
    pub factory_named: fn(&str) -> Result<Preset, Cause>,
    pub read: fn(&[u8]) -> Result<Preset, Cause>,
    pub start: fn(Setup, &Values, &Assets) -> Box<dyn Running>,
}

pub(crate) static KINDS: [Kind; 4] = [
    Kind::of::<Reverb>(COHEAR_REVERB),
    Kind::of::<Headphones>(COHEAR_HEADPHONES),
    Kind::of::<Room>(COHEAR_ROOM),
    Kind::of::<Ambi>(COHEAR_AMBI),
];

impl Kind {
    const fn of<P: Processor>(number: CohearKind) -> Self {
        Self {
            number,
            params: P::PARAMS,
            factory: Preset::factory::<P>,
            factory_named: Preset::factory_named::<P>,
            read: Preset::from_bytes::<P>,
            start: |setup, values, assets| Box::new(P::new(setup, values, assets)),
        }
    }

    /// Its place in [`KINDS`].
    pub(crate) fn place(number: CohearKind) -> Result<usize, CohearResult> {
        KINDS.iter().position(|kind| kind.number == number).ok_or(COHEAR_ERROR_KIND)
    }

    pub(crate) fn get(number: CohearKind) -> Result<&'static Self, CohearResult> {
        Ok(&KINDS[Self::place(number)?])
    }
}

/// The audio thread's part of [`Processor`], for any of them.
pub(crate) trait Running: Send {
    fn set(&mut self, index: usize, value: f32);
    fn set_tempo(&mut self, bpm: f32);
    fn process(&mut self, channels: &mut [&mut [f32]]);
    fn reset(&mut self);
    fn latency_frames(&self) -> usize;
    fn tail_frames(&self) -> Option<usize>;
}

impl<P: Processor> Running for P {
    fn set(&mut self, index: usize, value: f32) {
        Processor::set(self, index, value);
    }

    fn set_tempo(&mut self, bpm: f32) {
        Processor::set_tempo(self, bpm);
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        Processor::process(self, channels);
    }

    fn reset(&mut self) {
        Processor::reset(self);
    }

    fn latency_frames(&self) -> usize {
        Processor::latency_frames(self)
    }

    fn tail_frames(&self) -> Option<usize> {
        Processor::tail_frames(self)
    }
}
