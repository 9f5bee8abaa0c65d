//! `cohear demo`

mod phrase;

use std::path::{Path, PathBuf};

use cohear_dsp::{Headphones, Processor, Reverb, Room};
use cohear_io::Preset;

use crate::batch::Extras;
use crate::console;
use crate::render::{self, Bits, Rendering, Source};

const RATE_HZ: u32 = 48_000;

#[derive(clap::Args)]
pub struct Args {
    /// Where the files go
    #[arg(value_name = "DIR", default_value = "cohear-demo")]
    folder: PathBuf,
}

pub fn run(Args { folder }: &Args) -> anyhow::Result<()> {
    let phrase = phrase::phrase(RATE_HZ as f32);
    let dry = folder.join("dry.wav");
    let mut writer = Bits::default().create(&dry, RATE_HZ, phrase.len())?;
    writer.write(&phrase)?;
    render::finish(writer, &dry)?;

    let rows = [
        vec![dry.display().to_string(), "The phrase alone.".to_owned()],
        wet::<Reverb>(&phrase, folder, "Drum Room")?,
        wet::<Reverb>(&phrase, folder, "Concert Hall")?,
        wet::<Reverb>(&phrase, folder, "Cathedral")?,
        wet::<Reverb>(&phrase, folder, "Placed Source")?,
        wet::<Headphones>(&phrase, folder, "Default")?,
        wet::<Headphones>(&phrase, folder, "Out of the Head")?,
        wet::<Room>(&phrase, folder, "Corridor")?,
        wet::<Room>(&phrase, folder, "Cave")?,
    ];
    console::print(format_args!("Listen on headphones:\n{}", console::table(&rows, 2)))
}

/// Renders one preset, and gives its line of the listing.
fn wet<P: Processor>(channels: &[Vec<f32>], folder: &Path, name: &str) -> anyhow::Result<Vec<String>> {
    let preset = Preset::find::<P>(Path::new(name))?;
    let path = folder.join(format!("{}-{}.wav", P::ID, name.to_lowercase().replace(' ', "-")));
    let source = Source::Memory { rate_hz: RATE_HZ, channels: channels.iter().map(Vec::as_slice).collect() };
    Rendering::default().render::<P>(&preset, source, &path, &Extras::default())?;
    Ok(vec![path.display().to_string(), preset.about])
}
