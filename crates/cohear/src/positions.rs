//! Tells where the source and the listener are, when that is not where they were asked to be.

use std::path::Path;

use cohear_dsp::room::Scene;
use cohear_dsp::room::params::{LENGTH, LISTENER_X, SOURCE_X};
use cohear_dsp::{Assets, Values};
use cohear_io::Preset;
use cohear_io::automation::Automation;

use crate::console;

const ENDS: [(&str, usize); 2] = [("source", SOURCE_X), ("listener", LISTENER_X)];
/// Less is only the step back from a wall.
const LEAST_MOVE_M: f32 = 0.1;

pub fn point(values: &Values, first: usize) -> [f32; 3] {
    [0, 1, 2].map(|axis| values.whole(first + axis))
}

pub fn text([x, y, z]: [f32; 3]) -> String {
    format!("x {x:.2}, y {y:.2}, z {z:.2} m")
}

/// Places each that has no coordinate given. `at_start` has the values of a path's first moment.
pub fn start_in_open_air(
    preset: &mut Preset,
    mut at_start: Values,
    is_given: impl Fn(usize) -> bool,
    name: &Path,
) {
    let fixed = ENDS.map(|(_, first)| (first..first + 3).any(&is_given));
    if !preset.assets.transport.as_ref().is_some_and(|level| level.place(&mut at_start, fixed)) {
        return;
    }
    for ((who, first), _) in ENDS.into_iter().zip(fixed).filter(|(_, is_fixed)| !is_fixed) {
        (first..first + 3).for_each(|index| preset.values.set(index, at_start.whole(index)));
        console::note(name, format!("the {who} starts at {}", text(point(&at_start, first))));
    }
}

/// Where a point is played, if that is elsewhere.
fn moved(point: [f32; 3], values: &Values, assets: &Assets) -> Option<[f32; 3]> {
    let in_box = || [0, 1, 2].map(|axis| point[axis].clamp(0.0, values.as_slice()[LENGTH + axis]));
    let held = assets.transport.as_ref().map_or_else(in_box, |level| level.hold(point));
    (0..3).any(|axis| (held[axis] - point[axis]).abs() > LEAST_MOVE_M).then_some(held)
}

/// Says so if a point is played elsewhere.
pub fn describe_move(who: &str, asked: [f32; 3], values: &Values, assets: &Assets) -> Option<String> {
    let held = moved(asked, values, assets)?;
    Some(format!("{who} at {} is outside or in a wall, and is moved to {}", text(asked), text(held)))
}

/// Of each such row's line and text, it gives the first and counts the others.
pub fn warn_of_rows(file: &Path, mut moves: impl Iterator<Item = (usize, String)>) {
    if let Some((line, why)) = moves.next() {
        let more = Some(moves.count())
            .filter(|&count| count > 0)
            .map_or(String::new(), |count| format!(", as in {count} more rows"));
        console::warn(file, format!("line {line}: {why}{more}"));
    }
}

/// Of a path, it names the first such row and counts the others.
pub fn warn_of_moves(preset: &Preset, name: &Path, path: Option<(&Path, &Automation)>) {
    for (who, first) in ENDS {
        let who = format!("the {who}");
        let Some((file, automation)) =
            path.filter(|path| path.1.at(0.0).any(|column| (first..first + 3).contains(&column.0)))
        else {
            let asked = point(&preset.values, first);
            describe_move(&who, asked, &preset.values, &preset.assets)
                .inspect(|why| console::warn(name, why));
            continue;
        };
        let mut values = preset.values.clone();
        let moves = automation.rows().iter().filter_map(|&(line, time_s)| {
            let mut asked = point(&preset.values, first);
            for (index, value) in automation.at(time_s) {
                values.set(index, value);
                asked.get_mut(index.wrapping_sub(first)).into_iter().for_each(|metres| *metres = value);
            }
            Some((line, describe_move(&who, asked, &values, &preset.assets)?))
        });
        warn_of_rows(file, moves);
    }
}

pub fn warn_of_silence(scene: &Scene, name: &Path) {
    if scene.late_energy == 0.0 && scene.echoes().all(|echo| echo.1 == 0.0) {
        console::warn(name, "has no way for sound from the source to the listener");
    }
}
