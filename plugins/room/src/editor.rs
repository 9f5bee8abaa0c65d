//! Room's view: the room from above and from the side, what is heard in it, and its controls.

use std::sync::Arc;

use cohear_dsp::Room;
use cohear_dsp::bands::{octave_at, smooth};
use cohear_dsp::room::params::*;
use cohear_dsp::room::{Mesh, Scene};
use cohear_plugin::editor::{
    Axis, DECAY_MARKS_S, Desk, Group, Plot, View, columns, groups, panel, rows, theme, title_bar,
};
use egui::{Align, Layout, Rect, RichText, Ui, UiBuilder};

use crate::model::ModelMenu;
use crate::{echogram, plan};

const UPPER: [Group; 2] = [
    Group {
        switches: &[AIR, DOPPLER],
        ..Group::new("Room", &[LENGTH, WIDTH, HEIGHT, DECAY, FURNISHING, ENGINE])
    },
    Group::new("Levels", &[DIRECT_LEVEL, EARLY_LEVEL, LATE_LEVEL, MIX, GAIN]).wider(1.0),
];
const LOWER: [Group; 2] = [
    Group::new("Source", &[SOURCE_X, SOURCE_Y, SOURCE_Z, DIRECTIVITY, SOURCE_TURN, SPREAD]),
    Group::new("Listener", &[LISTENER_X, LISTENER_Y, LISTENER_Z, YAW, PITCH, ROLL]),
];
const SURFACES: [usize; 6] = [FLOOR, CEILING, FRONT_WALL, BACK_WALL, LEFT_WALL, RIGHT_WALL];

#[derive(Default)]
pub struct RoomView {
    menu: ModelMenu,
    /// The mesh last drawn, and its edges.
    mesh: Option<Arc<Mesh>>,
    outline: Vec<[[f32; 3]; 2]>,
}

impl View<Room> for RoomView {
    fn show(&mut self, ui: &mut Ui, area: Rect, desk: &mut Desk<Room>) {
        if self.mesh != desk.assets.mesh {
            self.mesh = desk.assets.mesh.clone();
            self.outline = self.mesh.as_ref().map(|mesh| mesh.outline()).unwrap_or_default();
        }
        let (scene, all) = (Scene::new(&desk.controls.values, &desk.assets), rows(area, &[2.6, 1.0, 1.0]));
        let top = columns(all[0], &[1.35, 1.3, 1.05, 0.95]);
        let middle = rows(top[1], &[1.0, 1.0]);
        for (area, title, upward) in [(top[0], "Plan", 1), (middle[0], "Side", 2)] {
            plan::show(ui, panel(ui, area, title), &mut desk.controls, &scene, &self.outline, upward);
        }
        self.menu.show(&mut title_bar(ui, top[0]), desk);
        echogram::show(ui, panel(ui, middle[1], "Echogram"), &scene);
        decay(ui, top[2], &scene);

        let inside = panel(ui, top[3], "Materials");
        for (index, line) in SURFACES.into_iter().zip(rows(inside.shrink(4.0), &[1.0; 6])) {
            desk.controls.menu(ui, line, 46.0, index);
        }
        let mut upper = UPPER;
        if self.mesh.is_some() {
            upper[0].idle = &[LENGTH, WIDTH, HEIGHT, ENGINE];
        }
        groups(ui, all[1], &mut desk.controls, &upper);
        groups(ui, all[2], &mut desk.controls, &LOWER);
    }
}

fn decay(ui: &mut Ui, area: Rect, scene: &Scene) {
    let inside = panel(ui, area, "Decay, s");
    let (above, below) = inside.split_top_bottom_at_y(inside.bottom() - 56.0);
    let (longest_s, log_decay) = (scene.decay_s.into_iter().fold(0.0, f32::max), scene.decay_s.map(f32::ln));
    let axis = Axis { range: longest_s / 16.0..=1.5 * longest_s, in_ratios: true, marks: DECAY_MARKS_S };
    Plot::new(ui, above, axis).curve(longest_s / 16.0, |hz| smooth(&log_decay, octave_at(hz)).exp());

    let figures = [
        format!("Decay time {:.2} s", scene.middle_decay_s()),
        format!("Clarity C80 {:+.1} dB", scene.clarity_db().clamp(-99.0, 99.0)),
        format!("Critical distance {:.1} m", scene.critical_distance_m),
    ];
    let mut ui =
        ui.new_child(UiBuilder::new().max_rect(below.shrink(4.0)).layout(Layout::top_down(Align::Min)));
    ui.spacing_mut().item_spacing.y = 1.0;
    for figure in figures {
        ui.label(RichText::new(figure).color(theme::MEASURED));
    }
}
