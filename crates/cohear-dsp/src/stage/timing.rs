//! How the paths of one tick are timed.

use crate::model::geometry::SPEED_M_PER_S;

/// Faster than this, which is 100 m/s, nothing glides.
pub const FASTEST_GLIDE: f32 = 0.3;

#[derive(Clone, Copy)]
pub struct Timing {
    /// Added to every path's time.
    pub offset_s: f32,
    pub tick_frames: f32,
    /// Whether a path's delay glides as it moves, or is held and cross-faded.
    pub has_doppler: bool,
    /// A delay that changes by more in this tick has jumped, and cross-fades.
    pub glide_frames: f32,
    pub is_moving: bool,
    /// Nothing sounds yet, so nothing has to glide.
    pub at_once: bool,
}

impl Timing {
    /// Of a path of this length.
    pub fn delay_frames(&self, length_m: f32, rate_hz: f32) -> f32 {
        (length_m / SPEED_M_PER_S + self.offset_s) * rate_hz
    }
}
