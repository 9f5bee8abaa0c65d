//! Match in the editor: takes a file, and shows the measured room against the fitted one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cohear_acoustics::ambisonic::Reading;
use cohear_acoustics::{KEEP_MS, MatchOptions};
use cohear_dsp::Reverb;
use cohear_dsp::ambi::Format;
use cohear_dsp::bands::octave_hz;
use cohear_dsp::reverb::matched::{MatchedRoom, Traits};
use cohear_dsp::reverb::params::{DIRECT, MIX};
use cohear_io::response::{self, Choice};
use cohear_plugin::Session;
use cohear_plugin::editor::{
    Axis, COHERENCE_AXIS, DECAY_MARKS_S, Desk, FileKind, Plot, columns, legend, named, panel, theme,
};
use egui::{Align, Button, DragValue, Layout, Rect, RichText, Ui, UiBuilder, vec2};
use parking_lot::Mutex;

/// The last file that was matched, and what can be changed before matching it again.
#[derive(Clone)]
struct Request {
    files: Vec<PathBuf>,
    keep_ms: usize,
    /// The one chosen, from 1, and how many there are.
    measurement: (usize, usize),
    speaker: (usize, usize),
    /// Whether the files have more than two channels, and what the user has said that those are.
    is_multichannel: bool,
    told: Option<Reading>,
    /// A match has finished, and is yet to be shown.
    is_fresh: bool,
}

pub struct MatchPanel {
    request: Arc<Mutex<Request>>,
    is_open: bool,
}

impl Default for MatchPanel {
    fn default() -> Self {
        let request = Request {
            files: Vec::new(),
            keep_ms: MatchOptions::default().keep_ms,
            measurement: (1, 1),
            speaker: (1, 1),
            is_multichannel: false,
            told: None,
            is_fresh: false,
        };
        Self { request: Arc::new(Mutex::new(request)), is_open: false }
    }
}

impl MatchPanel {
    pub fn buttons(&mut self, ui: &mut Ui, desk: &mut Desk<Reverb>) {
        if ui.button("Match").on_hover_text("Turn a measured room response into this reverb.").clicked() {
            let (kind, request) = (
                FileKind { title: "Match room", endings: response::ENDINGS, ..FileKind::default() },
                self.request.clone(),
            );
            desk.choose_file(kind, move |session, path| {
                request.lock().told = None;
                match_files(session, &request, &files_for(path), Choice::default())
            });
        }
        self.reading_menu(ui, desk);
        let button = Button::new("Fit").selected(self.is_open);
        if desk.assets.room.is_some()
            && ui.add(button).on_hover_text("Show the measured room against the match.").clicked()
        {
            self.is_open = !self.is_open;
        }
    }

    /// Four channels can be several things, so they can be matched again as another.
    fn reading_menu(&self, ui: &mut Ui, desk: &Desk<Reverb>) {
        let Request { files, is_multichannel: true, .. } = self.request.lock().clone() else { return };
        let menu = ui.menu_button("As", |ui| {
            let readings = Format::ALL.map(|format| (format.name(), Reading::Ambisonic(format)));
            for (_, reading) in readings
                .into_iter()
                .chain([("true stereo", Reading::Ears)])
                .filter(|(name, _)| ui.button(*name).clicked())
            {
                let (request, files) = (self.request.clone(), files.clone());
                request.lock().told = Some(reading);
                desk.work("Matching…", move |session| {
                    match_files(session, &request, &files, Choice::default())
                });
            }
        });
        named(menu.response, "Read the channels as");
    }

    /// Draws in place of the curves if it is open, and tells whether it did.
    pub fn show(&mut self, ui: &mut Ui, area: Rect, desk: &mut Desk<Reverb>) -> bool {
        self.is_open |= std::mem::take(&mut self.request.lock().is_fresh);
        let Some(room) = desk.assets.room.clone().filter(|_| self.is_open) else { return false };
        let areas = columns(area, &[1.0, 1.0, 1.0, 1.3]);
        plots(ui, &areas, &room);
        let inside = panel(ui, areas[3], "Errors as matched").shrink2(vec2(6.0, 0.0));
        let mut ui = ui.new_child(UiBuilder::new().max_rect(inside));
        (ui.spacing_mut().item_spacing.y, ui.spacing_mut().interact_size.y) =
            (0.0, (inside.height() - 56.0) / 11.0);
        ui.add(egui::Label::new(RichText::new(&room.name).color(theme::ACCENT)).truncate());
        for (name, size) in &room.proof.errors {
            ui.horizontal(|ui| {
                ui.label(RichText::new(name).font(theme::SMALL).color(theme::DIM));
                let colour = if name.ends_with("JND") && *size > 1.0 { theme::MEASURED } else { theme::TEXT };
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.label(RichText::new(format!("{size:.2}")).font(theme::SMALL).color(colour))
                });
            });
        }
        (ui.spacing_mut().item_spacing.y, ui.spacing_mut().interact_size.y) = (3.0, 20.0);
        ui.with_layout(Layout::bottom_up(Align::Min), |ui| self.options(ui, desk));
        true
    }

    fn options(&self, ui: &mut Ui, desk: &Desk<Reverb>) {
        let mut held = self.request.lock();
        let Request { files, keep_ms, measurement, speaker, .. } = &mut *held;
        ui.horizontal(|ui| {
            if ui.add_enabled(!files.is_empty(), Button::new("Match again")).clicked() {
                let (request, files) = (self.request.clone(), files.clone());
                let choice = Choice { measurement: Some(measurement.0), speaker: Some(speaker.0) };
                desk.work("Matching…", move |session| match_files(session, &request, &files, choice));
            }
            if ui.button("Remove").on_hover_text("Go on without the room, from its decay.").clicked() {
                desk.work("Removing…", |session| {
                    session.change_assets(|assets| assets.room = None);
                    Ok("The matched room was removed.".to_owned())
                });
            }
        });
        ui.horizontal(|ui| {
            ui.spacing_mut().button_padding.x = 4.0;
            let keep = DragValue::new(keep_ms).range(KEEP_MS).prefix("Keep ").suffix(" ms");
            ui.add(keep).on_hover_text("How much of the next response to keep as measured.");
            for (name, (chosen, count)) in [("Measurement", measurement), ("Speaker", speaker)] {
                if *count > 1 {
                    ui.add(DragValue::new(chosen).range(1..=*count).prefix(&name[..1]))
                        .on_hover_text(format!("{name}, of {count}"));
                }
            }
        });
    }
}

