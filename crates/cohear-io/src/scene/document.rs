//! The JSON of a scene file.

use serde::Deserialize;

use crate::error::Cause;
use crate::text::one_line;

/// The longest scene, and the latest start: 6 hours.
pub const LONGEST_S: f64 = 21_600.0;
/// Of a file. Fewer can play at once.
const MOST_SOURCES: usize = 4096;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with \"sources\"")]
pub struct Document {
    pub seconds: Option<f64>,
    #[serde(default)]
    pub listener: Listener,
    pub sources: Vec<Source>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a listener with \"at\" or \"path\"")]
pub struct Listener {
    pub at: Option<[f32; 3]>,
    pub path: Option<String>,
    pub yaw: Option<f32>,
    pub pitch: Option<f32>,
    pub roll: Option<f32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a source with \"file\"")]
pub struct Source {
    pub file: String,
    pub at: Option<[f32; 3]>,
    pub path: Option<String>,
    pub yaw: Option<f32>,
    pub pitch: Option<f32>,
    pub directivity: Option<f32>,
    #[serde(default)]
    pub gain: f32,
    #[serde(default)]
    pub start: f64,
    #[serde(default, rename = "loop")]
    pub loops: bool,
}

impl Document {
    pub fn parse(text: &str) -> Result<Self, Cause> {
        let refuse = |why: &str| Cause::unsuitable(format!("is not a valid scene: {}", one_line(why)));
        // A list would be read as the fields in their order.
        if !text.trim_start().starts_with('{') {
            return Err(refuse("it has to be JSON, and start with {"));
        }
        let document: Self = serde_json::from_str(text).map_err(|error| {
            refuse(&error.to_string().replace("f32", "a number").replace("f64", "a number"))
        })?;
        if document.sources.len() > MOST_SOURCES {
            return Err(Cause::TooLarge(format!(
                "{MOST_SOURCES} sources, and it has {}",
                document.sources.len()
            )));
        }
        document.check().map_err(|why| refuse(&why))?;
        Ok(document)
    }

    fn check(&self) -> Result<(), String> {
        let within = |what: &str, value: Option<f64>, least: f64, most: f64| match value {
            Some(value) if !(least..=most).contains(&value) => {
                Err(format!("{what} is {value}, outside {least} to {most}"))
            }
            _ => Ok(()),
        };
        if self.sources.is_empty() {
            return Err("it has no sources".to_owned());
        }
        let placed = |who: &str, at: Option<[f32; 3]>| {
            at.iter()
                .flatten()
                .try_for_each(|&metres| within(&format!("{who}'s place"), Some(metres.into()), -1e5, 1e5))
        };
        within("seconds", self.seconds, 0.001, LONGEST_S)?;
        placed("the listener", self.listener.at)?;
        (1..).zip(&self.sources).try_for_each(|(number, source)| {
            placed(&format!("source {number}"), source.at)?;
            within(&format!("source {number}'s pitch"), source.pitch.map(f64::from), -90.0, 90.0)?;
            within(&format!("source {number}'s start"), Some(source.start), 0.0, LONGEST_S)?;
            within(&format!("source {number}'s gain"), Some(source.gain.into()), -1000.0, 40.0)?;
            within(&format!("source {number}'s directivity"), source.directivity.map(f64::from), 1.0, 20.0)
        })
    }
}
