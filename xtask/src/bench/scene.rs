//! A scene of many moving sources, beside OpenAL Soft with the same sounds on the same ways.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result};
use cohear_dsp::room::{Bake, Transport};
use cohear_dsp::scene::{Listener, Output, Scene, Source};
use cohear_dsp::{Assets, Processor, Random, Room, Values};
use cohear_io::model;
use cohear_tests::files::{ELL, prism};

use super::material::{FRAMES, Material};
use super::openal::OpenAl;
use super::turns::{Process, Runner, quantile, spread, take_turns};
use super::{RATE_HZ, ladspa, print_header};

/// A game's usual block, and the web's. Everything is moved before each.
const BLOCKS: [usize; 2] = [512, 128];
const USUAL_SOURCES: usize = 64;
const STRIDE_M: f32 = 3.0;
const RADIANS_PER_S: f32 = 1.0;

/// To and fro along a line through the air, at up to 1.5 m/s.
#[derive(Clone, Copy)]
struct Walk {
    ends: [[f32; 3]; 2],
    phase: f32,
}

impl Walk {
    fn new(level: &Transport, random: &mut Random) -> Self {
        let [length_m, width_m, height_m] = level.mesh().size_m();
        let start = level.hold([length_m, width_m, 0.6 * height_m].map(|side_m| side_m * random.uniform()));
        let (sine, cosine) = (std::f32::consts::TAU * random.uniform()).sin_cos();
        let end = level.walk(start, [start[0] + STRIDE_M * cosine, start[1] + STRIDE_M * sine, start[2]]);
        Self { ends: [start, end], phase: std::f32::consts::TAU * random.uniform() }
    }

    /// The position and the velocity.
    fn at(&self, time_s: f32) -> [[f32; 3]; 2] {
        let ((sine, cosine), [a, b]) = ((RADIANS_PER_S * time_s + self.phase).sin_cos(), self.ends);
        [
            [0, 1, 2].map(|n| a[n] + (b[n] - a[n]) * (1.0 + sine) / 2.0),
            [0, 1, 2].map(|n| (b[n] - a[n]) * RADIANS_PER_S * cosine / 2.0),
        ]
    }
}

struct Stage {
    values: Values,
    assets: Assets,
    listener: Walk,
    walks: Vec<Walk>,
    sounds: Vec<Vec<f32>>,
}

impl Stage {
    fn new(level: Option<&Path>, material: &Material) -> Result<Self> {
        let (values, mut assets, mut random) =
            (Values::defaults(Room::PARAMS), Assets::default(), Random::new(1));
        let model = match level {
            Some(path) => model::read(path, Default::default())?,
            None => model::parse("ell", &prism(&ELL, 3.0, "brick"), Default::default())?,
        };
        assets.mesh = Some(model.mesh.into());
        let level =
            Bake::needed(&values, &assets).and_then(Bake::finish).context("the level did not bake")?;
        let (stereo, count) = (material.audio(2), cohear_dsp::scene::MOST_SOURCES);
        let sound = |n: usize| stereo[n % 2].iter().copied().cycle().skip(127 * n).take(FRAMES).collect();
        let (listener, walks) =
            (Walk::new(&level, &mut random), (0..count).map(|_| Walk::new(&level, &mut random)).collect());
        assets.transport = Some(level);
        Ok(Self { values, assets, listener, walks, sounds: (0..count).map(sound).collect() })
    }

    /// The time of the game's thread counts too.
    fn scene(&self, count: usize, output: Output, block: usize) -> Result<Process> {
        let (mut scene, mut control) = Scene::new(RATE_HZ as f32, count, output, &self.values, &self.assets)?;
        let (listener, walks, sounds) =
            (self.listener, self.walks[..count].to_vec(), self.sounds[..count].to_vec());
        let listener_at =
            move |time_s| Listener { position_m: listener.at(time_s)[0], degrees: [30.0 * time_s, 0.0, 0.0] };
        control.set_listener(&listener_at(0.0))?;
        let ids = walks
            .iter()
            .map(|walk| control.add(&Source::at(walk.at(0.0)[0]), 0.0))
            .collect::<Result<Vec<_>, _>>()?;
        let (mut time_s, mut channels) = (0.0, vec![vec![0.0; block]; scene.channels()]);
        Ok(Box::new(move |_, output, frames| {
            control.set_listener(&listener_at(time_s))?;
            ids.iter()
                .zip(&walks)
                .try_for_each(|(&id, walk)| control.update(id, &Source::at(walk.at(time_s)[0])))?;
            let inputs = ids.iter().zip(&sounds).map(|(&id, sound)| (id, &sound[frames.clone()]));
            scene.process(
                inputs,
                &mut channels.iter_mut().map(|channel| &mut channel[..]).collect::<Vec<_>>(),
            );
            output
                .iter_mut()
                .zip(&channels)
                .for_each(|(output, channel)| output[frames.clone()].copy_from_slice(channel));
            time_s += block as f32 / RATE_HZ as f32;
            Ok(())
        }))
    }

