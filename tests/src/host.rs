//! A CLAP host for the built plugins.

use std::collections::HashMap;
use std::ffi::CString;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;
use cohear_io::Preset;

use crate::signal::Audio;

const MOST_FRAMES: u32 = 8192;

/// Where Cargo builds.
pub fn target_folder() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR")
        .map_or_else(|| concat!(env!("CARGO_MANIFEST_DIR"), "/../target").into(), PathBuf::from)
}

/// One instance of a plugin from `cargo xtask bundle`.
pub struct Instance {
    // Declared first, because it has to go before the instance does.
    processor: Option<StartedPluginAudioProcessor<()>>,
    instance: PluginInstance<()>,
    params: PluginParams,
    /// Each parameter's id, flags and highest value, by its name.
    ids: HashMap<String, (ClapId, ParamInfoFlags, f64)>,
    events: EventBuffer,
    ports: [AudioPorts; 2],
}

impl Instance {
    /// Loads a plugin by its name, such as `Cohear Reverb`.
    pub fn load(name: &str) -> Result<Self> {
        let path = target_folder().join("bundled").join(format!("{name}.clap"));
        // SAFETY: the library is our own, and does nothing as it loads.
        let entry = unsafe { PluginEntry::load(&path) }
            .with_context(|| format!("{} (run `cargo xtask bundle`)", path.display()))?;
        let factory = entry.get_plugin_factory().context("no factory")?;
        let id = factory.plugin_descriptor(0).and_then(|plugin| plugin.id()).context("no plugin")?;
        let mut instance = PluginInstance::<()>::new(
            |_| (),
            |_| (),
            &entry,
            id,
            &HostInfo::new("Cohear's tests", "", "", "1")?,
        )?;
        let plugin = instance.plugin_handle();
        let (params, mut ids): (PluginParams, _) =
            (plugin.get_extension().context("no parameters")?, HashMap::new());
        for index in 0..params.count(&plugin) {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&plugin, index, &mut buffer).context("no such parameter")?;
            ids.insert(
                String::from_utf8_lossy(info.name).into_owned(),
                (info.id, info.flags, info.max_value),
            );
        }
        Ok(Self {
            processor: None,
            instance,
            params,
            ids,
            events: EventBuffer::with_capacity(256),
            ports: [(); 2].map(|()| AudioPorts::with_capacity(16, 1)),
        })
    }

    /// Activates it, or activates it again, with this many input channels.
    pub fn start(&mut self, rate_hz: f64, input_channels: u32) -> Result<()> {
        self.stop();
        let plugin = self.instance.plugin_handle();
        let layouts: PluginAudioPortsConfig = plugin.get_extension().context("no layouts")?;
        let fitting = (0..layouts.count(&plugin)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let layout = layouts.get(&plugin, index, &mut buffer)?;
            (layout.main_input?.channel_count == input_channels).then_some(layout.id)
        });
        layouts.select(&plugin, fitting.context("no such layout")?)?;
        let config = PluginAudioConfiguration {
            sample_rate: rate_hz,
            min_frames_count: 1,
            max_frames_count: MOST_FRAMES,
        };
        let started = self.instance.activate(|_, _| (), config)?.start_processing();
        self.processor = Some(started.ok().context("it did not start")?);
        Ok(())
    }

    fn stop(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    /// Whether the host may automate a parameter.
    pub fn is_automatable(&self, name: &str) -> bool {
        self.ids.get(name).is_some_and(|(_, flags, _)| flags.contains(ParamInfoFlags::IS_AUTOMATABLE))
    }

    /// Types a value, which takes effect at a frame of the next block.
    pub fn type_at(&mut self, frame: u32, name: &str, text: &str) -> Result<()> {
        let value =
            self.params.text_to_value(&self.instance.plugin_handle(), self.ids[name].0, &CString::new(text)?);
        self.automate(frame, name, value.with_context(|| format!("{name} refused {text}"))?);
        Ok(())
    }

    /// Sets a value in the host's own terms at a frame of the next block.
    pub fn automate(&mut self, frame: u32, name: &str, value: f64) {
        self.events.push(&ParamValueEvent::new(frame, self.ids[name].0, Pckn::match_all(), value));
    }

    /// Sets a parameter to a share of its travel at a frame of the next block.
    pub fn place(&mut self, frame: u32, name: &str, share: f64) {
        self.automate(frame, name, share * self.ids[name].2);
    }

    /// A parameter's value as the host would show it.
    pub fn text(&mut self, name: &str) -> Result<String> {
        let (plugin, id, mut buffer) = (self.instance.plugin_handle(), self.ids[name].0, [0; 64]);
        let value = self.params.get_value(&plugin, id).context("no value")?;
        Ok(String::from_utf8_lossy(self.params.value_to_text(&plugin, id, value, &mut buffer)?).into_owned())
    }

    /// The state that a project would keep.
    pub fn save(&mut self) -> Result<Vec<u8>> {
        let (plugin, mut state) = (self.instance.plugin_handle(), Vec::new());
        plugin.get_extension::<PluginState>().context("no state")?.save(&plugin, &mut state)?;
        Ok(state)
    }

    /// Loads a saved state.
    pub fn restore(&mut self, mut state: &[u8]) -> Result<()> {
        let plugin = self.instance.plugin_handle();
        Ok(plugin.get_extension::<PluginState>().context("no state")?.load(&plugin, &mut state)?)
    }

    /// Saves the state, changes its JSON, and loads it again.
    pub fn edit_state(&mut self, edit: impl FnOnce(&mut serde_json::Value)) -> Result<()> {
        let mut state = serde_json::from_slice(&self.save()?[8..])?;
        edit(&mut state);
        let json = state.to_string();
        self.restore(&[&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat())
    }

    /// Loads the state that the editor would have made from a preset.
    pub fn take_up(&mut self, preset: &Preset) -> Result<()> {
        self.edit_state(|state| {
            state["fields"]["preset"] = preset.to_json().into();
            for (param, value) in preset.values.iter() {
                for held in state["params"][param.id]
                    .as_object_mut()
                    .into_iter()
                    .flat_map(|tagged| tagged.values_mut())
                {
                    *held = match held {
                        _ if held.is_boolean() => (value > 0.5).into(),
                        _ if held.is_i64() => (value as i64).into(),
                        _ => value.into(),
                    };
                }
            }
        })
    }

    /// The latency that it reports.
    pub fn latency_frames(&mut self) -> u32 {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginLatency>().map_or(0, |latency| latency.get(&plugin))
    }

    /// The tail that it reports, unless that is endless.
    pub fn tail_frames(&mut self) -> Option<u32> {
        let tail: PluginTail = self.instance.plugin_handle().get_extension()?;
        match tail.get(&self.processor.as_mut()?.plugin_handle()) {
            TailLength::Finite(frames) => Some(frames),
            TailLength::Infinite => None,
        }
    }

    /// As after a jump of the transport.
    pub fn reset(&mut self) {
        self.processor.iter_mut().for_each(StartedPluginAudioProcessor::reset);
    }

    /// Processes some frames of `input` into the same frames of `output`.
    pub fn process(&mut self, input: &mut Audio, output: &mut Audio, frames: Range<usize>) -> Result<()> {
        let [input_ports, output_ports] = &mut self.ports;
        let inputs = input.iter_mut().map(|channel| InputChannel::variable(&mut channel[frames.clone()]));
        let inputs = input_ports.with_input_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(inputs),
        }]);
        let outputs = output.iter_mut().map(|channel| &mut channel[frames.clone()]);
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(outputs),
        }]);
        let processor = self.processor.as_mut().context("it is not active")?;
        processor.process(
            &inputs,
            &mut outputs,
            &self.events.as_input(),
            &mut OutputEvents::void(),
            None,
            None,
        )?;
        self.events.clear();
        Ok(())
    }

    /// Processes all of `input`, in blocks whose sizes go round a list.
    pub fn play(&mut self, mut input: Audio, blocks: &[usize]) -> Result<Audio> {
        let (length, mut done) = (input[0].len(), 0);
        let mut output = vec![vec![f32::NAN; length]; input.len().max(2)];
        for block in blocks.iter().cycle() {
            let end = length.min(done + block);
            self.process(&mut input, &mut output, done..end)?;
            done = end;
            if done == length {
                break;
            }
        }
        Ok(output)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.stop();
    }
}
