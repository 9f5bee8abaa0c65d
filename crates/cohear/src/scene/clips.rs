//! A scene's sounds, in memory as mono at one sample rate.

use std::collections::hash_map::{Entry, HashMap};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, ensure};
use cohear_dsp::{SetupError, is_sound};
use cohear_io::audio::{Direction, Loop, Metadata, Reader};
use cohear_io::resample;
use cohear_io::scene::Sound;

use crate::console;
use crate::cross_fade::{JOIN_S, cross_fade};

/// Of all files together: 3 hours at 48 kHz, which take 2 GB.
const MOST_FRAMES: usize = 1 << 29;

pub struct Clips {
    pub rate_hz: u32,
    /// For each source. Those that play the same file share it.
    pub each: Vec<Rc<Clip>>,
}

pub struct Clip {
    pub samples: Vec<f32>,
    /// Where a loop goes on once the samples have ended.
    pub loop_start: Option<usize>,
    /// How long it takes to play once, or to the end of its first lap.
    pub frames: usize,
}

impl Clip {
    /// The samples that are due after so many have been played, as far as they run on unbroken.
    pub fn after(&self, played: u64) -> &[f32] {
        let place = match self.loop_start.map(|start| start as u64) {
            Some(start) if played > start => start + (played - start) % (self.samples.len() as u64 - start),
            _ => played.min(self.samples.len() as u64),
        };
        &self.samples[place as usize..]
    }
}

impl Clips {
    pub fn read(sounds: &[Sound], rate_hz: Option<u32>) -> anyhow::Result<Self> {
        let highest = |most: u32, sound: &Sound| anyhow::Ok(Reader::open(&sound.file)?.rate_hz().max(most));
        let highest_hz = sounds.iter().try_fold(0, highest)?;
        let (rate_hz, mut known, mut spare_frames) =
            (rate_hz.unwrap_or(highest_hz), HashMap::new(), MOST_FRAMES);
        let mut clips = Vec::new();
        for Sound { file, loops, .. } in sounds {
            console::go_on()?;
            let clip: &Rc<Clip> = match known.entry((file, loops)) {
                Entry::Occupied(clip) => clip.into_mut(),
                Entry::Vacant(place) => {
                    let clip = read_one(file, *loops, rate_hz, spare_frames)?;
                    spare_frames = spare_frames.saturating_sub(clip.samples.len());
                    place.insert(clip.into())
                }
            };
            clips.push(clip.clone());
        }
        Ok(Self { rate_hz, each: clips })
    }
}

fn read_one(path: &Path, loops: bool, to_hz: u32, spare_frames: usize) -> anyhow::Result<Clip> {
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
    let mut samples: Vec<f32> = (0..channels[0].len()).map(mean).collect();
    let loop_start = (loops && !samples.is_empty()).then(|| end_with_lap(&mut samples, path)).transpose()?;
    let clip = Clip { frames: samples.len(), samples, loop_start };
    if from_hz == to_hz || clip.frames == 0 {
        return Ok(clip);
    }
    console::note(path, format!("is at {from_hz} Hz, and is converted to the scene's {to_hz} Hz"));
    converted(clip, from_hz, to_hz).with_context(|| path.display().to_string())
}

/// Leaves the lead-in and one lap of the file's first loop, as it is played. Gives the lap's start.
fn end_with_lap(samples: &mut Vec<f32>, path: &Path) -> cohear_io::Result<usize> {
    let mut metadata = Metadata::read(path)?;
    metadata.fit_loops(samples.len()).iter().for_each(|change| console::warn(path, change));
    let loops = metadata.loops();
    let Some(Loop { frames, direction }) = loops.first() else { return Ok(0) };
    if loops.len() > 1 {
        console::note(path, format!("has {} loops, of which the first is played", loops.len()));
    }
    samples.truncate(frames.end);
    // Both of the other kinds play forward to the loop's end, and turn round there.
    let (way_back, start) = match direction {
        Direction::Forward => (0..0, frames.start),
        Direction::Alternating => (frames.start + 1..frames.end - 1, frames.start),
        Direction::Backward => (frames.start..frames.end - 1, frames.end - 1),
    };
    samples.extend_from_within(way_back);
    samples[frames.end..].reverse();
    Ok(start)
}

fn converted(clip: Clip, from_hz: u32, to_hz: u32) -> Result<Clip, cohear_io::Cause> {
    let scaled = |frames: usize| (frames as f64 * f64::from(to_hz) / f64::from(from_hz)).round() as usize;
    let frames = scaled(clip.frames);
    let Some(start) = clip.loop_start else {
        let mut samples = resample(clip.samples, from_hz, to_hz)?;
        samples.truncate(frames);
        return Ok(Clip { samples, loop_start: None, frames });
    };
    // At the new rate a lap is no whole number of frames. A second or more of laps, with more before and after
    // them, become the loop: its pitch then stays, and a cross-fade hides the fraction of a frame that is left.
    let (margin, lap) = (from_hz as usize, &clip.samples[start..]);
    let loop_frames = margin.next_multiple_of(lap.len());
    let played = clip.samples[..start].iter().chain(lap.iter().cycle().take(loop_frames + 2 * margin));
    let mut samples = resample(played.copied().collect(), from_hz, to_hz)?;
    let (start, join_frames) = (scaled(start + margin), (JOIN_S * f64::from(to_hz)) as usize);
    samples.truncate(start + scaled(loop_frames));
    let (lead_in, laps) = samples.split_at_mut(start);
    let seam = laps.len() - join_frames;
    cross_fade(&mut laps[seam..], &lead_in[start - join_frames..]);
    Ok(Clip { samples, loop_start: Some(start), frames })
}
