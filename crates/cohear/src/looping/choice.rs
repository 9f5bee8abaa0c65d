//! Decides which loops are made seamless, and tells of those that cannot be.

use std::path::Path;

use cohear_dsp::Param;
use cohear_io::audio::{Direction, Loop};
use cohear_io::automation::Automation;

use crate::console;

/// Each is played until it has settled, which takes seconds of sound however short it is.
const MOST_LOOPS: usize = 64;

/// Of loops that overlap, the one listed first. A file with none is one loop.
pub fn choose(listed: Vec<Loop>, file_frames: usize, name: &Path) -> Vec<Loop> {
    let (mut chosen, mut left_out) = (Vec::<Loop>::new(), Vec::new());
    for new in listed {
        let overlaps = |old: &Loop| old.frames.start < new.frames.end && new.frames.start < old.frames.end;
        if chosen.len() < MOST_LOOPS && !chosen.iter().any(overlaps) {
            chosen.push(new);
        } else if !chosen.contains(&new) {
            left_out.push(new.frames.start);
        }
    }
    if let Some(start) = left_out.first() {
        let others =
            if left_out.len() > 1 { format!(", like {} more", left_out.len() - 1) } else { String::new() };
        let why = if chosen.len() < MOST_LOOPS {
            "overlaps another".into()
        } else {
            format!("is past the limit of {MOST_LOOPS}")
        };
        console::warn(name, format!("its loop from frame {start} {why}{others}, and is not made seamless"));
    }
    if chosen.iter().any(|one| one.direction != Direction::Forward) {
        console::warn(name, "has a loop that a player runs backwards, which reverses the reverb in it");
    }
    if let Some(next) =
        chosen.iter().find(|next| chosen.iter().any(|one| one.frames.end == next.frames.start))
    {
        let start = next.frames.start;
        console::warn(
            name,
            format!("two loops meet at frame {start}, so going from one to the other may click"),
        );
    }
    if chosen.is_empty() && file_frames > 0 {
        chosen.push(Loop { frames: 0..file_frames, direction: Direction::Forward });
    }
    chosen
}

/// A path goes round with the audio, so it has to end where it starts.
pub fn warn_of_open_path(path: &Automation, params: &[Param], loops: &[Loop], rate_hz: u32, name: &Path) {
    for one in loops.iter().filter(|one| one.direction != Direction::Alternating) {
        let [start_s, end_s] =
            [one.frames.start, one.frames.end].map(|frame| frame as f64 / f64::from(rate_hz));
        let is_apart = |&((index, first), (_, last)): &((usize, f32), (usize, f32))| match params[index].unit
        {
            "°" => ((last - first + 180.0).rem_euclid(360.0) - 180.0).abs() > 1.0,
            _ => (last - first).abs() > 0.02,
        };
        if let Some(((index, first), (_, last))) = path.at(start_s).zip(path.at(end_s)).find(is_apart) {
            let (id, [first, last]) =
                (params[index].id, [first, last].map(|value| params[index].text(value)));
            return console::warn(
                name,
                format!(
                    "the path has {id} at {first} where the loop starts and at {last} where it ends, after {end_s:.2} s, so it leaps back in every lap"
                ),
            );
        }
    }
}
