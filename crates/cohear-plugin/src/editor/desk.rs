//! What a view has to work with while it draws.

use std::path::Path;

use cohear_dsp::{Assets, Param, Processor, Values};
use cohear_io::Preset;
use egui::{EventFilter, Key, Response, Vec2, WidgetInfo};
use nice_plug::prelude::ParamSetter;

use super::files::{FileKind, Files};
use crate::params::HostParams;
use crate::worker::Worker;
use crate::{Heard, Session};

/// How much slower a control moves with Shift held.
const FINE: f32 = 0.1;
/// The share of a control's travel that an arrow key moves it.
const KEY_STEP: f32 = 0.01;

/// The parameters, changed by way of the host so that it can record and undo.
pub struct Controls<'a> {
    /// The values as this frame began.
    pub values: Values,
    pub(super) params: &'a HostParams,
    pub(super) host: ParamSetter<'a>,
    /// The parameters being dragged, and their values before rounding.
    pub(super) drag: &'a mut Vec<(usize, f32)>,
    /// Whether an edit that can be undone began in this frame.
    pub(super) has_edited: bool,
}

impl Controls<'_> {
    /// The value at a place in the list of parameters.
    pub fn get(&self, index: usize) -> f32 {
        self.values.as_slice()[index]
    }

    pub(super) fn param(&self, index: usize) -> &'static Param {
        &self.values.params()[index]
    }

    /// Sets a value in one gesture.
    pub fn set(&mut self, index: usize, value: f32) {
        self.has_edited |= self.param(index).id != "bypass";
        self.end_drag();
        self.params.begin(&self.host, index);
        self.params.set(&self.host, index, value);
        self.params.end(&self.host, index);
        self.values.set(index, value);
    }

    pub(super) fn end_drag(&mut self) {
        for (index, _) in self.drag.drain(..) {
            self.params.end(&self.host, index);
        }
    }

    /// Carries a drag on from the value that it has reached, or starts one from `start`.
    fn drag_to(&mut self, index: usize, start: f32, moved: impl FnOnce(f32) -> f32) {
        let place = self.drag.iter().position(|drag| drag.0 == index).unwrap_or_else(|| {
            self.params.begin(&self.host, index);
            self.has_edited = true;
            self.drag.push((index, start));
            self.drag.len() - 1
        });
        let (param, before) = (self.param(index), self.drag[place].1);
        let value = moved(before).clamp(param.range().0, param.range().1);
        self.drag[place].1 = value;
        if param.snap(value) != param.snap(before) {
            self.params.set(&self.host, index, param.snap(value));
        }
        self.values.set(index, value);
    }

    /// Lets one widget drag two parameters, and a double click reset them. Each has its place in
    /// the list, the value that is drawn, its change per point of movement, and its highest value.
    pub fn drag_together(&mut self, response: &Response, pair: [(usize, f32, Vec2, f32); 2]) {
        for (index, drawn, per_point, highest) in pair {
            if response.double_clicked() {
                self.set(index, self.param(index).default);
            } else if response.dragged() {
                self.drag_to(index, drawn, |value| {
                    (value + speed(response) * response.drag_delta().dot(per_point)).min(highest)
                });
            }
        }
    }

    /// Makes a widget a control: drag, fine drag, double-click to reset, arrow keys and a tooltip.
    /// `moved` gives the value that a drag of so many points upward leads to from another.
    pub(super) fn operate(&mut self, response: &Response, index: usize, moved: impl Fn(f32, f32) -> f32) {
        let (param, speed) = (self.param(index), speed(response));
        if response.double_clicked() {
            self.set(index, param.default);
        } else if response.dragged() {
            self.drag_to(index, self.get(index), |value| moved(value, -speed * response.drag_delta().y));
        }
        if response.clicked() {
            response.request_focus();
        }
        if response.has_focus() {
            self.follow_keys(response, index, speed);
        }
        let value = self.get(index);
        response.widget_info(|| WidgetInfo::slider(true, value.into(), param.name));
        response.clone().on_hover_text(format!("{}: {}\n{}", param.name, param.text(value), param.help));
    }

    fn follow_keys(&mut self, response: &Response, index: usize, speed: f32) {
        let (param, value) = (self.param(index), self.get(index));
        let filter = EventFilter { vertical_arrows: true, ..EventFilter::default() };
        response.ctx.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
        let presses = |key: Key| response.ctx.input(|input| input.num_presses(key)) as f32;
        let steps = presses(Key::ArrowUp) - presses(Key::ArrowDown);
        if presses(Key::Delete) > 0.0 {
            self.set(index, param.default);
        } else if steps != 0.0 {
            let next = param.value_at(param.position(value) + steps * speed * KEY_STEP);
            let least = steps * 0.1_f32.powi(param.decimals().into());
            self.set(index, if next == value { value + least } else { next });
        }
    }
}

fn speed(response: &Response) -> f32 {
    if response.ctx.input(|input| input.modifiers.shift) { FINE } else { 1.0 }
}

/// One frame's access to an instance.
pub struct Desk<'a, P: Processor> {
    /// The parameters.
    pub controls: Controls<'a>,
    /// The assets in use.
    pub assets: Assets,
    /// The sound since the last frame.
    pub heard: Heard,
    /// The host's sample rate.
    pub rate_hz: f32,
    /// The track's channels, or 0 until the host has said.
    pub input_channels: usize,
    pub(super) worker: &'a Worker<P>,
    pub(super) files: &'a mut Files<P>,
}

impl<P: Processor> Desk<'_, P> {
    /// Runs slow work on the worker. Its result, or its error, goes to the status line.
    pub fn work(
        &self,
        doing: &str,
        job: impl FnOnce(&Session<P>) -> Result<String, String> + Send + 'static,
    ) {
        self.worker.run(doing.to_owned(), Box::new(job));
    }

    /// Sets a preset's values, all but the bypass, and has the worker prepare its assets.
    pub(super) fn take_up(&mut self, preset: Preset, news: String) {
        for (index, (param, value)) in preset.values.iter().enumerate() {
            if param.id != "bypass" && value != self.controls.get(index) {
                self.controls.set(index, value);
            }
        }
        // It was remembered when it was asked for.
        self.controls.has_edited = false;
        self.work(&news.clone(), |session| {
            session.change_loaded(|loaded| *loaded = preset);
            Ok(news)
        });
    }

    /// Asks for a file, and gives it to `job` on the worker.
    pub fn choose_file(
        &mut self,
        kind: FileKind,
        job: impl FnOnce(&Session<P>, &Path) -> Result<String, String> + Send + 'static,
    ) {
        self.files.ask(kind, Box::new(job));
    }
}
