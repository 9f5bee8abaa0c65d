//! Ambi's view: the field that comes in, the ears that go out, and the controls.

use cohear_dsp::ambi::params::*;
use cohear_dsp::ambi::{Analyser, Arrival, Method, Speakers};
use cohear_dsp::bands::{smooth, third_at};
use cohear_dsp::{Ambi, Setup};
use cohear_plugin::editor::{
    Axis, EditorContext, Group, Plot, Spectrum, View, columns, explain, groups, legend, panel, rows, theme,
    title_bar,
};
use egui::{Rect, Ui};

use crate::map::{self, Map};
use crate::routing;

const GROUPS: [Group; 3] = [
    Group::new("Listener", &[YAW, PITCH, ROLL]),
    Group {
        switches: &[SHORT_DELAYS],
        ..Group::new("Sharp sources", &[PATTERN, AMBIENCE, MICROPHONES, DECORRELATOR]).wider(0.3)
    },
    Group::new("Level", &[GAIN]).wider(0.3),
];
/// The share of the way that the drawn diffuseness goes in a frame.
const EASING: f32 = 0.1;

#[derive(Default)]
pub struct AmbiView {
    /// With the sample rate that it is for.
    analyser: Option<(Analyser, f32)>,
    map: Map,
    /// Each band's centre, and its diffuseness if it has sound.
    diffuseness: Vec<(f32, Option<f32>)>,
    output: Spectrum,
}

impl View<Ambi> for AmbiView {
    /// Most methods follow the signal, and the one that does not has a response for each direction.
    fn response_lead_s(_: &cohear_dsp::Values) -> Option<f32> {
        None
    }

    fn show(&mut self, ui: &mut Ui, area: Rect, context: &mut EditorContext<Ambi>) {
        self.listen(context);
        let (values, assets) = (context.controls.values.clone(), context.assets.clone());
        let speakers = Speakers::chosen(values.as_slice(), &assets);
        let all = rows(area, &[2.1, 1.5, 1.1]);
        let (upper, lower) = (columns(all[0], &[2.2, 1.0]), columns(all[1], &[1.0, 1.0]));

        self.map.show(ui, panel(ui, upper[0], "Directions"), speakers);
        match routing::warning(context) {
            Some(warning) => drop(title_bar(ui, upper[0]).colored_label(theme::ALARM, warning)),
            None => legend(ui, upper[0], &[("bass", map::BASS), ("treble", map::TREBLE)]),
        }
        routing::show(ui, upper[1], context);

        let axis = Axis { range: -0.06..=1.06, in_ratios: false, marks: &[0.0, 0.5, 1.0] };
        Plot::new(ui, panel(ui, lower[0], "Ambience share"), axis).measured(
            theme::MEASURED,
            1.0,
            self.diffuseness.iter().copied(),
        );
        legend(ui, lower[0], &[("0 is one source, 1 is sound from all round", theme::DIM)]);
        explain(ui, lower[0], "The diffuseness of the first order in each band, as DirAC measures it.");
        let (plot, head) = (Plot::correlation(ui, lower[1]), assets.head().coherence());
        legend(
            ui,
            lower[1],
            &[
                ("real room", theme::ACCENT),
                (if speakers.is_some() { "channels 1 and 2" } else { "output" }, theme::MEASURED),
            ],
        );
        plot.curve(0.0, |hz| smooth(&head, third_at(hz)));
        plot.thirds(theme::MEASURED, 1.0, self.output.coherence());

        let mut controls = GROUPS;
        if Method::chosen(values.as_slice(), speakers.is_some()) != Method::Dirac {
            controls[1].idle = controls[1].controls;
        }
        groups(ui, all[2], &mut context.controls, &controls);
    }
}

impl AmbiView {
    fn listen(&mut self, context: &EditorContext<Ambi>) {
        let (heard, rate_hz) = (&context.heard, context.rate_hz);
        self.output.listen(&heard.output, rate_hz);
        if self.analyser.as_ref().is_none_or(|(_, was_hz)| *was_hz != rate_hz) {
            self.analyser =
                Setup::multichannel(rate_hz, 4, 2).ok().map(|setup| (Analyser::new(setup), rate_hz));
        }
        let Some((analyser, _)) = self.analyser.as_mut().filter(|_| !heard.input[0].is_empty()) else {
            return;
        };
        analyser.listen(
            &[&heard.input[0], &heard.input[1], &heard.further[0], &heard.further[1]],
            &context.controls.values,
        );
        let arrivals: Vec<Arrival> = analyser.arrivals().collect();
        self.map.add(&arrivals);
        self.diffuseness.resize(arrivals.len(), (0.0, None));
        for ((centre_hz, drawn), arrival) in self.diffuseness.iter_mut().zip(arrivals) {
            let eased =
                drawn.map_or(arrival.diffuseness, |drawn| drawn + EASING * (arrival.diffuseness - drawn));
            (*centre_hz, *drawn) = (arrival.centre_hz, (arrival.energy > 1e-10).then_some(eased));
        }
    }
}
