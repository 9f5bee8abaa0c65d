//! The control for one parameter: a knob with a value to type into, a list, or a switch.

use std::f32::consts::PI;

use cohear_dsp::param::Kind;
use egui::containers::menu::MenuButton;
use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Button, Id, Key, Rect, Role, Sense, Shape, Stroke, TextEdit, Ui, Vec2, WidgetInfo, vec2};

use super::{Controls, theme};

/// A drag of this many points covers a knob's range.
const TRAVEL: f32 = 220.0;
const TEXT_HEIGHT: f32 = 18.0;
const LARGEST_RADIUS: f32 = 42.0;

impl Controls<'_> {
    /// One line with a parameter's name and a menu of its choices.
    pub fn menu(&mut self, ui: &mut Ui, line: Rect, name_width: f32, index: usize) {
        let (param, value) = (self.param(index), self.get(index));
        ui.painter().text(line.left_center(), Align2::LEFT_CENTER, param.name, theme::BODY, theme::DIM);
        let place = Rect::from_center_size(
            line.center() + vec2(name_width / 2.0, 0.0),
            vec2(line.width() - name_width, 22.0),
        );
        let mut ui = ui.new_child(egui::UiBuilder::new().max_rect(place));
        ui.spacing_mut().button_padding.x = 4.0;
        let words = |value: f32| param.text(value).replace('_', " ");
        let (button, _) = MenuButton::from_button(
            Button::new(words(value)).truncate().min_size(place.size()),
        )
        .ui(&mut ui, |ui| {
            egui::ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
                for choice in (0..=param.range().1 as u8)
                    .map(f32::from)
                    .filter(|&choice| ui.selectable_label(choice == value, words(choice)).clicked())
                {
                    self.set(index, choice);
                }
            });
        });
        button.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, param.name));
        button.on_hover_text(param.help);
    }

    /// A button for a parameter that is on or off.
    pub fn switch(&mut self, ui: &mut Ui, index: usize) {
        let (param, is_on) = (self.param(index), self.get(index) > 0.5);
        if ui.add(Button::new(param.name).selected(is_on)).on_hover_text(param.help).clicked() {
            self.set(index, f32::from(!is_on));
        }
    }
}

pub fn control(ui: &mut Ui, cell: Rect, controls: &mut Controls, index: usize) {
    let param = controls.param(index);
    let side = (cell.height() - 2.0 * TEXT_HEIGHT).min(cell.width() - 10.0).min(2.0 * LARGEST_RADIUS);
    let dial = Rect::from_center_size(cell.center(), Vec2::splat(side));
    ui.painter().text(
        dial.center_top() - vec2(0.0, 2.0),
        Align2::CENTER_BOTTOM,
        param.name,
        theme::BODY,
        theme::DIM,
    );
    let choices = match param.kind {
        Kind::Number { .. } => {
            knob(ui, dial, controls, index);
            let field = Rect::from_x_y_ranges(cell.x_range(), dial.bottom()..=dial.bottom() + TEXT_HEIGHT);
            return value_field(ui, field, controls, index);
        }
        Kind::Switch => 2,
        Kind::Choice(choices) => choices.len(),
    };
    let height = ((side + TEXT_HEIGHT) / choices as f32).min(26.0);
    (ui.spacing_mut().interact_size.y, ui.spacing_mut().button_padding) = (0.0, vec2(2.0, 0.0));
    for value in (0..choices).map(|n| n as f32) {
        let place = Rect::from_center_size(
            dial.center_top() + vec2(0.0, (value + 0.5) * height + 2.0),
            vec2((cell.width() - 8.0).min(96.0), height - 2.0),
        );
        let button = Button::new(param.text(value)).selected(controls.get(index) == value).truncate();
        if ui.put(place, button).on_hover_text(param.help).clicked() {
            controls.set(index, value);
        }
    }
}

