//! What passes between a scene's two halves. Neither ever waits for the other.
//!
//! Starts and stops are queued, and there is room for all that can be on their way. Of anything else only the
//! latest counts, so a game may run on while the audio stands still.

use rtrb::{Consumer, Producer, RingBuffer};
use triple_buffer::{Input, Output, triple_buffer};

use super::acoustics::Finding;
use super::placement::{Listener, Source, SourceId};
use crate::model::room_params::PARAMS;

#[derive(Clone, Copy)]
pub struct Start {
    pub id: SourceId,
    pub source: Source,
    pub fade_in_s: f32,
    /// The first is made on the game's thread, so that many sources can start in one block.
    pub finding: Finding,
}

#[derive(Clone, Copy)]
pub struct World {
    pub values: [f32; PARAMS.len()],
    pub listener: Listener,
    pub has_geometry: bool,
}

pub struct GameSide {
    pub starts: Producer<Start>,
    pub stops: Producer<SourceId>,
    /// Sources whose slots can be used again.
    pub ended: Consumer<SourceId>,
    pub world: Input<World>,
    /// By slot.
    pub sources: Vec<Input<(SourceId, Source)>>,
}

pub struct AudioSide {
    pub starts: Consumer<Start>,
    pub stops: Consumer<SourceId>,
    pub ended: Producer<SourceId>,
    pub world: Output<World>,
    pub sources: Vec<Output<(SourceId, Source)>>,
}

pub fn link(slots: usize, world: &World) -> (GameSide, AudioSide) {
    let (starts, stops, ended) = (RingBuffer::new(slots), RingBuffer::new(slots), RingBuffer::new(slots));
    let nothing = (SourceId::from_bits(0), Source::at([0.0; 3]));
    let (world, sources) = (triple_buffer(world), (0..slots).map(|_| triple_buffer(&nothing)).unzip());
    (
        GameSide { starts: starts.0, stops: stops.0, ended: ended.1, world: world.0, sources: sources.0 },
        AudioSide { starts: starts.1, stops: stops.1, ended: ended.0, world: world.1, sources: sources.1 },
    )
}
