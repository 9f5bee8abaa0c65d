//! How a scene sounds: against formulas, against Room, and while things change.

use cohear_dsp::{Processor, Setup};

use super::*;

/// The strongest part of 5 ms above 3 kHz, over the whole's level, in dB.
fn splatter_db(samples: &[f32]) -> f64 {
    const FRAMES: usize = 512;
    let window = |n: usize| (std::f32::consts::PI * n as f32 / FRAMES as f32).sin().powi(4);
    let powers = samples.windows(FRAMES).step_by(FRAMES / 4).map(|part| {
        let part: Vec<f32> = part.iter().enumerate().map(|(n, x)| x * window(n)).collect();
        [[0.0, 24_000.0], [3000.0, 24_000.0]]
            .map(|band| band_power(&part, RATE_HZ, band) * f64::from(band[1] - band[0]))
    });
    let [whole, high] =
        powers.fold([0.0; 2], |most: [f64; 2], own| [most[0].max(own[0]), most[1].max(own[1])]);
    db(high / whole)
}

#[test]
fn one_source_has_the_response_that_room_gives_it() {
    for (assets, settings) in [
        (&*LEVEL, "source_x=10 source_y=7"),
        (&*LEVEL, "source_x=7 directivity=3 source_turn=90 doppler=off yaw=70 late_level=-6"),
        (&Assets::default(), "mix=50 gain=-4"),
        (&Assets::default(), "engine=traced tail=classic decay=1.5"),
        (&Assets::default(), "source_x=2.6 source_y=2.5 source_z=1.6 pitch=20 roll=10"),
    ] {
        let (values, click) = (values::<Room>(settings), impulse(&[1.0, 0.0], frames(1.0)));
        let mut game = Game::new(assets, settings, 64, Output::Binaural);
        let at = ["source_x", "source_y", "source_z"].map(|id| values.get(id).unwrap());
        game.add(&Source::at(at), 0.0, click[0].clone());
        let wanted = run(&mut Room::new(Setup::new(RATE_HZ, 1).unwrap(), &values, assets), click);
        for (own, room) in game.play(frames(1.0)).iter().zip(&wanted) {
            for band in [125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0].map(octave) {
                let error_db = db(band_power(own, RATE_HZ, band) / band_power(room, RATE_HZ, band));
                assert!(error_db.abs() < 0.3, "{settings}: {error_db} dB at {band:?}");
            }
        }
    }
}

#[test]
fn a_moving_source_has_dopplers_pitch_even_when_it_is_moved_in_steps() {
    for (speed_m_per_s, others) in [(10.0, 0), (-30.0, 0), (10.0, 12)] {
        let settings = format!("{DIRECT_ALONE} length=100 air=off");
        let mut game = Game::new(&Assets::default(), &settings, 16, Output::Binaural);
        (0..others).for_each(|_| _ = game.add(&Source::at([3.0, 3.0, 1.0]), 0.0, tone(100.0, 480)));
        let id = game.add(&Source::at([50.0, 2.2, 1.6]), 0.0, tone(4000.0, 12));
        for step in 0..60_u8 {
            game.control
                .update(id, &Source::at([50.0 + speed_m_per_s * f32::from(step) / 60.0, 2.2, 1.6]))
                .unwrap();
            game.play(800);
        }
        let window = |n: usize| (std::f32::consts::PI * n as f32 / 24_000.0).sin().powi(2);
        let heard: Vec<f32> =
            game.output[0][24_000..].iter().enumerate().map(|(n, x)| x * window(n)).collect();
        // The delay is that of the moment of hearing, as when the listener moves.
        let wanted_hz = 4000.0 * (1.0 - speed_m_per_s / 343.0);
        let power = |reach_hz: f32| {
            bins(&heard, RATE_HZ, [wanted_hz - reach_hz, wanted_hz + reach_hz])
                .iter()
                .map(|bin| bin.norm_sqr())
                .sum::<f64>()
        };
        // Steps are taken at the next tick, which leaves a slight vibrato. This is a sixth of the shift.
        let share = power(2.0 * speed_m_per_s.abs()) / power(1000.0);
        assert!(share > 0.98, "{speed_m_per_s} m/s: {share}");
    }
}

