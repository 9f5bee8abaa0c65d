//! Room: a source and a listener in a box or a level of given shape and materials.
//!
//! ```text
//! input ─┬─ propagation delay ─┬─ direct sound, through the head ─┬─ output
//!        │                     └─ reflections, by octave buses ───┤
//!        ├─ a box's tail, or a level's two ───────────────────────┤
//!        └─ dry ──────────────────────────────────────────────────┘
//! ```

mod kernel;
mod places;
mod prepared;

use crate::processor::driver::{Driver, drive};
use kernel::RoomKernel;

pub use crate::model::materials::{NAMES as MATERIALS, named as material_named};
pub use crate::model::mesh::{Face, LONGEST_SIDE_M, MOST_TRIANGLES, Mesh, MeshError, Part};
pub use crate::model::room_params as params;
pub use crate::model::transport::Transport;
pub use crate::stage::paths::Path;
pub use crate::stage::room::sound_field::SoundField as Scene;
pub use crate::stage::transport::Bake;
pub use places::Spot;
pub use prepared::Prepared;

/// Movement is heard this long after it is set, on average. A path that is known ahead can be
/// set that much earlier.
pub const MOVEMENT_LAG_S: f32 = 0.06;

/// From mono or stereo to two ears, with no latency beyond the sound's own flight.
pub struct Room(Driver<RoomKernel>);

drive!(Room, "room", RoomKernel, Prepared);
