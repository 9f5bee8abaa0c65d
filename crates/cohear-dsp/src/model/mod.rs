//! Plain, checked data: heads, rooms, corrections, meshes and loudspeakers.

pub mod assets;
pub mod bed;
pub mod correction;
pub mod correction_filter;
pub mod correction_step;
pub mod geometry;
pub mod head;
pub mod listening_room;
pub mod matched;
pub mod materials;
pub mod measured_speakers;
pub mod mesh;
pub mod reverb_params;
pub mod room_params;
pub mod speakers;
pub mod transport;
