//! Audio to be processed.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, sync_channel};

use anyhow::{Context, ensure};
use cohear_dsp::headphones::Bed;
use cohear_io::audio::{Metadata, Reader};

use crate::console;

/// Of audio that is held in memory: 93 minutes of stereo at 48 kHz, which take 2 GB.
const MOST_SAMPLES: usize = 1 << 29;

pub enum Source<'a> {
    /// The channels of each file follow those of the one before.
    Files(Vec<Reader>, &'a [PathBuf]),
    Memory {
        rate_hz: u32,
        channels: Vec<&'a [f32]>,
    },
}

pub struct Stride {
    pub channels: Vec<Vec<f32>>,
    /// The frames that came from the source. The rest are silence.
    pub read: usize,
    pub broken_samples: usize,
}

impl<'a> Source<'a> {
    pub fn open(paths: &'a [PathBuf]) -> anyhow::Result<Self> {
        let readers = paths.iter().map(|path| Reader::open(path)).collect::<Result<Vec<_>, _>>()?;
        for (reader, path) in readers.iter().zip(paths) {
            let [own_hz, first_hz] = [reader, &readers[0]].map(Reader::rate_hz);
            ensure!(
                own_hz == first_hz,
                "{}: is at {own_hz} Hz, and the first file at {first_hz} Hz",
                path.display()
            );
        }
        Ok(Self::Files(readers, paths))
    }

    pub fn path(&self) -> Option<&'a Path> {
        if let Self::Files(_, paths) = self { Some(&paths[0]) } else { None }
    }

    /// The rate, the number of channels and the expected number of frames.
    pub fn shape(&self) -> (u32, usize, u64) {
        match self {
            Self::Files(readers, _) => (
                readers[0].rate_hz(),
                readers.iter().map(Reader::channels).sum(),
                readers.iter().filter_map(Reader::stated_frames).max().unwrap_or(0),
            ),
            Self::Memory { rate_hz, channels } => (*rate_hz, channels.len(), channels[0].len() as u64),
        }
    }

    /// The surround bed that it is, if it has more than two channels. Says so if that is a guess.
    pub fn bed(&self) -> anyhow::Result<Option<Bed>> {
        let (Self::Files(readers, paths), channels @ 3..) = (self, self.shape().1) else { return Ok(None) };
        let (path, mask) = (&paths[0], readers[0].channel_mask());
        ensure!(
            readers[0].convention().is_none(),
            "{}: is Ambisonics by its header, which is for cohear ambi",
            path.display()
        );
        let bed = Bed::new(channels, mask).with_context(|| {
            format!("{}: has {channels} channels, and no channel mask that says where they stand; Ambisonics is for cohear ambi", path.display())
        })?;
        if bed.mask() != mask {
            console::note(
                path,
                format!(
                    "has no channel mask that fits its {channels} channels, and is taken as {} in WAV order",
                    bed.name()
                ),
            );
        }
        Ok(Some(bed))
    }

    /// All that is left, as one stride. The limit counts the output's channels if they are more.
    pub fn read_to_end(&mut self, output_channels: usize) -> anyhow::Result<Stride> {
        let (rate_hz, channels, stated_frames) = self.shape();
        let (name, most_frames) =
            (self.path().unwrap_or(Path::new("")), MOST_SAMPLES / channels.max(output_channels));
        let mut all = Stride { channels: vec![Vec::new(); channels], read: 0, broken_samples: 0 };
        loop {
            console::go_on()?;
            ensure!(
                stated_frames.max(all.read as u64) <= most_frames as u64,
                "{}: is too long to loop: the limit is {} s at this rate and number of channels",
                name.display(),
                most_frames / rate_hz as usize
            );
            let Stride { channels, read, broken_samples } = self.stride(channels, 1 << 14)?;
            if read == 0 {
                return Ok(all);
            }
            all.channels.iter_mut().zip(channels).for_each(|(all, new)| all.extend(&new[..read]));
            (all.read, all.broken_samples) = (all.read + read, all.broken_samples + broken_samples);
        }
    }

    /// Lets `consume` take strides while another thread decodes the next. Past the end they are silence.
    pub fn ahead<T>(
        &mut self,
        channels: usize,
        frames: usize,
        consume: impl FnOnce(Receiver<cohear_io::Result<Stride>>) -> T,
    ) -> T {
        let (sender, strides) = sync_channel(1);
        std::thread::scope(|scope| {
            scope.spawn(move || while sender.send(self.stride(channels, frames)).is_ok() {});
            consume(strides)
        })
    }

    fn stride(&mut self, channels: usize, frames: usize) -> cohear_io::Result<Stride> {
        let mut channels = vec![vec![0.0; frames]; channels];
        let read = self.read(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>())?;
        let broken = |channel: &Vec<f32>| {
            channel.iter().map(|&x| usize::from(!cohear_dsp::is_sound(x))).sum::<usize>()
        };
        Ok(Stride { broken_samples: channels.iter().map(broken).sum(), channels, read })
    }

    /// A file that ends before the others goes on as silence.
    fn read(&mut self, mut buffers: &mut [&mut [f32]]) -> cohear_io::Result<usize> {
        match self {
            Self::Files(readers, _) => readers.iter_mut().try_fold(0, |most, reader| {
                let own = buffers.split_off_mut(..reader.channels()).unwrap_or_default();
                Ok(reader.read(own)?.max(most))
            }),
            Self::Memory { channels, .. } => {
                let frames = channels[0].len().min(buffers[0].len());
                for (channel, buffer) in channels.iter_mut().zip(buffers) {
                    buffer[..frames].copy_from_slice(channel.split_off(..frames).unwrap_or_default());
                }
                Ok(frames)
            }
        }
    }

    /// Call it once all has been read.
    pub fn warn(&self) {
        if let Self::Files(readers, paths) = self {
            for (reader, path) in readers.iter().zip(*paths) {
                reader.warning().inspect(|warning| console::warn(path, warning));
            }
        }
    }
}

/// Tells of what cannot be kept.
pub fn read_metadata(path: &Path) -> cohear_io::Result<Metadata> {
    Metadata::read(path)
        .inspect(|read| read.warnings().iter().for_each(|warning| console::warn(path, warning)))
}
