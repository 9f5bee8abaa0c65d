//! What the plugins tell a CLAP host, against the engine.

use anyhow::Result;
use cohear_dsp::Processor;
use cohear_io::Preset;
use cohear_tests::host::{Clap, Host};
use cohear_tests::signal::{engine, noise, run};

use crate::*;

fn every_preset_gives_the_samples_of_the_engine<P: Processor>() -> Result<()> {
    let mut plugin = Clap::load(&name::<P>())?;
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

fn every_parameter_is_typed_shown_and_automated_to_the_frame<P: Processor>() -> Result<()> {
    let preset = Preset::new::<P>("Default");
    let (mut plugin, mut engine) =
        (started::<Clap, P>(&preset)?, engine::<P>(&preset, RATE_HZ, width(P::ID)));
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

for_each_plugin!(clap: every_preset_gives_the_samples_of_the_engine, every_parameter_is_typed_shown_and_automated_to_the_frame);
