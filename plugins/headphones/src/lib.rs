//! Cohear Headphones as a CLAP and a VST3 plugin.

mod editor;
mod menus;

use cohear_plugin::{MONO_OR_STEREO, Product};
use nice_plug::prelude::*;

/// The plugin's names and ids.
pub struct CohearHeadphones;

impl Product for CohearHeadphones {
    type Processor = cohear_dsp::Headphones;
    type View = editor::HeadphonesView;

    const NAME: &'static str = "Cohear Headphones";
    const ABOUT: &'static str = "Stereo to binaural, with the tone unchanged";
    const LAYOUTS: &'static [AudioIOLayout] = MONO_OR_STEREO;
    const CLAP_ID: &'static str = "cohear.headphones";
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Mastering, ClapFeature::Stereo];
    const VST3_ID: [u8; 16] = *b"CohearPhones0001";
    const VST3_CATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial, Vst3SubCategory::Mastering];
}

cohear_plugin::export!(CohearHeadphones);
