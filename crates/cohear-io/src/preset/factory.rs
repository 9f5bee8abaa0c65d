//! The presets that come with each processor.

use cohear_dsp::Processor;
use serde_json::{Value, json};

use super::{FORMAT_VERSION, Preset};

/// For each processor, a list of presets without their `format` and `processor`.
const BANKS: &[(&str, &str)] = &[
    ("reverb", include_str!("../../presets/reverb.json")),
    ("headphones", include_str!("../../presets/headphones.json")),
    ("room", include_str!("../../presets/room.json")),
    ("ambi", include_str!("../../presets/ambi.json")),
];

impl Preset {
    /// The factory presets of a processor. The first is `Default`, and the second `Plain`.
    pub fn factory<P: Processor>() -> Vec<Self> {
        let bank = BANKS.iter().find(|(id, _)| *id == P::ID).map_or("[]", |(_, bank)| bank);
        let entries: Vec<Value> = serde_json::from_str(bank).expect("a test reads every bank");
        let read = |mut entry: Value| {
            (entry["format"], entry["processor"]) = (json!(FORMAT_VERSION), json!(P::ID));
            Self::from_json::<P>(&entry.to_string()).expect("a test reads every bank")
        };
        entries.into_iter().map(read).collect()
    }
}
