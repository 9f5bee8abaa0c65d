//! Scenes, in a box and in a level.

mod contract;
mod sound;

use std::sync::{Arc, LazyLock};

use assert_no_alloc::{assert_no_alloc, violation_count};
use cohear_dsp::room::{Bake, Face, Mesh};
use cohear_dsp::scene::{Control, Listener, Output, Scene, Source, SourceId};
use cohear_dsp::{Assets, Random, Room};

use crate::rig::*;

/// An L of 12 by 9 m, with arms 4 m wide and 3 m high.
static LEVEL: LazyLock<Assets> = LazyLock::new(|| {
    let plan = [[0.0, 0.0], [12.0, 0.0], [12.0, 9.0], [8.0, 9.0], [8.0, 4.0], [0.0, 4.0]];
    let at = |n: usize, z: f32| [plan[n % 6][0], plan[n % 6][1], z];
    let walls = (0..6).flat_map(|n| {
        [[at(n, 0.0), at(n + 1, 0.0), at(n, 3.0)], [at(n + 1, 0.0), at(n + 1, 3.0), at(n, 3.0)]]
    });
    let flats = [0.0, 3.0].into_iter().flat_map(|z| (5..9).map(move |n| [at(4, z), at(n, z), at(n + 1, z)]));
    let faces = walls.chain(flats).map(|corners| Face { corners, material: None }).collect();
    let mut assets = Assets::default();
    assets.mesh = Some(Arc::new(Mesh::new("L", faces).unwrap()));
    assets.transport = Bake::needed(&values::<Room>(""), &assets).unwrap().finish();
    assets
});

const DIRECT_ALONE: &str = "early_level=-60 late_level=-60";

/// Somewhere in the air of the L.
fn place(random: &mut Random) -> [f32; 3] {
    let [along, across, z] = [11.0, 3.0, 2.0].map(|side_m| 0.5 + side_m * random.uniform());
    if random.sign() > 0.0 { [along, across, z] } else { [8.0 + across, 0.7 * along, z] }
}

/// A scene and the sounds that it is fed, each of which loops.
struct Game {
    scene: Scene,
    control: Control,
    fed: Vec<(SourceId, Vec<f32>)>,
    output: Audio,
}

impl Game {
    fn new(assets: &Assets, settings: &str, most_sources: usize, output: Output) -> Self {
        Self::at_rate(RATE_HZ, assets, settings, most_sources, output)
    }

    fn at_rate(rate_hz: f32, assets: &Assets, settings: &str, most_sources: usize, output: Output) -> Self {
        let (scene, control) =
            Scene::new(rate_hz, most_sources, output, &values::<Room>(settings), assets).unwrap();
        Self { output: vec![Vec::new(); scene.channels()], scene, control, fed: Vec::new() }
    }

    fn add(&mut self, source: &Source, fade_in_s: f32, sound: Vec<f32>) -> SourceId {
        let id = assert_no_alloc(|| self.control.add(source, fade_in_s)).unwrap();
        self.fed.push((id, sound));
        id
    }

    /// It is no longer fed.
    fn remove(&mut self, id: SourceId) {
        assert_no_alloc(|| self.control.remove(id)).unwrap();
        self.fed.retain(|fed| fed.0 != id);
    }

    fn stand(&mut self, position_m: [f32; 3], yaw_degrees: f32) {
        assert_no_alloc(|| {
            self.control.set_listener(&Listener { position_m, degrees: [yaw_degrees, 0.0, 0.0] })
        })
        .unwrap();
    }

    /// Plays one block, and fails if anything has allocated.
    fn play(&mut self, frames: usize) -> &Audio {
        let start = self.output[0].len();
        let part =
            |sound: &Vec<f32>| (start..start + frames).map(|frame| sound[frame % sound.len()]).collect();
        let inputs: Vec<(SourceId, Vec<f32>)> =
            self.fed.iter().map(|(id, sound)| (*id, part(sound))).collect();
        self.output.iter_mut().for_each(|channel| channel.resize(start + frames, f32::NAN));
        let mut outputs: Vec<_> = self.output.iter_mut().map(|channel| &mut channel[start..]).collect();
        assert_no_alloc(|| {
            self.scene.process(inputs.iter().map(|(id, input)| (*id, &input[..])), &mut outputs)
        });
        assert_eq!(violation_count(), 0, "allocated");
        &self.output
    }
}
