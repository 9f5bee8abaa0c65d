//! What Cohear's plugins share. A plugin is a [`Product`]: a processor, its names and its view.
//!
//! ```text
//! host ── params ──────────────┬──────────────► audio thread
//!   │                          │                  ▲      │
//!   └─ state ─► session ◄── editor ◄── scope ─────┼──────┘
//!                 │  ▲         │                  │
//!                 │  └─ worker ┘                  │
//!                 └────────── handoff ────────────┘
//! ```

pub mod editor;
mod export;
mod handoff;
mod history;
mod hosted;
mod params;
mod player;
pub mod rehearsal;
mod scope;
mod session;
mod state;
mod tracking;
mod transport;
pub mod vst3;
mod worker;

pub use hosted::{Hosted, MONO_OR_STEREO, Product, layout};
pub use scope::Heard;
pub use session::Session;
