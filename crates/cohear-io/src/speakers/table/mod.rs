//! A layout as a table, with a line for each loudspeaker.

mod cell;
mod guess;
mod header;
mod lines;
mod values;

use cohear_dsp::ambi::{MOST_SPEAKERS, Speaker};

use super::draft::{Draft, listed, whole};
use crate::error::Cause;
use cell::{is_word, number};
use header::{Column, Role};
use lines::Line;
use values::Table;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Real,
    Imaginary,
    Lfe,
    Listener,
}

pub fn parse(text: &str) -> Result<Draft, Cause> {
    let (mut lines, mut draft) = (lines::read(text)?, Draft::default());
    lines.retain(|line| !line.is_named(&["total", "sum", "average", "mean"]));
    let columns = take_header(&mut lines, &mut draft.notes);
    if columns.is_none() {
        drop_titles(&mut lines, &mut draft.notes);
    }
    let mut kinds = kinds(&lines);
    let rows = of_kinds(&lines, &kinds, &[Kind::Real, Kind::Imaginary]);
    if !rows.iter().any(|row| row.has_number()) {
        return Err(Cause::unsuitable(
            "holds no layout: each loudspeaker needs a line with its azimuth and elevation",
        ));
    }
    let columns = match columns {
        Some(columns) => columns,
        None => {
            let columns =
                guess::columns(&rows, &of_kinds(&lines, &kinds, &[Kind::Real, Kind::Imaginary, Kind::Lfe]))?;
            draft.doubt = Some(guess::describe(&columns));
            draft.notes.extend(draft.doubt.clone().filter(|_| !guess::is_plain(&columns, &rows)));
            columns
        }
    };
    let table = Table { columns: &columns, rows: &rows };
    if let Some(place) = table.place_of(Role::Imaginary) {
        for (line, kind) in lines.iter().zip(&mut kinds).filter(|(_, kind)| **kind == Kind::Real) {
            *kind = if is_ticked(line, place)? { Kind::Imaginary } else { Kind::Real };
        }
    }
    let places = match table.place_of(Role::Azimuth) {
        Some(_) => table.by_angles(&mut draft.notes)?,
        None => {
            table.by_axes(of_kinds(&lines, &kinds, &[Kind::Listener]).first().copied(), &mut draft.notes)?
        }
    };
    let mut terms = places.into_iter().zip(table.gains(&mut draft.notes)?);
    let wired = of_kinds(&lines, &kinds, &[Kind::Real, Kind::Lfe]);
    let mut channels = channels(&table, &wired, &mut draft.notes)?.into_iter();
    for kind in kinds.into_iter().filter(|&kind| kind != Kind::Listener) {
        let channel = if kind == Kind::Imaginary { None } else { channels.next() };
        if kind == Kind::Lfe {
            draft.silent.extend(channel);
        } else if let Some(((degrees, distance_m), gain)) = terms.next() {
            let mut speaker = Speaker::new(degrees, channel);
            (speaker.distance_m, speaker.gain) = (distance_m, gain);
            draft.all.push(speaker);
        }
    }
    Ok(draft)
}

fn kinds(lines: &[Line]) -> Vec<Kind> {
    // SW is a subwoofer, except among points of the compass.
    let has_compass = lines.iter().any(|line| line.is_named(&["se", "nw"]));
    let kind = |line: &Line| {
        if line.is_named(&["lfe", "sub", "subwoofer"]) || line.is_named(&["sw"]) && !has_compass {
            Kind::Lfe
        } else if line.is_named(&["imaginary"]) {
            Kind::Imaginary
        } else if line.is_named(&["listener"]) {
            Kind::Listener
        } else {
            Kind::Real
        }
    };
    lines.iter().map(kind).collect()
}

fn of_kinds<'a>(lines: &'a [Line], kinds: &[Kind], wanted: &[Kind]) -> Vec<&'a Line> {
    lines.iter().zip(kinds).filter(|(_, kind)| wanted.contains(kind)).map(|(line, _)| line).collect()
}

