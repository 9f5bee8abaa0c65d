//! The frame round a view: header, tools, meters and status line.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use cohear_dsp::Processor;
use egui::{Align, Layout, Rect, RichText, Ui, UiBuilder, Vec2, ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::prelude::ResizeHint;
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, baseview};

use super::files::Files;
use super::header::{self, Header};
use super::meter::Meters;
use super::theme::{self, GAP};
use super::{Controls, Desk, View, head, player, tools, tracker};
use crate::tracking::angle_places;
use crate::worker::Worker;
use crate::{Hosted, Product, Session};

/// The size that an editor opens at, in points.
pub const SIZE: Vec2 = vec2(1060.0, 690.0);
/// The smallest size at which nothing is cut off.
pub const SMALLEST_SIZE: Vec2 = vec2(920.0, 610.0);
/// The largest size.
pub const LARGEST_SIZE: Vec2 = vec2(2400.0, 1500.0);

/// The least time between two drawings that sound or automation asks for.
const FRAME: std::time::Duration = std::time::Duration::from_millis(25);
const HEADER_HEIGHT: f32 = 30.0;
const TOOLS_HEIGHT: f32 = 30.0;
const STATUS_HEIGHT: f32 = 22.0;
const METERS_WIDTH: f32 = 84.0;

/// A plugin's editor.
pub struct Window<D: Product> {
    session: Arc<Session<D::Processor>>,
    worker: Arc<Worker<D::Processor>>,
    view: D::View,
    header: Header,
    meters: Meters,
    files: Files<D::Processor>,
    drag: Vec<(usize, f32)>,
    frames_heard: usize,
    is_themed: bool,
    host: Option<GuiContext>,
}

impl<D: Product> Window<D> {
    pub(crate) fn new(plugin: &Hosted<D>, use_system_dialogs: bool) -> Self {
        Self {
            session: plugin.session.clone(),
            worker: plugin.worker.clone(),
            view: D::View::default(),
            header: Header::default(),
            meters: Meters::default(),
            files: Files::new(use_system_dialogs),
            drag: Vec::new(),
            frames_heard: 0,
            is_themed: false,
            host: None,
        }
    }

    pub(crate) fn for_host(plugin: &Hosted<D>) -> Option<EguiEditor<Self>> {
        let logical = |size: Vec2| LogicalSize::new(size.x, size.y);
        let resizing = ResizeHint::resizable().with_min_logical_size(logical(SMALLEST_SIZE));
        nice_plug_egui::create_egui_editor(
            EguiEditorState::from_size(logical(SIZE), 1.0),
            plugin.session.repaint.clone(),
            EguiNiceSettings::new()
                .with_tile(D::NAME)
                .with_resize_hint(resizing)
                .with_repaint_poll_interval(FRAME),
            Self::new(plugin, true),
        )
    }

    pub(crate) fn draw(&mut self, ui: &mut Ui, host: &GuiContext) {
        if !std::mem::replace(&mut self.is_themed, true) {
            theme::apply(ui.ctx());
            ui.set_style(ui.ctx().global_style());
        }
        let window = ResizableWindow::new("window").min_size(SMALLEST_SIZE).max_size(LARGEST_SIZE);
        window.show(ui, |ui| self.contents(ui, host));
        self.files.show(ui.ctx(), &self.worker);
    }

