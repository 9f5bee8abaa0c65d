//! `cohear headphones`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cohear_dsp::headphones::SPEAKERS_LEAD_S;
use cohear_dsp::headphones::params::{AMOUNT, MODE, SOLO};
use cohear_dsp::{Headphones, Reverb};
use cohear_io::Preset;
use cohear_io::audio::{Reader, is_audio};
use cohear_io::sofa::is_sofa;

use crate::batch::Batch;
use crate::extras::Extras;
use crate::{console, sound};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    batch: Batch,
    /// A headphone correction: a file of AutoEq, Equalizer APO or Room EQ Wizard, or an impulse response
    #[arg(long, value_name = "ParametricEQ.txt")]
    eq: Option<PathBuf>,
    /// A Reverb preset as the room, which --set room=30 turns up. Or, for --set mode=speakers, measured
    /// loudspeakers: a HeSuVi or true-stereo WAV, or a SOFA file
    #[arg(long, value_name = "NAME|FILE")]
    room: Option<PathBuf>,
    /// Also write the input's two parts here, as coherent.wav and diffuse.wav
    #[arg(long, value_name = "DIR", conflicts_with = "impulse")]
    stems: Option<PathBuf>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    args.batch.for_each_preset::<Headphones>(|batch| render(args, batch))
}

fn render(args: &Args, batch: &Batch) -> anyhow::Result<()> {
    let mut preset = batch.sound.preset::<Headphones>()?;
    let mut included = Vec::new();
    if let Some(path) = &args.eq {
        let loaded = cohear_io::eq::load(path)?;
        loaded.notes.iter().for_each(|note| console::note(path, note));
        (preset.assets.correction, included) = (Some(Arc::new(loaded.correction)), loaded.included);
    }
    let measured = args.room.as_deref().filter(|path| is_audio(path) || is_sofa(path));
    if let Some(path) = measured {
        let (speakers, notes) = cohear_io::measured_speakers::read(path)?;
        notes.iter().for_each(|note| console::note(path, note));
        if is_audio(path) {
            crate::convention::doubt_true_stereo(path, &speakers.responses);
        }
        preset.assets.measured_speakers = Some(Arc::new(speakers));
    } else if let Some(name) = &args.room {
        preset.assets.listening_room =
            Some(Arc::new(sound::find_preset::<Reverb>(name)?.into_listening_room()));
        if preset.values.get("room") == Some(0.0) {
            console::warn(name, "is not heard, since the room amount is 0; add --set room=30");
        }
    }
    // With no amount, a solo is the part as it was in the input.
    let stem = |folder: &Path, name: &'static str, solo: f32| {
        let mut preset = Preset::new::<Headphones>(name);
        preset.values.set(AMOUNT, 0.0);
        preset.values.set(SOLO, solo);
        (folder.to_owned(), name, preset)
    };
    let extras = Extras {
        files: args.eq.iter().chain(&args.room).chain(&included).map(PathBuf::as_path).collect(),
        stems: args
            .stems
            .iter()
            .flat_map(|folder| [stem(folder, "coherent.wav", 1.0), stem(folder, "diffuse.wav", 2.0)])
            .collect(),
        shows_true_peak: true,
        impulse_lead_s: SPEAKERS_LEAD_S * preset.values.as_slice()[MODE],
        adapt: Some(&|preset, inputs| check_input(preset, &inputs[0], measured, args.stems.is_some())),
        ..Extras::default()
    };
    batch.run::<Headphones>(&preset, &extras)
}

fn check_input(
    preset: &Preset,
    input: &Path,
    measured: Option<&Path>,
    has_stems: bool,
) -> anyhow::Result<()> {
    let is_surround = Reader::open(input)?.channels() > 2;
    anyhow::ensure!(
        !(is_surround && has_stems),
        "{}: is surround, and --stems splits only stereo",
        input.display()
    );
    if let Some(path) = measured.filter(|_| !is_surround && preset.values.as_slice()[MODE] == 0.0) {
        console::warn(path, "is not heard in the mode natural; add --set mode=speakers");
    }
    Ok(())
}
