//! Sources and the listener, as a game describes them.

/// The most sources that a scene can hold.
pub const MOST_SOURCES: usize = 256;

/// One mono sound in a scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Source {
    /// In Room's frame: from the lowest corner, with x to the front, y to the left and z up.
    pub position_m: [f32; 3],
    /// Where it points, at any length. Without one it faces the listener, but for the preset's `source_turn`.
    pub direction: Option<[f32; 3]>,
    /// Its factor Q, from 1 to 20, in place of the preset's.
    pub directivity: Option<f32>,
    /// At 0 it has the level of its input from 1 m. It is held to +40 at most.
    pub gain_db: f32,
}

impl Source {
    /// With all else as the preset has it.
    pub fn at(position_m: [f32; 3]) -> Self {
        Self { position_m, direction: None, directivity: None, gain_db: 0.0 }
    }
}

/// The head that hears a scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Listener {
    /// In the same frame as a source's.
    pub position_m: [f32; 3],
    /// Yaw, pitch and roll, as Room has them. At 0 it faces along x.
    pub degrees: [f32; 3],
}

/// Names a source from when it is added until it is removed. After that it is recognised as stale.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceId(u32);

/// The slot is in the low bits, and the number of sources that it has held is above them.
const SLOT_BITS: u32 = 9;

impl SourceId {
    /// As a number, which is never 0 for one that a scene gave.
    pub fn to_bits(self) -> u32 {
        self.0
    }

    /// From any number.
    pub fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    pub(super) fn before_first(slot: usize) -> Self {
        Self(slot as u32)
    }

    /// For the next source in the same slot.
    pub(super) fn next(self) -> Self {
        Self(self.0.checked_add(1 << SLOT_BITS).unwrap_or((1 << SLOT_BITS) | self.slot() as u32))
    }

    pub(super) fn slot(self) -> usize {
        self.0 as usize % (1 << SLOT_BITS)
    }
}
