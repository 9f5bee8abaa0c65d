//! Reads any audio file, a block at a time. Its contents decide the format, not its name.

use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use cohear_dsp::ambi::Format;

use super::labels::{Labels, MOST_CHANNELS};
use super::matrix::Matrix;
use super::source::{Faults, Header, Source};
use super::{apple, blocks, caf_labels, compressed, ogg_opus, riff};
use crate::error::{Cause, Result, at};

const PCM_BLOCK_FRAMES: usize = 4096;

/// An open audio file.
pub struct Reader {
    path: PathBuf,
    source: Box<dyn Source>,
    rate_hz: u32,
    channels: usize,
    labels: Labels,
    stated_frames: Option<u64>,
    frames_read: u64,
    /// Decoded and interleaved, and how much of that has been handed on.
    samples: Vec<f32>,
    used: usize,
}

impl Reader {
    /// Opens WAV (also RIFX, RF64, BW64, Wave64 and AMB), AIFF, CAF, FLAC, Ogg, MP3, MP4 or Matroska.
    ///
    /// Surround comes in WAV order. Ambisonics that a header describes comes as a full set, followed by
    /// its head-locked stereo pair if it has one.
    pub fn open(path: &Path) -> Result<Self> {
        at(path, || {
            let (source, Header { rate_hz, channels, frames, labels }) = open_source(path)?;
            Ok(Self {
                path: path.to_owned(),
                source,
                rate_hz,
                channels: labels.matrix.as_ref().map_or(channels, Matrix::channels),
                labels,
                stated_frames: frames,
                frames_read: 0,
                samples: Vec::new(),
                used: 0,
            })
        })
    }

    /// The sample rate.
    pub fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Where the channels stand, as a WAV channel mask, or 0 if the file does not say.
    pub fn channel_mask(&self) -> u32 {
        self.labels.channel_mask
    }

    /// Whether the file says that its three or more channels are for loudspeakers. Four channels of FLAC,
    /// Vorbis or AAC do not: they have a mask whatever they hold.
    pub fn is_surround(&self) -> bool {
        self.labels.is_surround
    }

    /// The Ambisonic convention of the channels, if the header of CAF, Opus or MP4 states one.
    pub fn convention(&self) -> Option<Format> {
        self.labels.convention
    }

    /// The length that the file claims. It may hold less.
    pub fn stated_frames(&self) -> Option<u64> {
        self.stated_frames
    }

    /// Fills one slice per channel, all of one length, and gives the number of frames. That is
    /// less than the length only at the end of the file.
    pub fn read(&mut self, channels: &mut [&mut [f32]]) -> Result<usize> {
        let (wanted, mut done) = (channels.first().map_or(0, |channel| channel.len()), 0);
        while done < wanted {
            if self.used == self.samples.len() {
                self.used = 0;
                self.source.next(&mut self.samples).map_err(|cause| cause.at(&self.path))?;
                if let Some(matrix) = &self.labels.matrix {
                    matrix.apply(&std::mem::take(&mut self.samples), &mut self.samples);
                }
                if self.samples.is_empty() {
                    break;
                }
            }
            let frames = self.samples[self.used..].chunks_exact(self.channels).take(wanted - done);
            for (index, channel) in channels.iter_mut().enumerate().take(self.channels) {
                channel[done..]
                    .iter_mut()
                    .zip(frames.clone())
                    .for_each(|(sample, frame)| *sample = frame[index]);
            }
            (done, self.used) = (done + frames.len(), self.used + frames.len() * self.channels);
        }
        self.frames_read += done as u64;
        Ok(done)
    }

    /// Reads what is left into one list per channel, unless that is more than `most_frames`.
    pub fn read_to_end(&mut self, most_frames: usize) -> Result<Vec<Vec<f32>>> {
        let mut channels = vec![Vec::new(); self.channels];
        loop {
            let start = channels[0].len();
            if start > most_frames {
                let most_s = most_frames / self.rate_hz as usize;
                return Err(
                    Cause::TooLarge(format!("{most_s} s at this rate and number of channels")).at(&self.path)
                );
            }
            channels.iter_mut().for_each(|channel| channel.resize(start + PCM_BLOCK_FRAMES, 0.0));
            let frames =
                self.read(&mut channels.iter_mut().map(|channel| &mut channel[start..]).collect::<Vec<_>>())?;
            channels.iter_mut().for_each(|channel| channel.truncate(start + frames));
            if frames == 0 {
                return Ok(channels);
            }
        }
    }

    /// What was wrong with the file, assumed or left out. Ask once it has been read to its end.
    pub fn warning(&self) -> Option<String> {
        let all: Vec<String> = self.fault().into_iter().chain(self.labels.notices.clone()).collect();
        (!all.is_empty()).then(|| all.join("; "))
    }

    fn fault(&self) -> Option<String> {
        let seconds = |frames: u64| frames as f64 / f64::from(self.rate_hz);
        let Faults { damaged_packets: damaged, broke_off, slack_frames, is_length_rough } =
            self.source.faults();
        let read_s = seconds(self.frames_read);
        match self.stated_frames.filter(|_| !is_length_rough) {
            Some(stated) if self.frames_read + slack_frames < stated => Some(format!(
                "is cut short: it holds {read_s:.3} s of the {:.3} s that it states",
                seconds(stated)
            )),
            stated if broke_off && stated.is_none_or(|stated| self.frames_read < stated) => {
                Some(format!("is cut short after {read_s:.3} s"))
            }
            _ => (damaged > 0)
                .then(|| format!("has {damaged} damaged packets, which were replaced by silence")),
        }
    }
}

fn open_source(path: &Path) -> std::result::Result<(Box<dyn Source>, Header), Cause> {
    fn boxed((source, header): (impl Source + 'static, Header)) -> (Box<dyn Source>, Header) {
        (Box::new(source), header)
    }
    let again = || crate::file::open(path).map(|opened| opened.0);
    let (file, file_bytes) = crate::file::open(path)?;
    let (mut file, mut magic) = (BufReader::new(file), [0; 4]);
    file.read_exact(&mut magic)?;
    let layout = match &magic {
        b"RIFF" | b"RIFX" | b"RF64" | b"BW64" | b"riff" => Some(riff::layout(&mut file, magic, file_bytes)?),
        b"FORM" => Some(apple::aiff_layout(&mut file, file_bytes)?),
        b"caff" => apple::caf_layout(&mut file, file_bytes)?,
        _ => None,
    };
    let is_in_stored_order = layout.is_some();
    let (source, mut header) = if let Some(layout) = layout {
        boxed(blocks::open(file, file_bytes, layout)?)
    } else if &magic == b"OggS"
        && let Some(opened) = ogg_opus::open(again()?)?
    {
        boxed(opened)
    } else {
        boxed(compressed::open(again()?)?)
    };
    let Header { rate_hz, channels, .. } = header;
    if channels == 0 || rate_hz == 0 {
        return Err(Cause::damaged(format!("it claims {channels} channels at {rate_hz} Hz")));
    }
    if channels > MOST_CHANNELS {
        return Err(Cause::TooLarge(format!("{MOST_CHANNELS} channels, and it has {channels}")));
    }
    if &magic == b"caff" {
        let labels = caf_labels::read(&mut BufReader::new(again()?), file_bytes, channels)?;
        // A decoder knows better where the loudspeakers are, since it may have put them in another order.
        if is_in_stored_order || labels.convention.is_some() {
            header.labels = labels;
        }
    }
    Ok((source, header))
}
