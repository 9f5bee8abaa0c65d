//! What one cell of a layout's table holds.

use crate::speakers::draft::decimal;

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Degrees,
    Radians,
    Decibels,
    Factor,
    /// So many metres.
    Length(f32),
}

impl Unit {
    pub fn named(word: &str) -> Option<Self> {
        Some(match word.to_lowercase().as_str() {
            "°" | "º" | "deg" | "degree" | "degrees" => Self::Degrees,
            "rad" | "radian" | "radians" => Self::Radians,
            "db" => Self::Decibels,
            "lin" | "linear" | "factor" => Self::Factor,
            "m" | "metre" | "metres" | "meter" | "meters" => Self::Length(1.0),
            "cm" => Self::Length(0.01),
            "mm" => Self::Length(0.001),
            "ft" | "feet" => Self::Length(0.3048),
            "inch" | "inches" => Self::Length(0.0254),
            _ => return None,
        })
    }
}

/// A number and the unit that follows it, if any. `1:` and `1)` are numbers too.
pub fn quantity(cell: &str) -> Option<(f32, Option<Unit>)> {
    let cell = cell.trim_start_matches('\'').trim_end_matches([':', ')']);
    let digits = cell.trim_end_matches(|c: char| c.is_alphabetic() || c == '°');
    let unit = if digits.len() < cell.len() { Some(Unit::named(&cell[digits.len()..])?) } else { None };
    Some((decimal(digits)?, unit))
}

pub fn number(cell: &str) -> Option<f32> {
    quantity(cell).map(|(value, _)| value)
}

pub fn is_word(cell: &str) -> bool {
    !cell.is_empty() && number(cell).is_none()
}

/// The runs of letters in lower case. A degree sign and a number sign are words of their own.
pub fn words(cell: &str) -> Vec<String> {
    let spaced = cell.to_lowercase().replace(['°', 'º'], " ° ").replace('#', " # ");
    let runs = spaced.split(|c: char| !c.is_alphabetic() && !"°#".contains(c));
    runs.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// 1 for a name such as `L`, `Ls`, `TFL` or `Rear left`, and -1 for one on the right.
pub fn side(name: &str) -> Option<f32> {
    const LEFT: &str = "left l lf fl ls sl lb bl lr rl lss lrs lsr lc lw ltf ltm ltr ltb tfl tbl trl lfh lrh";
    const RIGHT: &str = "right r rf fr rs sr rb br rr rss rrs rsr rc rw rtf rtm rtr rtb tfr tbr trr rfh rrh";
    let words = words(name);
    let has = |names: &str| names.split(' ').any(|name| words.iter().any(|word| word == name));
    (has(LEFT) != has(RIGHT)).then(|| if has(LEFT) { 1.0 } else { -1.0 })
}
