//! The processors, tested from outside.

mod ambi;
mod contract;
mod early;
mod headphones;
mod reverb;
mod rig;
mod scene;
mod surround;
mod tail;
mod tempo;
mod text;
