//! Plays a scene file through a scene, as a game would.

use std::path::Path;

use cohear_dsp::room::MOVEMENT_LAG_S;
use cohear_dsp::scene::{Control, Listener, Scene, SourceId};
use cohear_io::audio::Writer;
use cohear_io::scene::SceneFile;

use super::clips::Clips;
use crate::console;

/// Paths are read this often, whatever the block, so that the result is the same.
const STEP_FRAMES: usize = 256;

pub struct Playback<'a> {
    scene: Scene,
    control: Control,
    file: &'a SceneFile,
    clips: &'a Clips,
    usual: Listener,
    ids: Vec<SourceId>,
    /// Where loops are removed, if they are, and where the output ends.
    loops_end: Option<u64>,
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
        let ids = file
            .sounds
            .iter()
            .map(|sound| control.add(&sound.source_at(0.0), 0.0))
            .collect::<Result<_, _>>()?;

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
        Ok(Self { scene, control, file, clips, usual, ids, loops_end, end })
    }

    /// Gives the places that are due when they will be heard.
    fn steer(&mut self, frame: u64) -> anyhow::Result<()> {
        let time_s = frame as f64 / f64::from(self.clips.rate_hz) + f64::from(MOVEMENT_LAG_S);
        if self.file.listener.path().is_some() {
            self.control.set_listener(&self.file.listener.listener_at(time_s, &self.usual))?;
        }
        let end = self.loops_end.map_or(u64::MAX, |end| end.max(1).next_multiple_of(STEP_FRAMES as u64));
        for (sound, &id) in self.file.sounds.iter().zip(&self.ids) {
            match sound.loops {
                true if frame == end => self.control.remove(id)?,
                true if frame > end => {}
                _ if sound.placement.path().is_some() => self.control.update(id, &sound.source_at(time_s))?,
                _ => {}
            }
        }
        Ok(())
    }

    fn fill(&self, frame: u64, inputs: &mut [[f32; STEP_FRAMES]]) {
        for ((sound, clip), input) in self.file.sounds.iter().zip(&self.clips.each).zip(inputs) {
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
        let mut inputs = vec![[0.0; STEP_FRAMES]; self.ids.len()];
        let mut outputs = vec![[0.0; STEP_FRAMES]; self.scene.channels()];
        for frame in (0..self.end).step_by(STEP_FRAMES) {
            console::go_on()?;
            if frame > 0 {
                self.steer(frame)?;
            }
            self.fill(frame, &mut inputs);
            let frames = (self.end - frame).min(STEP_FRAMES as u64) as usize;
            for part in (0..frames).step_by(block).map(|start| start..frames.min(start + block)) {
                let inputs = self.ids.iter().zip(&inputs).map(|(&id, input)| (id, &input[part.clone()]));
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
