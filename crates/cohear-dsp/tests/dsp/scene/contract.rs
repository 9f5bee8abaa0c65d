//! What a scene promises a game's two threads.

use cohear_dsp::Processor;
use cohear_dsp::scene::{MOST_SOURCES, SceneError};

use super::*;

const OUTPUTS: [Output; 2] = [Output::Binaural, Output::Ambix { order: 2 }];

/// Sources come, move and go at random, and parameters change. Each step is played in the blocks that `cut` gives.
fn churn(game: &mut Game, seed: u64, steps: usize, mut cut: impl FnMut() -> usize) {
    let mut random = Random::new(seed);
    let mut below = |end: usize| (random.uniform() * end as f32) as usize % end;
    for step in 0..steps {
        let mut source = Source::at(place(&mut Random::new(seed + step as u64)));
        (source.direction, source.directivity) = (Some([1.0, below(3) as f32, 0.0]), Some(below(25) as f32));
        let id = game.fed.get(below(game.fed.len() + 1)).map(|fed| fed.0);
        match (below(8), id) {
            (0..3, _) if game.fed.len() < 24 => {
                _ = game.add(&source, 0.0, noise(step as u64, 1, 999).remove(0));
            }
            (3, Some(id)) => game.remove(id),
            (4, _) => game.stand(source.position_m, below(720) as f32),
            (5, _) => {
                let index = below(Room::PARAMS.len());
                let (least, most) = Room::PARAMS[index].range();
                assert_no_alloc(|| game.control.set(index, least + (most - least) * below(5) as f32 / 4.0));
                game.control.set_geometry(below(4) > 0);
            }
            (_, Some(id)) => assert_no_alloc(|| game.control.update(id, &source)).unwrap(),
            _ => {}
        }
        let mut left = 300;
        while left > 0 {
            let frames = cut().min(left);
            game.play(frames);
            left -= frames;
        }
    }
}

#[test]
fn the_output_does_not_depend_on_the_blocks_and_nothing_allocates() {
    for (assets, output) in
        [&*LEVEL, &Assets::default()].into_iter().flat_map(|assets| OUTPUTS.map(|output| (assets, output)))
    {
        let (mut games, mut random) =
            ([(); 2].map(|()| Game::new(assets, "mix=80", 64, output)), Random::new(5));
        churn(&mut games[0], 1, 150, || 300);
        churn(&mut games[1], 1, 150, || (random.uniform().powi(3) * 200.0) as usize);
        assert!(games[0].output == games[1].output && peak(&games[0].output[1]) > 0.01, "{output:?}");
    }
}

#[test]
fn wild_changes_stay_bounded_at_every_rate() {
    for (seed, rate_hz) in (0..).zip([1000.0, 8000.0, 22_050.0, 44_100.0, 192_000.0]) {
        for (assets, output) in
            [&*LEVEL, &Assets::default()].into_iter().zip([0, 1].map(|n| OUTPUTS[(n + seed as usize) % 2]))
        {
            let mut game = Game::at_rate(rate_hz, assets, "", 64, output);
            churn(&mut game, seed, 300, || 300);
            // Every gain at its top comes to some 50 dB.
            assert!(game.output.iter().all(|channel| peak(channel) < 400.0), "{rate_hz} Hz, {output:?}");
        }
    }
}

#[test]
fn broken_input_is_silenced_and_the_end_is_exactly_zero() {
    for output in OUTPUTS {
        let mut games = [(); 2].map(|()| Game::new(&LEVEL, "", 2, output));
        for (game, faults) in games.iter_mut().zip([[0.0; 3], [f32::NAN, f32::INFINITY, 1e9]]) {
            let id =
                game.add(&Source::at([10.0, 7.0, 1.0]), 0.0, [&noise(1, 1, 500)[0][..], &faults].concat());
            game.play(5000);
            game.remove(id);
            game.play(game.control.tail_frames());
            let (loudest, done) = (peak(&game.output[0]), game.output[0].len());
            assert!(peak(&game.play(1000)[0][done..]) < 1e-5 * loudest);
            assert!(
                game.play(done + frames(1.0))
                    .iter()
                    .all(|channel| peak(&channel[channel.len() - 999..]) == 0.0)
            );
        }
        assert!(games[0].output == games[1].output);
    }
}

