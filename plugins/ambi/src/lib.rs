//! Cohear Ambi as a CLAP and a VST3 plugin.

mod editor;
mod map;
mod routing;

use cohear_plugin::{Product, layout};
use nice_plug::prelude::*;

/// The plugin's names and ids.
pub struct CohearAmbi;

impl Product for CohearAmbi {
    type Processor = cohear_dsp::Ambi;
    type View = editor::AmbiView;

    const NAME: &'static str = "Cohear Ambi";
    const ABOUT: &'static str = "Ambisonics to headphones or loudspeakers";
    // The framework delivers only as many inputs as there are outputs. Stereo is there to be warned of.
    const LAYOUTS: &'static [AudioIOLayout] = &[
        layout(16, 16),
        layout(12, 12),
        layout(10, 10),
        layout(9, 9),
        layout(8, 8),
        layout(6, 6),
        layout(4, 4),
        layout(2, 2),
    ];
    const CLAP_ID: &'static str = "cohear.ambi";
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Ambisonic, ClapFeature::Surround];
    const VST3_ID: [u8; 16] = *b"CohearAmbi000001";
    const VST3_CATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial];
}

cohear_plugin::export!(CohearAmbi);
