//! When the sound arrives, and how strong.

use cohear_dsp::bands::power_to_db;
use cohear_dsp::room::Scene;
use cohear_plugin::editor::theme;
use egui::{Align2, Rect, Shape, Stroke, Ui, pos2, remap_clamp, vec2};

const RANGE_DB: f32 = 45.0;
/// The tail is drawn as the energy in each stretch of this length.
const STRETCH_S: f32 = 0.002;

pub fn show(ui: &Ui, area: Rect, scene: &Scene) {
    let (area, painter) =
        (Rect::from_min_max(area.min + vec2(6.0, 0.0), area.max - vec2(6.0, 14.0)), ui.painter());
    let end_s =
        0.02 * (1.3 * scene.echoes().fold(2.0 * scene.late_s, |end_s, echo| echo.0.max(end_s)) / 0.02).ceil();
    let per_s = 60.0 / scene.middle_decay_s();
    let tail_db = power_to_db(scene.late_energy * STRETCH_S * per_s / 4.343);
    let top_db = scene.echoes().fold(tail_db, |top_db, echo| power_to_db(echo.1).max(top_db)) + 3.0;
    let place = |time_s: f32, db: f32| {
        pos2(
            remap_clamp(time_s, 0.0..=end_s, area.x_range()),
            remap_clamp(db, top_db - RANGE_DB..=top_db, area.bottom()..=area.top()),
        )
    };

    painter.rect_filled(area, 3.0, theme::BACKGROUND);
    let last_s = end_s.min(scene.late_s + (tail_db - top_db + RANGE_DB).max(0.0) / per_s);
    let tail = [
        (scene.late_s, f32::MIN),
        (scene.late_s, tail_db),
        (last_s, tail_db - per_s * (last_s - scene.late_s)),
        (last_s, f32::MIN),
    ];
    painter.add(Shape::convex_polygon(
        tail.map(|(time_s, db)| place(time_s, db)).into(),
        theme::ACCENT.gamma_multiply(0.18),
        Stroke::NONE,
    ));
    for (n, (time_s, energy)) in scene.echoes().enumerate() {
        let stroke = if n == 0 { Stroke::new(2.0, theme::MEASURED) } else { Stroke::new(1.0, theme::ACCENT) };
        painter.line_segment([place(time_s, f32::MIN), place(time_s, power_to_db(energy))], stroke);
    }
    painter.text(area.left_bottom() + vec2(0.0, 2.0), Align2::LEFT_TOP, "0", theme::SMALL, theme::DIM);
    painter.text(
        area.right_bottom() + vec2(0.0, 2.0),
        Align2::RIGHT_TOP,
        format!("{:.0} ms", 1000.0 * end_s),
        theme::SMALL,
        theme::DIM,
    );
    painter.text(
        area.right_top() + vec2(-4.0, 2.0),
        Align2::RIGHT_TOP,
        format!("{RANGE_DB} dB shown"),
        theme::SMALL,
        theme::DIM,
    );
}
