//! The command, run as a user would.

mod ambi;
mod head;
mod headphones;
mod manual;
mod responses;
mod reverb;
mod room;
mod scene;
mod shell;
