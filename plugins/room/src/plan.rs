//! The room seen along one axis, with a source and a listener to drag.

use cohear_dsp::head::direction;
use cohear_dsp::room::Scene;
use cohear_dsp::room::params::{LISTENER_X, PITCH, SOURCE_X, YAW};
use cohear_plugin::editor::{Controls, theme};
use egui::{Align2, Id, Rect, Role, Sense, Shape, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2, vec2};

/// x runs to the right, and the axis `upward` up the page.
pub fn show(
    ui: &Ui,
    area: Rect,
    controls: &mut Controls,
    scene: &Scene,
    outline: &[[[f32; 3]; 2]],
    upward: usize,
) {
    let (size_m, painter) = (vec2(scene.size_m[0], scene.size_m[upward]), ui.painter());
    let room = area.shrink2(vec2(10.0, 6.0)).with_max_y(area.bottom() - 16.0);
    let scale = (room.size() / size_m).min_elem();
    let room = Rect::from_center_size(room.center(), size_m * scale);
    let place = |point: [f32; 3]| pos2(room.left() + scale * point[0], room.bottom() - scale * point[upward]);
    let wall = Stroke::new(1.2, theme::DIM);
    painter.rect(
        room,
        0.0,
        theme::BACKGROUND,
        if outline.is_empty() { wall } else { Stroke::NONE },
        StrokeKind::Middle,
    );
    painter.extend(outline.iter().map(|edge| Shape::line_segment(edge.map(place), wall)));
    painter.text(
        room.center_bottom() + vec2(0.0, 3.0),
        Align2::CENTER_TOP,
        format!("{:.1} by {:.1} m", size_m.x, size_m.y),
        theme::SMALL,
        theme::DIM,
    );

    let faint =
        Stroke::new(1.0, theme::ACCENT.gamma_multiply(if scene.early().len() > 48 { 0.13 } else { 0.3 }));
    for (path, bounce) in scene.early().iter().filter_map(|path| Some((path, path.bounce?))) {
        painter.line_segment([place(scene.sources[path.source]), place(bounce)], faint);
        painter.line_segment([place(bounce), place(scene.listener)], faint);
    }
    for (path, source) in scene.direct.iter().zip(scene.sources) {
        if path.energy[0] > 0.0 {
            painter.line_segment(
                [place(source), place(scene.listener)],
                Stroke::new(1.3, theme::MEASURED.gamma_multiply(0.7)),
            );
        }
        painter.circle_filled(place(source), 2.5, theme::MEASURED);
    }
    let facing = direction(controls.get(YAW), controls.get(PITCH));
    painter.line_segment(
        [place(scene.listener), place(scene.listener) + 16.0 * vec2(facing[0], -facing[upward])],
        Stroke::new(3.0, theme::ACCENT),
    );

    for (name, first, point, colour) in [
        ("Source", SOURCE_X, scene.source, theme::MEASURED),
        ("Listener", LISTENER_X, scene.listener, theme::ACCENT),
    ] {
        let response = ui.interact(
            Rect::from_center_size(place(point), Vec2::splat(18.0)),
            Id::unique((name, upward)),
            Sense::click_and_drag(),
        );
        let view = if upward == 1 { "from above" } else { "from the side" };
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("{name} {view}")));
        let axes = [(0, Vec2::X), (upward, -Vec2::Y)];
        controls.drag_together(
            &response,
            axes.map(|(axis, way)| (first + axis, point[axis], way / scale, scene.size_m[axis])),
        );
        painter.circle_filled(
            place(point),
            if response.hovered() || response.dragged() { 8.5 } else { 7.0 },
            colour,
        );
        painter.text(place(point), Align2::CENTER_CENTER, &name[..1], theme::SMALL, theme::BACKGROUND);
        response.on_hover_text(format!("{name}: x {:.2}, y {:.2}, z {:.2} m", point[0], point[1], point[2]));
    }
}
