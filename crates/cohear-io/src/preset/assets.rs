//! What a preset carries besides its parameters.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use cohear_dsp::headphones::MeasuredSpeakers;
use cohear_dsp::{Assets, Head, Reverb};
use serde::{Deserialize, Serialize};

use super::Preset;
use super::correction::StoredCorrection;
use super::mesh::StoredMesh;
use super::room::StoredRoom;
use super::samples;
use super::speakers::StoredSpeakers;
use crate::error::Cause;
use crate::text::one_line;

#[derive(Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Stored {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    head: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    room: Option<StoredRoom>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    correction: Option<StoredCorrection>,
    /// A whole Reverb preset.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    listening_room: Option<serde_json::Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    mesh: Option<StoredMesh>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    speakers: Option<StoredSpeakers>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    measured_speakers: Option<StoredMeasuredSpeakers>,
}

#[derive(Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
struct StoredMeasuredSpeakers {
    name: String,
    degrees: Vec<[f32; 2]>,
    rate_hz: u32,
    /// The left and the right ear of each in turn.
    ears: Vec<String>,
}

impl Stored {
    pub fn new(assets: &Assets) -> Self {
        Self {
            head: assets.custom_head.as_ref().map(|head| BASE64_STANDARD.encode(head.to_bytes())),
            room: assets.room.as_deref().map(StoredRoom::new),
            mesh: assets.mesh.as_deref().map(StoredMesh::new),
            speakers: assets.speakers.as_deref().map(StoredSpeakers::new),
            correction: assets.correction.as_deref().map(StoredCorrection::new),
            measured_speakers: assets.measured_speakers.as_ref().map(|speakers| StoredMeasuredSpeakers {
                name: speakers.name.clone(),
                degrees: speakers.degrees.clone(),
                rate_hz: speakers.responses.rate_hz,
                ears: samples::encode(&speakers.responses),
            }),
            listening_room: assets.listening_room.as_ref().and_then(|room| {
                let mut preset = Preset::new::<Reverb>(&room.name);
                (preset.values, preset.assets.room) = (room.values.clone(), room.matched.clone());
                serde_json::from_str(&preset.to_json()).ok()
            }),
        }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn restore(self) -> Result<Assets, Cause> {
        let mut assets = Assets::default();
        if let Some(text) = self.head {
            let head = BASE64_STANDARD.decode(text).ok().and_then(|bytes| Head::from_bytes(&bytes).ok());
            assets.custom_head =
                Some(Arc::new(head.ok_or_else(|| Cause::damaged("its head cannot be read"))?));
        }
        if let Some(room) = self.room {
            assets.room = Some(Arc::new(
                room.restore().ok_or_else(|| Cause::damaged("its matched room cannot be read"))?,
            ));
        }
        assets.correction = self.correction.map(StoredCorrection::restore).transpose()?.map(Arc::new);
        if let Some(StoredMeasuredSpeakers { name, degrees, rate_hz, ears }) = self.measured_speakers {
            let mut speakers = MeasuredSpeakers::default();
            (speakers.name, speakers.degrees) = (one_line(&name), degrees);
            speakers.responses = samples::decode(rate_hz, &ears).unwrap_or_default();
            if !speakers.is_valid() {
                return Err(Cause::damaged("its measured loudspeakers cannot be read"));
            }
            assets.measured_speakers = Some(Arc::new(speakers));
        }
        if let Some(json) = self.listening_room {
            let preset = Preset::from_json::<Reverb>(&json.to_string())
                .map_err(|cause| Cause::damaged(format!("its room {cause}")))?;
            assets.listening_room = Some(Arc::new(preset.into_listening_room()));
        }
        if let Some(mesh) = self.mesh {
            assets.mesh =
                Some(Arc::new(mesh.restore().ok_or_else(|| Cause::damaged("its mesh cannot be read"))?));
        }
        assets.speakers = self.speakers.map(StoredSpeakers::restore).transpose()?.map(Arc::new);
        Ok(assets)
    }
}
