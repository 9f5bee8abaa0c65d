//! Cohear Room as a CLAP and a VST3 plugin.

mod echogram;
mod editor;
mod model;
mod plan;

use cohear_plugin::{MONO_OR_STEREO, Product};
use nice_plug::prelude::*;

/// The plugin's names and ids.
pub struct CohearRoom;

impl Product for CohearRoom {
    type Processor = cohear_dsp::Room;
    type View = editor::RoomView;

    const NAME: &'static str = "Cohear Room";
    const ABOUT: &'static str = "A source and a listener in a room of given shape and materials";
    const LAYOUTS: &'static [AudioIOLayout] = MONO_OR_STEREO;
    const CLAP_ID: &'static str = "cohear.room";
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Reverb, ClapFeature::Stereo, ClapFeature::Mono];
    const VST3_ID: [u8; 16] = *b"CohearRoom000001";
    const VST3_CATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial, Vst3SubCategory::Reverb];
}

cohear_plugin::export!(CohearRoom);
