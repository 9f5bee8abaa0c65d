//! Where sound comes from, on the whole sphere laid flat.

use std::collections::VecDeque;

use cohear_dsp::ambi::{Arrival, Speakers};
use cohear_dsp::bands::power_to_db;
use cohear_plugin::editor::theme;
use egui::{Align2, Color32, Pos2, Rect, Stroke, StrokeKind, Ui, Vec2, pos2, remap, vec2};

/// Frames for which a source leaves a trail.
const TRAIL: usize = 30;
/// Sources this far under the strongest are not drawn.
const RANGE_DB: f32 = 40.0;
pub const BASS: Color32 = theme::ALARM;
pub const TREBLE: Color32 = theme::MEASURED;

struct Spot {
    degrees: [f32; 2],
    radius: f32,
    colour: Color32,
}

#[derive(Default)]
pub struct Map {
    trail: VecDeque<Vec<Spot>>,
}

impl Map {
    pub fn add(&mut self, arrivals: &[Arrival]) {
        let top_db = power_to_db(arrivals.iter().fold(1e-9, |top, arrival| arrival.energy.max(top)));
        let spot = |(n, arrival): (usize, &Arrival)| {
            let ([x, y, z], direct) = (arrival.direction, 1.0 - arrival.diffuseness);
            Spot {
                degrees: [y.atan2(x), z.atan2(x.hypot(y))].map(f32::to_degrees),
                radius: 9.0
                    * direct
                    * (1.0 + (power_to_db(direct * arrival.energy) - top_db) / RANGE_DB).max(0.0),
                colour: BASS.lerp_to_gamma(TREBLE, n as f32 / arrivals.len() as f32),
            }
        };
        self.trail.truncate(TRAIL - 1);
        self.trail.push_front(arrivals.iter().enumerate().map(spot).collect());
    }

    pub fn show(&self, ui: &Ui, area: Rect, speakers: Option<&Speakers>) {
        let area = Rect::from_min_max(area.min + vec2(30.0, 4.0), area.max - vec2(8.0, 16.0));
        let place = |[azimuth, elevation]: [f32; 2]| -> Pos2 {
            pos2(
                remap((180.0 - azimuth).rem_euclid(360.0), -10.0..=370.0, area.x_range()),
                remap(elevation, -98.0..=98.0, area.bottom()..=area.top()),
            )
        };
        let (painter, grid) = (ui.painter(), Stroke::new(1.0, theme::LINE.gamma_multiply(0.7)));
        painter.rect_filled(area, 3.0, theme::BACKGROUND);
        for (azimuth, name) in
            [(180.0, "back"), (90.0, "left"), (0.0, "front"), (-90.0, "right"), (-179.99, "back")]
        {
            let x = place([azimuth, 0.0]).x;
            painter.vline(x, area.y_range(), grid);
            painter.text(pos2(x, area.bottom() + 3.0), Align2::CENTER_TOP, name, theme::SMALL, theme::DIM);
        }
        for elevation in [-90.0, -45.0, 0.0, 45.0, 90.0] {
            let y = place([0.0, elevation]).y;
            painter.hline(area.x_range(), y, grid);
            painter.text(
                pos2(area.left() - 5.0, y),
                Align2::RIGHT_CENTER,
                elevation,
                theme::SMALL,
                theme::DIM,
            );
        }
        let all = speakers.map_or(&[][..], Speakers::all).iter();
        for (number, degrees) in all.filter_map(|speaker| Some((speaker.channel? + 1, speaker.degrees))) {
            painter.rect_stroke(
                Rect::from_center_size(place(degrees), Vec2::splat(18.0)),
                3.0,
                Stroke::new(1.0, theme::ACCENT),
                StrokeKind::Inside,
            );
            painter.text(place(degrees), Align2::CENTER_CENTER, number, theme::SMALL, theme::ACCENT);
        }
        for (age, spots) in self.trail.iter().enumerate().rev() {
            let opacity = if age == 0 { 0.9 } else { 0.15 * (1.0 - age as f32 / TRAIL as f32) };
            for spot in spots.iter().filter(|spot| spot.radius > 0.5) {
                painter.circle_filled(place(spot.degrees), spot.radius, spot.colour.gamma_multiply(opacity));
            }
        }
    }
}
