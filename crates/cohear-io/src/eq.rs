//! Headphone corrections, in the `ParametricEQ.txt` form of AutoEq and Equalizer APO.

use std::path::Path;

use cohear_dsp::headphones::{Correction, Filter, MOST_FILTERS, Shape};

use crate::error::{Cause, Result, at};

const MOST_MB: u64 = 1;
/// Equalizer APO's slope for a shelf that is given no width.
const USUAL_SLOPE: f32 = 0.9;

const SHAPES: [(Shape, &[&str]); 5] = [
    (Shape::Peak, &["PK", "PEQ"]),
    (Shape::LowShelf, &["LSC", "LS", "LSQ"]),
    (Shape::HighShelf, &["HSC", "HS", "HSQ"]),
    (Shape::LowPass, &["LPQ", "LP"]),
    (Shape::HighPass, &["HPQ", "HP"]),
];

/// Reads a file, and names the correction after it.
pub fn read(path: &Path) -> Result<Correction> {
    let mut correction = at(path, || parse(&crate::text::read(path, MOST_MB)?))?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let short = stem.trim_end_matches("ParametricEQ").trim_end_matches([' ', '_', '-']);
    correction.name = if short.is_empty() { &stem } else { short }.to_owned();
    Ok(correction)
}

/// Reads the text of a file. A line that is not understood is an error: a correction with a
/// filter missing would be wrong without anyone knowing.
pub fn parse(text: &str) -> std::result::Result<Correction, Cause> {
    let (mut correction, mut has_settings) = (Correction::default(), false);
    for (number, line) in (1..).zip(text.lines()) {
        let setting = line.split('#').next().unwrap_or_default().trim();
        if !setting.is_empty() {
            has_settings = true;
            add(&mut correction, setting).map_err(|why| {
                Cause::unsuitable(format!(
                    "line {number}: {why}: {:?}",
                    setting.chars().take(60).collect::<String>()
                ))
            })?;
        }
    }
    if has_settings { Ok(correction) } else { Err(Cause::unsuitable("holds no filter and no preamp")) }
}

/// Text that [`parse`] reads back exactly, one line for each setting.
pub fn lines(correction: &Correction) -> Vec<String> {
    let line = |Filter { shape, frequency_hz, gain_db, q }: &Filter| {
        let name = SHAPES.iter().find(|(other, _)| other == shape).map_or("", |(_, names)| names[0]);
        format!("Filter: ON {name} Fc {frequency_hz:e} Hz Gain {gain_db} dB Q {q}")
    };
    [format!("Preamp: {} dB", correction.preamp_db)]
        .into_iter()
        .chain(correction.filters.iter().map(line))
        .collect()
}

fn add(correction: &mut Correction, setting: &str) -> std::result::Result<(), String> {
    // Units may touch their numbers, and any kind of space may stand between words.
    let tidy = setting
        .to_uppercase()
        .replace(',', ".")
        .replace('−', "-")
        .replace("KHZ", " K ")
        .replace("HZ", " ")
        .replace("DB", " ");
    let (command, rest) = tidy.split_once(':').unwrap_or((&tidy, ""));
    let words: Vec<&str> = rest.split_whitespace().collect();
    match (command.trim_end_matches(|c: char| c.is_ascii_digit() || c.is_whitespace()), words.as_slice()) {
        ("PREAMP", [gain]) => correction.preamp_db += number(gain)?,
        ("PREAMP", _) => return Err("Preamp takes one gain".to_owned()),
        ("FILTER", ["OFF", ..] | ["ON", "NONE"]) => {}
        ("FILTER", ["ON", kind, rest @ ..]) => correction.filters.push(filter(kind, rest)?),
        ("FILTER", _) => return Err("a filter starts with ON or OFF and its type".to_owned()),
        ("GRAPHICEQ", _) => return Err("this is a graphic equaliser; use the ParametricEQ file".to_owned()),
        _ => {
            return Err(
                "only Preamp and Filter are understood; put # in front to leave a line out".to_owned()
            );
        }
    }
    match correction.is_valid() {
        true => Ok(()),
        false => Err(format!(
            "the limits are {MOST_FILTERS} filters, 1 to 100000 Hz, 40 dB either way, Q 0.02 to 100, and 60 dB of preamp"
        )),
    }
}

fn number(word: &str) -> std::result::Result<f32, String> {
    word.parse()
        .ok()
        .filter(|number: &f32| number.is_finite())
        .ok_or_else(|| "a number is missing or damaged".to_owned())
}

