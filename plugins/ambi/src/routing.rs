//! The choices of what comes in and what goes out, and whether the track has room for them.

use std::sync::Arc;

use cohear_dsp::Ambi;
use cohear_dsp::ambi::params::{FORMAT, HEAD_LOCKED, METHOD, ORDER, OUTPUT};
use cohear_dsp::ambi::{DECODED_ORDER, Speakers, channels_of, head_locked_channel};
use cohear_io::speakers;
use cohear_plugin::editor::{EditorContext, FileKind, lines, panel, theme, title_bar};
use egui::{Align2, Rect, Ui, vec2};

const NAME_WIDTH: f32 = 82.0;
const ORDINALS: [&str; DECODED_ORDER] = ["1st", "2nd", "3rd", "4th", "5th"];

pub fn show(ui: &mut Ui, area: Rect, context: &mut EditorContext<Ambi>) {
    let inside = panel(ui, area, "Decoding").shrink2(vec2(6.0, 0.0));
    let mut lines = lines(inside, 6);
    if let Some(line) = lines.next() {
        let (painter, (text, colour)) = (
            ui.painter(),
            match context.found_order {
                None => ("No signal".to_owned(), theme::DIM),
                Some(order) => {
                    let ordinal = ORDINALS[order.clamp(1, DECODED_ORDER) - 1];
                    (format!("{ordinal} order, {} channels", channels_of(order)), theme::MEASURED)
                }
            },
        );
        painter.text(line.left_center(), Align2::LEFT_CENTER, "Input", theme::BODY, theme::DIM);
        painter.text(
            line.left_center() + vec2(NAME_WIDTH + 6.0, 0.0),
            Align2::LEFT_CENTER,
            text,
            theme::BODY,
            colour,
        );
    }
    for (index, line) in [FORMAT, ORDER, HEAD_LOCKED, METHOD, OUTPUT].into_iter().zip(lines) {
        context.controls.menu(ui, line, NAME_WIDTH, index);
    }
    if title_bar(ui, area)
        .button("Layout")
        .on_hover_text("Load loudspeakers: IEM's JSON, an AmbDec preset, or a table.")
        .clicked()
    {
        context.choose_file(
            FileKind { title: "Load layout", endings: speakers::ENDINGS, ..FileKind::default() },
            |session, path| {
                let (speakers, notes) = speakers::read_with_notes(path).map_err(|error| error.to_string())?;
                let news = format!("Loaded {} loudspeakers.", speakers.degrees().len());
                session.edit(|preset| {
                    preset.assets.speakers = Some(Arc::new(speakers));
                    preset.values.set(OUTPUT, f32::MAX);
                });
                Ok(notes.iter().fold(news, |news, note| format!("{news} The file {note}.")))
            },
        );
    }
}

/// What keeps the settings from being heard.
pub fn warning(context: &EditorContext<Ambi>) -> Option<String> {
    let (values, channels) = (context.controls.values.as_slice(), context.input_channels);
    let order = (values[ORDER] as usize).max(1);
    match Speakers::chosen(values, &context.assets).map(Speakers::channels) {
        _ if channels == 0 => None,
        _ if channels < channels_of(order) => Some(format!(
            "This track has {channels} channels, and order {order} needs {}.",
            channels_of(order)
        )),
        _ if values[HEAD_LOCKED] > 1.0 && head_locked_channel(values, channels).is_none() => {
            Some(format!("This track has {channels} channels, too few for that head-locked pair."))
        }
        _ if channels.isqrt() > DECODED_ORDER + 1 => Some("Orders above the fifth are left out.".to_owned()),
        Some(count) if count > context.output_channels => {
            Some(format!("This track has {} outputs, and the layout needs {count}.", context.output_channels))
        }
        None if values[OUTPUT] > 0.0 => {
            Some("No layout is loaded, so the output is for headphones.".to_owned())
        }
        _ => None,
    }
}
