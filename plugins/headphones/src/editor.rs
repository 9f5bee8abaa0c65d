//! Headphones' view: what it finds in the mix and what it does to it, over a row of controls.

use std::collections::VecDeque;

use cohear_dsp::bands::{THIRDS, smooth, third_at, third_hz};
use cohear_dsp::headphones::params::*;
use cohear_dsp::headphones::{SPEAKERS_LEAD_S, Source};
use cohear_dsp::{Headphones, Values};
use cohear_plugin::editor::{
    Axis, COHERENCE_AXIS, Desk, Group, Plot, Spectrum, View, columns, groups, legend, panel, rows, theme,
    title_bar,
};
use egui::{Rect, Ui};

use crate::menus;

/// The stage follows the music, and leaves a trail of this many frames.
const STAGE_S: f32 = 0.15;
const TRAIL: usize = 40;
/// Sources this far under the strongest are not drawn.
const STAGE_RANGE_DB: f32 = 36.0;

const GROUPS: [Group; 4] = [
    Group::new("Sources", &[MODE, AMOUNT, STAGE, SPEAKER_ANGLE]),
    Group::new("Diffuse part", &[AMBIENCE, WIDTH, SOLO]),
    Group::new("Room", &[ROOM]).wider(1.3),
    Group { switches: &[MATCH_LOUDNESS], ..Group::new("Level", &[GAIN]).wider(0.9) },
];

pub struct HeadphonesView {
    moment: Spectrum,
    input: Spectrum,
    output: Spectrum,
    /// For each band, the pan of its source and its size on the page.
    trail: VecDeque<[(f32, f32); THIRDS]>,
    room_names: Vec<String>,
}

impl Default for HeadphonesView {
    fn default() -> Self {
        Self {
            moment: Spectrum::over(STAGE_S),
            input: Spectrum::default(),
            output: Spectrum::default(),
            trail: VecDeque::new(),
            room_names: Vec::new(),
        }
    }
}

impl View<Headphones> for HeadphonesView {
    fn show(&mut self, ui: &mut Ui, area: Rect, desk: &mut Desk<Headphones>) {
        self.moment.listen(&desk.heard.input, desk.rate_hz);
        self.input.listen(&desk.heard.input, desk.rate_hz);
        self.output.listen(&desk.heard.output, desk.rate_hz);

        let rows = rows(area, &[1.65, 1.4, 1.0]);
        let (upper, lower) = (columns(rows[0], &[1.0, 1.0]), columns(rows[1], &[1.0, 1.35, 0.7]));
        self.stage(ui, upper[0], desk);
        self.coherence(ui, upper[1], desk);
        self.change(ui, lower[0]);
        correction(ui, lower[1], desk);
        groups(ui, lower[2], &mut desk.controls, &[Group::new("Listener", &[YAW, PITCH, ROLL])]);

        let mut all = GROUPS;
        let on_speakers = desk.controls.get(MODE) > 0.5;
        (all[0].idle, all[1].idle) = if on_speakers {
            (&[STAGE][..], &[AMBIENCE, WIDTH][..])
        } else {
            (&[SPEAKER_ANGLE][..], &[][..])
        };
        let areas = groups(ui, rows[2], &mut desk.controls, &all);
        menus::room(&mut title_bar(ui, areas[2]), desk, &mut self.room_names);
    }

    /// Only the loudspeakers are a fixed filter.
    fn response_lead_s(values: &Values) -> Option<f32> {
        (values.as_slice()[MODE] > 0.5).then_some(SPEAKERS_LEAD_S)
    }

    fn header(&mut self, ui: &mut Ui, desk: &mut Desk<Headphones>) {
        desk.controls.switch(ui, MONITOR_ONLY);
    }
}

