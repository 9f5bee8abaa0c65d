//! What one instance's threads share.

use cohear_dsp::{Assets, Processor, Setup};
use cohear_io::Preset;
use nice_plug_egui::RepaintNotifier;
use parking_lot::Mutex;

use crate::handoff::Handoff;
use crate::params::HostParams;
use crate::scope::Scope;

/// The line at the foot of the editor.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Status {
    pub text: String,
    pub is_error: bool,
    /// Jobs that are waiting or running.
    pub jobs: usize,
    pub progress: Option<f32>,
}

/// The state of one instance. The audio thread touches only the parts that have no lock.
pub struct Session<P: Processor> {
    pub(crate) params: HostParams,
    pub(crate) handoff: Handoff<P::Prepared>,
    pub(crate) scope: Scope,
    pub(crate) repaint: RepaintNotifier,
    /// Held while assets are prepared, so that they cannot be for a rate that has gone.
    setup: Mutex<Option<Setup>>,
    /// The preset as it was last loaded or saved, with the assets now in use.
    preset: Mutex<Preset>,
    /// A preset for the editor to take up, since only an editor may set the host's parameters.
    pub(crate) due: Mutex<Option<Preset>>,
    pub(crate) status: Mutex<Status>,
    /// The editor's width and height in points, and its zoom.
    pub(crate) window: Mutex<Option<[f32; 3]>>,
    pub(crate) rate_hz: crossbeam::atomic::AtomicCell<f32>,
    pub(crate) input_channels: crossbeam::atomic::AtomicCell<usize>,
}

impl<P: Processor> Session<P> {
    pub(crate) fn new() -> Self {
        Self {
            params: HostParams::new(P::PARAMS),
            handoff: Handoff::new(),
            scope: Scope::default(),
            repaint: RepaintNotifier::new(),
            setup: Mutex::new(None),
            preset: Mutex::new(Preset::new::<P>("Default")),
            due: Mutex::new(None),
            status: Mutex::default(),
            window: Mutex::new(None),
            rate_hz: 48_000.0.into(),
            input_channels: 0.into(),
        }
    }

    /// A processor with everything that is set so far.
    pub(crate) fn start(&self, setup: Setup) -> P {
        let mut held = self.setup.lock();
        *held = Some(setup);
        self.rate_hz.store(setup.rate_hz());
        self.input_channels.store(setup.input_channels());
        self.handoff.withdraw();
        P::new(setup, &self.params.values(), &self.loaded().assets)
    }

    pub(crate) fn loaded(&self) -> Preset {
        self.preset.lock().clone()
    }

    /// The sound as it is now.
    pub fn preset(&self) -> Preset {
        let mut preset = self.loaded();
        preset.values = self.params.values();
        preset
    }

    /// Changes the assets, and hands them to the audio thread.
    pub fn change_assets(&self, change: impl FnOnce(&mut Assets)) {
        self.change_loaded(|preset| change(&mut preset.assets));
    }

    /// Takes up a whole preset when the editor next draws.
    pub fn load(&self, preset: Preset) {
        *self.due.lock() = Some(preset);
    }

    pub(crate) fn change_loaded(&self, change: impl FnOnce(&mut Preset)) {
        let (setup, mut preset) = (self.setup.lock(), self.loaded());
        let before = preset.assets.clone();
        change(&mut preset);
        if let Some(setup) = setup.filter(|_| preset.assets != before) {
            self.handoff.offer(P::prepare(setup, &preset.assets));
        }
        *self.preset.lock() = preset;
        self.repaint.request_repaint();
    }

    /// Shows how far a job has got, from 0 to 1.
    pub fn show_progress(&self, progress: f32) {
        self.status.lock().progress = Some(progress);
        self.repaint.request_repaint();
    }

    pub(crate) fn begin_job(&self, doing: String) {
        let mut status = self.status.lock();
        *status = Status { text: doing, is_error: false, jobs: status.jobs + 1, progress: None };
    }

    pub(crate) fn end_job(&self, result: Result<String, String>) {
        self.say(result);
        self.status.lock().jobs -= 1;
        self.repaint.request_repaint();
    }

    pub(crate) fn say(&self, news: Result<String, String>) {
        let mut status = self.status.lock();
        (status.is_error, status.progress) = (news.is_err(), None);
        status.text = news.unwrap_or_else(|error| error);
    }
}
