//! A processor as a CLAP and a VST3 plugin.

use std::sync::Arc;

use cohear_dsp::{Processor, Setup};
use nice_plug::prelude::*;
use nice_plug_egui::EguiEditor;

use crate::Session;
use crate::editor::{View, Window};
use crate::scope::Side;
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

/// One instance of a product, to be exported with the framework's macros.
pub struct Hosted<D: Product> {
    pub(crate) session: Arc<Session<D::Processor>>,
    pub(crate) worker: Arc<Worker<D::Processor>>,
    processor: Option<D::Processor>,
    input_channels: usize,
    tail_frames: Option<usize>,
}

impl<D: Product> Default for Hosted<D> {
    fn default() -> Self {
        let session = Arc::new(Session::new());
        Self {
            worker: Arc::new(Worker::new(session.clone())),
            session,
            processor: None,
            input_channels: 2,
            tail_frames: Some(0),
        }
    }
}

impl<D: Product> Drop for Hosted<D> {
    fn drop(&mut self) {
        self.worker.stop();
    }
}

impl<D: Product> Hosted<D> {
    /// Gives the latency in frames.
    pub(crate) fn start(&mut self, setup: Setup) -> usize {
        let processor = self.processor.insert(self.session.start(setup));
        (self.input_channels, self.tail_frames) = (setup.input_channels(), processor.tail_frames());
        processor.latency_frames()
    }

    pub(crate) fn run(&mut self, channels: &mut [&mut [f32]]) {
        let (session, Some(processor)) = (&*self.session, &mut self.processor) else { return };
        let changed = session.params.take_changed();
        if changed {
            session.params.iter().enumerate().for_each(|(index, value)| processor.set(index, value));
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
        host.set_latency_samples(
            self.start(setup.offline(config.process_mode == ProcessMode::Offline)) as u32
        );
        true
    }

    fn reset(&mut self) {
        self.processor.iter_mut().for_each(Processor::reset);
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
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
