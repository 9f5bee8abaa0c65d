//! The choices of what comes in and what goes out, and whether the track has room for them.

use std::sync::Arc;

use cohear_dsp::Ambi;
use cohear_dsp::ambi::params::{DECORRELATOR, FORMAT, METHOD, ORDER, OUTPUT};
use cohear_dsp::ambi::{Speakers, channels_of};
use cohear_plugin::editor::{Desk, FileKind, panel, rows, title_bar};
use egui::{Rect, Ui};

pub fn show(ui: &mut Ui, area: Rect, desk: &mut Desk<Ambi>) {
    let inside = panel(ui, area, "Decoder");
    for (index, line) in
        [FORMAT, ORDER, METHOD, OUTPUT, DECORRELATOR].into_iter().zip(rows(inside.shrink(4.0), &[1.0; 5]))
    {
        desk.controls.menu(ui, line, 84.0, index);
    }
    if title_bar(ui, area)
        .button("Layout")
        .on_hover_text("Load a list of loudspeakers: an azimuth and an elevation on each line.")
        .clicked()
    {
        desk.choose_file(
            FileKind { title: "Load layout", endings: &["txt", "csv", "tsv"], ..FileKind::default() },
            |session, path| {
                let (speakers, mut preset) =
                    (cohear_io::speakers::read(path).map_err(|error| error.to_string())?, session.preset());
                let news = format!("Loaded {} loudspeakers.", speakers.degrees().len());
                preset.assets.speakers = Some(Arc::new(speakers));
                preset.values.set(OUTPUT, f32::MAX);
                session.load(preset);
                Ok(news)
            },
        );
    }
}

/// What keeps the settings from being heard.
pub fn warning(desk: &Desk<Ambi>) -> Option<String> {
    let (values, channels) = (desk.controls.values.as_slice(), desk.input_channels);
    let order = (values[ORDER] as usize).max(1);
    match Speakers::chosen(values, &desk.assets).map(|speakers| speakers.degrees().len()) {
        _ if channels == 0 => None,
        _ if order > 3 => Some("The plugin goes up to order 3. The command also takes order 4.".to_owned()),
        _ if channels < channels_of(order) => Some(format!(
            "This track has {channels} channels, and order {order} needs {}.",
            channels_of(order)
        )),
        Some(count) if count > channels => {
            Some(format!("This track has {channels} channels, and the layout needs {count}."))
        }
        None if values[OUTPUT] > 0.0 => Some("No layout is loaded, so the output is binaural.".to_owned()),
        _ => None,
    }
}
