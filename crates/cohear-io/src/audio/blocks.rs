//! Audio that lies in a file as blocks of one size: PCM and ADPCM.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom, Take};

use super::adpcm::Adpcm;
use super::labels::Labels;
use super::pcm::{Decode, Layout};
use super::source::{Faults, Header, Source};
use crate::error::Cause;

const PCM_FRAMES: usize = 4096;

pub struct Stream {
    data: Take<BufReader<File>>,
    coding: Coding,
    bytes: Vec<u8>,
}

enum Coding {
    Pcm { decode: Decode, frame_bytes: usize },
    Adpcm { adpcm: Adpcm, wanted_samples: u64 },
}

pub fn open(mut file: BufReader<File>, file_bytes: u64, layout: Layout) -> Result<(Stream, Header), Cause> {
    let Layout { format, adpcm, start, bytes } = layout;
    file.seek(SeekFrom::Start(start))?;
    let (data, bytes) =
        (file.take(bytes.unwrap_or(u64::MAX)), bytes.unwrap_or(file_bytes.saturating_sub(start)));
    let (channels, frame_bytes) = (format.channels, format.frame_bytes());
    let frames = adpcm.as_ref().map_or(bytes / frame_bytes.max(1) as u64, |adpcm| adpcm.frames(bytes));
    let coding = match adpcm {
        Some(adpcm) => Coding::Adpcm { adpcm, wanted_samples: frames.saturating_mul(channels as u64) },
        None => Coding::Pcm { decode: format.decoder()?, frame_bytes },
    };
    let (rate_hz, labels) = (format.rate_hz.round() as u32, Labels::of_mask(format.channel_mask, channels));
    Ok((
        Stream { data, coding, bytes: Vec::new() },
        Header { rate_hz, channels, frames: Some(frames), labels },
    ))
}

impl Source for Stream {
    fn next(&mut self, samples: &mut Vec<f32>) -> Result<(), Cause> {
        let Self { data, coding, bytes } = self;
        bytes.clear();
        samples.clear();
        match coding {
            Coding::Pcm { decode, frame_bytes } => {
                data.take((PCM_FRAMES * *frame_bytes) as u64).read_to_end(bytes)?;
                decode(&bytes[..bytes.len() - bytes.len() % *frame_bytes], samples);
            }
            Coding::Adpcm { adpcm, wanted_samples } => {
                data.take(adpcm.block_bytes as u64).read_to_end(bytes)?;
                adpcm.decode(bytes, samples);
                samples.truncate((*wanted_samples).try_into().unwrap_or(usize::MAX));
                *wanted_samples -= samples.len() as u64;
            }
        }
        Ok(())
    }

    fn faults(&self) -> Faults {
        match &self.coding {
            Coding::Pcm { .. } => Faults::default(),
            Coding::Adpcm { adpcm, .. } => {
                Faults { damaged_packets: adpcm.damaged_blocks, ..Faults::default() }
            }
        }
    }
}
