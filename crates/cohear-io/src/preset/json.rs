//! The JSON of a preset.

use cohear_dsp::param::Kind;
use cohear_dsp::{Processor, Values};
use serde::de::{Deserializer, Error as _, MapAccess, Visitor};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::assets::Stored;
use super::{MOST_MB, Preset};
use crate::error::Cause;
use crate::text::one_line;

/// The version of the format that is written. Every earlier one can be read.
pub const FORMAT_VERSION: u64 = 2;

/// What format 1 had no parameter for, and sounded like. Each goes for the processors that have it.
const FORMAT_1: &[(&str, &str)] = &[
    ("head_locked", "off"),
    ("microphones", "aimed"),
    ("short_delays", "off"),
    ("tail", "classic"),
    ("early_shape", "none"),
    ("near_field", "off"),
    ("transmission", "off"),
];

/// Read first, so that a newer file is refused for being newer and not for what is new in it.
#[derive(Deserialize)]
struct Label {
    format: Option<u64>,
    processor: Option<String>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Document {
    format: u64,
    processor: String,
    #[serde(default)]
    name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    about: String,
    #[serde(default, deserialize_with = "without_repeats")]
    params: Map<String, Value>,
    #[serde(default, skip_serializing_if = "Stored::is_empty")]
    assets: Stored,
}

impl Preset {
    /// Reads a preset. Parameters that it leaves out have the defaults of its format.
    pub fn from_json<P: Processor>(json: &str) -> Result<Self, Cause> {
        if json.len() as u64 > MOST_MB << 20 {
            return Err(Cause::TooLarge(format!("{MOST_MB} MB")));
        }
        let refuse = |error: serde_json::Error| {
            Cause::unsuitable(format!("is not a valid preset: {}", one_line(&error.to_string())))
        };
        match serde_json::from_str(json).map_err(refuse)? {
            Label { format: Some(version), .. } if version > FORMAT_VERSION => {
                let message = format!(
                    "is from a newer Cohear (format {version}; this one reads up to {FORMAT_VERSION})"
                );
                return Err(Cause::unsuitable(message));
            }
            Label { format: Some(1..), processor: Some(other) } if other != P::ID => {
                return Err(Cause::unsuitable(format!(
                    "is a preset for {}, not for {}",
                    one_line(&other),
                    P::ID
                )));
            }
            Label { format: Some(1..), processor: Some(_) } => {}
            _ => {
                return Err(Cause::unsuitable(
                    "is not a Cohear preset: it needs a \"format\" and a \"processor\"",
                ));
            }
        }
        let document: Document = serde_json::from_str(json).map_err(refuse)?;
        let mut values = Values::defaults(P::PARAMS);
        for (id, text) in FORMAT_1.iter().filter(|_| document.format == 1) {
            let _ = values.set_text(id, text);
        }
        for (id, value) in &document.params {
            let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            values.set_text(id, &text).map_err(Cause::unsuitable)?;
        }
        let (name, about) = (one_line(&document.name), one_line(&document.about));
        Ok(Self { processor: P::ID, name, about, values, assets: document.assets.restore()? })
    }

    /// The same from the contents of a file, in any encoding that an editor saves.
    pub fn from_bytes<P: Processor>(bytes: &[u8]) -> Result<Self, Cause> {
        crate::file::check_length(bytes.len() as u64, MOST_MB)?;
        Self::from_json::<P>(&crate::text::decode(bytes)?)
    }

    /// The whole preset, with every parameter.
    pub fn to_json(&self) -> String {
        let params = self.values.iter().map(|(param, value)| {
            let text = param.bare_text(value);
            let value = match param.kind {
                Kind::Switch => Value::Bool(value > 0.5),
                Kind::Choice(_) => Value::String(text),
                Kind::Number { .. } => text.parse().map_or(Value::Null, Value::Number),
            };
            (param.id.to_owned(), value)
        });
        let document = Document {
            format: FORMAT_VERSION,
            processor: self.processor.to_owned(),
            name: self.name.clone(),
            about: self.about.clone(),
            params: params.collect(),
            assets: Stored::new(&self.assets),
        };
        serde_json::to_string_pretty(&document).expect("every key is a string") + "\n"
    }
}

/// A parameter given twice is a mistake, which a plain map would hide.
fn without_repeats<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Map<String, Value>, D::Error> {
    struct Entries;
    impl<'de> Visitor<'de> for Entries {
        type Value = Map<String, Value>;

        fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
            formatter.write_str("parameter values by id")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Self::Value, A::Error> {
            let mut map = Map::new();
            while let Some((id, value)) = access.next_entry::<String, Value>()? {
                if map.insert(id.trim().to_lowercase(), value).is_some() {
                    return Err(A::Error::custom(format!("{id} is given twice")));
                }
            }
            Ok(map)
        }
    }
    deserializer.deserialize_map(Entries)
}
