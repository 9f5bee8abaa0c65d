//! Chooses the headphone correction and the room.

use std::path::Path;
use std::sync::Arc;

use cohear_dsp::{Headphones, Reverb};
use cohear_io::Preset;
use cohear_io::preset::{user_preset_folder, user_presets};
use cohear_plugin::Session;
use cohear_plugin::editor::{Desk, FileKind, named, shortened};
use egui::{Button, ScrollArea, Ui};

pub fn correction(ui: &mut Ui, desk: &mut Desk<Headphones>) {
    let name = desk
        .assets
        .correction
        .as_ref()
        .map_or("No correction".to_owned(), |correction| shortened(&correction.name, 18));
    let menu = ui.menu_button(name, |ui| {
        if ui.button("Load a ParametricEQ.txt").clicked() {
            desk.choose_file(
                FileKind { title: "Load correction", endings: &["txt"], ..FileKind::default() },
                |session, path| {
                    let correction = cohear_io::eq::read(path).map_err(|error| error.to_string())?;
                    let news = format!(
                        "Loaded {} filters and a preamp of {} dB.",
                        correction.filters.len(),
                        correction.preamp_db
                    );
                    session.change_assets(|assets| assets.correction = Some(Arc::new(correction)));
                    Ok(news)
                },
            );
        }
        if ui.add_enabled(desk.assets.correction.is_some(), Button::new("Remove")).clicked() {
            desk.work("Removing…", |session| {
                session.change_assets(|assets| assets.correction = None);
                Ok("The correction was removed.".to_owned())
            });
        }
    });
    named(menu.response, "Headphone correction");
}

/// `names` holds the Reverb presets while the menu is open.
pub fn room(ui: &mut Ui, desk: &mut Desk<Headphones>, names: &mut Vec<String>) {
    let current = desk.assets.listening_room.clone().unwrap_or_default();
    let menu = ui.menu_button(shortened(&current.name, 13), |ui| {
        if ui.button("Load a Reverb preset").clicked() {
            let folder = user_preset_folder::<Reverb>().filter(|folder| folder.is_dir());
            desk.choose_file(
                FileKind { title: "Load room", endings: &["json"], folder, new_name: None },
                load_room,
            );
        }
        if ui.selectable_label(desk.assets.listening_room.is_none(), "Control Room").clicked() {
            desk.work("Loading…", |session| {
                session.change_assets(|assets| assets.listening_room = None);
                Ok("The built-in room is in use.".to_owned())
            });
        }
        ScrollArea::vertical().max_height(300.0).show(ui, |ui| {
            for name in names
                .iter()
                .filter(|&name| ui.selectable_label(*name == current.name, shortened(name, 40)).clicked())
            {
                let name = name.clone();
                desk.work("Loading…", move |session| load_room(session, Path::new(&name)));
            }
        });
    });
    if named(menu.response, "Choose a room").clicked() {
        let factory = Preset::factory::<Reverb>().into_iter().skip(2).map(|preset| preset.name);
        *names = factory.chain(user_presets::<Reverb>().into_iter().map(|(name, _)| name)).collect();
    }
}

fn load_room(session: &Session<Headphones>, name_or_path: &Path) -> Result<String, String> {
    let room = Preset::find::<Reverb>(name_or_path).map_err(|error| error.to_string())?.into_listening_room();
    let news = format!("{} is the room. Room Amount turns it up.", room.name);
    session.change_assets(|assets| assets.listening_room = Some(Arc::new(room)));
    Ok(news)
}
