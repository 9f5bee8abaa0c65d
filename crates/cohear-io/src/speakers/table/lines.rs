//! Cuts the text of a layout into lines of cells, whichever way they are separated.

use super::cell::{Unit, is_word, number, words};
use crate::error::Cause;
use crate::table::{cells, is_comment};

/// Room for every loudspeaker that a layout can have, and for titles.
const MOST_LINES: usize = 256;
const MOST_COLUMNS: usize = 64;

#[derive(Clone)]
pub struct Line {
    /// From 1.
    pub number: usize,
    pub cells: Vec<String>,
    pub is_comment: bool,
    /// Whether spaces separate it, so that a sentence falls into cells too.
    pub is_spaced: bool,
}

impl Line {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| number(cell).is_some())
    }

    /// Whether a cell's first word is one of these.
    pub fn is_named(&self, names: &[&str]) -> bool {
        self.cells.iter().any(|cell| words(cell).first().is_some_and(|word| names.contains(&word.as_str())))
    }
}

/// Every line with something in it. Of the comments, only those that may be a header.
pub fn read(text: &str) -> Result<Vec<Line>, Cause> {
    // The last before each of the first lines with digits, since those may be titles.
    let (mut kept, mut comments, mut with_digits) = (Vec::new(), [None; 3], 0);
    for (number, line) in (1..).zip(text.lines()) {
        let start = line.trim_start().trim_start_matches('"');
        let line = if with_digits > 0 && is_placeholder(line) { "LFE" } else { line };
        if !line.contains(|c: char| c.is_alphanumeric()) || start.to_lowercase().starts_with("sep=") {
            continue;
        } else if is_comment(start) || start.starts_with('%') || start.starts_with("//") {
            if let Some(comment) = comments.get_mut(with_digits) {
                *comment = Some((number, line.trim_start().trim_start_matches(['#', '%', '/']), true));
            }
        } else if kept.len() == MOST_LINES {
            return Err(Cause::TooLarge(format!("{MOST_LINES} lines besides comments")));
        } else {
            with_digits += usize::from(line.contains(|c: char| c.is_ascii_digit()));
            kept.push((number, without_remark(line), false));
        }
    }
    // A title may have other punctuation than the table, so the lines with numbers vote.
    let votes: Vec<Option<char>> = kept.iter().filter_map(|line| vote(line.1)).collect();
    let count = |choice: &Option<char>| votes.iter().filter(|vote| *vote == choice).count();
    let separator = votes.iter().copied().max_by_key(count).flatten();
    kept.extend(comments.into_iter().flatten());
    kept.sort_unstable();
    let line = |(number, text, is_comment): (usize, &str, bool)| {
        let separator = separator.filter(|&separator| text.contains(separator));
        let separator =
            separator.or_else(|| is_comment.then(|| vote(&format!("{text} 0")).flatten()).flatten());
        Line { number, cells: split(text, separator), is_comment, is_spaced: separator.is_none() }
    };
    let mut lines: Vec<Line> = kept.into_iter().map(line).collect();
    if lines.iter().any(|line| !line.is_comment && line.cells.len() > MOST_COLUMNS) {
        return Err(Cause::TooLarge(format!("{MOST_COLUMNS} columns")));
    }
    if separator == Some('\t') {
        close_up(&mut lines);
    }
    Ok(lines)
}

/// A dash in each column keeps the place of a channel that has no direction.
fn is_placeholder(line: &str) -> bool {
    let cells = line.split([' ', '\t', ',', ';', '|', '"']).filter(|cell| !cell.is_empty());
    cells.clone().all(|cell| ["-", "–", "—"].contains(&cell)) && (2..=6).contains(&cells.count())
}

/// A number sign starts a remark after a space, unless it heads a column or starts a spreadsheet's error.
fn without_remark(line: &str) -> &str {
    let starts = |&at: &usize| {
        let (before, rest) = line.split_at(at);
        let follows_number =
            before.trim_end().rsplit([' ', '\t', ',', ';']).any(|cell| number(cell).is_some());
        before.ends_with([' ', '\t']) && follows_number && (is_comment(rest) || !rest.starts_with('#'))
    };
    let marks = ["#", "//", "%"].into_iter().filter_map(|mark| line.find(mark));
    line[..marks.filter(starts).min().unwrap_or(line.len())].trim_end().trim_end_matches(';')
}

/// The separator that a line of numbers shows. `Some(None)` is for spaces.
fn vote(line: &str) -> Option<Option<char>> {
    let unquoted: String = line.split('"').step_by(2).collect::<Vec<_>>().join("0");
    let tokens: Vec<&str> = unquoted.split_whitespace().collect();
    let is_decimal = |token: &&str| {
        !token.contains(',') || !token.ends_with(',') && !token.starts_with(',') && number(token).is_some()
    };
    match ['\t', ';', '|'].into_iter().find(|&separator| unquoted.contains(separator)) {
        _ if !line.contains(|c: char| c.is_ascii_digit()) => None,
        Some('\t') if tokens.iter().any(|token| token.ends_with(';')) => Some(Some(';')),
        Some('\t') if tokens.iter().any(|token| token.ends_with(',')) => Some(Some(',')),
        Some(separator) => Some(Some(separator)),
        None if tokens.len() > 1 && tokens.iter().all(is_decimal) => Some(None),
        None => unquoted.contains(',').then_some(Some(',')),
    }
}

fn split(line: &str, separator: Option<char>) -> Vec<String> {
    let parts = cells(line, separator);
    if separator.is_some() {
        // Max's coll has a comma after the number, and spaces from there on.
        let apart = |cell: String| match cell.split_whitespace().all(|token| number(token).is_some())
            && !cell.is_empty()
        {
            true => cell.split_whitespace().map(str::to_owned).collect(),
            false => vec![cell],
        };
        return parts.into_iter().flat_map(apart).collect();
    }
    let has_number = parts.iter().any(|part| number(part).is_some());
    let mut joined: Vec<String> = Vec::new();
    for part in parts {
        match joined.last_mut() {
            Some(last) if last.len() < 100 && continues(last, &part, has_number) => {
                *last += &format!(" {part}")
            }
            _ => joined.push(part),
        }
    }
    joined
}

/// Whether a token belongs to the cell before it: a unit, more of a name, or more of a heading.
fn continues(cell: &str, token: &str, has_number: bool) -> bool {
    let is_one_of = |text: &str, all: &str| {
        all.split(' ').any(|one| one.eq_ignore_ascii_case(text.trim_end_matches('.')))
    };
    match has_number {
        _ if Unit::named(token).is_some() => true,
        true => is_word(cell) && is_word(token),
        false => {
            token.starts_with(['(', '['])
                || cell.matches(['(', '[']).count() > cell.matches([')', ']']).count()
                || is_one_of(token, "in cw ccw clockwise anticlockwise counterclockwise")
                || is_one_of(cell, "speaker loudspeaker channel") && is_one_of(token, "number no nr id #")
                || is_one_of(cell, "speaker loudspeaker") && is_one_of(token, "name label")
        }
    }
}

/// Several tabs in a row may only line the columns up. They do if every full line then has as many cells.
fn close_up(lines: &mut [Line]) {
    let filled = |line: &Line| line.cells.iter().filter(|cell| !cell.is_empty()).count();
    let counts: Vec<usize> = lines
        .iter()
        .filter(|line| !line.is_comment && !line.is_spaced)
        .map(filled)
        .filter(|&count| count > 1)
        .collect();
    if counts.windows(2).all(|pair| pair[0] == pair[1]) {
        lines.iter_mut().for_each(|line| line.cells.retain(|cell| !cell.is_empty()));
    }
}
