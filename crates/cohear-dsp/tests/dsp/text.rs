//! Values as people type them.

use cohear_dsp::{Processor, Reverb, Values};
use proptest::prelude::*;

fn parse(id: &str, text: &str) -> Result<f32, String> {
    let mut values = Values::defaults(Reverb::PARAMS);
    values.set_text(id, text).map(|()| values.get(id).unwrap()).map_err(|error| error.to_string())
}

#[test]
fn units_are_optional_and_convert() {
    for (id, text, value) in [
        ("decay", " 2,4 S", 2.4),
        ("decay", "800ms", 0.8),
        ("predelay", "0.02 s", 20.0),
        ("high_cut", "8.5k", 8500.0),
        ("gain", "−6 dB", -6.0),
        ("azimuth", "+30deg", 30.0),
        ("density", "64 lines", 2.0),
        ("freeze", "On", 1.0),
    ] {
        assert_eq!(parse(id, text), Ok(value));
    }
}

#[test]
fn a_mistake_gets_the_range_or_the_nearest_names() {
    for text in ["31", "nan", "inf", "2 Hz", "", "1,500"] {
        assert!(parse("decay", text).unwrap_err().ends_with("it takes 0.1 to 30 s"), "{text}");
    }
    assert!(parse("density", "20").unwrap_err().ends_with("16, 32 or 64 lines"));
    assert!(parse("predely", "1").unwrap_err().contains("the nearest are predelay"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(2000) })]

    #[test]
    fn any_text_is_refused_or_gives_a_valid_value(index in 0..Reverb::PARAMS.len(), text in "[-+−0-9.,ekmsHzdB%°İ ]{0,7}") {
        let param = Reverb::PARAMS[index];
        prop_assert!(param.parse(&text).iter().all(|&value| param.snap(value) == value));
    }
}
