//! Loop points, markers, time stamps and descriptions, on their way from an input to the file made from it.

mod bext;
mod chunks;
mod ixml;
mod kept;
mod loudness;
mod shape;
mod smpl;

pub use chunks::Metadata;
pub use kept::Kept;
pub use shape::Shape;
pub use smpl::{Direction, Loop};
