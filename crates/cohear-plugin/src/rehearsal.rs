//! A plugin and its editor with a stand-in for the host, for tests and screenshots.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use cohear_dsp::Setup;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};
use parking_lot::Mutex;

use crate::editor::Window;
use crate::{Hosted, Product, Session};

/// Panics at a change outside a gesture, which a real host would not record as automation.
#[derive(Default)]
struct StandIn {
    gestures: Mutex<HashSet<ParamPtr>>,
}

impl GuiContextInner for StandIn {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        assert!(self.gestures.lock().insert(param), "a gesture began twice");
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, position: f32) {
        assert!(self.gestures.lock().contains(&param), "a change came outside a gesture");
        // SAFETY: the caller promises that the parameter is alive.
        unsafe { param._internal_set_normalized_value(position) };
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        assert!(self.gestures.lock().remove(&param), "a gesture ended twice");
    }

    fn get_state(&self) -> PluginState {
        unreachable!("editors keep state through the session")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("editors keep state through the session")
    }

    fn request_restart(&self) {}
}

/// An active instance with its editor open. Files are chosen inside the editor.
pub struct Rehearsal<D: Product> {
    window: Window<D>,
    plugin: Hosted<D>,
    host: Arc<StandIn>,
    context: GuiContext,
}

impl<D: Product> Rehearsal<D> {
    /// Activates an instance, which looks for the default head in `home` and not in the user's settings.
    pub fn new(setup: Setup, home: &Path) -> Self {
        let (mut plugin, host) = (Hosted::new(Some(home.join("default.head"))), Arc::new(StandIn::default()));
        plugin.start(setup, false);
        plugin.session.scope.watch(true);
        Self { window: Window::new(&plugin, false), plugin, context: GuiContext::new(host.clone()), host }
    }

    /// Gives it the player that the standalone app has.
    pub fn add_player(&self) {
        self.plugin.session.player.is_present.store(true, Relaxed);
    }

    /// The instance's state.
    pub fn session(&self) -> &Session<D::Processor> {
        &self.plugin.session
    }

    /// Processes a block in place.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.plugin.run(channels);
    }

    /// Draws one frame of the editor.
    pub fn draw(&mut self, ui: &mut egui::Ui) {
        self.window.draw(ui, &self.context);
    }

    /// Whether the worker has work, or a gesture is under way.
    pub fn is_busy(&self) -> bool {
        let session = self.session();
        session.status.lock().jobs > 0
            || session.due.lock().is_some()
            || !self.host.gestures.lock().is_empty()
    }
}
