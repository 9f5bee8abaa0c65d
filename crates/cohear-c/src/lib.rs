//! Cohear for C, and for whatever can call C. The rules that all functions share are at the top of
//! `include/cohear.h`, which is generated from this crate.
//!
//! The interface is released: add functions, constants, and fields at the end of a struct. Change nothing.

#![expect(clippy::missing_safety_doc, reason = "all functions have one contract: the header's rules")]
#![expect(unsafe_op_in_unsafe_fn, reason = "they only pass that contract on; each access has its own block")]

mod boundary;
mod buffers;
mod exclusive;
mod handle;
mod pointer;

// In the order of the header.
pub mod result;

pub mod kind;
pub mod param;
pub mod preset;

pub mod head;
pub mod mesh;

pub mod coordinates;

pub mod bake;
pub mod level;
pub mod processor;
pub mod setup;

pub mod scene;

pub mod control;

#[cfg(target_family = "wasm")]
pub mod wasm;

#[cfg(test)]
mod tests;
/// cbindgen:ignore
#[cfg(target_family = "wasm")]
mod web;
