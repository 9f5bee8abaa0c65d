//! Ambi, on plane waves and diffuse fields.

use std::sync::Arc;

use cohear_dsp::ambi::{Analyser, Arrival, Format, Speaker, Speakers, channels_of, harmonics_of};
use cohear_dsp::bands::third_hz;
use cohear_dsp::head::{Direction, direction};
use cohear_dsp::{Ambi, Assets, Head, Processor, Random, Setup};

use crate::rig::*;

const LAYOUTS: [&str; 5] = ["stereo", "quad", "5.0", "7.0.4", "sphere"];

fn wave(signal: &[f32], towards: Direction, order: usize) -> Audio {
    harmonics_of::<64>(towards)[..channels_of(order)]
        .iter()
        .map(|gain| signal.iter().map(|x| x * gain).collect())
        .collect()
}

fn noise_from(towards: Direction, order: usize) -> Audio {
    wave(&noise(1, 1, frames(0.5))[0], towards, order)
}

fn diffuse(order: usize, seconds: f32) -> Audio {
    let scaled = |(acn, channel): (usize, Vec<f32>)| {
        channel.iter().map(|x| x / ((2 * acn.isqrt() + 1) as f32).sqrt()).collect()
    };
    noise(2, channels_of(order), frames(seconds)).into_iter().enumerate().map(scaled).collect()
}

fn directions(count: usize) -> Vec<Direction> {
    let mut random = Random::new(4);
    (0..count)
        .map(|_| direction(360.0 * random.uniform(), (2.0 * random.uniform() - 1.0).asin().to_degrees()))
        .collect()
}

/// Lined up with the input, and as long.
fn heard_with(settings: &str, assets: &Assets, mut field: Audio) -> Audio {
    let (values, length) = (values::<Ambi>(settings), field[0].len());
    let outputs = Speakers::chosen(values.as_slice(), assets).map_or(2, |speakers| speakers.channels());
    let mut ambi = Ambi::new(Setup::multichannel(RATE_HZ, field.len(), outputs).unwrap(), &values, assets);
    field.resize(field.len().max(outputs), Vec::new());
    field.iter_mut().for_each(|channel| channel.resize(length + ambi.latency_frames(), 0.0));
    run(&mut ambi, field)
        .iter()
        .take(outputs)
        .map(|channel| channel[ambi.latency_frames()..].to_vec())
        .collect()
}

fn heard(settings: &str, field: Audio) -> Audio {
    heard_with(settings, &Assets::default(), field)
}

fn error_db(a: &Audio, b: &Audio) -> f64 {
    db(energy(&a.concat().iter().zip(b.concat()).map(|(a, b)| a - b).collect::<Vec<_>>())
        / energy(&b.concat()))
}

fn arrivals(field: &Audio) -> Vec<Vec<Arrival>> {
    let mut analyser = Analyser::new(Setup::multichannel(RATE_HZ, 4, 2).unwrap());
    let part = |start: usize| {
        analyser.listen(
            &field.iter().map(|channel| &channel[start..start + 2400]).collect::<Vec<_>>(),
            &values::<Ambi>(""),
        );
        analyser.arrivals().collect()
    };
    (0..field[0].len()).step_by(2400).map(part).skip(4).collect()
}

#[test]
fn one_field_in_three_conventions_gives_one_output() {
    let mut field = diffuse(3, 0.5);
    field
        .iter_mut()
        .zip(noise_from(direction(40.0, 20.0), 3))
        .for_each(|(channel, wave)| channel[..frames(0.25)].copy_from_slice(&wave[..frames(0.25)]));
    for settings in ["method=magls", "method=coherence", "method=covariance", "method=dirac", "output=5.0"] {
        let [ambix, fuma, n3d] = Format::ALL.map(|format| {
            let written = (0..16)
                .map(|n| format.to_ambix(n, 16))
                .map(|(acn, gain)| field[acn].iter().map(|x| x / gain).collect());
            heard(&format!("{settings} yaw=25 format={}", format.name()), written.collect())
        });
        assert!(
            error_db(&fuma, &ambix) < -80.0 && error_db(&n3d, &ambix) < -80.0,
            "{settings}: {}",
            error_db(&fuma, &ambix)
        );
    }
}

