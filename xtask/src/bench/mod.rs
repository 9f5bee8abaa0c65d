//! Times the built plugins beside their peers, taking turns so that all meet the same machine.

mod ladspa;

use std::ops::Range;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use cohear_acoustics::MatchOptions;
use cohear_dsp::{Headphones, InstructionSet, Processor, Reverb, Room};
use cohear_io::Preset;
use cohear_io::audio::Reader;
use cohear_tests::host::Instance;
use cohear_tests::signal::{Audio, noise, peak, room};

use crate::bundle;

const ROUNDS: usize = 21;
/// The audio in one turn.
const FRAMES: usize = 1 << 17;

#[derive(clap::Args)]
pub struct Args {
    /// Music to time them on [default: noise]
    #[arg(long, value_name = "FILE")]
    audio: Option<PathBuf>,
    /// Frames in a block
    #[arg(long, default_value_t = 128, value_parser = clap::value_parser!(u16).range(1..=8192))]
    block: u16,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(8000..=192_000))]
    rate: u32,
    /// Time only the peers and the subjects whose names hold this text
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
}

/// Processes some frames of an input into an output.
type Process = Box<dyn FnMut(&mut Audio, &mut Audio, Range<usize>) -> Result<()>>;

struct Subject {
    name: String,
    process: Process,
    /// The name of the subject to give a ratio to.
    peer: &'static str,
    turns_ns: Vec<f64>,
}

const ZITA: &str = "zita-rev1";

pub fn run(args: &Args) -> Result<()> {
    bundle::bundle(&bundle::Args::default())?;
    let mut subjects = Vec::new();
    match ladspa::load("zita-reverbs.so", "zita-reverb", args.rate) {
        Ok(process) => {
            subjects.push(Subject { name: ZITA.to_owned(), process, peer: ZITA, turns_ns: Vec::new() })
        }
        Err(why) => println!("Skipped {ZITA} (Debian's rev-plugins): {why}"),
    }
    let mut add = |name: &str, preset: Preset| -> Result<()> {
        if name.contains(&args.only) {
            subjects.push(Subject {
                name: name.to_owned(),
                process: hosted(&preset, args.rate)?,
                peer: ZITA,
                turns_ns: Vec::new(),
            });
        }
        Ok(())
    };
    add("Reverb, Default", preset::<Reverb>("Default", "")?)?;
    add("Reverb, 64 lines", preset::<Reverb>("Default", "density=64")?)?;
    add("Reverb, Concert Hall", preset::<Reverb>("Concert Hall", "")?)?;
    add("Reverb, Cathedral", preset::<Reverb>("Cathedral", "")?)?;
    add("Reverb, Placed Source", preset::<Reverb>("Placed Source", "")?)?;

    add("Reverb, matched, 80 ms kept", matched(80, args.rate)?)?;
    add("Reverb, matched, 5 ms kept", matched(5, args.rate)?)?;
    add("Headphones, Default", preset::<Headphones>("Default", "")?)?;
    add("Headphones, Out of the Head", preset::<Headphones>("Out of the Head", "")?)?;

    add("Room, dual, moving", preset::<Room>("Default", "")?)?;
    add("Room, traced, moving", preset::<Room>("Default", "engine=traced")?)?;

    time(&mut subjects, audio(args)?, args.block.into())?;
    println!(
        "\n{}, {}, {} Hz, blocks of {}",
        cpu_name(),
        InstructionSet::fastest().name(),
        args.rate,
        args.block
    );
    println!(
        "Medians of {ROUNDS} turns, with their quartiles.\n\n| | ns per frame | over its peer | peer |\n| --- | --- | --- | --- |"
    );
    for subject in &subjects {
        let peer = subjects.iter().find(|peer| peer.name == subject.peer && peer.name != subject.name);
        let ratios = peer
            .map(|peer| subject.turns_ns.iter().zip(&peer.turns_ns).map(|(own, peer)| own / peer).collect());
        let (ratio, peer) =
            (ratios.map(|ratios| spread(ratios, 2)).unwrap_or_default(), peer.map_or("", |peer| &peer.name));
        println!("| {} | {} | {ratio} | {peer} |", subject.name, spread(subject.turns_ns.clone(), 1));
    }
    Ok(())
}

fn preset<P: Processor>(name: &str, settings: &str) -> Result<Preset> {
    let mut preset = Preset::find::<P>(name.as_ref())?;
    for (id, text) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
        preset.values.set_text(id, text)?;
    }
    Ok(preset)
}

/// A room of two seconds.
fn matched(keep_ms: usize, rate_hz: u32) -> Result<Preset> {
    let (mut options, mut preset) = (MatchOptions::default(), Preset::new::<Reverb>("Matched"));
    options.keep_ms = keep_ms;
    let fitted = cohear_acoustics::fit(&room(rate_hz, 2.0, 0.2), &options, |_| {})?;
    (preset.values, preset.assets.room) = (fitted.values, Some(fitted.room.into()));
    Ok(preset)
}

fn hosted(preset: &Preset, rate_hz: u32) -> Result<Process> {
    let is_for_preset = |plugin: &&(&str, &str)| plugin.0.ends_with(preset.processor);
    let mut plugin =
        Instance::load(bundle::PLUGINS.iter().find(is_for_preset).map_or("", |plugin| plugin.1))?;
    plugin.take_up(preset)?;
    plugin.start(rate_hz.into(), 2)?;
    let (is_room, mut time_s) = (preset.processor == Room::ID, 0.0);
    Ok(Box::new(move |input, output, frames| {
        // The source walks to and fro at up to 1.7 m/s.
        if is_room {
            time_s += frames.len() as f64 / f64::from(rate_hz);
            plugin.automate(0, "Source X", 0.22 + 0.04 * time_s.sin());
        }
        plugin.process(input, output, frames)
    }))
}

/// Two channels from a few seconds in, past any silence at the start.
fn audio(args: &Args) -> Result<Audio> {
    let Some(path) = &args.audio else { return Ok(noise(1, 2, FRAMES)) };
    let channels = Reader::open(path)?.read_to_end(1 << 28)?;
    anyhow::ensure!(!channels[0].is_empty(), "{} is empty", path.display());
    Ok(channels
        .iter()
        .cycle()
        .take(2)
        .map(|channel| channel.iter().copied().cycle().skip(FRAMES).take(FRAMES).collect())
        .collect())
}

/// The first round only warms up.
fn time(subjects: &mut [Subject], mut input: Audio, block: usize) -> Result<()> {
    let mut output = input.clone();
    for round in 0..=ROUNDS {
        for subject in subjects.iter_mut() {
            output.iter_mut().for_each(|channel| channel.fill(0.0));
            let since = Instant::now();
            for start in (0..FRAMES).step_by(block) {
                (subject.process)(&mut input, &mut output, start..FRAMES.min(start + block))?;
            }
            subject.turns_ns.extend((round > 0).then_some(since.elapsed().as_nanos() as f64 / FRAMES as f64));
            anyhow::ensure!(peak(&output).is_normal(), "{} gave no sound", subject.name);
        }
    }
    Ok(())
}

fn spread(mut values: Vec<f64>, decimals: usize) -> String {
    values.sort_by(f64::total_cmp);
    let [low, median, high] = [1, 2, 3].map(|quarter| values[quarter * (values.len() - 1) / 4]);
    format!("{median:.decimals$} ({low:.decimals$} to {high:.decimals$})")
}

fn cpu_name() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    name.map_or(std::env::consts::ARCH, |(_, name)| name).to_owned()
}