#[test]
fn a_source_radiates_as_a_cardioid_where_it_points() {
    let level = |direction: [f32; 3]| {
        let mut game = Game::new(&Assets::default(), DIRECT_ALONE, 1, Output::Ambix { order: 1 });
        let source = Source {
            direction: Some(direction),
            directivity: Some(3.0),
            gain_db: -6.0,
            ..Source::at([4.6, 2.2, 1.6])
        };
        game.add(&source, 0.0, tone(500.0, 96));
        energy(&game.play(9600)[0][4800..]) / energy(&tone(500.0, 4800))
    };
    for (direction, pattern) in
        [([-5.0, 0.0, 0.0], 1.0), ([0.0, 0.0, 0.1], 0.5), ([1.0, 1.0, 0.0], 0.146_45_f64)]
    {
        assert!((db(level(direction)) - db(3.0 * pattern.powi(2) / 4.0) + 6.0).abs() < 0.1);
    }
}

#[test]
fn ambix_has_the_direct_sound_as_a_plane_wave_and_a_boxs_tail_as_a_diffuse_field() {
    let play = |settings: &str| {
        let mut game = Game::new(&Assets::default(), settings, 1, Output::Ambix { order: 2 });
        game.stand([2.0, 2.0, 1.0], 90.0);
        game.add(&Source::at([4.0, 3.0, 2.9]), 0.0, impulse(&[1.0], frames(1.5)).remove(0));
        game.play(frames(1.5)).clone()
    };
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    let (direct, [x, y, z]) = (play(DIRECT_ALONE), [1.0, -2.0, 1.9].map(|side_m| side_m / 8.61_f64.sqrt()));
    for (channel, wanted) in [(1, y), (2, z), (3, x), (4, 3.0_f64.sqrt() * x * y), (6, 1.5 * z * z - 0.5)] {
        assert!((dot(&direct[0], &direct[channel]) / energy(&direct[0]) - wanted).abs() < 1e-3);
    }
    let late = play("direct_level=-60 early_level=-60 decay=1");
    for (n, channel) in late.iter().enumerate() {
        assert!(db(energy(channel) * (2 * n.isqrt() + 1) as f64 / energy(&late[0])).abs() < 0.1);
        assert!(
            late[..n]
                .iter()
                .all(|other| dot(channel, other).abs() < 0.1 * (energy(channel) * energy(other)).sqrt())
        );
    }
}

#[test]
fn in_ambix_the_sound_from_round_a_corner_comes_along_the_corridor() {
    let mut game = Game::new(&LEVEL, "direct_level=-60", 1, Output::Ambix { order: 1 });
    game.stand([2.0, 2.0, 1.5], -90.0);
    game.add(&Source::at([10.0, 8.0, 1.5]), 0.0, noise(1, 1, frames(1.0)).remove(0));
    let field = game.play(frames(1.0));
    let [y, z, x] =
        [1, 2, 3].map(|n| field[0].iter().zip(&field[n]).map(|(w, v)| f64::from(w * v)).sum::<f64>());
    assert!(y > 0.1 * energy(&field[0]) && y > 2.0 * x.hypot(z), "{x} {y} {z}");
}

#[test]
fn without_geometry_a_hidden_source_is_as_loud_as_its_distance_says() {
    let mut game = Game::new(&LEVEL, DIRECT_ALONE, 1, Output::Ambix { order: 1 });
    game.stand([2.0, 2.0, 1.5], 0.0);
    game.add(&Source::at([10.0, 8.0, 1.5]), 0.0, tone(1000.0, 48));
    let mut level_db = |is_on: bool| {
        game.control.set_geometry(is_on);
        let heard = &game.play(9600)[0];
        db(energy(&heard[heard.len() - 480..]) / energy(&tone(1000.0, 480)))
    };
    assert!(level_db(true) < -35.0 && (level_db(false) + 20.0).abs() < 0.2 && level_db(true) < -35.0);
}

#[test]
fn sources_come_go_and_jump_with_no_click() {
    for (assets, output) in [
        (&*LEVEL, Output::Binaural),
        (&*LEVEL, Output::Ambix { order: 1 }),
        (&Assets::default(), Output::Binaural),
    ] {
        let (mut game, mut random) = (Game::new(assets, "", 24, output), Random::new(2));
        for step in 0..120 {
            let source = Source::at(place(&mut random));
            match step % 4 {
                _ if game.fed.len() < 20 => {
                    _ = game.add(&source, 0.02, tone(100.0 * f64::from(1 + step % 5), 480))
                }
                0 => game.control.update(game.fed[5].0, &Source { gain_db: -9.0, ..source }).unwrap(),
                1 => game.stand(source.position_m, 180.0 * random.gaussian()),
                _ => game.remove(game.fed[0].0),
            }
            game.play(1111);
        }
        assert!(splatter_db(&game.output[0]) < -60.0, "{output:?}: {}", splatter_db(&game.output[0]));
    }
}

