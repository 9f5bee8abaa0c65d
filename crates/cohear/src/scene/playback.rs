//! Plays a scene file through a scene, as a game would.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, ensure};
use cohear_dsp::room::MOVEMENT_LAG_S;
use cohear_dsp::scene::{Control, Listener, MOST_SOURCES, Scene, SceneError, SourceId};
use cohear_io::audio::Writer;
use cohear_io::scene::SceneFile;

use super::clips::Clips;
use crate::console;

/// Paths are read this often, whatever the block, so that the result is the same.
const STEP_FRAMES: usize = 256;
/// A source is added this long before it starts, so that it is on its way by then.
const LEAD_S: f64 = 0.25;

pub struct Playback<'a> {
    scene: Scene,
    control: Control,
    file: &'a SceneFile,
    clips: &'a Clips,
    usual: Listener,
    /// For each sound, the frames at which it is added and removed.
    stays: Vec<Range<u64>>,
    /// The sounds that have been added, by their place in the file.
    playing: Vec<(usize, SourceId)>,
    end: u64,
}

impl<'a> Playback<'a> {
    pub fn new(
        scene: Scene,
        mut control: Control,
        file: &'a SceneFile,
        clips: &'a Clips,
        name: &Path,
    ) -> anyhow::Result<Self> {
        let (usual, frames_in) =
            (control.listener(), |time_s: f64| (time_s * f64::from(clips.rate_hz)).round() as u64);
        control.set_listener(&file.listener.listener_at(0.0, &usual))?;
        let has_loops = file.sounds.iter().any(|sound| sound.loops);
        let sounds = file
            .sounds
            .iter()
            .zip(&clips.each)
            .map(|(sound, clip)| frames_in(sound.start_s) + clip.frames as u64);
        let paths =
            file.placements().filter_map(|placement| Some(frames_in(placement.path()?.1.rows().last()?.1)));
        let last = sounds.chain(paths.filter(|_| has_loops)).max().unwrap_or(0);
        let loops_end =
            (has_loops && file.seconds.is_none()).then_some(last.min(frames_in(cohear_io::scene::LONGEST_S)));
        if let Some(frame) = loops_end {
            let time_s = frame as f64 / f64::from(clips.rate_hz);
            console::note(
                name,
                format!(
                    "has no \"seconds\", so its loops stop at {time_s:.2} s, with its last sound or path"
                ),
            );
        }
        let end = file.seconds.map_or(loops_end.unwrap_or(last) + control.tail_frames() as u64, frames_in);
        for (number, _) in (1..).zip(&file.sounds).filter(|(_, sound)| frames_in(sound.start_s) >= end) {
            console::warn(name, format!("source {number} starts after the end, and is not heard"));
        }
        let stays = file.sounds.iter().zip(&clips.each).map(|(sound, clip)| {
            let (step, own_end) = (STEP_FRAMES as u64, frames_in(sound.start_s) + clip.frames as u64);
            let until = if sound.loops { loops_end.unwrap_or(end) } else { own_end + step };
            frames_in(sound.start_s - LEAD_S) / step * step..until.max(1).next_multiple_of(step)
        });
        let stays: Vec<_> = stays.collect();
        for Range { start, .. } in stays.iter().filter(|stay| stay.start < end) {
            let (count, time_s) = (
                stays.iter().filter(|other| other.contains(start)).count(),
                *start as f64 / f64::from(clips.rate_hz),
            );
            ensure!(
                count <= MOST_SOURCES,
                "{}: the limit is {MOST_SOURCES} sources at once, and near {time_s:.1} s it has {count}",
                name.display()
            );
        }
        Ok(Self { scene, control, file, clips, usual, stays, playing: Vec::new(), end })
    }

    /// Gives the places that are due when they will be heard.
    fn steer(&mut self, frame: u64) -> Result<(), SceneError> {
        let time_s = if frame == 0 {
            0.0
        } else {
            frame as f64 / f64::from(self.clips.rate_hz) + f64::from(MOVEMENT_LAG_S)
        };
        if self.file.listener.path().is_some() {
            self.control.set_listener(&self.file.listener.listener_at(time_s, &self.usual))?;
        }
        for (_, id) in self.playing.extract_if(.., |(n, _)| self.stays[*n].end == frame) {
            self.control.remove(id)?;
        }
        for &(n, id) in self.playing.iter().filter(|(n, _)| self.file.sounds[*n].placement.path().is_some()) {
            self.control.update(id, &self.file.sounds[n].source_at(time_s))?;
        }
        for (n, _) in
            self.stays.iter().enumerate().filter(|(_, stay)| stay.start == frame && !stay.is_empty())
        {
            self.playing.push((n, self.control.add(&self.file.sounds[n].source_at(time_s), 0.0)?));
        }
        Ok(())
    }

    fn fill(&self, frame: u64, inputs: &mut [[f32; STEP_FRAMES]]) {
        for (&(n, _), input) in self.playing.iter().zip(inputs) {
            let (sound, clip) = (&self.file.sounds[n], &self.clips.each[n]);
            let start = (sound.start_s * f64::from(self.clips.rate_hz)).round() as u64;
            input.fill(0.0);
            let mut rest = &mut input[start.saturating_sub(frame).min(STEP_FRAMES as u64) as usize..];
            let mut played = frame.saturating_sub(start);
            while let count @ 1.. = clip.after(played).len().min(rest.len()) {
                rest.split_off_mut(..count).unwrap_or_default().copy_from_slice(&clip.after(played)[..count]);
                played += count as u64;
            }
        }
    }

    pub fn render(mut self, mut writer: Writer, block: Option<u32>, name: &Path) -> anyhow::Result<Writer> {
        let (bar, block) =
            (console::progress(name, self.end), block.map_or(STEP_FRAMES, |frames| frames as usize));
        let mut inputs = vec![[0.0; STEP_FRAMES]; MOST_SOURCES];
        let mut outputs = vec![[0.0; STEP_FRAMES]; self.scene.channels()];
        for frame in (0..self.end).step_by(STEP_FRAMES) {
            console::go_on()?;
            self.steer(frame).with_context(|| {
                format!("{}: at {} s", name.display(), frame / u64::from(self.clips.rate_hz))
            })?;
            self.fill(frame, &mut inputs);
            let frames = (self.end - frame).min(STEP_FRAMES as u64) as usize;
            for part in (0..frames).step_by(block).map(|start| start..frames.min(start + block)) {
                let inputs =
                    self.playing.iter().zip(&inputs).map(|(&(_, id), input)| (id, &input[part.clone()]));
                self.scene.process(
                    inputs,
                    &mut outputs.iter_mut().map(|output| &mut output[part.clone()]).collect::<Vec<_>>(),
                );
            }
            writer.write(&outputs.iter().map(|output| &output[..frames]).collect::<Vec<_>>())?;
            bar.set_position(frame);
        }
        Ok(writer)
    }
}
