//! Peak meters for the input and the output.

use std::time::Duration;

use cohear_dsp::TruePeak;
use egui::{Align2, Id, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::{panel, theme};
use crate::Heard;

const FLOOR_DB: f32 = -60.0;
const TOP_DB: f32 = 6.0;
const FALL_DB_PER_S: f32 = 24.0;

pub struct Meters {
    /// Input left and right, then output.
    levels_db: [f32; 4],
    /// Of the output, since the user last clicked it away.
    held: TruePeak,
    drawn_at_s: f64,
}

impl Default for Meters {
    fn default() -> Self {
        Self { levels_db: [FLOOR_DB; 4], held: TruePeak::default(), drawn_at_s: 0.0 }
    }
}

impl Meters {
    pub fn show(&mut self, ui: &Ui, area: Rect, heard: &Heard) {
        let now_s = ui.input(|input| input.time);
        let fall_db = FALL_DB_PER_S * (now_s - std::mem::replace(&mut self.drawn_at_s, now_s)).abs() as f32;
        for (level_db, channel) in self.levels_db.iter_mut().zip(heard.input.iter().chain(&heard.output)) {
            let peak = channel.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            *level_db = (20.0 * peak.log10()).max(*level_db - fall_db).max(FLOOR_DB);
        }
        self.held.listen([&heard.output[0], &heard.output[1]]);
        let held_db = 20.0 * self.held.peak.log10();
        if self.levels_db != [FLOOR_DB; 4] {
            ui.ctx().request_repaint_after(Duration::from_millis(33));
        }

        let inside = panel(ui, area, if held_db > 0.0 { "Clips" } else { "Peak" });
        let (bars, painter) =
            (Rect::from_min_max(inside.min + vec2(27.0, 24.0), inside.max - vec2(4.0, 18.0)), ui.painter());
        let y = |db: f32| egui::remap_clamp(db, FLOOR_DB..=TOP_DB, bars.bottom()..=bars.top());
        for db in [0.0, -12.0, -24.0, -36.0, -48.0, -60.0] {
            painter.text(pos2(bars.left() - 5.0, y(db)), Align2::RIGHT_CENTER, db, theme::SMALL, theme::DIM);
        }
        for (n, level_db) in (0_u8..).zip(self.levels_db) {
            let left = bars.left() + 10.0 * f32::from(n) + if n < 2 { 0.0 } else { 6.0 };
            let part =
                |from_db: f32, to_db: f32| Rect::from_x_y_ranges(left..=left + 8.0, y(to_db)..=y(from_db));
            painter.rect_filled(part(FLOOR_DB, TOP_DB), 1.0, theme::BACKGROUND);
            painter.rect_filled(
                part(FLOOR_DB, level_db),
                1.0,
                if n < 2 { theme::DIM } else { theme::ACCENT },
            );
            if level_db > 0.0 {
                painter.rect_filled(part(0.0, level_db), 1.0, theme::ALARM);
            }
        }
        for (x, name) in [(9.0, "In"), (35.0, "Out")] {
            painter.text(
                bars.left_bottom() + vec2(x, 4.0),
                Align2::CENTER_TOP,
                name,
                theme::SMALL,
                theme::DIM,
            );
        }

        let place = inside.with_max_y(inside.top() + 18.0);
        let text = if held_db > FLOOR_DB { format!("{held_db:+.1} dBTP") } else { "–".to_owned() };
        painter.text(
            place.center(),
            Align2::CENTER_CENTER,
            &text,
            theme::BODY,
            if held_db > 0.0 { theme::ALARM } else { theme::TEXT },
        );
        let response = ui.interact(place, Id::unique("held peak"), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Highest peak {text}")));
        if response
            .on_hover_text("The highest true peak of the output. Above 0 it would clip. Click to reset.")
            .clicked()
        {
            self.held.peak = 0.0;
        }
    }
}
