//! What a project saves: the framework's parameter values, and a preset for all the rest.
//!
//! The preset carries the format version. Its values are those last loaded, by which the editor
//! tells that the sound has been edited.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

use cohear_dsp::param::Kind;
use cohear_dsp::{Param, Processor};
use cohear_io::Preset;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{ParamPtr, Params, PluginState};

use crate::Session;
use crate::history::History;
use crate::tracking::Tracking;

const PRESET: &str = "preset";
const WINDOW: &str = "window";
const TRACKING: &str = "tracking";
const MIX_LOCK: &str = "mix_lock";
/// Never saved. It takes the reason for a refusal from the check to the instance.
const REFUSAL: &str = "refusal";

// SAFETY: the pointers are into a boxed slice that the session never changes or moves.
unsafe impl<P: Processor> Params for Session<P> {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.params.pointers()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let window =
            self.window.lock().map(|window| (WINDOW.to_owned(), serde_json::json!(window).to_string()));
        let tracking = Some(self.tracker.tracking()).filter(|tracking| *tracking != Tracking::default());
        let tracking =
            tracking.map(|tracking| (TRACKING.to_owned(), serde_json::json!(tracking).to_string()));
        let lock = self.is_mix_locked.load(Relaxed).then(|| (MIX_LOCK.to_owned(), true.to_string()));
        [Some((PRESET.to_owned(), self.loaded().to_json())), window, tracking, lock]
            .into_iter()
            .flatten()
            .collect()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        match fields.get(PRESET).map(|json| Preset::from_json::<P>(json)) {
            Some(Ok(preset)) => {
                self.change_loaded(|loaded| *loaded = preset);
                *self.due.lock() = None;
                *self.window.lock() = fields.get(WINDOW).and_then(|json| serde_json::from_str(json).ok());
                *self.history.lock() = History::default();
                self.is_mix_locked.store(fields.get(MIX_LOCK).is_some_and(|json| json == "true"), Relaxed);
                self.tracker.set(tracking(fields).unwrap_or_default());
                self.say(Ok(String::new()));
            }
            _ => self.say(Err(format!(
                "The saved state {}. The sound was left as it was.",
                fields.get(REFUSAL).map_or("is damaged", String::as_str)
            ))),
        }
    }
}

fn tracking(fields: &BTreeMap<String, String>) -> serde_json::Result<Tracking> {
    fields.get(TRACKING).map_or(Ok(Tracking::default()), |json| serde_json::from_str(json))
}

/// Lets a state through whole or not at all. Parameters newer than it get their defaults.
pub fn check<P: Processor>(state: &mut PluginState) {
    if let Err(why) = complete::<P>(state) {
        state.params.clear();
        state.fields = [(REFUSAL.to_owned(), why)].into();
    }
}

fn complete<P: Processor>(state: &mut PluginState) -> Result<(), String> {
    let json = state.fields.get(PRESET).ok_or("is not Cohear's")?;
    Preset::from_json::<P>(json).map_err(|cause| cause.to_string())?;
    tracking(&state.fields).map_err(|_| "is damaged in its settings for the head tracker")?;
    for param in P::PARAMS {
        let value = state.params.entry(param.id.to_owned()).or_insert_with(|| default(param));
        if !is_valid(param, value) {
            return Err(format!("is damaged: {} takes {}", param.id, param.range_text()));
        }
    }
    if state.params.len() > P::PARAMS.len() {
        return Err("has parameters that this Cohear does not know".to_owned());
    }
    Ok(())
}

fn default(param: &Param) -> ParamValue {
    match param.kind {
        Kind::Number { .. } => ParamValue::F32(param.default),
        Kind::Choice(_) => ParamValue::I32(param.default as i32),
        Kind::Switch => ParamValue::Bool(param.default > 0.5),
    }
}

fn is_valid(param: &Param, value: &ParamValue) -> bool {
    let (min, max) = param.range();
    // A host's position is turned into a value with some rounding.
    let slack = 1e-5 * (max - min);
    match (param.kind, value) {
        (Kind::Number { .. }, ParamValue::F32(value)) => (min - slack..=max + slack).contains(value),
        (Kind::Choice(_), &ParamValue::I32(value)) => (min..=max).contains(&(value as f32)),
        (Kind::Switch, ParamValue::Bool(_)) => true,
        _ => false,
    }
}