fn plots(ui: &Ui, areas: &[Rect], room: &MatchedRoom) {
    let both: [(&Traits, _); 2] =
        [(&room.proof.measured, theme::MEASURED), (&room.proof.fitted, theme::ACCENT)];
    let most = |values: &[Option<f32>], least: f32| {
        values.iter().flatten().fold(least, |most, value| value.max(most))
    };
    let (longest_s, top_db) = (most(&both[0].0.decay_s, 0.1), most(&both[0].0.level_db, -120.0));
    let marks_db: Vec<f32> = (-15..5_i8).map(|n| 10.0 * f32::from(n)).collect();
    let axes = [
        ("T20, s", Axis { range: longest_s / 12.0..=1.5 * longest_s, in_ratios: true, marks: DECAY_MARKS_S }),
        ("Tail, dB", Axis { range: top_db - 36.0..=top_db + 4.0, in_ratios: false, marks: &marks_db }),
        ("Coherence", COHERENCE_AXIS),
    ];
    for (n, ((title, axis), &area)) in axes.into_iter().zip(areas).enumerate() {
        let plot = Plot::new(ui, panel(ui, area, title), axis);
        // The fit hides the measurement where it is good, so the measurement is drawn wider.
        for ((traits, colour), size) in both.into_iter().zip([1.8, 1.0]) {
            match n {
                0 => plot.measured(
                    colour,
                    size,
                    (0_u8..).map(|band| octave_hz(band.into())).zip(traits.decay_s),
                ),
                _ => plot.thirds(colour, size, if n == 1 { traits.level_db } else { traits.coherence }),
            }
        }
    }
    legend(ui, areas[0], &[("measured", theme::MEASURED), ("fitted", theme::ACCENT)]);
}

/// A file named for one channel brings the others with it.
fn files_for(path: &Path) -> Vec<PathBuf> {
    let is_a_side = cohear_io::audio::Reader::open(path).is_ok_and(|reader| reader.channels() == 1);
    if is_a_side { response::with_fellows(path) } else { vec![path.to_owned()] }
}

/// A mix needs a room at unit gain, whatever level it was recorded at.
fn match_files(
    session: &Session<Reverb>,
    request: &Mutex<Request>,
    files: &[PathBuf],
    choice: Choice,
) -> Result<String, String> {
    let told = request.lock().told;
    let mut loaded = crate::channels::read(files, choice, told)?;
    {
        let mut request = request.lock();
        (request.files, request.is_multichannel) = (files.to_vec(), loaded.response.channels.len() > 2);
    }
    crate::channels::make_ears(&mut loaded, files, told, session.preset().assets.custom_head)?;
    let (mut preset, mut options) = (session.preset(), MatchOptions::default());
    (options.keep_ms, options.normalise, options.head) =
        (request.lock().keep_ms, true, preset.assets.custom_head.clone());
    let fitted = cohear_acoustics::fit(&loaded.response, &options, |done| session.show_progress(done));
    let mut fitted = fitted.map_err(|error| format!("{}: {error}", files[0].display()))?;

    let names: Vec<_> =
        files.iter().map(|path| path.file_stem().unwrap_or_default().to_string_lossy()).collect();
    (preset.name, preset.about, fitted.room.name) = (names[0].to_string(), String::new(), names.join(" + "));
    let news = format!(
        "Matched {}, and changed its level by {:+.0} dB. {}",
        fitted.room.name,
        -fitted.level_db,
        loaded
            .warnings
            .iter()
            .chain(&fitted.warning)
            .map(|warning| format!("It {warning}. "))
            .collect::<String>()
    );
    // Someone who has set up a send with one room wants it with the next.
    if preset.assets.room.is_some() {
        [MIX, DIRECT].into_iter().for_each(|index| fitted.values.set(index, preset.values.as_slice()[index]));
    }
    (preset.values, preset.assets.room) = (fitted.values, Some(Arc::new(fitted.room)));
    session.load(preset);
    let mut request = request.lock();
    *request = Request {
        files: files.to_vec(),
        measurement: loaded.measurement,
        speaker: loaded.speaker,
        is_fresh: true,
        ..*request
    };
    Ok(news)
}
