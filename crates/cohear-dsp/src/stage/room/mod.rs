//! What a box or a level makes of one source for one listener. Room plays one such, and a scene many.

pub mod box_tail;
pub mod design;
pub mod level;
pub mod sound_field;
