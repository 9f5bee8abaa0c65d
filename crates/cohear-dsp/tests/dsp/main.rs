//! The processors, tested from outside.

mod contract;
mod reverb;
mod rig;
mod text;
