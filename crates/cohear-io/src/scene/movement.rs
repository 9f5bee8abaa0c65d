//! The path of a source or of the listener. A path that was written for Room serves either.

use std::path::PathBuf;

use cohear_dsp::room::params as room;
use cohear_dsp::{Param, Processor, Room};

use crate::automation::Automation;
use crate::error::{Cause, Result};

/// x, y and z, then yaw, pitch and roll, and the gain.
pub type Terms = [Option<f32>; 7];
pub const YAW: usize = 3;
pub const PITCH: usize = 4;
pub const GAIN: usize = 6;
/// Among the columns, which start with the terms.
const ROOM_SOURCE: usize = 7;
const ROOM_LISTENER: usize = 10;

const fn named(index: usize, id: &'static str) -> Param {
    let mut param = Room::PARAMS[index];
    param.id = id;
    param
}

const COLUMNS: &[Param] = &[
    named(room::LENGTH, "x"),
    named(room::LENGTH, "y"),
    named(room::LENGTH, "z"),
    named(room::YAW, "yaw"),
    named(room::PITCH, "pitch"),
    named(room::ROLL, "roll"),
    named(room::DIRECT_LEVEL, "gain"),
    named(room::LENGTH, "source_x"),
    named(room::LENGTH, "source_y"),
    named(room::LENGTH, "source_z"),
    named(room::LENGTH, "listener_x"),
    named(room::LENGTH, "listener_y"),
    named(room::LENGTH, "listener_z"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Who {
    Source,
    Listener,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Movement {
    pub file: PathBuf,
    pub automation: Automation,
    /// For each column, the term that it sets.
    terms: [Option<usize>; COLUMNS.len()],
}

impl Movement {
    pub fn read(file: PathBuf, who: Who) -> Result<Self> {
        let automation = Automation::read(&file, COLUMNS, &["x", "y", "z", "yaw", "pitch", "roll"])?;
        let columns: Vec<usize> = automation.at(0.0).map(|column| column.0).collect();
        // Room's angles are the head's.
        let is_rooms = columns.iter().any(|&column| column >= ROOM_SOURCE);
        let terms = std::array::from_fn(|column| match (column, who) {
            (..YAW, _) | (YAW..GAIN, Who::Listener) | (GAIN, Who::Source) => Some(column),
            (YAW..GAIN, Who::Source) => (!is_rooms).then_some(column),
            (ROOM_SOURCE..ROOM_LISTENER, Who::Source) => Some(column - ROOM_SOURCE),
            (ROOM_LISTENER.., Who::Listener) => Some(column - ROOM_LISTENER),
            _ => None,
        });
        let mut used: Vec<usize> = columns.iter().filter_map(|&column| terms[column]).collect();
        used.sort_unstable();
        let whom = if who == Who::Source { "a source" } else { "the listener" };
        match used.windows(2).find(|pair| pair[0] == pair[1]) {
            _ if used.is_empty() => {
                Err(Cause::unsuitable(format!("has no column for {whom}, such as x, y or z")).at(&file))
            }
            Some(pair) => {
                Err(Cause::unsuitable(format!("has two columns for {}", COLUMNS[pair[0]].id)).at(&file))
            }
            None => Ok(Self { file, automation, terms }),
        }
    }

    pub fn at(&self, time_s: f64) -> Terms {
        let mut terms = Terms::default();
        for (term, value) in
            self.automation.at(time_s).filter_map(|(column, value)| Some((self.terms[column]?, value)))
        {
            terms[term] = Some(value);
        }
        terms
    }
}
