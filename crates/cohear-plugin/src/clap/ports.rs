//! The channels that a CLAP host can choose, from a list or by asking for its own.

use clack_extensions::ambisonic::{
    AmbisonicConfig, AmbisonicLayout, AmbisonicNormalization, AmbisonicOrdering, PluginAmbisonicImpl,
};
use clack_extensions::audio_ports::{
    AudioPortFlags, AudioPortInfo, AudioPortInfoWriter, AudioPortType, PluginAudioPortsImpl,
};
use clack_extensions::audio_ports_config::{
    AudioPortConfigWriter, AudioPortsConfiguration, MainPortInfo, PluginAudioPortsConfigImpl,
};
use clack_extensions::configurable_audio_ports::{AudioPortRequest, PluginConfigurableAudioPortsImpl};
use clack_extensions::surround::{
    PluginSurroundImpl, SurroundChannel, SurroundChannels, SurroundConfig, SurroundMapWriter,
};
use clack_plugin::prelude::*;

use super::threads::MainThread;
use crate::buses::{Buses, full_order};
use crate::{Input, Product};

const AMBIX: AmbisonicConfig = AmbisonicConfig::new(AmbisonicOrdering::ACN, AmbisonicNormalization::SN3D);

/// Inputs and outputs. Projects keep a place in these lists, so add only to their ends.
const fn choices(input: Input) -> &'static [[usize; 2]] {
    match input {
        Input::MonoOrStereo => &[[2, 2], [1, 2], [1, 1]],
        Input::Surround => &[
            [2, 2],
            [1, 2],
            [1, 1],
            [4, 4],
            [5, 5],
            [6, 6],
            [8, 8],
            [12, 12],
            [4, 2],
            [5, 2],
            [6, 2],
            [8, 2],
            [12, 2],
        ],
        Input::Ambisonic => &[
            [16, 16],
            [12, 12],
            [10, 10],
            [9, 9],
            [8, 8],
            [6, 6],
            [4, 4],
            [2, 2],
            [25, 25],
            [4, 2],
            [9, 2],
            [16, 2],
            [25, 2],
            [36, 36],
            [36, 2],
            [11, 11],
            [18, 18],
            [27, 27],
            [38, 38],
        ],
    }
}

/// Where a port's channels stand, as a WAV channel mask, or 0.
fn port_mask(input: Input, buses: Buses, is_input: bool) -> u32 {
    match buses.bed(input) {
        Some(bed) if is_input || buses.output_mask == 0 && buses.outputs == buses.inputs => bed.mask(),
        _ if is_input => 0,
        _ => buses.output_mask,
    }
}

fn port(input: Input, buses: Buses, is_input: bool) -> MainPortInfo<'static> {
    let channels = if is_input { buses.inputs } else { buses.outputs };
    let port_type = match is_input {
        _ if port_mask(input, buses, is_input) != 0 => Some(AudioPortType::SURROUND),
        true if full_order(channels).is_some() => Some(AudioPortType::AMBISONIC),
        _ => AudioPortType::from_channel_count(channels as u32),
    };
    MainPortInfo { channel_count: channels as u32, port_type }
}

fn name(Buses { inputs, outputs, .. }: Buses) -> String {
    let side = |channels: usize| match channels {
        1 => "Mono".to_owned(),
        2 => "Stereo".to_owned(),
        _ => format!("{channels} channels"),
    };
    if inputs == outputs {
        side(inputs)
    } else {
        format!("{} to {}", side(inputs), side(outputs).to_lowercase())
    }
}

impl<D: Product> PluginAudioPortsImpl for MainThread<'_, D> {
    fn count(&self, _is_input: bool) -> u32 {
        1
    }

    fn get(&self, index: u32, is_input: bool, writer: &mut AudioPortInfoWriter) {
        let buses = self.buses.get();
        let MainPortInfo { channel_count, port_type } = port(D::INPUT, buses, is_input);
        // The format pairs only ports of one layout.
        let is_alike =
            buses.inputs == buses.outputs && port(D::INPUT, buses, !is_input).port_type == port_type;
        if index == 0 {
            writer.set(&AudioPortInfo {
                id: ClapId::new(u32::from(!is_input)),
                name: if is_input { b"Input" } else { b"Output" },
                channel_count,
                flags: AudioPortFlags::IS_MAIN,
                port_type,
                in_place_pair: is_alike.then(|| ClapId::new(is_input.into())),
            });
        }
    }
}