#[test]
fn turning_to_a_source_brings_it_to_the_front_at_every_order() {
    for order in 1..=5 {
        let front = heard("method=magls", noise_from(direction(0.0, 0.0), order));
        assert!(
            error_db(
                &heard("method=magls yaw=70 pitch=25 roll=40", noise_from(direction(70.0, 25.0), order)),
                &front
            ) < -80.0
        );
        // With the right ear down, the left one points up.
        let left = heard("method=magls", noise_from(direction(90.0, 0.0), order));
        assert!(
            error_db(&heard("method=magls roll=90", noise_from(direction(0.0, 90.0), order)), &left) < -80.0
        );
    }
}

#[test]
fn a_turning_head_adds_no_zipper_noise_to_a_tone() {
    let mut ambi = Ambi::new(
        Setup::multichannel(RATE_HZ, 16, 2).unwrap(),
        &values::<Ambi>("method=magls"),
        &Assets::default(),
    );
    let (mut field, yaw) =
        (wave(&tone(1000.0, frames(1.5)), direction(0.0, 0.0), 3), cohear_dsp::ambi::params::YAW);
    for start in (0..frames(1.5)).step_by(480) {
        ambi.set(yaw, start as f32 / 480.0 - 75.0);
        ambi.process(
            &mut field.iter_mut().map(|channel| &mut channel[start..start + 480]).collect::<Vec<_>>(),
        );
    }
    let windowed: Vec<f32> = field[0][frames(0.5)..]
        .iter()
        .enumerate()
        .map(|(n, x)| x * (std::f32::consts::PI * n as f32 / RATE_HZ).sin().powi(2))
        .collect();
    let energy_in =
        |band_hz: [f32; 2]| band_power(&windowed, RATE_HZ, band_hz) * f64::from(band_hz[1] - band_hz[0]);
    assert!(db(energy_in([1060.0, 20_000.0]) / energy_in([940.0, 1060.0])) < -60.0);
}

#[test]
fn silent_higher_orders_and_a_missing_z_change_nothing() {
    let first = noise_from(direction(50.0, 0.0), 1);
    let (mut padded, wanted) = (first.clone(), heard("", first.clone()));
    padded.resize(16, vec![0.0; first[0].len()]);
    let wxy = vec![first[0].iter().map(|x| x / 2_f32.sqrt()).collect(), first[3].clone(), first[1].clone()];
    assert!(heard("", padded) == wanted && error_db(&heard("format=fuma", wxy), &wanted) < -100.0);
}

#[test]
fn every_method_puts_a_source_on_its_side_at_about_its_level() {
    for (method, order) in [("magls", 1), ("magls", 4), ("coherence", 1), ("covariance", 2), ("dirac", 1)] {
        let field = noise_from(direction(-70.0, 0.0), order);
        let (level, ears) =
            (band_power(&field[0], RATE_HZ, octave(2000.0)), heard(&format!("method={method}"), field));
        let [left_db, right_db] =
            [0, 1].map(|ear| db(band_power(&ears[ear], RATE_HZ, octave(2000.0)) / level));
        assert!(
            right_db > left_db + 4.0 && (0.0..7.0).contains(&right_db),
            "{method} {order}: {left_db}, {right_db}"
        );
    }
}

#[test]
fn a_diffuse_field_gets_the_heads_coherence_even_from_w_alone() {
    let mut omni = diffuse(1, 8.0);
    omni[1..].iter_mut().for_each(|channel| channel.fill(0.0));
    for (settings, field) in [
        ("method=coherence", diffuse(1, 8.0)),
        ("method=covariance", diffuse(3, 8.0)),
        ("method=dirac", diffuse(1, 8.0)),
        ("method=covariance", omni),
    ] {
        let ears = heard(settings, field);
        let error = |band: usize| {
            (coherence(&ears[0], &ears[1], [-0.5, 0.5].map(|edge| third_hz(band as f32 + edge)))
                - f64::from(Head::built_in().coherence()[band]))
            .abs()
        };
        let mean = (4..25).map(error).sum::<f64>() / 21.0;
        assert!(mean < 0.05, "{settings}: {mean}");
    }
}

#[test]
fn dirac_finds_a_plane_wave_and_tells_it_from_a_diffuse_field() {
    for towards in directions(12) {
        for arrival in arrivals(&noise_from(towards, 1)).concat() {
            let cosine: f32 = arrival.direction.iter().zip(towards).map(|(a, b)| a * b).sum();
            assert!(cosine > 2_f32.to_radians().cos() && arrival.diffuseness < 0.05, "{arrival:?}");
        }
    }
    let moments = arrivals(&diffuse(1, 5.0));
    for band in 0..moments[0].len() {
        let mean = moments.iter().map(|bands| bands[band].diffuseness).sum::<f32>() / moments.len() as f32;
        assert!(mean > 0.9, "band {band}: {mean}");
    }
}

