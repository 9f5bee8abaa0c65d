//! What hosts do with blocks, rates, the bypass, the transport and bounces.

use cohear_dsp::Headphones;
use cohear_tests::host::{Clap, Vst3};
use cohear_tests::signal::{Audio, engine, noise, peak, run};

use crate::*;

/// The default sound, with all the tail that it can have.
fn ringing<P: Processor>() -> Preset {
    let mut preset = Preset::new::<P>("Ringing");
    for (id, text) in [("decay", "6"), ("room", "60")] {
        let _ = preset.values.set_text(id, text);
    }
    preset
}

fn silence<P: Processor>(frames: usize) -> Audio {
    vec![vec![0.0; frames]; width(P::ID)]
}

fn any_blocks_at_one_rate_after_another_give_the_engines_samples<H: Host, P: Processor>() -> Result<()> {
    let preset = ringing::<P>();
    let mut plugin = started::<H, P>(&preset)?;
    for (rate_hz, blocks) in
        [(44_100.0, &[735][..]), (96_000.0, ODD_BLOCKS), (22_050.0, &[1]), (192_000.0, &[8192, 0, 3])]
    {
        plugin.start(rate_hz.into(), width(P::ID) as u32)?;
        plugin.locate(0);
        let input = noise(1, width(P::ID), 12_000);
        let expected = run(&mut engine::<P>(&preset, rate_hz, width(P::ID)), input.clone());
        assert!(plugin.play(input, blocks)? == expected, "at {rate_hz} Hz");
    }
    Ok(())
}

fn no_stale_tail_follows_a_reset_a_jump_or_the_bypass<H: Host, P: Processor>() -> Result<()> {
    for event in ["nothing", "reset", "jump", "bypass"] {
        let mut plugin = started::<H, P>(&ringing::<P>())?;
        plugin.locate(480_000);
        plugin.play(noise(1, width(P::ID), 24_000), &[512])?;
        match event {
            "reset" => plugin.reset(),
            "jump" => plugin.locate(0),
            "bypass" => {
                plugin.place(0, "Bypass", 1.0);
                plugin.play(noise(1, width(P::ID), 4800), &[512])?;
                plugin.play(silence::<P>(24_000), &[512])?;
                plugin.place(0, "Bypass", 0.0);
            }
            _ => {}
        }
        let left_over = peak(&plugin.play(silence::<P>(24_000), &[512])?);
        assert!(
            if event == "nothing" { left_over > 0.01 } else { left_over < 1e-5 },
            "{left_over} after {event}"
        );
    }
    Ok(())
}

fn a_bounce_is_the_same_as_playback<H: Host, P: Processor>() -> Result<()> {
    let mut plugin = H::load(&name::<P>())?;
    let mut render = |is_offline: bool, block: usize| {
        plugin.take_up(&custom::<P>()?)?;
        plugin.start_as(RATE_HZ.into(), width(P::ID) as u32, is_offline)?;
        plugin.locate(0);
        let (mut input, mut output) = (noise(1, width(P::ID), 32_000), silence::<P>(32_000));
        let numbers: Vec<_> = P::PARAMS.iter().filter(|param| param.decimals() > 0).collect();
        for start in (0..32_000).step_by(block) {
            for (n, param) in
                numbers.iter().enumerate().filter(|(n, _)| (start..start + block).contains(&(601 * n)))
            {
                plugin.place((601 * n - start) as u32, param.name, 0.4);
            }
            plugin.process(&mut input, &mut output, start..start + block)?;
        }
        anyhow::Ok(output)
    };
    let (played, bounced) = (render(false, 64)?, render(true, 8000)?);
    assert!(peak(&played) > 1e-3 && played == bounced);
    Ok(())
}

for_each_plugin!(both: any_blocks_at_one_rate_after_another_give_the_engines_samples,
    no_stale_tail_follows_a_reset_a_jump_or_the_bypass, a_bounce_is_the_same_as_playback);

#[test]
fn monitor_only_spares_each_bounce_and_no_playback() -> Result<()> {
    fn check<H: Host>() -> Result<()> {
        let mut preset = Preset::new::<Headphones>("Monitoring");
        preset.values.set_text("monitor_only", "on")?;
        let (mut plugin, input) = (started::<H, Headphones>(&preset)?, noise(1, 2, 9600));
        let latency = engine::<Headphones>(&preset, RATE_HZ, 2).latency_frames();
        for is_offline in [true, false, false, true] {
            plugin.start_as(RATE_HZ.into(), 2, is_offline)?;
            let output = plugin.play(input.clone(), &[512])?;
            assert_eq!(output[0][latency..] == input[0][..9600 - latency], is_offline);
        }
        Ok(())
    }
    check::<Clap>().and(check::<Vst3>())
}