/// Takes away the header, its repeats and all above it. Comments go in any case.
fn take_header(lines: &mut Vec<Line>, notes: &mut Vec<String>) -> Option<Vec<Column>> {
    let numbers = |line: &Line| line.cells.iter().filter(|cell| number(cell).is_some()).count();
    let first_row = lines.iter().position(|line| !line.is_comment && numbers(line) > line.cells.len() / 2);
    let above = || lines[..first_row.unwrap_or(lines.len())].iter().filter(|line| header::is_header(line));
    // Of repeats the first counts, and a comment only if nothing else does.
    let last = above().max_by_key(|line| !line.is_comment);
    let header = above().find(|line| last.is_some_and(|last| last.cells == line.cells)).cloned();
    lines.retain(|line| !line.is_comment);
    let mut header = header?;
    let is_row = |line: &&Line| line.number > header.number && line.cells != header.cells;
    let mut below: Vec<Line> = lines.iter().filter(is_row).cloned().collect();
    // A second line of headings may hold the units.
    if let Some(units) = below.first().filter(|line| is_units(line)) {
        header.cells.iter_mut().zip(&units.cells).for_each(|(heading, unit)| *heading += &format!(" {unit}"));
        below.remove(0);
    }
    let rows = of_kinds(&below, &kinds(&below), &[Kind::Real, Kind::Imaginary]);
    let columns = header::columns(&mut header, &rows)?;
    let is_unused = |&place: &usize| {
        let is_repeat = columns[..place].iter().any(|other| other.role == columns[place].role);
        (columns[place].role == Role::Unused || is_repeat)
            && rows.iter().any(|row| number(row.cell(place)).is_some())
    };
    let unused: Vec<String> =
        (0..columns.len()).filter(is_unused).map(|place| (place + 1).to_string()).collect();
    if !unused.is_empty() {
        let plural = if unused.len() > 1 { "s" } else { "" };
        notes.push(format!(
            "has no known heading over column{plural} {}, whose numbers are not used",
            listed(&unused)
        ));
    }
    if lines.iter().any(|line| line.number < header.number && line.has_number()) {
        notes.push(format!("is read from below line {}, which is its header", header.number));
    }
    *lines = below;
    Some(columns)
}

fn is_units(line: &Line) -> bool {
    let words: Vec<String> = line.cells.iter().flat_map(|cell| cell::words(cell)).collect();
    !line.has_number() && words.iter().all(|word| cell::Unit::named(word).is_some())
}

/// A title has words, in other places than any row. A first line may also give the number of rows.
fn drop_titles(lines: &mut Vec<Line>, notes: &mut Vec<String>) {
    let pattern = |line: &Line| line.cells.iter().map(|cell| is_word(cell)).collect::<Vec<_>>();
    let mut skipped = Vec::new();
    while let [first, rest @ ..] = &lines[..] {
        let has_words = first.cells.iter().any(|cell| is_word(cell) && !cell.starts_with('#'));
        let is_unlike =
            !first.has_number() || rest.len() > 1 && rest.iter().all(|row| pattern(row) != pattern(first));
        // A row with one bad cell is no title.
        let is_flawed_row = rest.first().is_some_and(|row| {
            let pairs = first.cells.iter().zip(&row.cells);
            let odd: Vec<_> = pairs.filter(|(own, other)| is_word(own) != is_word(other)).collect();
            let numbers = first.cells.iter().filter_map(|cell| number(cell)).count();
            row.cells.len() == first.cells.len()
                && matches!(odd[..], [(cell, _)] if !first.is_spaced || numbers > 1 && !cell.contains(' '))
                && numbers > 0
        });
        let is_count = first.cells.len() == 1
            && number(first.cell(0)) == Some(rest.len() as f32)
            && rest.iter().all(|row| row.cells.len() > 1);
        if !(has_words && is_unlike && !is_flawed_row && kinds(&lines[..1]) == [Kind::Real] || is_count) {
            break;
        }
        skipped.push(lines.remove(0).number);
    }
    if let Some(last) = skipped.last() {
        notes.push(format!("is read from below line {last}, which is taken as a title"));
    }
}

fn is_ticked(line: &Line, place: usize) -> Result<bool, Cause> {
    match line.cell(place).to_lowercase().as_str() {
        "1" | "true" | "yes" | "y" | "x" => Ok(true),
        "" | "0" | "false" | "no" | "n" | "-" => Ok(false),
        _ => Err(Cause::unsuitable(format!("line {}: column {} needs yes or no", line.number, place + 1))),
    }
}

/// The channel of each row, from 0. A row without a number follows the one before it.
fn channels(table: &Table, rows: &[&Line], notes: &mut Vec<String>) -> Result<Vec<usize>, Cause> {
    let (in_order, told): (Vec<usize>, _) = ((0..rows.len()).collect(), table.place_of(Role::Channel));
    let Some(place) = told.or(table.place_of(Role::Number)) else { return Ok(in_order) };
    let first = usize::from(rows.iter().all(|row| number(row.cell(place)) != Some(0.0)));
    let mut channels: Vec<usize> = Vec::new();
    for row in rows {
        channels.push(match number(row.cell(place)).and_then(whole) {
            Some(number) => number - first,
            None if table.rows.iter().all(|own| own.number != row.number) || row.cell(place).is_empty() => {
                channels.last().map_or(0, |last| last + 1)
            }
            None => {
                return Err(Cause::unsuitable(format!(
                    "line {}: column {} needs a channel's number",
                    row.number,
                    place + 1
                )));
            }
        });
    }
    let are_channels = channels
        .iter()
        .enumerate()
        .all(|(n, channel)| *channel < MOST_SPEAKERS && !channels[..n].contains(channel));
    if told.is_none() && !are_channels {
        notes.push(
            "has numbers that cannot be channels, so its channels are in the order of its lines".to_owned(),
        );
        return Ok(in_order);
    } else if told.is_none() && channels != in_order {
        notes.push("has numbers that are taken as channels; under the heading \"name\" the order of the lines counts".to_owned());
    }
    Ok(channels)
}
