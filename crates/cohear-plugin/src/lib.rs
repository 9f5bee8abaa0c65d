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
mod handoff;
mod hosted;
mod params;
pub mod rehearsal;
mod scope;
mod session;
mod state;
mod worker;

pub use hosted::{Hosted, MONO_OR_STEREO, Product, layout};
pub use scope::Heard;
pub use session::Session;