#[test]
fn a_wave_from_a_loudspeaker_stays_there_and_every_direction_is_as_loud() {
    let mut assets = Assets::default();
    assets.speakers = Some(Arc::new(
        Speakers::new("odd", vec![[12.0, 3.0], [-31.0, 0.0], [77.0, 41.0], [160.0, -20.0]]).unwrap(),
    ));
    for name in LAYOUTS.into_iter().chain(["file"]) {
        let settings = format!("output={name}");
        for (n, &[azimuth, elevation]) in Speakers::chosen(values::<Ambi>(&settings).as_slice(), &assets)
            .unwrap()
            .degrees()
            .iter()
            .enumerate()
        {
            let energies: Vec<f64> =
                heard_with(&settings, &assets, noise_from(direction(azimuth, elevation), 1))
                    .iter()
                    .map(|channel| energy(channel))
                    .collect();
            assert!(energies.iter().sum::<f64>() < 1.01 * energies[n], "{name} {n}: {energies:?}");
        }
        for field in directions(12)
            .into_iter()
            .chain([[0.0, 0.0, 1.0], [-1.0, 0.0, 0.0]])
            .map(|towards| noise_from(towards, 1))
            .chain([diffuse(1, 2.0)])
        {
            let change_db =
                db(energy(&field[0]).recip() * energy(&heard_with(&settings, &assets, field).concat()));
            assert!(change_db.abs() < 0.5, "{name}: {change_db}");
        }
    }
}

#[test]
fn diffuse_sound_is_uncorrelated_and_weighted_by_each_loudspeakers_share_of_the_circle() {
    for decorrelator in ["delays", "network"] {
        let speakers = heard(&format!("output=5.0 decorrelator={decorrelator}"), diffuse(1, 3.0));
        for (speaker, degrees) in speakers.iter().zip([55.0, 55.0, 30.0, 110.0, 110.0]) {
            assert!(
                db(energy(speaker) / energy(&speakers.concat()) * 360.0 / degrees).abs() < 0.5,
                "{decorrelator}"
            );
        }
        assert!(coherence(&speakers[0], &speakers[2], [500.0, 8000.0]).abs() < 0.15, "{decorrelator}");
    }
}

#[test]
fn each_order_up_to_the_fifth_is_nearer_to_the_head_and_higher_ones_are_cut() {
    let (head, click) =
        (Head::built_in().table(RATE_HZ), [vec![0.0; 1000], vec![1.0], vec![0.0; 1047]].concat());
    let error_db = |order: usize| {
        let errors = directions(12).into_iter().flat_map(|towards| {
            let (mut taps, ears) =
                (vec![[0.0; 2]; click.len()], heard("method=magls", wave(&click, towards, order)));
            head.add_response(towards, 1.0, &mut taps);
            let error = |ear: usize, band| {
                band_power(&ears[ear], RATE_HZ, band)
                    / band_power(&taps.iter().map(|tap| tap[ear]).collect::<Vec<_>>(), RATE_HZ, band)
            };
            (0..24)
                .map(|n| db(error(n % 2, [n / 2, n / 2 + 1].map(|step| 2000.0 + 700.0 * step as f32))).abs())
                .collect::<Vec<_>>()
        });
        errors.sum::<f64>()
    };
    let errors_db = [3, 4, 5].map(error_db);
    assert!(errors_db.is_sorted_by(|lower, higher| lower > higher), "{errors_db:?}");
    let [fifth, seventh] = [5, 7].map(|order| heard("yaw=20", noise_from(direction(70.0, 10.0), order)));
    assert!(fifth == seventh);
}

