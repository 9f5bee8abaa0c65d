//! The sound that everything is timed on.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use cohear_dsp::Response;
use cohear_io::audio::Reader;
use cohear_io::response::{self, Choice};
use cohear_tests::signal::{Audio, noise, room, wave};

use super::RATE_HZ;

/// The audio in one turn.
pub const FRAMES: usize = 1 << 15;

pub struct Material {
    pub name: String,
    stereo: Audio,
    pub room: Response,
}

impl Material {
    pub fn new(audio: Option<&Path>, response: Option<&Path>) -> Result<Self> {
        let corpus = in_corpus("music/vibe_ace.ogg");
        let (name, stereo) = match audio.or(corpus.as_deref()) {
            None => ("noise".to_owned(), noise(1, 2, FRAMES)),
            Some(path) => (path.file_name().unwrap_or_default().display().to_string(), middle_of(path)?),
        };
        let room = match response {
            None => room(RATE_HZ, 2.0, 0.2).part(0..2 * RATE_HZ as usize),
            Some(path) => response::read(&[path.to_owned()], Choice::default())?.response,
        };
        ensure!(room.channels.len() == 2, "the room response has to have two ears");
        Ok(Self { name, stereo, room })
    }

    /// Stereo as it is, or as an Ambisonic scene of two sources and their echoes.
    pub fn audio(&self, channels: usize) -> Audio {
        if channels == 2 {
            return self.stereo.clone();
        }
        let mut field = vec![vec![0.0; FRAMES]; channels];
        for n in 0..12_u16 {
            let (mut signal, gain) = (self.stereo[usize::from(n % 2)].clone(), if n < 2 { 1.0 } else { 0.3 });
            signal.rotate_right(usize::from(n / 2) * 1103);
            let degrees = [30.0 + 137.5 * f32::from(n), 25.0 * f32::from(n % 5) - 50.0];
            for (sums, channel) in field.iter_mut().zip(wave(&signal, degrees, channels.isqrt() - 1)) {
                sums.iter_mut().zip(channel).for_each(|(sum, x)| *sum += gain * x);
            }
        }
        field
    }
}

pub fn in_corpus(name: &str) -> Option<PathBuf> {
    std::env::var_os("COHEAR_CORPUS").map(|folder| PathBuf::from(folder).join(name))
}

fn middle_of(path: &Path) -> Result<Audio> {
    let channels = Reader::open(path)?.read_to_end(1 << 28)?;
    ensure!(!channels[0].is_empty(), "{} is empty", path.display());
    let part =
        |channel: &Vec<f32>| channel.iter().copied().cycle().skip(channel.len() / 2).take(FRAMES).collect();
    Ok(channels.iter().cycle().take(2).map(part).collect())
}
