//! The rate and the channels that a processor is made for.

use cohear_dsp::Setup;
use cohear_dsp::ambi::Speakers;
use cohear_dsp::ambi::params::OUTPUT;
use cohear_dsp::headphones::Bed;
use cohear_io::Preset;

use crate::boundary::{Failure, Named};
use crate::kind::{COHEAR_AMBI, COHEAR_HEADPHONES, CohearKind};
use crate::pointer;
use crate::result::{COHEAR_ERROR_DATA, COHEAR_ERROR_RANGE};

/// W, X and Y.
const LEAST_AMBISONIC_CHANNELS: usize = 3;

/// What stays fixed for the life of a processor.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct CohearSetup {
    /// sizeof(CohearSetup).
    pub size: u32,
    /// From 1000 to 1536000.
    pub rate_hz: f32,
    /// 1 or 2. Headphones also takes a surround bed of up to 18, and Ambi takes 3 to 64.
    pub input_channels: u32,
    /// 0 for as many as the preset plays on. That is 2, but for Ambi on loudspeakers. Only Ambi takes more.
    pub output_channels: u32,
    /// Where a bed's channels stand, as a WAV channel mask. 0 for the usual bed of that many.
    pub input_mask: u32,
    /// The same for Ambi's loudspeakers. 0 for the order of the preset's layout.
    pub output_mask: u32,
}

impl CohearSetup {
    /// The engine's setup, and its number of output channels.
    pub(crate) fn checked(self, kind: CohearKind, preset: &Preset) -> Result<(Setup, usize), Failure> {
        let refusal = |cause: String| Failure::new(COHEAR_ERROR_RANGE, format!("setup: {cause}"));
        let (rate_hz, inputs) =
            (pointer::finite(self.rate_hz).named("rate_hz")?, self.input_channels as usize);
        let needed = if kind == COHEAR_AMBI { ambi_outputs(preset)? } else { 2 };
        let outputs = match self.output_channels as usize {
            0 => needed,
            given if given == needed || given > needed && kind == COHEAR_AMBI => given,
            given => {
                return Err(refusal(format!("has {given} channels out, and the preset plays on {needed}")));
            }
        };
        let setup = match kind {
            COHEAR_AMBI if inputs < LEAST_AMBISONIC_CHANNELS => {
                return Err(refusal(format!("has {inputs} channels in, which are too few for Ambisonics")));
            }
            COHEAR_AMBI if self.output_mask.count_ones() as usize > outputs => {
                return Err(refusal(format!("has {outputs} channels out, and its output_mask names more")));
            }
            COHEAR_AMBI => Setup::multichannel(rate_hz, inputs, outputs)
                .map(|setup| setup.with_output_mask(self.output_mask)),
            COHEAR_HEADPHONES if inputs > 2 => {
                let bed = Bed::new(inputs, self.input_mask)
                    .filter(|bed| [0, bed.mask()].contains(&self.input_mask))
                    .ok_or_else(|| {
                        refusal(format!(
                            "has {inputs} channels in, and no input_mask that says where they stand"
                        ))
                    })?;
                Setup::multichannel(rate_hz, inputs, outputs).map(|setup| setup.with_bed(Some(bed)))
            }
            _ => Setup::new(rate_hz, inputs),
        };
        Ok((setup.map_err(|error| refusal(error.to_string()))?, outputs))
    }
}

fn ambi_outputs(preset: &Preset) -> Result<usize, Failure> {
    let values = preset.values.as_slice();
    match Speakers::chosen(values, &preset.assets) {
        Some(speakers) => Ok(speakers.channels()),
        None if values[OUTPUT] == 0.0 => Ok(2),
        None => Err(Failure::new(COHEAR_ERROR_DATA, "preset: has the output \"file\", and holds no layout")),
    }
}
