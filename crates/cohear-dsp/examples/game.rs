//! Room inside a game's audio callback. The device here is a stand-in that prints levels.
//!
//! `cargo run --release -p cohear-dsp --example game`

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cohear_dsp::room::params::SOURCE_Y;
use cohear_dsp::{Assets, Processor, Room, Setup, Values, sounds};

type Error = Box<dyn std::error::Error>;

const RATE_HZ: f32 = 48_000.0;
const BLOCK_FRAMES: usize = 256;

/// The game thread writes where the walker is, and the audio thread reads it.
static WALKER_Y_M: AtomicU32 = AtomicU32::new(0);

/// All allocation happens here. The callback fills interleaved stereo of any length.
fn audio_callback() -> Result<impl FnMut(&mut [[f32; 2]]) + Send, Error> {
    let mut values = Values::defaults(Room::PARAMS);
    for (id, text) in
        [("width", "12"), ("decay", "0.5"), ("listener_x", "2"), ("listener_y", "6"), ("source_x", "3")]
    {
        values.set_text(id, text)?;
    }
    let mut room = Room::new(Setup::new(RATE_HZ, 1)?, &values, &Assets::default());
    let [steps, _] = sounds::steps(RATE_HZ);
    let (mut frame, mut left, mut right) = (0, [0.0; BLOCK_FRAMES], [0.0; BLOCK_FRAMES]);

    Ok(move |output: &mut [[f32; 2]]| {
        room.set(SOURCE_Y, f32::from_bits(WALKER_Y_M.load(Relaxed)));
        for output in output.chunks_mut(BLOCK_FRAMES) {
            let (left, right) = (&mut left[..output.len()], &mut right[..output.len()]);
            for sample in left.iter_mut() {
                (*sample, frame) = (steps[frame], (frame + 1) % steps.len());
            }
            room.process(&mut [left, right]);
            output.iter_mut().enumerate().for_each(|(n, ears)| *ears = [left[n], right[n]]);
        }
    })
}

/// Walks from the listener's right to the left, and gives each step's level in each ear.
fn walk() -> Result<Vec<[f32; 2]>, Error> {
    let (mut callback, mut buffer) = (audio_callback()?, vec![[0.0; 2]; 26_880]);
    let step = |y_m: f32| {
        WALKER_Y_M.store(y_m.to_bits(), Relaxed);
        callback(&mut buffer);
        [0, 1].map(|ear| 10.0 * buffer.iter().map(|ears| ears[ear].powi(2)).sum::<f32>().log10())
    };
    Ok([4.5, 5.5, 6.5, 7.5].map(step).into())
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