fn filter(kind: &str, mut words: &[&str]) -> std::result::Result<Filter, String> {
    let known = SHAPES.iter().find(|(_, names)| names.contains(&kind));
    let shape = known.ok_or("the types are PK, LSC, HSC, LS, HS, LP and HP")?.0;
    let is_shelf = matches!(shape, Shape::LowShelf | Shape::HighShelf);
    let [mut frequency_hz, mut gain_db, mut q, mut slope] = [None; 4];
    while !words.is_empty() {
        let (field, value, rest) = match words {
            ["FC", value, "K", rest @ ..] => (&mut frequency_hz, 1000.0 * number(value)?, rest),
            // Room EQ Wizard writes 1 kHz as 1.000 or 1,000.
            ["FC", value, rest @ ..]
                if value.split_once('.').is_some_and(|(whole, rest)| {
                    rest.len() == 3 && !rest.contains('E') && number(whole).is_ok_and(|hz| hz < 20.0)
                }) =>
            {
                (&mut frequency_hz, number(&value.replace('.', ""))?, rest)
            }
            ["FC", value, rest @ ..] => (&mut frequency_hz, number(value)?, rest),
            ["GAIN", value, rest @ ..] => (&mut gain_db, number(value)?, rest),
            ["Q", value, rest @ ..] => (&mut q, number(value)?, rest),
            ["BW", "OCT", value, rest @ ..] => {
                (&mut q, 0.5 / (std::f32::consts::LN_2 / 2.0 * number(value)?).sinh(), rest)
            }
            [value, rest @ ..] if is_shelf && frequency_hz.is_none() => {
                (&mut slope, number(value)? / 12.0, rest)
            }
            _ => return Err("a filter takes Fc, Gain, and Q or BW Oct, each with a number".to_owned()),
        };
        if field.replace(value).is_some() {
            return Err("a value is given twice".to_owned());
        }
        words = rest;
    }
    let mut frequency_hz = frequency_hz.ok_or("Fc is missing")?;
    let gain_db = gain_db.or((!is_shelf && shape != Shape::Peak).then_some(0.0)).ok_or("Gain is missing")?;
    // With a slope, LS and HS give the shelf's corner, not its middle.
    if let (Some(slope), "LS" | "HS") = (slope, kind) {
        frequency_hz *=
            10_f32.powf(gain_db.abs() / (80.0 * slope) * if shape == Shape::LowShelf { 1.0 } else { -1.0 });
    }
    let root_gain = 10_f32.powf(gain_db / 40.0);
    let q = match q {
        Some(q) => q,
        None if is_shelf => ((root_gain + root_gain.recip()) * (slope.unwrap_or(USUAL_SLOPE).recip() - 1.0)
            + 2.0)
            .sqrt()
            .recip(),
        None if shape == Shape::Peak => return Err("Q is missing".to_owned()),
        None => std::f32::consts::FRAC_1_SQRT_2,
    };
    Ok(Filter { shape, frequency_hz, gain_db, q })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn every_way_of_writing_a_correction_gives_the_same_one() {
        let plain = parse("Preamp: -6.5 dB\nFilter 1: ON LSC Fc 105 Hz Gain 6.4 dB Q 0.7\nFilter 2: ON PK Fc 1200 Hz Gain -2 dB Q 1.41").unwrap();
        assert_eq!(
            (plain.preamp_db, plain.filters[1]),
            (-6.5, Filter { shape: Shape::Peak, frequency_hz: 1200.0, gain_db: -2.0, q: 1.41 })
        );
        for text in [
            "preamp:-6,5dB\n\n# mine\nFilter: ON LS Fc 105,0 Hz Gain +6,4 dB Q 0,70\nFilter  2:\tON  PK Fc 1.200 Hz Gain −2 dB Q 1,41 # ok",
            "Preamp: -6 dB\nPreamp: -0.5\nFilter 1: OFF PK Fc 50 Hz\nFilter 2: ON None\nFilter: ON LSC Fc 105Hz Gain 6.4dB Q .7\nFilter: ON PK Fc 1.2 kHz Gain -2 dB Q 1.41",
        ] {
            assert_eq!(parse(text).unwrap(), plain);
        }
    }

    #[test]
    fn widths_follow_the_cookbook() {
        let only = |rest: &str| parse(&format!("Filter: ON {rest}")).unwrap().filters[0];
        assert!((only("PK Fc 100 Hz Gain 3 dB BW Oct 1").q - std::f32::consts::SQRT_2).abs() < 1e-4);
        assert!((only("HSC 12 dB Fc 100 Hz Gain 3 dB").q - std::f32::consts::FRAC_1_SQRT_2).abs() < 1e-4);
        assert!((only("LS 12dB Fc 100 Hz Gain 8 dB").frequency_hz - 125.89).abs() < 0.01);
    }

    #[test]
    fn a_line_that_is_not_understood_is_named() {
        for line in [
            "Channel: L",
            "Filter 1: ON XX Fc 1 Hz",
            "Filter: ON PK Fc 100 Hz Gain 3 dB",
            "Filter: ON PK Fc 1e9 Hz Gain 3 dB Q 1",
            "Preamp: nan dB",
            "Filter: ON PK Fc 9 Hz Gain 3 dB Q 1 more",
        ] {
            assert!(
                parse(&format!("Preamp: 0 dB\n\n{line}")).unwrap_err().to_string().starts_with("line 3: "),
                "{line}"
            );
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(3000) })]

        #[test]
        fn what_is_read_is_valid_and_is_written_back_exactly(text in "Filter: ON (PK|LS|HSC|LP)( 6dB)? Fc [0-9.,]{1,6} Hz Gain -?[0-9.]{1,3} dB( Q [0-9.e-]{1,4}| BW Oct [0-9.]{1,2})?") {
            if let Ok(correction) = parse(&text) {
                prop_assert!(correction.is_valid());
                prop_assert_eq!(parse(&lines(&correction).join("\n")).unwrap(), correction);
            }
        }
    }
}