    fn openal(&self, block: usize) -> Result<(String, Process)> {
        let (mut openal, mut time_s) = (OpenAl::new(&self.sounds[..USUAL_SOURCES], RATE_HZ)?, 0.0);
        let (listener, walks) = (self.listener, self.walks[..USUAL_SOURCES].to_vec());
        let name = format!("OpenAL Soft {}, {USUAL_SOURCES} sources", openal.version);
        let process: Process = Box::new(move |_, output, frames| {
            let own = listener.at(time_s);
            for (source, motion) in walks.iter().map(|walk| walk.at(time_s)).enumerate() {
                let [position_m, velocity] =
                    [0, 1].map(|n| [0, 1, 2].map(|axis| motion[n][axis] - own[n][axis]));
                openal.place(source, position_m, velocity);
            }
            for (frame, ears) in frames.zip(openal.render(block).chunks_exact(2)) {
                (output[0][frame], output[1][frame]) = (ears[0], ears[1]);
            }
            time_s += block as f32 / RATE_HZ as f32;
            Ok(())
        });
        Ok((name, process))
    }
}

pub fn print(level: Option<&Path>, material: &Material) -> Result<()> {
    let stage = Stage::new(level, material)?;
    let name = level.and_then(Path::file_name).map_or("an L".into(), |name| name.to_string_lossy());
    BLOCKS.into_iter().try_for_each(|block| print_table(&stage, &name, block, material))
}

fn print_table(stage: &Stage, level: &str, block: usize, material: &Material) -> Result<()> {
    let mut peers = Vec::new();
    let runner = |process: Process| Runner::new(process, material.audio(2), block);
    let zita = ladspa::load("zita-reverbs.so", "zita-reverb", RATE_HZ)
        .map(|process| ("zita-rev1".to_owned(), process));
    for (peer, package) in [(stage.openal(block), "libopenal1"), (zita, "rev-plugins")] {
        match peer {
            Ok((name, process)) => peers.push((name, runner(process))),
            Err(why) => println!("Skipped the peer from Debian's {package}: {why}"),
        }
    }
    let cases = [
        ("Scene, 64 sources", USUAL_SOURCES, Output::Binaural),
        ("Scene, 1 source", 1, Output::Binaural),
        ("Scene, 256 sources", 256, Output::Binaural),
        ("Scene, 64 sources, AmbiX of order 3", USUAL_SOURCES, Output::Ambix { order: 3 }),
    ];
    let mut scenes = cases
        .iter()
        .map(|case| Ok(runner(stage.scene(case.1, case.2, block)?)))
        .collect::<Result<Vec<_>>>()?;
    take_turns(peers.iter_mut().map(|peer| &mut peer.1).chain(&mut scenes))?;

    print_header(&[
        &format!("Moving in {level}, blocks of {block}"),
        "ns per frame",
        "Over OpenAL Soft",
        "Over 64 sources",
        "Slowest block, % of its time",
    ]);
    let openal = peers.iter().find(|peer| peer.0.starts_with("OpenAL"));
    let over_openal =
        |runner: &Runner| openal.map(|peer| spread(&runner.over(&peer.1), 2)).unwrap_or_default();
    for (name, runner) in &peers {
        println!("| {name} | {} | {} | | |", spread(&runner.times_ns, 0), over_openal(runner));
    }
    for ((name, count, output), runner) in cases.into_iter().zip(&scenes) {
        let (own, over_usual) = (spread(&runner.times_ns, 0), spread(&runner.over(&scenes[0]), 2));
        let slowest = slowest_percent(|| stage.scene(count, output, block), block, material)?;
        println!("| {name} | {own} | {} | {over_usual} | {slowest:.0} |", over_openal(runner));
    }
    Ok(())
}

/// From the very first block, in which all sources start. Each block's least time of three runs leaves out the
/// system's interruptions.
fn slowest_percent(make: impl Fn() -> Result<Process>, block: usize, material: &Material) -> Result<f64> {
    let (mut input, mut output, mut times_s) = (material.audio(2), material.audio(2), [f64::MAX; 400]);
    for _ in 0..3 {
        let mut process = make()?;
        for (n, time_s) in times_s.iter_mut().enumerate() {
            let (start, since) = (n * block % FRAMES, Instant::now());
            process(&mut input, &mut output, start..start + block)?;
            *time_s = time_s.min(since.elapsed().as_secs_f64());
        }
    }
    Ok(100.0 * quantile(&times_s, 1.0) * f64::from(RATE_HZ) / block as f64)
}
