//! What one instance's threads share.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use cohear_dsp::{Assets, Processor, Setup};
use cohear_io::Preset;
use nice_plug_egui::RepaintNotifier;
use parking_lot::Mutex;

use crate::handoff::Handoff;
use crate::history::History;
use crate::params::HostParams;
use crate::player::Player;
use crate::scope::Scope;
use crate::tracking::Tracker;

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
    pub(crate) tracker: Tracker,
    pub(crate) player: Player,
    pub(crate) repaint: RepaintNotifier,
    /// Held while assets are prepared, so that they cannot be for a rate that has gone.
    setup: Mutex<Option<Setup>>,
    /// The preset as it was last loaded or saved, with the assets now in use.
    preset: Mutex<Preset>,
    /// A preset for the editor to take up, since only an editor may set the host's parameters.
    pub(crate) due: Mutex<Option<Preset>>,
    pub(crate) history: Mutex<History>,
    /// Whether presets leave the parameter at [`Self::mix_place`] alone.
    pub(crate) is_mix_locked: AtomicBool,
    pub(crate) default_head_file: Option<PathBuf>,
    /// Tells the worker to give up.
    pub(crate) is_closing: AtomicBool,
    pub(crate) status: Mutex<Status>,
    /// The editor's width and height in points, and its zoom.
    pub(crate) window: Mutex<Option<[f32; 3]>>,
    pub(crate) rate_hz: crossbeam::atomic::AtomicCell<f32>,
    pub(crate) input_channels: crossbeam::atomic::AtomicCell<usize>,
}

impl<P: Processor> Session<P> {
    pub(crate) fn new(default_head_file: Option<PathBuf>) -> Self {
        let (mut preset, mut status, repaint) =
            (Preset::new::<P>("Default"), Status::default(), RepaintNotifier::new());
        match default_head_file.as_deref().map_or(Ok(None), cohear_io::default_head::read) {
            Ok(head) => preset.assets.custom_head = head,
            Err(error) => {
                (status.is_error, status.text) = (true, format!("The built-in head is in use. {error}"))
            }
        }
        Self {
            params: HostParams::new(P::PARAMS),
            handoff: Handoff::new(),
            scope: Scope::default(),
            tracker: Tracker::new(repaint.clone()),
            player: Player::new(),
            repaint,
            setup: Mutex::new(None),
            preset: Mutex::new(preset),
            due: Mutex::new(None),
            history: Mutex::default(),
            is_mix_locked: false.into(),
            default_head_file,
            is_closing: false.into(),
            status: Mutex::new(status),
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
        self.history.lock().remember(self.preset());
        self.change_loaded(|preset| change(&mut preset.assets));
    }

    /// Takes up a whole preset when the editor next draws.
    pub fn load(&self, mut preset: Preset) {
        let now = self.preset();
        if let Some(mix) = Self::mix_place().filter(|_| self.is_mix_locked.load(Relaxed)) {
            preset.values.set(mix, now.values.as_slice()[mix]);
        }
        self.history.lock().remember(now);
        *self.due.lock() = Some(preset);
    }

    /// The parameter that says how much of the effect is heard.
    pub(crate) fn mix_place() -> Option<usize> {
        ["mix", "amount", "gain"].into_iter().find_map(|id| P::PARAMS.iter().position(|param| param.id == id))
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

    /// Shows how far a job has got, from 0 to 1. If the instance is closing, the job ends here.
    pub fn show_progress(&self, progress: f32) {
        if self.is_closing.load(Relaxed) {
            std::panic::resume_unwind(Box::new(()));
        }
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