fn knob(ui: &Ui, dial: Rect, controls: &mut Controls, index: usize) {
    let param = controls.param(index);
    let (min, max) = param.range();
    let response = ui.interact(dial, Id::unique(("knob", index)), Sense::click_and_drag());
    controls.operate(&response, index, |value, points| {
        min + (max - min)
            * (param.position(value) + points / TRAVEL).clamp(0.0, 1.0).powf(param.skew().recip())
    });

    let (centre, radius) = (dial.center(), dial.width() / 2.0 - 3.0);
    let towards = |position: f32| Vec2::angled(PI * (0.75 + 1.5 * position));
    let arc = |from: f32, to: f32| {
        (0..=40_u8).map(|n| centre + radius * towards(from + (to - from) * f32::from(n) / 40.0)).collect()
    };
    let (position, origin) =
        (param.position(controls.get(index)), if min < 0.0 { param.position(0.0) } else { 0.0 });
    let is_lit = response.hovered() || response.dragged() || response.has_focus();
    let painter = ui.painter();
    painter.add(Shape::line(arc(0.0, 1.0), Stroke::new(3.5, theme::LINE)));
    if position != origin {
        painter.add(Shape::line(arc(origin, position), Stroke::new(3.5, theme::ACCENT)));
    }
    painter.circle_filled(
        centre,
        radius - 6.0,
        theme::LINE.lerp_to_gamma(theme::DIM, if is_lit { 0.25 } else { 0.0 }),
    );
    let pointer = [0.3 * radius, radius - 7.0].map(|distance| centre + distance * towards(position));
    painter.line_segment(pointer, Stroke::new(2.0, theme::TEXT));
}

/// Text that cannot be taken stays open, with the range beside it.
fn value_field(ui: &mut Ui, field: Rect, controls: &mut Controls, index: usize) {
    let (param, id) = (controls.param(index), Id::unique(("value", index)));
    let edit_id = id.with("edit");
    let Some(mut text) = ui.data_mut(|data| data.remove_temp::<String>(id)) else {
        let response = ui.interact(field, id, Sense::click()).on_hover_cursor(egui::CursorIcon::Text);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Type {}", param.name)));
        let colour = if response.has_focus() { theme::ACCENT } else { theme::TEXT };
        ui.painter().text(
            field.center(),
            Align2::CENTER_CENTER,
            short_text(controls, index),
            theme::BODY,
            colour,
        );
        if response.on_hover_text(param.range_text()).clicked() {
            let text = param.bare_text(controls.get(index));
            let mut state = TextEdit::load_state(ui.ctx(), edit_id).unwrap_or_default();
            state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.len()))));
            state.store(ui.ctx(), edit_id);
            ui.data_mut(|data| data.insert_temp(id, text));
            ui.memory_mut(|memory| memory.request_focus(edit_id));
        }
        return;
    };
    let colour = if param.parse(&text).is_ok() { theme::TEXT } else { theme::ALARM };
    let edit = TextEdit::singleline(&mut text)
        .id(edit_id)
        .align(Align2::CENTER_CENTER)
        .text_color(colour)
        .char_limit(20);
    let response = ui.put(field, edit);
    let [entered, escaped] = [Key::Enter, Key::Escape].map(|key| ui.input(|input| input.key_pressed(key)));
    let is_open = match param.parse(&text) {
        _ if escaped => false,
        Ok(value) if !response.has_focus() => {
            controls.set(index, value);
            false
        }
        Ok(_) => true,
        Err(_) => {
            response.show_tooltip_text(format!("{} takes {}", param.name, param.range_text()));
            if entered {
                response.request_focus();
            }
            response.has_focus()
        }
    };
    if is_open {
        ui.data_mut(|data| data.insert_temp(id, text));
    }
}

/// Three digits are as many as a glance takes in. The tooltip has them all.
fn short_text(controls: &Controls, index: usize) -> String {
    let (param, value) = (controls.param(index), controls.get(index));
    match param.unit {
        "Hz" if value >= 1000.0 => format!("{} kHz", (value / 100.0).round() / 10.0),
        "m" => param.text((value * 100.0).round() / 100.0),
        "s" if value >= 1.0 => param.text((value * 100.0).round() / 100.0),
        _ => param.text(value),
    }
}
