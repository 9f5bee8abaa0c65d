//! Loudspeaker layouts, from a list of directions.

use std::path::Path;

use cohear_dsp::ambi::{MOST_SPEAKERS, Speakers};

use crate::error::{Cause, Result, at};
use crate::table;

const MOST_MB: u64 = 1;

/// Reads a file, and names the layout after it.
pub fn read(path: &Path) -> Result<Speakers> {
    at(path, || {
        parse(&path.file_stem().unwrap_or_default().to_string_lossy(), &crate::text::read(path, MOST_MB)?)
    })
}

/// Each line has an azimuth, and perhaps an elevation and a distance, which is not used. A header
/// can name other places for the first two.
pub fn parse(name: &str, text: &str) -> std::result::Result<Speakers, Cause> {
    let (mut columns, mut degrees) = ([Some(0), Some(1)], Vec::new());
    for (row, (number, cells)) in table::rows(text).enumerate().take(MOST_SPEAKERS + 2) {
        let headed = |start: &str| cells.iter().position(|cell| cell.to_lowercase().starts_with(start));
        if row == 0 && headed("az").is_some() {
            columns = ["az", "el"].map(headed);
            continue;
        }
        let angle = |column: Option<usize>| match column.and_then(|column| cells.get(column)) {
            Some(cell) => cell.trim_end_matches('°').replace(',', ".").parse::<f32>().ok(),
            None => (column != columns[0]).then_some(0.0),
        };
        let pair = angle(columns[0]).zip(angle(columns[1]));
        degrees.push(
            pair.ok_or_else(|| {
                Cause::unsuitable(format!(
                    "line {number}: a loudspeaker takes an azimuth and an elevation in degrees"
                ))
            })?
            .into(),
        );
    }
    if degrees.len() > MOST_SPEAKERS {
        return Err(Cause::TooLarge(format!("{MOST_SPEAKERS} loudspeakers")));
    }
    Speakers::new(name, degrees).map_err(Cause::unsuitable)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_listing_directions_gives_the_same_layout() {
        for text in [
            "30 0\n-30.5 10",
            "# front\n30°\n−30.5°  10°  2.1",
            "Name;Elevation (deg);Azimuth (deg)\nL;0;30\n\"R\";10;-30,5;",
        ] {
            assert_eq!(parse("", text).unwrap().degrees(), [[30.0, 0.0], [-30.5, 10.0]], "{text}");
        }
        for (text, reason) in [
            ("30 0\nleft 0", "line 2"),
            ("30,0\n#DIV/0!,0\n9,0", "line 2"),
            ("30 0", "has 1"),
            ("0 0\n9 99", "loudspeaker 2"),
            ("0 0\n9 0\n360 0", "1 and 3"),
            ("0 0\nnan 0", "loudspeaker 2"),
        ] {
            assert!(parse("", text).unwrap_err().to_string().contains(reason), "{text}");
        }
    }
}
