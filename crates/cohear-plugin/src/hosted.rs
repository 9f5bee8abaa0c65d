//! A processor as a CLAP and a VST3 plugin.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use cohear_dsp::head::Orientation;
use cohear_dsp::{Processor, Setup};
use nice_plug::prelude::*;
use nice_plug_egui::EguiEditor;

use crate::Session;
use crate::editor::{View, Window};
use crate::player::Deck;
use crate::scope::Side;
use crate::tracking::{self, Tracking};
use crate::transport::{Jumps, Position};
use crate::worker::Worker;

/// Stereo or mono in, and two ears out.
pub const MONO_OR_STEREO: &[AudioIOLayout] = &[layout(2, 2), layout(1, 2)];

/// One bus in and one out.
pub const fn layout(inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        ..AudioIOLayout::const_default()
    }
}

/// All that sets one plugin apart. Projects depend on its ids, which therefore never change.
pub trait Product: 'static {
    /// The engine.
    type Processor: Processor;
    /// The middle of the editor.
    type View: View<Self::Processor>;

    /// The name in a host's list.
    const NAME: &'static str;
    /// One line on what it is.
    const ABOUT: &'static str;
    /// The channels that it can have, the usual ones first.
    const LAYOUTS: &'static [AudioIOLayout];
    /// Its id as a CLAP.
    const CLAP_ID: &'static str;
    /// Where CLAP hosts list it.
    const CLAP_FEATURES: &'static [ClapFeature];
    /// Its id as a VST3.
    const VST3_ID: [u8; 16];
    /// Where VST3 hosts list it.
    const VST3_CATEGORIES: &'static [Vst3SubCategory];
}

/// One instance of a product, to be exported with [`export`](crate::export).
pub struct Hosted<D: Product> {
    pub(crate) session: Arc<Session<D::Processor>>,
    pub(crate) worker: Arc<Worker<D::Processor>>,
    processor: Option<D::Processor>,
    input_channels: usize,
    rate_hz: f32,
    tail_frames: Option<usize>,
    /// Where yaw, pitch and roll are, if a tracker may move them. In a bounce it may not.
    tracked_places: Option<[usize; 3]>,
    tracked_degrees: [f32; 3],
    jumps: Jumps,
    deck: Deck,
}

impl<D: Product> Default for Hosted<D> {
    fn default() -> Self {
        Self::new(cohear_io::default_head::file())
    }
}

impl<D: Product> Drop for Hosted<D> {
    fn drop(&mut self) {
        self.worker.stop();
        self.session.tracker.set(Tracking::default());
    }
}

impl<D: Product> Hosted<D> {
    pub(crate) fn new(default_head_file: Option<PathBuf>) -> Self {
        let session = Arc::new(Session::new(default_head_file));
        Self {
            worker: Arc::new(Worker::new(session.clone())),
            session,
            processor: None,
            input_channels: 2,
            rate_hz: 48_000.0,
            tail_frames: Some(0),
            tracked_places: None,
            tracked_degrees: [0.0; 3],
            jumps: Jumps::default(),
            deck: Deck::default(),
        }
    }

    /// Gives the latency in frames.
    pub(crate) fn start(&mut self, setup: Setup, is_offline: bool) -> usize {
        let processor = self.processor.insert(self.session.start(setup.offline(is_offline)));
        (self.input_channels, self.tail_frames) = (setup.input_channels(), processor.tail_frames());
        self.tracked_places = tracking::angle_places(D::Processor::PARAMS).filter(|_| !is_offline);
        (self.rate_hz, self.tracked_degrees, self.jumps) = (setup.rate_hz(), [0.0; 3], Jumps::default());
        processor.latency_frames()
    }

    pub(crate) fn run(&mut self, channels: &mut [&mut [f32]]) {
        let (session, Some(processor)) = (&*self.session, &mut self.processor) else { return };
        let changed = session.params.take_changed();
        if changed {
            session.params.iter().enumerate().for_each(|(index, value)| processor.set(index, value));
        }
        if let Some(places) = self.tracked_places {
            let degrees = session.tracker.degrees();
            if std::mem::replace(&mut self.tracked_degrees, degrees) != degrees || changed {
                let set = places.map(|index| session.params.iter().nth(index).unwrap_or(0.0));
                let turned = Orientation::from_degrees(set).then(Orientation::from_degrees(degrees));
                let angles = if degrees == [0.0; 3] { set } else { turned.degrees() };
                places.into_iter().zip(angles).for_each(|(index, angle)| processor.set(index, angle));
            }
        }
        if session.player.is_present.load(Relaxed) {
            self.deck.play(&session.player, channels, self.rate_hz);
        }
        if session.handoff.take_up(|prepared| processor.install(prepared)) || changed {
            self.tail_frames = processor.tail_frames();
        }
        if !session.scope.is_watched() || channels.len() < 2 {
            return processor.process(channels);
        }
        let has_input =
            session.scope.write(Side::Input, [channels[0], channels[self.input_channels.min(2) - 1]]);
        if self.input_channels > 2
            && let [_, _, third, fourth, ..] = channels
        {
            session.scope.write(Side::Further, [third, fourth]);
        }
        processor.process(channels);
        let has_output = session.scope.write(Side::Output, [channels[0], channels[1]]);
        session.repaint.request_repaint_with(has_input || has_output);
    }
}

impl<D: Product> Plugin for Hosted<D> {
    const NAME: &'static str = D::NAME;
    const VENDOR: &'static str = "Cohear";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = D::LAYOUTS;
    // So that a bounce does not depend on the host's block size.
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = EguiEditor<Window<D>>;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.session.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Window::for_host(self)
    }

    fn filter_state(state: &mut PluginState) {
        crate::state::check::<D::Processor>(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        host: &mut impl ActivateContext<Self>,
    ) -> bool {
        let [inputs, outputs] = [layout.main_input_channels, layout.main_output_channels]
            .map(|count| count.map_or(0, NonZeroU32::get) as usize);
        let Ok(setup) = Setup::multichannel(config.sample_rate, inputs, outputs) else { return false };
        let latency_frames = self.start(setup, config.process_mode == ProcessMode::Offline);
        match host.plugin_api() {
            PluginApi::Standalone => self.session.player.is_present.store(true, Relaxed),
            _ => host.set_latency_samples(latency_frames as u32),
        }
        true
    }

    fn reset(&mut self) {
        self.processor.iter_mut().for_each(Processor::reset);
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        host: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        // Not every host resets a plugin that it has stopped calling. A frozen sound is meant to stay.
        let transport = host.transport();
        let position = transport.pos_samples().map(|frame| Position {
            frame,
            is_playing: transport.playing,
            looped: transport.loop_range_samples(),
        });
        if self.jumps.follow(position, buffer.samples(), self.rate_hz) && self.tail_frames.is_some() {
            self.reset();
        }
        self.run(buffer.as_slice());
        // Both formats take the top of the range to mean for ever.
        self.tail_frames.map_or(ProcessStatus::KeepAlive, |frames| {
            ProcessStatus::Tail(frames.min(i32::MAX as usize - 1) as u32)
        })
    }
}

impl<D: Product> ClapPlugin for Hosted<D> {
    const CLAP_ID: &'static str = D::CLAP_ID;
    const CLAP_DESCRIPTION: Option<&'static str> = Some(D::ABOUT);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = D::CLAP_FEATURES;
}

impl<D: Product> Vst3Plugin for Hosted<D> {
    const VST3_CLASS_ID: [u8; 16] = D::VST3_ID;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = D::VST3_CATEGORIES;
}
