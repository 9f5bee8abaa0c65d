//! The command, run as a user would.

mod manual;
mod reverb;
mod rooms;
mod shell;
