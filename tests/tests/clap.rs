//! The built plugins in a CLAP host.

use std::sync::Arc;

use anyhow::Result;
use cohear_dsp::Processor;
use cohear_io::Preset;
use cohear_tests::host::Instance;
use cohear_tests::signal::{engine, noise, peak, run};

const RATE_HZ: f32 = 48_000.0;
const ODD_BLOCKS: &[usize] = &[735, 1, 0, 64, 4096, 17];

/// The channels of the usual track.
fn width(processor: &str) -> usize {
    if processor == "ambi" { 16 } else { 2 }
}

fn started(name: &str, preset: &Preset) -> Result<Instance> {
    let mut plugin = Instance::load(name)?;
    plugin.take_up(preset)?;
    plugin.start(RATE_HZ.into(), width(preset.processor) as u32)?;
    Ok(plugin)
}

/// The last factory preset, with a head from a file that no longer exists.
fn custom<P: Processor>() -> Result<Preset> {
    let (mut preset, folder) = (Preset::factory::<P>().pop().unwrap(), tempfile::tempdir()?);
    let path = folder.path().join("ball.sofa");
    cohear_tests::files::write_head(&path);
    preset.assets.custom_head = Some(Arc::new(cohear_io::sofa::read_head(&path)?));
    Ok(preset)
}

fn every_preset_gives_the_samples_of_the_engine<P: Processor>(name: &str) -> Result<()> {
    let mut plugin = Instance::load(name)?;
    for (n, preset) in Preset::factory::<P>().iter().enumerate() {
        let (rate_hz, channels) = (
            [44_100.0, 96_000.0, 48_000.0][n % 3],
            if P::ID == "ambi" { [16, 4, 9, 2][n % 4] } else { 1 + n % 2 },
        );
        plugin.take_up(preset)?;
        plugin.start(rate_hz.into(), channels as u32)?;
        let mut engine = engine::<P>(preset, rate_hz, channels);
        assert!(
            plugin.play(noise(1, channels, 30_000), ODD_BLOCKS)?
                == run(&mut engine, noise(1, channels, 30_000)),
            "{}",
            preset.name
        );
        assert_eq!(plugin.latency_frames() as usize, engine.latency_frames());
        assert_eq!(plugin.tail_frames().map(|frames| frames as usize), engine.tail_frames());
    }
    Ok(())
}

fn every_parameter_is_typed_shown_and_automated_to_the_frame<P: Processor>(name: &str) -> Result<()> {
    let preset = Preset::new::<P>("Default");
    let (mut plugin, mut engine) = (started(name, &preset)?, engine::<P>(&preset, RATE_HZ, width(P::ID)));
    for (index, param) in P::PARAMS.iter().enumerate() {
        let (value, input) = (
            param.value_at(if param.id == "bypass" { 0.0 } else { 0.63 }),
            noise(index as u64, width(P::ID), 3000),
        );
        assert!(plugin.is_automatable(param.name));
        plugin.type_at(1001, param.name, &param.text(value))?;
        let output = plugin.play(input.clone(), &[3000])?;
        let before = run(&mut engine, input.iter().map(|channel| channel[..1001].to_vec()).collect());
        engine.set(index, value);
        let after = run(&mut engine, input.iter().map(|channel| channel[1001..].to_vec()).collect());
        assert!(output[0] == [&before[0][..], &after[0]].concat(), "{}", param.id);
        assert!(plugin.text(param.name)?.eq_ignore_ascii_case(&param.text(value)), "{}", param.id);
    }
    Ok(())
}

fn state_restores_exactly_before_and_while_playing<P: Processor>(name: &str) -> Result<()> {
    let mut first = started(name, &custom::<P>()?)?;
    P::PARAMS
        .iter()
        .filter(|param| param.decimals() > 0)
        .for_each(|param| first.automate(0, param.name, 0.712_345));
    let (expected, state) = (first.play(noise(1, width(P::ID), 20_000), &[512])?, first.save()?);

    let mut second = Instance::load(name)?;
    second.restore(&state)?;
    second.start(RATE_HZ.into(), width(P::ID) as u32)?;
    assert!(second.play(noise(1, width(P::ID), 20_000), ODD_BLOCKS)? == expected && second.save()? == state);

    let mut third = started(name, &Preset::new::<P>("Default"))?;
    third.play(noise(2, width(P::ID), 5000), &[512])?;
    third.restore(&state)?;
    assert!(peak(&third.play(noise(2, width(P::ID), 5000), &[512])?) < 10.0);
    third.reset();
    assert!(third.play(noise(1, width(P::ID), 20_000), &[512])? == expected);
    Ok(())
}

fn state_that_is_damaged_or_newer_changes_nothing<P: Processor>(name: &str) -> Result<()> {
    let mut plugin = started(name, &custom::<P>()?)?;
    let state = plugin.save()?;
    let newer = Preset::new::<P>("Newer").to_json().replace("\"format\": 1", "\"format\": 999");
    let number = P::PARAMS.iter().find(|param| param.decimals() > 0).unwrap().id;
    for (pointer, value) in [
        ("/fields/preset".to_owned(), newer.into()),
        ("/fields".to_owned(), serde_json::json!({})),
        (format!("/params/{number}/f32"), 1e9.into()),
    ] {
        plugin.edit_state(|state| {
            state["params"]["bypass"]["bool"] = true.into();
            *state.pointer_mut(&pointer).unwrap() = value;
        })?;
        assert!(plugin.save()? == state, "{pointer}");
    }
    assert!(plugin.restore(&state[..state.len() / 2]).is_err() && plugin.save()? == state);
    Ok(())
}

/// The samples in `tests/saved` were written by the release of each format, and never change.
fn state_saved_by_each_release_opens_whole<P: Processor>(name: &str) -> Result<()> {
    let saved = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("saved");
    let preset = Preset::load::<P>(&saved.join(format!("{}-1.json", P::ID)))?;
    let mut plugin = Instance::load(name)?;
    plugin.restore(&std::fs::read(saved.join(format!("{}-1.clap-state", P::ID)))?)?;
    plugin.start(RATE_HZ.into(), width(P::ID) as u32)?;
    assert!(
        plugin.play(noise(1, width(P::ID), 20_000), &[512])?
            == run(&mut engine::<P>(&preset, RATE_HZ, width(P::ID)), noise(1, width(P::ID), 20_000))
    );
    Ok(())
}

macro_rules! hosted {
    ($module:ident, $processor:ty, $name:literal) => {
        hosted!($module, $processor, $name;
            every_preset_gives_the_samples_of_the_engine, every_parameter_is_typed_shown_and_automated_to_the_frame,
            state_restores_exactly_before_and_while_playing, state_that_is_damaged_or_newer_changes_nothing,
            state_saved_by_each_release_opens_whole);
    };
    ($module:ident, $processor:ty, $name:literal; $($test:ident),*) => {
        mod $module {
            $(#[test]
            fn $test() -> anyhow::Result<()> {
                super::$test::<$processor>($name)
            })*
        }
    };
}

hosted!(reverb, cohear_dsp::Reverb, "Cohear Reverb");
hosted!(headphones, cohear_dsp::Headphones, "Cohear Headphones");
hosted!(room, cohear_dsp::Room, "Cohear Room");
hosted!(ambi, cohear_dsp::Ambi, "Cohear Ambi");
