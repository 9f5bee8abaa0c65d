//! What a preset carries besides its parameters.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use cohear_dsp::{Assets, Head};
use serde::{Deserialize, Serialize};

use super::room::StoredRoom;
use crate::error::Cause;

#[derive(Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Stored {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    head: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    room: Option<StoredRoom>,
}

impl Stored {
    pub fn new(assets: &Assets) -> Self {
        Self {
            head: assets.custom_head.as_ref().map(|head| BASE64_STANDARD.encode(head.to_bytes())),
            room: assets.room.as_deref().map(StoredRoom::new),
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
        Ok(assets)
    }
}