#[test]
fn a_source_that_is_removed_and_no_longer_fed_fades_out() {
    let mut game = Game::new(&Assets::default(), DIRECT_ALONE, 1, Output::Binaural);
    for frames in [4801, 3333, 6464] {
        let id = game.add(&Source::at([4.0, 2.0, 1.0]), 0.02, tone(400.0, 120));
        game.play(frames);
        game.remove(id);
        game.play(3000);
    }
    assert!(splatter_db(&game.output[0]) < -70.0, "{}", splatter_db(&game.output[0]));
}

/// Louder sources come and go, which takes a source's detail and gives it back. They play the same whichever sign it
/// has, so the difference of two renders is that source alone.
#[test]
fn a_change_of_detail_keeps_the_level_in_every_octave() {
    let period = noise(1, 1, 480).remove(0);
    for at in [[4.0, 2.2, 1.6], [2.6, 3.9, 1.6], [1.0, 1.0, 0.5], [3.0, 2.0, 2.8]] {
        let [plus, minus] = [1.0, -1.0].map(|sign| {
            let mut game = Game::new(&Assets::default(), DIRECT_ALONE, 16, Output::Binaural);
            game.add(&Source::at(at), 0.0, period.iter().map(|x| sign * x).collect());
            game.play(4800);
            let loud = Source { gain_db: 20.0, ..Source::at([3.0, 3.0, 1.0]) };
            let others: Vec<_> = (0..12).map(|_| game.add(&loud, 0.0, tone(100.0, 480))).collect();
            game.play(14_400);
            others.into_iter().for_each(|id| game.remove(id));
            game.play(19_200).clone()
        });
        let ears: Audio = plus
            .iter()
            .zip(&minus)
            .map(|(plus, minus)| plus.iter().zip(minus).map(|(a, b)| a - b).skip(2400).collect())
            .collect();
        let (lap, laps) = (|ear: usize, n: usize| &ears[ear][480 * n..][..480], ears[0].len() / 480);
        let change = |n: usize| {
            lap(0, n).iter().zip(lap(0, 0)).map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>()
                / energy(lap(0, 0))
        };
        assert!(change(30) > 1e-3 && change(laps - 1) < 1e-6, "the detail goes and returns");
        let worst_db = |ears: &[usize], band: [f32; 2]| {
            let power =
                |n: usize| ears.iter().map(|&ear| band_power(lap(ear, n), RATE_HZ, band)).sum::<f64>();
            (0..laps).map(|n| db(power(n) / power(0)).abs()).fold(0.0, f64::max)
        };
        let by_ear = [0, 1].map(|ear| worst_db(&[ear], [100.0, 11_300.0]));
        let by_octave =
            [250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0].map(|hz| worst_db(&[0, 1], octave(hz)));
        // In the treble the two ways differ in phase, so their fade dips by some 3 dB.
        let errors_db = by_ear.iter().chain(&by_octave).zip([2.5, 2.5, 1.0, 1.5, 2.0, 3.0, 1.5, 4.5]);
        assert!(errors_db.into_iter().all(|(&db, most_db)| db < most_db), "{at:?}: {by_ear:?} {by_octave:?}");
    }
}

#[test]
fn a_source_that_passes_close_to_the_head_does_not_buzz() {
    let mut game = Game::at_rate(44_100.0, &Assets::default(), DIRECT_ALONE, 1, Output::Binaural);
    let id = game.add(&Source::at([2.0, 2.5, 1.6]), 0.02, tone(500.0, 96));
    for step in 0..200_u8 {
        game.control.update(id, &Source::at([2.0 + 0.006 * f32::from(step), 2.5, 1.6])).unwrap();
        game.play(256);
    }
    assert!(splatter_db(&game.output[0][4800..]) < -80.0, "{}", splatter_db(&game.output[0][4800..]));
}
