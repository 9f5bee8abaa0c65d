//! `--loop`: the output has the input's length, and each loop in it is a late lap of endless playback.
//!
//! ```text
//! played   lead-in │ lap │ lap │ … │ lap │ last lap │ release
//! written  lead-in │ last lap │ release
//! ```
//!
//! Playing the laps, unlike adding the tail to the start, is also right for a processor that adapts or ducks.

mod choice;
mod player;
mod schedule;

use std::path::Path;

use cohear_dsp::{Headphones, Processor};
use cohear_io::audio::Loop;

use crate::automated::Automated;
use crate::console;
use crate::cross_fade::{JOIN_S, cross_fade};
use player::{Audio, Player};
use schedule::{Repeat, Schedule};

/// Time beyond the tail, for ducking and for what adapts to the input to come to rest.
const SETTLING_S: f64 = 4.0;
/// Headphones remembers where sources are with a time constant of 4 s.
const HEADPHONES_SETTLING_S: f64 = 24.0;
/// Up to this much of the last two laps is compared.
const COMPARED_S: f64 = 1.0;
/// A difference that needs no cross-fade, and one that is not worth a word.
const EQUAL_DB: f64 = -80.0;
const UNHEARD_DB: f64 = -50.0;
/// Laps that differ by more, as modulation makes them, get a slow fade: a quick one is a bump in a held note.
const UNLIKE_DB: f64 = -15.0;
const SLOW_JOIN_S: f64 = 0.1;

/// A loop as it is written.
struct Lap {
    audio: Audio,
    /// What was heard just before it.
    before: Audio,
    /// How far it is from the lap before.
    difference_db: f64,
    /// Whether it starts as it did when it was first played, and whether its end is as it was played.
    follows_lead_in: bool,
    leads_to_release: bool,
}

/// Gives the output in parts. `loops` lie within the input.
pub fn render<P: Processor>(
    engine: Automated<P>,
    input: &[Vec<f32>],
    output_channels: usize,
    loops: Vec<Loop>,
    name: &Path,
) -> anyhow::Result<Vec<Audio>> {
    let (file_frames, rate_hz) = (input[0].len(), engine.rate_hz);
    let loops = choice::choose(loops, file_frames, name);
    if let Some((path, _)) = engine.automation {
        choice::warn_of_open_path(path, P::PARAMS, &loops, rate_hz, name);
    }
    let tail_frames = engine.processor.tail_frames().unwrap_or_else(|| {
        console::warn(name, "freeze is on from the start, so no reverb builds up");
        0
    });
    let settling_s = if P::ID == Headphones::ID { HEADPHONES_SETTLING_S } else { SETTLING_S };
    let early_frames = tail_frames + frames_in(settling_s + COMPARED_S, rate_hz);
    let schedule = &Schedule::new(&loops, file_frames, early_frames as u64);
    let bar = console::progress(name, schedule.played_frames());
    let mut player = Player { engine, input, output_channels, schedule, bar };
    player.skip(player.engine.processor.latency_frames() as u64)?;

    let (join_frames, mut parts) = (frames_in(JOIN_S, rate_hz), Vec::new());
    let mut ends = schedule.repeats.iter().map(|repeat| repeat.frames.start).chain([file_frames]);
    let mut straight = player.take(ends.next().unwrap_or(0))?;
    let mut most_db = f64::NEG_INFINITY;
    for (repeat, next_start) in schedule.repeats.iter().zip(ends) {
        let lap = settle(&mut player, repeat)?;
        most_db = most_db.max(lap.difference_db);
        // The loop holds its own tail and the lead-in holds none of it, so the lead-in fades into the loop's past.
        if !lap.follows_lead_in {
            fade_end(&mut straight, &lap.before, join_frames);
        }
        let mut release = player.take(next_start - repeat.frames.end)?;
        if !lap.leads_to_release {
            fade_from_start_of(&lap.audio, &mut release, join_frames);
        }
        parts.extend([std::mem::replace(&mut straight, release), lap.audio]);
    }
    if most_db > UNHEARD_DB {
        console::note(
            name,
            format!(
                "no two laps sound quite the same (they differ by {most_db:.0} dB), so one is kept and its seam is cross-faded"
            ),
        );
    }
    // A few frames after a loop are there for a player's interpolation, and stay as they are.
    if straight[0].len() > join_frames {
        let loudest = parts.iter().chain([&straight]).map(power).fold(0.0, f64::max);
        if decibels(power(&player.take(join_frames)?), loudest) > UNHEARD_DB - 10.0 {
            fade_end(&mut straight, &vec![vec![0.0; join_frames]; output_channels], join_frames);
            console::note(
                name,
                "ends before the tail after its loop has died, so that is faded out; add silence to keep it",
            );
        }
    }
    parts.push(straight);
    Ok(parts)
}

