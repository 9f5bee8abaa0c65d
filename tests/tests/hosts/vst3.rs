//! What the plugins tell a VST3 host.

use ::vst3::Steinberg::Vst::SpeakerArr::{
    kAmbi1stOrderACN, kAmbi2cdOrderACN, kAmbi3rdOrderACN, kAmbi5thOrderACN, kMono, kStereo,
};
use cohear_dsp::{Ambi, Headphones, Reverb, Room};
use cohear_tests::host::Vst3;

use crate::*;

#[test]
fn a_mono_track_is_offered_stereo_first_and_gets_mono_if_it_insists() -> Result<()> {
    for name in [name::<Reverb>(), name::<Room>()] {
        let mut plugin = Vst3::load(&name)?;
        assert_eq!(plugin.arrange([kMono; 2])?, [kMono, kStereo]);
        assert_eq!(plugin.arrange([kMono; 2])?, [kMono; 2]);
    }
    Ok(())
}

#[test]
fn ambi_declares_an_ambisonic_input_and_takes_each_order() -> Result<()> {
    let mut plugin = Vst3::load(&name::<Ambi>())?;
    assert_eq!(plugin.arrangements()?[0], kAmbi3rdOrderACN);
    for field in [kAmbi1stOrderACN, kAmbi2cdOrderACN, kAmbi3rdOrderACN, kAmbi5thOrderACN] {
        for wanted in [[field; 2], [field, kStereo]] {
            assert_eq!(plugin.arrange(wanted)?, wanted);
        }
    }
    Ok(())
}

/// Most hosts add the unit to the text. Ardour does not.
#[test]
fn a_generic_editor_shows_each_unit_once() -> Result<()> {
    fn check<P: Processor>() -> Result<()> {
        let (usual, ardour) = (Vst3::load(&name::<P>())?, Vst3::load_in("Ardour", &name::<P>())?);
        for (index, param) in P::PARAMS.iter().enumerate().filter(|(_, param)| !param.unit.is_empty()) {
            assert_eq!(usual.default_text(index)?, [param.bare_text(param.default), param.unit.to_owned()]);
            assert_eq!(ardour.default_text(index)?[0], param.text(param.default));
        }
        Ok(())
    }
    check::<Reverb>().and(check::<Headphones>()).and(check::<Room>()).and(check::<Ambi>())
}
