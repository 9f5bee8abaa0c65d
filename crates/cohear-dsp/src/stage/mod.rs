//! Parts that processors share. Each takes physical terms, and knows no parameter but the reverberator and the room.

pub mod direct_sound;
pub mod directed_tail;
pub mod direction_grid;
pub mod ducker;
pub mod early_convolver;
pub mod enclosure;
pub mod late_field;
pub mod near_field;
pub mod octave_buses;
pub mod octave_hrtf;
pub mod path_sound;
pub mod paths;
pub mod propagation;
pub mod reflections;
pub mod reverberator;
pub mod room;
pub mod tail;
pub mod timing;
pub mod tone;
pub mod transport;
