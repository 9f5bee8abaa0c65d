//! A CLAP host for the built plugins.

use std::collections::HashMap;
use std::ffi::CString;
use std::ops::Range;

use anyhow::{Context, Result};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, HostGui, HostGuiImpl, PluginGui, Window};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::EventFlags;
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

use super::{Host, MOST_FRAMES, target_folder};
use crate::signal::Audio;

/// Grants whatever a plugin asks for.
struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Self;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostGui>();
    }
}

impl SharedHandler<'_> for Handlers {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostGuiImpl for Handlers {
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
}

/// One instance of a plugin from `cargo xtask bundle`.
pub struct Clap {
    // Declared first, because it has to go before the instance does.
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    instance: PluginInstance<Handlers>,
    params: PluginParams,
    /// Each parameter's id, flags and highest value, by its name.
    ids: HashMap<String, (ClapId, ParamInfoFlags, f64)>,
    events: EventBuffer,
    ports: [AudioPorts; 2],
    rate_hz: f64,
    position: Option<i64>,
}

impl Clap {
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

    /// A parameter's value as the host would show it.
    pub fn text(&mut self, name: &str) -> Result<String> {
        let (plugin, id, mut buffer) = (self.instance.plugin_handle(), self.ids[name].0, [0; 64]);
        let value = self.params.get_value(&plugin, id).context("no value")?;
        Ok(String::from_utf8_lossy(self.params.value_to_text(&plugin, id, value, &mut buffer)?).into_owned())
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

    fn stop(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }
}

impl Host for Clap {
    const IS_CLAP: bool = true;

    fn load(name: &str) -> Result<Self> {
        let path = target_folder().join("bundled").join(format!("{name}.clap"));
        // SAFETY: the library is our own, and does nothing as it loads.
        let entry = unsafe { PluginEntry::load(&path) }
            .with_context(|| format!("{} (run `cargo xtask bundle`)", path.display()))?;
        let factory = entry.get_plugin_factory().context("no factory")?;
        let id = factory.plugin_descriptor(0).and_then(|plugin| plugin.id()).context("no plugin")?;
        let mut instance = PluginInstance::<Handlers>::new(
            |_| Handlers,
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
            rate_hz: 48_000.0,
            position: None,
            events: EventBuffer::with_capacity(256),
            ports: [(); 2].map(|()| AudioPorts::with_capacity(16, 1)),
        })
    }

    fn start_as(&mut self, rate_hz: f64, input_channels: u32, is_offline: bool) -> Result<()> {
        self.stop();
        self.rate_hz = rate_hz;
        let plugin = self.instance.plugin_handle();
        let mode = if is_offline { RenderMode::Offline } else { RenderMode::Realtime };
        plugin.get_extension::<PluginRender>().context("no modes")?.set(&plugin, mode)?;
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

    fn place(&mut self, frame: u32, name: &str, share: f64) {
        self.automate(frame, name, share * self.ids[name].2);
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        let (plugin, mut state) = (self.instance.plugin_handle(), Vec::new());
        plugin.get_extension::<PluginState>().context("no state")?.save(&plugin, &mut state)?;
        Ok(state)
    }

    fn restore(&mut self, mut state: &[u8]) -> Result<()> {
        let plugin = self.instance.plugin_handle();
        Ok(plugin.get_extension::<PluginState>().context("no state")?.load(&plugin, &mut state)?)
    }

    fn reset(&mut self) {
        self.processor.iter_mut().for_each(StartedPluginAudioProcessor::reset);
    }

    fn process(&mut self, input: &mut Audio, output: &mut Audio, frames: Range<usize>) -> Result<()> {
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
            self.position.map(|frame| playing_at(frame as f64 / self.rate_hz)).as_ref(),
        )?;
        self.position = self.position.map(|frame| frame + frames.len() as i64);
        self.events.clear();
        Ok(())
    }

    fn locate(&mut self, frame: i64) {
        self.position = Some(frame);
    }

    fn open_editor(&mut self, x11_window: u32) -> Result<()> {
        let plugin = self.instance.plugin_handle();
        let gui: PluginGui = plugin.get_extension().context("no editor")?;
        gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })?;
        // SAFETY: the caller keeps the window until the editor is closed.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(x11_window.into())) }?;
        Ok(gui.show(&plugin)?)
    }

    fn idle(&mut self) {
        self.instance.call_on_main_thread_callback();
    }

    fn close_editor(&mut self) {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginGui>().inspect(|gui| gui.destroy(&plugin));
    }
}

/// The transport, playing at a time.
fn playing_at(time_s: f64) -> TransportEvent {
    let (no_beats, no_time) = (BeatTime::from_int(0), SecondsTime::from_int(0));
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::IS_PLAYING | TransportFlags::HAS_SECONDS_TIMELINE,
        song_pos_beats: no_beats,
        song_pos_seconds: SecondsTime::from_float(time_s),
        tempo: 120.0,
        tempo_inc: 0.0,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        loop_start_seconds: no_time,
        loop_end_seconds: no_time,
        bar_start: no_beats,
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}

impl Drop for Clap {
    fn drop(&mut self) {
        self.stop();
    }
}