#[test]
fn head_locked_stereo_reaches_the_ears_as_it_is_however_the_head_turns() {
    let stereo = noise(7, 2, frames(0.5));
    for (order, settings, spare) in
        [(1, "method=dirac", 0), (2, "", 0), (5, "method=magls", 0), (6, "", 0), (1, "head_locked=5-6", 10)]
    {
        let (field, settings) =
            (noise_from(direction(50.0, 0.0), order), format!("yaw=70 roll=20 {settings}"));
        let both = [field.clone(), stereo.clone(), vec![vec![0.0; frames(0.5)]; spare]].concat();
        let (with, without) = (heard(&settings, both.clone()), heard(&settings, field));
        let added =
            with.iter().zip(&without).map(|(a, b)| a.iter().zip(b).map(|(a, b)| a - b).collect()).collect();
        assert!(error_db(&added, &stereo) < -100.0, "{settings}");
        assert!(spare > 0 || heard(&format!("{settings} head_locked=off"), both) == without);
    }
    let front = heard("output=5.0 yaw=90", [vec![vec![0.0; frames(0.5)]; 4], stereo.clone()].concat());
    assert!(error_db(&front[..2].to_vec(), &stereo) < -80.0 && peak(&front[2..].concat()) < 1e-4);
}

#[test]
fn nearer_loudspeakers_are_delayed_and_turned_down_and_each_has_its_channel() {
    let (degrees, field) = ([[30.0, 0.0], [-30.0, 0.0], [180.0, 0.0]], diffuse(1, 0.5));
    let play = |speakers| {
        let mut assets = Assets::default();
        assets.speakers = Some(Arc::new(speakers));
        heard_with("output=file", &assets, field.clone())
    };
    let mut all = [(0, 0), (1, 1), (2, 3)].map(|(n, channel)| Speaker::new(degrees[n], Some(channel)));
    (all[0].distance_m, all[1].distance_m, all[2].distance_m, all[2].gain) =
        (Some(6.86), Some(3.43), Some(6.86), -2.0);
    all.reverse();
    let (even, got) = (
        play(Speakers::new("", degrees.into()).unwrap()),
        play(Speakers::arranged("", all.into(), 5).unwrap()),
    );
    let moved = |n: usize, frames: usize, gain: f32| -> Vec<f32> {
        [0.0].repeat(frames).iter().chain(&even[n]).map(|x| x * gain).take(even[n].len()).collect()
    };
    let wanted =
        vec![moved(0, 0, 1.0), moved(1, 480, 0.5), moved(0, 0, 0.0), moved(2, 0, -2.0), moved(0, 0, 0.0)];
    // What rings ahead of the first frame has been cut off.
    let later = |audio: &Audio| -> Audio { audio.iter().map(|channel| channel[480..].to_vec()).collect() };
    assert!(got.len() == 5 && error_db(&later(&got), &later(&wanted)) < -120.0);
}

#[test]
fn an_imaginary_loudspeaker_is_played_by_its_neighbours() {
    let real = [45.0, -45.0, 135.0, -135.0]
        .into_iter()
        .zip(0..)
        .map(|(azimuth, channel)| Speaker::new([azimuth, 0.0], Some(channel)));
    let mut assets = Assets::default();
    assets.speakers = Some(Arc::new(
        Speakers::arranged("", real.chain([Speaker::new([0.0, 60.0], None)]).collect(), 0).unwrap(),
    ));
    let energies: Vec<f64> = heard_with("output=file", &assets, noise_from(direction(0.0, 60.0), 1))
        .iter()
        .map(|own| energy(own))
        .collect();
    assert!(
        energies.len() == 4
            && db(energies[0] / energies[1]).abs() < 0.1
            && db(energies[0] / energies[2]) > 20.0
    );
}

#[test]
fn short_delays_keep_a_diffuse_click_within_ten_milliseconds() {
    let share_after = |settings: &str| {
        let speakers = heard(&format!("output=quad {settings}"), impulse(&[1.0, 0.0, 0.0, 0.0], frames(0.1)));
        speakers.iter().map(|own| energy(&own[frames(0.011)..])).sum::<f64>() / energy(&speakers.concat())
    };
    assert!(share_after("short_delays=on") < 0.02 && share_after("short_delays=off") > 0.2);
}

#[test]
fn behind_a_stereo_pair_a_source_is_panned_alike_by_either_kind_of_microphone() {
    for (azimuth, pattern) in [(140.0, 1.5), (180.0, 1.0), (120.0, 2.0), (10.0, 2.0)] {
        let play = |kind: &str| {
            heard(
                &format!("output=stereo pattern={pattern} microphones={kind}"),
                noise_from(direction(azimuth, 0.0), 1),
            )
        };
        assert!(error_db(&play("speakers"), &play("aimed")) < -40.0, "{azimuth}");
    }
}
