//! Headphone corrections: Equalizer APO's configurations, as AutoEq, Room EQ Wizard and Peace write them,
//! and impulse responses.

mod commands;
mod configuration;
mod filter;
mod loaded;
mod words;

use std::path::Path;

use cohear_dsp::headphones::{Correction, Filter};

use crate::error::{Cause, Result, at};
use configuration::Configuration;
pub(crate) use filter::{shape_name, shape_named};
pub use loaded::Loaded;

/// The endings of files that a correction can be read from.
pub const ENDINGS: &[&str] = &crate::audio::endings_and("txt");

/// Reads a file, and names the correction after it.
pub fn read(path: &Path) -> Result<Correction> {
    load(path).map(|loaded| loaded.correction)
}

/// The same as [`read`], with what there is to say.
pub fn load(path: &Path) -> Result<Loaded> {
    let mut configuration = Configuration::default();
    let mut loaded = at(path, || {
        match crate::audio::is_audio(path) {
            true => configuration.convolve(path)?,
            false => configuration.read(path)?,
        }
        configuration.finish()
    })?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let short =
        stem.trim_end_matches("ParametricEQ").trim_end_matches("GraphicEQ").trim_end_matches([' ', '_', '-']);
    loaded.correction.name = if short.is_empty() { &stem } else { short }.to_owned();
    Ok(loaded)
}

/// Reads the text of a file, which cannot name other files. A setting that is not understood is an error:
/// a correction with a filter missing would be wrong without anyone knowing.
pub fn parse(text: &str) -> std::result::Result<Correction, Cause> {
    let mut configuration = Configuration::default();
    configuration.add_text(text)?;
    Ok(configuration.finish()?.correction)
}

/// The preamp and the filters that both ears share, as text that [`parse`] reads back exactly.
pub fn lines(correction: &Correction) -> Vec<String> {
    let line = |Filter { shape, frequency_hz, gain_db, q }: &Filter| {
        format!("Filter: ON {} Fc {frequency_hz:e} Hz Gain {gain_db} dB Q {q}", shape_name(*shape))
    };
    [format!("Preamp: {} dB", correction.preamp_db)]
        .into_iter()
        .chain(correction.filters.iter().map(line))
        .collect()
}

#[cfg(test)]
mod tests {
    use cohear_dsp::headphones::Shape;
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
            "preamp:-6,5dB\n\n# mine\nFilter: ON LSC Fc 105,0 Hz Gain +6,4 dB Q 0,70\nFilter  2:\tON  PK Fc 1.200 Hz Gain −2 dB Q 1,41 # ok",
            "Preamp: -6 dB\nPreamp: -0.5\nFilter 1: OFF PK Fc 50 Hz\nFilter 2: ON None\nFilter: ON LSC Fc 105Hz Gain 6.4dB Q .7\nFilter: ON PK Fc 1.2 kHz Gain -2 dB Q 1.41",
        ] {
            assert_eq!(parse(text).unwrap(), plain);
        }
    }

    #[test]
    fn widths_follow_the_cookbook() {
        let only = |rest: &str| parse(&format!("Filter: ON {rest}")).unwrap().filters[0];
        assert!((only("HSC 12 dB Fc 100 Hz Gain 3 dB").q - std::f32::consts::FRAC_1_SQRT_2).abs() < 1e-4);
        assert!((only("LS 12dB Fc 100 Hz Gain 8 dB").frequency_hz - 125.89).abs() < 0.01);
    }

    #[test]
    fn thousands_are_read_with_any_separator() {
        for (text, hz) in [
            ("20,000", 2e4),
            ("1.250", 1250.0),
            ("12\u{a0}500", 12_500.0),
            ("1,250.5", 1250.5),
            ("1.250,5", 1250.5),
            ("31.250", 31.25),
            ("1.25e3", 1250.0),
        ] {
            assert_eq!(
                parse(&format!("Filter: ON LP Fc {text} Hz")).unwrap().filters[0].frequency_hz,
                hz,
                "{text}"
            );
        }
    }

    #[test]
    fn a_line_that_is_not_understood_is_named() {
        for line in [
            "VSTPlugin: Library a.dll",
            "If: sampleRate == 48000",
            "Include: other.txt",
            "Fitler: ON PK Fc 100 Hz Gain 3 dB Q 1",
            "Preamp -6 dB",
            "Copy: SPARE=L",
            "GraphicEQ: 20 0; 100",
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
                prop_assert_eq!(parse(&lines(&correction).join("\n")).unwrap().filters, correction.filters);
            }
        }
    }

    #[test]
    fn a_device_gets_every_section_that_names_it_and_a_microphone_is_passed_over() {
        for text in [
            "Device: Headphones A; Speakers B\nPreamp: -1 dB\nDevice: Headphones A\nPreamp: -3 dB",
            "Device: Headset Mic\nPreamp: 9 dB\nDevice: DAC\nPreamp: -4 dB",
        ] {
            assert_eq!(parse(text).unwrap().preamp_db, -4.0, "{text}");
        }
    }
}