/// Plays all laps of a loop. Gives the last.
fn settle<P: Processor>(player: &mut Player<P>, repeat: &Repeat) -> anyhow::Result<Lap> {
    let (rate_hz, frames) = (player.engine.rate_hz, repeat.frames.len());
    let (join_frames, compared_frames) = (frames_in(JOIN_S, rate_hz), frames_in(COMPARED_S, rate_hz));
    let first_start = player.take(join_frames)?;
    player.skip(repeat.early_frames - (join_frames + compared_frames) as u64)?;
    let (before, mut audio) = (player.take(compared_frames)?, player.take(frames)?);

    let level = power(&audio);
    // An alternating loop turns round at its ends, and so has no seam.
    let [mut lap_db, mut seam_db] = [f64::NEG_INFINITY; 2];
    if !repeat.is_alternating {
        [lap_db, seam_db] = [compared_frames, join_frames].map(|count| {
            let count = count.min(frames);
            difference_db(ends(&audio, count), ends(&before, count), level)
        });
    }
    // The end of the lap before is what led into this one's start.
    if seam_db > EQUAL_DB {
        let fade_s = if lap_db > UNLIKE_DB { SLOW_JOIN_S } else { JOIN_S };
        fade_end(&mut audio, &before, frames_in(fade_s, rate_hz));
    }
    let start_db =
        difference_db(audio.iter().map(Vec::as_slice), first_start.iter().map(Vec::as_slice), level);
    Ok(Lap {
        audio,
        before,
        difference_db: lap_db,
        follows_lead_in: start_db <= EQUAL_DB,
        leads_to_release: seam_db <= EQUAL_DB,
    })
}

/// Fades up to the last `frames` of `audio` into the end of `other`.
fn fade_end(audio: &mut Audio, other: &Audio, frames: usize) {
    let (length, frames) = (audio[0].len(), frames.min(audio[0].len()));
    audio
        .iter_mut()
        .zip(ends(other, frames))
        .for_each(|(own, other)| cross_fade(&mut own[length - frames..], other));
}

/// Lets `audio` begin as another lap would.
fn fade_from_start_of(lap: &Audio, audio: &mut Audio, frames: usize) {
    for (lap, own) in lap.iter().zip(audio) {
        let mut start: Vec<f32> = lap.iter().copied().cycle().take(frames.min(own.len())).collect();
        cross_fade(&mut start, &own[..frames.min(own.len())]);
        own[..start.len()].copy_from_slice(&start);
    }
}

fn ends(audio: &Audio, frames: usize) -> impl Iterator<Item = &[f32]> {
    audio.iter().map(move |channel| &channel[channel.len() - frames..])
}

/// Summed over the channels.
fn power(audio: &Audio) -> f64 {
    audio.iter().flatten().map(|&x| f64::from(x).powi(2)).sum::<f64>() / audio[0].len().max(1) as f64
}

/// Over the frames that both have, against a power.
fn difference_db<'a>(
    a: impl Iterator<Item = &'a [f32]>,
    b: impl Iterator<Item = &'a [f32]>,
    level: f64,
) -> f64 {
    decibels(power(&a.zip(b).map(|(a, b)| a.iter().zip(b).map(|(a, b)| a - b).collect()).collect()), level)
}

fn decibels(power: f64, reference: f64) -> f64 {
    10.0 * (power / reference.max(1e-20)).log10()
}

fn frames_in(seconds: f64, rate_hz: u32) -> usize {
    (seconds * f64::from(rate_hz)).round() as usize
}