#[test]
fn a_full_scene_refuses_more_and_takes_one_for_each_that_has_gone() {
    let (mut game, source) =
        (Game::new(&Assets::default(), "", MOST_SOURCES, Output::Binaural), Source::at([1.0; 3]));
    let first: Vec<SourceId> = (0..MOST_SOURCES).map(|_| game.add(&source, 0.0, vec![0.001])).collect();
    assert_eq!(game.control.add(&source, 0.0), Err(SceneError::Full(256)));
    for _ in 0..1000 {
        game.remove(game.fed[0].0);
        game.add(&source, 0.0, vec![0.0]);
        game.play(128);
    }
    let stale = [first[0], first[255], SourceId::from_bits(0), SourceId::from_bits(u32::MAX)];
    assert!(stale.iter().all(|&id| game.control.update(id, &source) == Err(SceneError::UnknownSource)));

    // While the audio stands still, slots do not come back.
    let outcomes = (0..200).map(|_| {
        game.remove(game.fed[0].0);
        game.control.add(&source, 0.0).err()
    });
    assert!(outcomes.flatten().all(|error| error == SceneError::Busy));
    game.play(frames(0.3));
    assert!(game.control.add(&source, 0.0).is_ok());
}

#[test]
fn what_is_no_number_is_refused() {
    let new = |rate_hz, count, output| {
        Scene::new(rate_hz, count, output, &values::<Room>(""), &Assets::default()).err()
    };
    assert_eq!(new(RATE_HZ, 257, Output::Binaural), Some(SceneError::Count(257)));
    assert_eq!(new(RATE_HZ, 1, Output::Ambix { order: 0 }), Some(SceneError::Order(0)));
    assert!(new(f32::NAN, 1, Output::Binaural).is_some());

    let (mut game, good) = (Game::new(&LEVEL, "", 4, Output::Binaural), Source::at([1.0; 3]));
    for bad in [f32::NAN, f32::INFINITY] {
        let sources = [
            Source::at([1.0, bad, 1.0]),
            Source { direction: Some([bad; 3]), ..good },
            Source { directivity: Some(bad), ..good },
            Source { gain_db: bad, ..good },
        ];
        assert!(
            sources
                .iter()
                .all(|source| matches!(game.control.add(source, 0.0), Err(SceneError::NotANumber(_))))
        );
    }
    game.add(&Source { direction: Some([f32::MAX; 3]), ..Source::at([f32::MAX; 3]) }, 0.0, vec![1.0]);
    game.add(&Source { direction: Some([0.0; 3]), gain_db: f32::NEG_INFINITY, ..good }, 0.0, vec![1.0]);
    game.add(&Source::at(game.control.listener().position_m), 0.0, vec![0.1]);
    assert!((0.01..10.0).contains(&peak(&game.play(9000)[0])));
}

#[test]
fn a_game_thread_can_add_and_remove_while_the_audio_runs() {
    let (mut scene, mut control) =
        Scene::new(RATE_HZ, 8, Output::Binaural, &values::<Room>(""), &LEVEL).unwrap();
    let (sender, ids) = std::sync::mpsc::channel();
    std::thread::scope(|threads| {
        let game = threads.spawn(move || {
            let (mut random, mut added) = (Random::new(1), 0);
            while added < 300 {
                let Ok(id) = control.add(&Source::at(place(&mut random)), 0.0) else { continue };
                sender.send(id).unwrap();
                control.update(id, &Source::at(place(&mut random))).unwrap();
                control.remove(id).unwrap();
                added += 1;
            }
        });
        let (mut left, mut right, mut loudest) = ([0.0; 100], [0.0; 100], 0.0_f32);
        while !game.is_finished() {
            let fed: Vec<_> = ids.try_iter().map(|id| (id, &[0.1; 100][..])).collect();
            scene.process(fed, &mut [&mut left, &mut right]);
            loudest = loudest.max(peak(&left));
        }
        assert!((1e-4..100.0).contains(&loudest));
    });
}