impl HeadphonesView {
    fn stage(&mut self, ui: &Ui, area: Rect, desk: &Desk<Headphones>) {
        if !desk.heard.input[0].is_empty() {
            let levels_db = self.moment.levels_db();
            let top_db = levels_db.iter().flatten().fold(f32::MIN, |top, db| db.max(top));
            self.trail.truncate(TRAIL - 1);
            self.trail.push_front(std::array::from_fn(|band| {
                let [left, right, cross] = self.moment.covariance(band);
                let source = Source::of_covariance(left, right, cross);
                (
                    source.pan,
                    levels_db[band].map_or(0.0, |db| {
                        5.0 * source.share * (1.0 + (db - top_db) / STAGE_RANGE_DB).max(0.0)
                    }),
                )
            }));
        }
        let axis = Axis {
            range: -98.0..=98.0,
            in_ratios: false,
            marks: &[-90.0, -60.0, -30.0, 0.0, 30.0, 60.0, 90.0],
        };
        let plot = Plot::new(ui, panel(ui, area, "Stage"), axis);
        legend(ui, area, &[("degrees, left is up", theme::DIM), ("coherent sound", theme::MEASURED)]);
        let edge_degrees =
            desk.controls.get(if desk.controls.get(MODE) > 0.5 { SPEAKER_ANGLE } else { STAGE });
        [1.0, -1.0].into_iter().for_each(|side| plot.reference(theme::ACCENT, |_| side * edge_degrees));
        for (age, sources) in self.trail.iter().enumerate().rev() {
            let colour = theme::MEASURED.gamma_multiply(if age == 0 {
                1.0
            } else {
                0.22 * (1.0 - age as f32 / TRAIL as f32)
            });
            for (band, &(pan, radius)) in sources.iter().enumerate() {
                plot.dot(colour, radius, third_hz(band as f32), pan * edge_degrees);
            }
        }
    }

    fn coherence(&self, ui: &Ui, area: Rect, desk: &Desk<Headphones>) {
        let (plot, head) =
            (Plot::new(ui, panel(ui, area, "Coherence"), COHERENCE_AXIS), desk.assets.head().coherence());
        legend(
            ui,
            area,
            &[("head in a room", theme::ACCENT), ("input", theme::DIM), ("output", theme::MEASURED)],
        );
        plot.curve(0.0, |hz| smooth(&head, third_at(hz)));
        plot.thirds(theme::DIM, 1.0, self.input.coherence());
        plot.thirds(theme::MEASURED, 1.0, self.output.coherence());
    }

    fn change(&self, ui: &mut Ui, area: Rect) {
        let (before, after) = (self.input.levels_db(), self.output.levels_db());
        let change_db: [Option<f32>; THIRDS] = std::array::from_fn(|band| Some(after[band]? - before[band]?));
        let most_db = if change_db.iter().flatten().any(|db| db.abs() > 3.0) { 12.0 } else { 3.0 };
        let axis = Axis {
            range: -1.15 * most_db..=1.15 * most_db,
            in_ratios: false,
            marks: &[-most_db, -most_db / 2.0, 0.0, most_db / 2.0, most_db],
        };
        Plot::new(ui, panel(ui, area, "Change in tone, dB"), axis).thirds(theme::MEASURED, 1.0, change_db);
        if let (Some(before), Some(after)) = (self.input.loudness_db(), self.output.loudness_db()) {
            title_bar(ui, area).colored_label(
                theme::MEASURED,
                format!("Loudness {:+.1} LU", ((after - before) * 10.0).round() / 10.0 + 0.0),
            );
        }
    }
}

fn correction(ui: &mut Ui, area: Rect, desk: &mut Desk<Headphones>) {
    let axis = Axis { range: -20.0..=8.0, in_ratios: false, marks: &[-18.0, -12.0, -6.0, 0.0, 6.0] };
    let plot = Plot::new(ui, panel(ui, area, "Headphone correction, dB"), axis);
    let (correction, rate_hz) = (desk.assets.correction.clone().unwrap_or_default(), desk.rate_hz);
    match desk.controls.get(EQ) > 0.5 {
        true => plot.curve(correction.preamp_db, |hz| correction.gain_db(hz, rate_hz)),
        false => plot.reference(theme::DIM, |hz| correction.gain_db(hz, rate_hz)),
    }
    let mut bar = title_bar(ui, area);
    desk.controls.switch(&mut bar, EQ);
    menus::correction(&mut bar, desk);
}
