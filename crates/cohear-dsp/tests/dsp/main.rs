//! The processors, tested from outside.

mod contract;
mod headphones;
mod reverb;
mod rig;
mod text;
