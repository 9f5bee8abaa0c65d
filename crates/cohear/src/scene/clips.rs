//! A scene's sounds, in memory as mono at one sample rate.

use std::collections::hash_map::{Entry, HashMap};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, ensure};
use cohear_dsp::{SetupError, is_sound};
use cohear_io::audio::Reader;
use cohear_io::resample;
use cohear_io::scene::Sound;

use crate::console;

/// Of all files together: 3 hours at 48 kHz, which take 2 GB.
const MOST_FRAMES: usize = 1 << 29;

pub struct Clips {
    pub rate_hz: u32,
    /// For each source. Those that play the same file share it.
    pub samples: Vec<Rc<[f32]>>,
}

impl Clips {
    pub fn read(sounds: &[Sound], rate_hz: Option<u32>) -> anyhow::Result<Self> {
        let highest = |most: u32, sound: &Sound| anyhow::Ok(Reader::open(&sound.file)?.rate_hz().max(most));
        let highest_hz = sounds.iter().try_fold(0, highest)?;
        let (rate_hz, mut known, mut spare_frames) =
            (rate_hz.unwrap_or(highest_hz), HashMap::new(), MOST_FRAMES);
        let mut samples = Vec::new();
        for Sound { file, loops, .. } in sounds {
            console::go_on()?;
            let clip: &Rc<[f32]> = match known.entry((file, loops)) {
                Entry::Occupied(clip) => clip.into_mut(),
                Entry::Vacant(place) => {
                    let clip = read_one(file, *loops, rate_hz, spare_frames)?;
                    spare_frames = spare_frames.saturating_sub(clip.len());
                    place.insert(clip.into())
                }
            };
            samples.push(clip.clone());
        }
        Ok(Self { rate_hz, samples })
    }
}

fn read_one(path: &Path, loops: bool, to_hz: u32, spare_frames: usize) -> anyhow::Result<Vec<f32>> {
    let mut reader = Reader::open(path)?;
    let (count, from_hz) = (reader.channels(), reader.rate_hz());
    ensure!(count <= 2, "{}: {}", path.display(), SetupError::Channels(count));
    let channels = reader
        .read_to_end((spare_frames as f64 * (f64::from(from_hz) / f64::from(to_hz)).min(1.0)) as usize)?;
    reader.warning().inspect(|warning| console::warn(path, warning));
    if count == 2 && channels[0] != channels[1] {
        console::note(path, "is stereo, and is played as the mean of its two channels");
    }
    let broken = channels.iter().flatten().filter(|&&x| !is_sound(x)).count();
    if broken > 0 {
        console::warn(
            path,
            format!("{broken} samples are not numbers or are above +40 dBFS, and were silenced"),
        );
    }
    let mean = |frame: usize| {
        channels.iter().map(|channel| channel[frame]).filter(|&x| is_sound(x)).sum::<f32>() / count as f32
    };
    let samples: Vec<f32> = (0..channels[0].len()).map(mean).collect();
    if from_hz == to_hz || samples.is_empty() {
        return Ok(samples);
    }
    console::note(path, format!("is at {from_hz} Hz, and is converted to the scene's {to_hz} Hz"));
    // A loop is converted between a second of its own end and of its start, so that its seam stays clean.
    let (frames, lead) = (samples.len(), if loops { from_hz as usize } else { 0 });
    let wrapped =
        samples.iter().copied().cycle().skip(frames - lead % frames).take(frames + 2 * lead).collect();
    let converted = resample(wrapped, from_hz, to_hz).with_context(|| path.display().to_string())?;
    let scaled = |frames: usize| (frames as f64 * f64::from(to_hz) / f64::from(from_hz)).round() as usize;
    Ok(converted.into_iter().skip(scaled(lead)).take(scaled(frames)).collect())
}
