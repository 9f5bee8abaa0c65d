//! A scene inside a game's audio callback. The device here is a stand-in that prints levels.
//!
//! `cargo run --release -p cohear-dsp --example game`

use cohear_dsp::scene::{Listener, Output, Source, SourceId};
use cohear_dsp::{Assets, Processor, Room, Scene, Values, sounds};

type Error = Box<dyn std::error::Error>;

const RATE_HZ: f32 = 48_000.0;
const BLOCK_FRAMES: usize = 256;

/// It takes the audio thread's half of the scene, and fills interleaved stereo of any length.
fn audio_callback(mut scene: Scene, walker: SourceId) -> impl FnMut(&mut [[f32; 2]]) + Send {
    let mut steps = sounds::steps(RATE_HZ)[0].clone().into_iter();
    let [mut input, mut left, mut right] = [[0.0; BLOCK_FRAMES]; 3];
    move |output: &mut [[f32; 2]]| {
        for output in output.chunks_mut(BLOCK_FRAMES) {
            let frames = output.len();
            input[..frames].fill_with(|| steps.next().unwrap_or(0.0));
            scene.process([(walker, &input[..frames])], &mut [&mut left[..frames], &mut right[..frames]]);
            output.iter_mut().enumerate().for_each(|(n, ears)| *ears = [left[n], right[n]]);
        }
    }
}

/// Walks from the listener's right to the left, and gives each step's level in each ear.
fn walk() -> Result<Vec<[f32; 2]>, Error> {
    let mut values = Values::defaults(Room::PARAMS);
    values.set_text("width", "12")?;
    values.set_text("decay", "0.5")?;
    // All allocation happens here.
    let (scene, mut control) = Scene::new(RATE_HZ, 64, Output::Binaural, &values, &Assets::default())?;
    control.set_listener(&Listener { position_m: [2.0, 6.0, 1.6], degrees: [0.0; 3] })?;
    let walker = control.add(&Source::at([3.0, 4.5, 1.4]), 0.0)?;

    let (mut callback, mut buffer) = (audio_callback(scene, walker), vec![[0.0; 2]; 26_880]);
    let step = |y_m: f32| {
        control.update(walker, &Source::at([3.0, y_m, 1.4]))?;
        callback(&mut buffer);
        Ok([0, 1].map(|ear| 10.0 * buffer.iter().map(|ears| ears[ear].powi(2)).sum::<f32>().log10()))
    };
    [4.5, 5.5, 6.5, 7.5].into_iter().map(step).collect()
}

fn main() -> Result<(), Error> {
    walk()?.iter().for_each(|[left, right]| println!("left {left:5.1} dB   right {right:5.1} dB"));
    Ok(())
}

#[test]
fn the_steps_cross_from_the_right_ear_to_the_left() {
    let levels = walk().unwrap();
    assert!(levels[0][1] > levels[0][0] + 1.0 && levels[3][0] > levels[3][1] + 1.0, "{levels:?}");
}
