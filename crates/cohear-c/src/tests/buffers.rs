//! Audio in any layout and any blocks, against the engine called directly.

use std::ptr::null_mut;

use cohear_dsp::scene::{Listener, Output, Scene, Source};
use cohear_dsp::{Ambi, Headphones, Processor, Random, Reverb, Room};
use cohear_io::Preset;
use cohear_tests::signal::{Audio, engine, noise, peak, run};

use super::caller::*;

const FRAMES: usize = 9000;

/// The first frame and the length of each: none, a few, or more than the interface's own buffers hold.
fn blocks(seed: u64) -> Vec<(usize, usize)> {
    let (mut random, mut blocks, mut first) = (Random::new(seed), vec![(0, 0)], 0);
    while first < FRAMES {
        let length = ((3000.0 * random.uniform().powi(3)) as usize).min(FRAMES - first);
        blocks.push((first, length));
        first += length;
    }
    blocks
}

fn interleave(audio: &[Vec<f32>]) -> Vec<f32> {
    (0..FRAMES).flat_map(|frame| audio.iter().map(move |channel| channel[frame])).collect()
}

fn pointers(audio: &mut Audio, first: usize) -> Vec<*mut f32> {
    audio.iter_mut().map(|channel| channel[first..].as_mut_ptr()).collect()
}

unsafe fn check<P: Processor>(kind: CohearKind, inputs: usize) {
    let mut input = noise(1, inputs, FRAMES);
    input[0][100] = f32::NAN;
    let wanted = run(&mut engine::<P>(&Preset::new::<P>(""), RATE_HZ, inputs), input.clone());
    let (wanted, made) = (&wanted[..2], processor(preset(kind), inputs as u32));
    assert!((0.01..10.0).contains(&peak(wanted)));

    for is_in_place in [false, true] {
        let (mut input, mut output) = (input.clone(), vec![vec![7.0; FRAMES]; 2]);
        for (first, frames) in blocks(is_in_place.into()) {
            let (from, mut to) = (pointers(&mut input, first), pointers(&mut output, first));
            if is_in_place {
                to[1] = from[0];
            }
            ok(cohear_processor_process(made, from.as_ptr().cast(), inputs, to.as_ptr(), 2, frames));
        }
        assert!(
            [&output[0], if is_in_place { &input[0] } else { &output[1] }] == [&wanted[0], &wanted[1]],
            "{}",
            P::ID
        );
        ok(cohear_processor_reset(made));
    }

    let (input, mut output) = (interleave(&input), vec![7.0; 2 * FRAMES]);
    if inputs == 2 {
        output.clone_from(&input);
    }
    for (first, frames) in blocks(2) {
        let to = output[2 * first..].as_mut_ptr();
        let from = if inputs == 2 { to } else { input[inputs * first..].as_ptr() };
        ok(cohear_processor_process_interleaved(made, from, inputs * frames, to, 2 * frames, frames));
    }
    assert!(output == interleave(wanted), "{}", P::ID);
    cohear_processor_free(made);
}

#[test]
fn a_processor_gives_the_engines_samples() {
    unsafe {
        check::<Reverb>(COHEAR_REVERB, 1);
        check::<Reverb>(COHEAR_REVERB, 2);
        check::<Headphones>(COHEAR_HEADPHONES, 2);
        check::<Headphones>(COHEAR_HEADPHONES, 6);
        check::<Room>(COHEAR_ROOM, 1);
        check::<Ambi>(COHEAR_AMBI, 9);
    }
}

#[test]
fn a_scene_gives_the_engines_samples() {
    let (defaults, mut input) = (Preset::new::<Room>(""), noise(2, 2, FRAMES));
    let (plain, at, degrees) = ([6.0, 1.0, 1.0], [1.0, 4.0, 2.0], [30.0, 10.0, -20.0]);
    let aimed = CohearSource { direction: [0.0, 2.0, 0.0], directivity: 5.0, gain_db: -3.0, ..source(at) };
    for (order, output) in [(0, Output::Binaural), (2, Output::Ambix { order: 2 })] {
        let (mut engine, mut control) =
            Scene::new(RATE_HZ, 2, output, &defaults.values, &defaults.assets).unwrap();
        control.set_listener(&Listener { position_m: [3.0, 3.0, 1.0], degrees }).unwrap();
        control.set(defaults.values.index_of("late_level").unwrap(), -9.0);
        let sources = [
            Source::at(plain),
            Source {
                position_m: at,
                direction: Some([0.0, 1.0, 0.0]),
                directivity: Some(5.0),
                gain_db: -3.0,
            },
        ];
        let ids = sources.map(|source| control.add(&source, 0.01).unwrap());
        let (channels, mut wanted) = (output.channels(), vec![vec![0.0; FRAMES]; output.channels()]);
        let fed = ids.into_iter().zip(input.iter().map(Vec::as_slice));
        engine.process(fed, &mut wanted.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        assert!(peak(&wanted) > 0.01);

        for is_interleaved in [false, true] {
            let (mut planar, mut interleaved) =
                (vec![vec![7.0; FRAMES]; channels], vec![7.0; channels * FRAMES]);
            unsafe {
                let (scene, control) = scene(preset(COHEAR_ROOM), scene_setup(2, order));
                assert_eq!(got(|count| cohear_scene_output_channels(scene, count)) as usize, channels);
                ok(cohear_control_set_listener(control, &listener([3.0, 3.0, 1.0], degrees)));
                ok(cohear_control_set(
                    control,
                    got(|n| cohear_param_index(COHEAR_ROOM, c"late_level".as_ptr(), n)),
                    -9.0,
                ));
                let ids = [source(plain), aimed]
                    .map(|source| got(|id| cohear_control_add(control, &source, 0.01, id)));
                cohear_control_free(control);
                for (first, frames) in blocks(3) {
                    let (from, to) = (pointers(&mut input, first), pointers(&mut planar, first));
                    let (ids, from, whole) =
                        (ids.as_ptr(), from.as_ptr().cast(), interleaved[channels * first..].as_mut_ptr());
                    ok(match is_interleaved {
                        true => cohear_scene_process_interleaved(
                            scene,
                            ids,
                            from,
                            2,
                            whole,
                            channels * frames,
                            frames,
                        ),
                        false => cohear_scene_process(scene, ids, from, 2, to.as_ptr(), channels, frames),
                    });
                }
                cohear_scene_free(scene);
            }
            assert!(
                if is_interleaved { interleaved == interleave(&wanted) } else { planar == wanted },
                "{output:?}"
            );
        }
    }
}

#[test]
fn a_frozen_reverb_rings_for_ever_and_ambi_has_the_channels_of_its_layout() {
    unsafe {
        let (reverb, ambi) = (preset(COHEAR_REVERB), preset(COHEAR_AMBI));
        ok(cohear_preset_set_text(reverb, c"freeze".as_ptr(), c"on".as_ptr(), null_mut()));
        assert_eq!(got(|frames| cohear_processor_tail(processor(reverb, 2), frames)), usize::MAX);
        ok(cohear_preset_set_text(ambi, c"output".as_ptr(), c"7.0.4".as_ptr(), null_mut()));
        assert_eq!(got(|channels| cohear_processor_output_channels(processor(ambi, 4), channels)), 11);
    }
}
