//! Cohear Reverb as a CLAP and a VST3 plugin.

mod channels;
mod editor;
mod matching;

use cohear_plugin::{MONO_OR_STEREO, Product};
use nice_plug::prelude::*;

/// The plugin's names and ids.
pub struct CohearReverb;

impl Product for CohearReverb {
    type Processor = cohear_dsp::Reverb;
    type View = editor::ReverbView;

    const NAME: &'static str = "Cohear Reverb";
    const ABOUT: &'static str = "Binaural reverb with the interaural coherence of a real room";
    const LAYOUTS: &'static [AudioIOLayout] = MONO_OR_STEREO;
    const CLAP_ID: &'static str = "cohear.reverb";
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Reverb, ClapFeature::Stereo, ClapFeature::Mono];
    const VST3_ID: [u8; 16] = *b"CohearReverb0001";
    const VST3_CATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Reverb];
}

cohear_plugin::export!(CohearReverb);