impl<D: Product> PluginAudioPortsConfigImpl for MainThread<'_, D> {
    fn count(&self) -> u32 {
        choices(D::INPUT).len() as u32
    }

    fn get(&self, index: u32, writer: &mut AudioPortConfigWriter) {
        let Some(&[inputs, outputs]) = choices(D::INPUT).get(index as usize) else { return };
        let buses = Buses::counted(inputs, outputs);
        writer.write(&AudioPortsConfiguration {
            id: ClapId::new(index),
            name: name(buses).as_bytes(),
            input_port_count: 1,
            output_port_count: 1,
            main_input: Some(port(D::INPUT, buses, true)),
            main_output: Some(port(D::INPUT, buses, false)),
        });
    }

    fn select(&self, id: ClapId) -> Result<(), PluginError> {
        let choice = choices(D::INPUT).get(id.get() as usize).filter(|_| !self.is_active.get());
        let &[inputs, outputs] =
            choice.ok_or(PluginError::Message("no such layout, or the plugin is active"))?;
        self.buses.set(Buses::counted(inputs, outputs));
        Ok(())
    }
}

impl<D: Product> MainThread<'_, D> {
    /// The buses after these requests, if they can all be met.
    fn requested(&self, requests: &[AudioPortRequest]) -> Option<Buses> {
        let mut buses = self.buses.get();
        for request in requests {
            let (details, count) = (request.details(), request.details().channel_count() as usize);
            let is_typed = details
                .port_type()
                .is_some_and(|kind| [AudioPortType::AMBISONIC, AudioPortType::SURROUND].contains(&kind));
            if request.port_index() != 0
                || is_typed && (D::INPUT == Input::MonoOrStereo || details.raw_details().is_null())
            {
                return None;
            }
            let (field, surround) =
                (details.downcast::<AmbisonicLayout>(), details.downcast::<SurroundConfig>());
            buses = match (request.is_input(), field, surround) {
                (true, Some(field), _)
                    if D::INPUT != Input::Ambisonic
                        || *field.config != AMBIX
                        || full_order(count).is_none() =>
                {
                    return None;
                }
                (true, _, Some(map)) if D::INPUT == Input::Surround => {
                    Buses { inputs: count, input_mask: mask(map.as_raw())?, ..buses }
                }
                (true, _, Some(_)) | (false, Some(_), _) => return None,
                (true, ..) => Buses { inputs: count, input_mask: 0, ..buses },
                (false, _, Some(map)) => Buses { outputs: count, output_mask: mask(map.as_raw())?, ..buses },
                (false, ..) => Buses { input_mask: buses.input_mask, ..Buses::counted(buses.inputs, count) },
            };
        }
        (buses.suit(D::INPUT) && !self.is_active.get()).then_some(buses)
    }
}

/// Only channels that come in the order of their positions make a mask.
fn mask(positions: &[u8]) -> Option<u32> {
    let is_mask =
        positions.is_sorted_by(|a, b| a < b) && SurroundChannel::from_raw(*positions.last()?).is_some();
    is_mask.then(|| positions.iter().map(|position| 1 << position).sum())
}

impl<D: Product> PluginConfigurableAudioPortsImpl for MainThread<'_, D> {
    fn can_apply_configuration(&self, requests: &[AudioPortRequest]) -> bool {
        self.requested(requests).is_some()
    }

    fn apply_configuration(&self, requests: &[AudioPortRequest]) -> bool {
        self.requested(requests).inspect(|&buses| self.buses.set(buses)).is_some()
    }
}

impl<D: Product> PluginAmbisonicImpl for MainThread<'_, D> {
    fn is_config_supported(&self, config: AmbisonicConfig) -> bool {
        config == AMBIX
    }

    fn get_config(&self, is_input: bool, index: u32) -> Option<AmbisonicConfig> {
        (is_input && index == 0).then_some(AMBIX)
    }
}

impl<D: Product> PluginSurroundImpl for MainThread<'_, D> {
    fn is_channel_mask_supported(&self, mask: SurroundChannels) -> bool {
        !mask.is_empty()
    }

    fn get_channel_map(&self, is_input: bool, index: u32, writer: &mut SurroundMapWriter) {
        let mask = if index == 0 { port_mask(D::INPUT, self.buses.get(), is_input) } else { 0 };
        writer
            .set((0..32).filter(|position| mask >> position & 1 == 1).filter_map(SurroundChannel::from_raw));
    }
}