    fn contents(&mut self, ui: &mut Ui, host: &GuiContext) {
        let session = &*self.session;
        let (loaded, params) = (session.loaded(), &session.params);
        let mut desk = Desk {
            controls: Controls {
                values: params.values(),
                params,
                host: host.param_setter(),
                drag: &mut self.drag,
                has_edited: false,
            },
            assets: loaded.assets.clone(),
            heard: session.scope.read(&mut self.frames_heard),
            rate_hz: session.rate_hz.load(),
            input_channels: session.input_channels.load(),
            worker: &self.worker,
            files: &mut self.files,
        };
        let due = if session.status.lock().jobs == 0 { session.due.lock().take() } else { None };
        if let Some(preset) = due {
            let news = session.status.lock().text.clone();
            desk.take_up(preset, news);
        }

        let values_before = desk.controls.values.clone();
        let whole = ui.max_rect().shrink(GAP);
        let (top, rest) = whole.split_top_bottom_at_y(whole.top() + HEADER_HEIGHT);
        let (tools, rest) = rest.split_top_bottom_at_y(rest.top() + TOOLS_HEIGHT);
        let (middle, foot) = rest.split_top_bottom_at_y(rest.bottom() - STATUS_HEIGHT);
        let (main, side) =
            middle.shrink2(vec2(0.0, GAP)).split_left_right_at_x(middle.right() - METERS_WIDTH);

        let mut bar = line(ui, top);
        bar.label(RichText::new("Cohear").size(20.0).color(theme::ACCENT));
        bar.label(RichText::new(D::NAME.trim_start_matches("Cohear ")).size(20.0));
        bar.add_space(2.0 * GAP);
        self.header.presets(&mut bar, &mut desk, &loaded);
        bar.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if let Some(bypass) = desk.controls.values.params().iter().position(|param| param.id == "bypass")
            {
                desk.controls.switch(ui, bypass);
            }
            head::menu(ui, &mut desk);
            self.view.header(ui, &mut desk);
        });
        Self::tools(&mut line(ui, tools.translate(vec2(0.0, 2.0))), &mut desk, session);
        self.view.show(ui, main.with_max_x(main.right() - GAP), &mut desk);
        self.meters.show(ui, side, &desk.heard);
        if ui.ctx().dragged_id().is_none() {
            desk.controls.end_drag();
        }
        if desk.controls.has_edited {
            let mut before = loaded;
            before.values = values_before;
            session.history.lock().remember(before);
        }
        self.status_line(&mut line(ui, foot.with_max_x(foot.right() - GAP)));
    }

    fn tools(ui: &mut Ui, desk: &mut Desk<D::Processor>, session: &Session<D::Processor>) {
        tools::history(ui, session);
        ui.add_space(GAP);
        tools::mix_lock(ui, session);
        if let Some(lead_s) = D::View::response_lead_s(&desk.controls.values) {
            tools::export(ui, desk, lead_s);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if angle_places(D::Processor::PARAMS).is_some() {
                tracker::show(ui, &session.tracker);
                ui.add_space(GAP);
            }
            if session.player.is_present.load(Relaxed) {
                player::show(ui, desk, &session.player);
            }
        });
    }

    fn status_line(&self, ui: &mut Ui) {
        let mut status = self.session.status.lock().clone();
        if let Some(trouble) = tracker::trouble(&self.session.tracker).filter(|_| status.jobs == 0) {
            status.text = if status.is_error { format!("{} {trouble}", status.text) } else { trouble };
            status.is_error = true;
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            header::zoom_menu(ui);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                if let Some(progress) = status.progress {
                    ui.add(egui::ProgressBar::new(progress).desired_width(160.0).desired_height(8.0).fill(theme::ACCENT));
                }
                let hint = "Drag to set, with Shift for fine steps. Double-click to reset. Click a value to type it.";
                let text = RichText::new(if status.text.is_empty() { hint } else { &status.text });
                ui.add(egui::Label::new(text.color(if status.is_error { theme::ALARM } else { theme::DIM })).truncate());
            });
        });
    }
}

fn line(ui: &mut Ui, area: Rect) -> Ui {
    ui.new_child(UiBuilder::new().max_rect(area).layout(Layout::left_to_right(Align::Center)))
}

impl<D: Product> NiceEguiApp for Window<D> {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), baseview::HandlerError> {
        (self.host, self.is_themed) = (Some(host), false);
        self.session.scope.watch(true);
        if let Some([width, height, zoom]) = *self.session.window.lock() {
            context.set_zoom_factor(zoom.clamp(0.5, 3.0));
            context.send_viewport_cmd(ViewportCommand::InnerSize(
                vec2(width, height).clamp(SMALLEST_SIZE, LARGEST_SIZE),
            ));
        }
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        if let Some(host) = self.host.clone() {
            self.draw(ui, &host);
            let (size, zoom) = (ui.ctx().content_rect().size().round(), ui.ctx().zoom_factor());
            *self.session.window.lock() = ((size, zoom) != (SIZE, 1.0)).then_some([size.x, size.y, zoom]);
        }
    }

    fn editor_closed(&mut self) {
        self.session.scope.watch(false);
        // The host's context keeps the instance alive, so it must not outlast the window.
        if let Some(host) = self.host.take() {
            self.drag.drain(..).for_each(|(index, _)| self.session.params.end(&host.param_setter(), index));
        }
    }
}
