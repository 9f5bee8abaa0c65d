//! A short phrase of mallets, bass and claps, with gaps in which to hear a room.

use std::f32::consts::{FRAC_PI_2, TAU};

use cohear_dsp::Random;

const BEAT_S: f32 = 0.28;
const BEATS: f32 = 18.0;
/// Beat, MIDI note, and place from 0 on the left to 1 on the right.
const MALLETS: [(f32, f32, f32); 12] = [
    (0.0, 69.0, 0.3),
    (1.0, 72.0, 0.45),
    (2.0, 76.0, 0.6),
    (3.0, 81.0, 0.8),
    (4.5, 79.0, 0.7),
    (5.0, 76.0, 0.6),
    (8.0, 65.0, 0.2),
    (9.0, 69.0, 0.3),
    (10.0, 74.0, 0.55),
    (11.5, 71.0, 0.4),
    (12.0, 69.0, 0.25),
    (12.0, 76.0, 0.75),
];
const BASS: [(f32, f32); 4] = [(0.0, 45.0), (4.0, 48.0), (8.0, 41.0), (12.0, 45.0)];
const CLAPS: [f32; 3] = [6.0, 14.0, 16.0];

/// Left and right.
pub fn phrase(rate_hz: f32) -> [Vec<f32>; 2] {
    let mut channels = [(); 2].map(|()| vec![0.0; (BEATS * BEAT_S * rate_hz) as usize]);
    let mut add = |beat: f32, place: f32, sound: &mut dyn FnMut(f32) -> f32| {
        let (start, (right, left)) = ((beat * BEAT_S * rate_hz) as usize, (FRAC_PI_2 * place).sin_cos());
        for frame in start..channels[0].len() {
            let sample = sound((frame - start) as f32 / rate_hz);
            channels[0][frame] += left * sample;
            channels[1][frame] += right * sample;
        }
    };
    for (beat, note, place) in MALLETS {
        // The overtones of a tuned wooden bar.
        add(beat, place, &mut |time_s| {
            0.26 * struck(note, &[(1.0, 1.0, 0.13), (3.99, 0.4, 0.04), (9.9, 0.2, 0.012)], time_s)
        });
    }
    for (beat, note) in BASS {
        add(beat, 0.5, &mut |time_s| {
            0.2 * struck(note, &[(1.0, 1.0, 0.18), (2.0, 0.6, 0.12), (3.0, 0.3, 0.07)], time_s)
        });
    }
    let (mut random, mut smoothed) = (Random::new(1), 0.0);
    for beat in CLAPS {
        add(beat, 0.5, &mut |time_s| {
            smoothed += 0.4 * (random.gaussian() - smoothed);
            0.4 * smoothed * (-time_s / 0.015).exp()
        });
    }
    channels
}

/// Partials are a ratio to the note, a gain and a time constant in seconds.
fn struck(note: f32, partials: &[(f32, f32, f32)], time_s: f32) -> f32 {
    let turns = 440.0 * ((note - 69.0) / 12.0).exp2() * time_s;
    let partial = |&(ratio, gain, fall_s): &(f32, f32, f32)| {
        gain * (TAU * ratio * turns).sin() * (-time_s / fall_s).exp()
    };
    (time_s / 0.001).min(1.0) * partials.iter().map(partial).sum::<f32>()
}
