//! Reverb's view: three curves over two rows of controls.

use cohear_dsp::Reverb;
use cohear_dsp::bands::{OCTAVES, octave_hz, smooth, third_at};
use cohear_dsp::reverb::Curves;
use cohear_dsp::reverb::params::*;
use cohear_plugin::editor::{
    Axis, COHERENCE_AXIS, Controls, DECAY_MARKS_S, Desk, Group, Plot, Spectrum, View, columns, groups,
    legend, panel, rows, theme,
};
use egui::{Rect, Ui};

use crate::matching::MatchPanel;

const UPPER: [Group; 3] = [
    Group { switches: &[FREEZE], ..Group::new("Space", &[DECAY, SIZE, PREDELAY, DIFFUSION, DENSITY]) },
    Group::new("Colour", &[LOW_CUT, HIGH_CUT, WIDTH]),
    Group::new("Motion", &[MODULATION, MODULATION_RATE]),
];
const LOWER: [Group; 3] = [
    Group { switches: &[DIRECT], ..Group::new("Source", &[AZIMUTH, ELEVATION, SPREAD, DIRECT_LEVEL]) },
    Group::new("Ducker", &[DUCKING, DUCKING_RELEASE]),
    Group::new("Levels", &[REVERB_LEVEL, MIX, GAIN]),
];

#[derive(Default)]
pub struct ReverbView {
    output: Spectrum,
    /// The output without the dry input, which would hide the reverb's coherence at a low mix.
    wet: Spectrum,
    matching: MatchPanel,
}

impl View<Reverb> for ReverbView {
    fn show(&mut self, ui: &mut Ui, area: Rect, desk: &mut Desk<Reverb>) {
        let curves = Curves::new(&desk.controls.values, &desk.assets);
        let heard = &desk.heard;
        let wet = [0, 1].map(|side| {
            heard.output[side].iter().zip(&heard.input[side]).map(|(y, x)| y - curves.dry_gain * x).collect()
        });
        self.wet.listen(&wet, desk.rate_hz);
        self.output.listen(&heard.output, desk.rate_hz);

        let rows = rows(area, &[2.15, 1.0, 1.0]);
        if !self.matching.show(ui, rows[0], desk) {
            let plots = columns(rows[0], &[1.0, 1.0, 1.25]);
            decay(ui, plots[0], &mut desk.controls, &curves);
            tone(ui, plots[1], &mut desk.controls, &curves);
            self.coherence(ui, plots[2], &mut desk.controls, &curves);
        }
        let mut lower = LOWER;
        if desk.assets.room.is_some() {
            // The room's own direct sound has its direction built in.
            lower[0].idle = &[AZIMUTH, ELEVATION, SPREAD];
        }
        if desk.controls.get(DIRECT) < 0.5 {
            lower[0].idle = lower[0].controls;
        }
        groups(ui, rows[1], &mut desk.controls, &UPPER);
        groups(ui, rows[2], &mut desk.controls, &lower);
    }

    fn header(&mut self, ui: &mut Ui, desk: &mut Desk<Reverb>) {
        self.matching.buttons(ui, desk);
    }
}

/// Each octave's offset from the first parameter of its curve, and its centre.
fn octaves() -> impl Iterator<Item = (usize, f32)> {
    (0..OCTAVES).map(|band| (band, octave_hz(band as f32)))
}

fn decay(ui: &Ui, area: Rect, controls: &mut Controls, curves: &Curves) {
    let decay_s = controls.get(DECAY);
    let axis = Axis { range: 0.09 * decay_s..=4.4 * decay_s, in_ratios: true, marks: DECAY_MARKS_S };
    let plot = Plot::new(ui, panel(ui, area, "Decay"), axis);
    legend(ui, area, &[("seconds", theme::DIM)]);
    plot.curve(0.09 * decay_s, |hz| curves.decay_s(hz));
    octaves().for_each(|(band, hz)| plot.handle(ui, controls, DECAY_63 + band, hz, curves.decay_s(hz)));
}

fn tone(ui: &Ui, area: Rect, controls: &mut Controls, curves: &Curves) {
    let axis =
        Axis { range: -19.5..=19.5, in_ratios: false, marks: &[-18.0, -12.0, -6.0, 0.0, 6.0, 12.0, 18.0] };
    let plot = Plot::new(ui, panel(ui, area, "Tone"), axis);
    legend(ui, area, &[("dB", theme::DIM)]);
    plot.reference(theme::DIM, |hz| curves.tone_db(hz));
    plot.curve(0.0, |hz| curves.tone_db(hz) + curves.cuts_db(hz));
    octaves().for_each(|(band, hz)| plot.handle(ui, controls, TONE_63 + band, hz, curves.tone_db(hz)));
}

impl ReverbView {
    fn coherence(&self, ui: &Ui, area: Rect, controls: &mut Controls, curves: &Curves) {
        let plot = Plot::new(ui, panel(ui, area, "Coherence"), COHERENCE_AXIS);
        legend(
            ui,
            area,
            &[("target", theme::ACCENT), ("measured: wet", theme::MEASURED), ("output", theme::DIM)],
        );
        let target = |hz: f32| smooth(&curves.coherence, third_at(hz));
        plot.curve(0.0, target);
        plot.thirds(theme::DIM.gamma_multiply(0.6), 1.0, self.output.coherence());
        plot.thirds(theme::MEASURED, 1.0, self.wet.coherence());
        octaves().for_each(|(band, hz)| plot.handle(ui, controls, COHERENCE_63 + band, hz, target(hz)));
    }
}
