//! The command, run as a user would.

mod headphones;
mod manual;
mod reverb;
mod rooms;
mod shell;
