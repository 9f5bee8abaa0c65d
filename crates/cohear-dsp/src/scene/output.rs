//! What a scene's channels carry.

use crate::signal::harmonics::channels_of;

/// The highest order of [`Output::Ambix`].
pub const MOST_ORDER: usize = 3;
pub const MOST_CHANNELS: usize = channels_of(MOST_ORDER);

/// What a scene's channels carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    /// The left and the right ear.
    Binaural,
    /// Ambisonics in ACN order with SN3D levels, turned with the listener's head.
    Ambix {
        /// From 1 to [`MOST_ORDER`].
        order: usize,
    },
}

impl Output {
    /// How many there are.
    pub fn channels(self) -> usize {
        match self {
            Self::Binaural => 2,
            Self::Ambix { order } => channels_of(order.min(MOST_ORDER)),
        }
    }
}
