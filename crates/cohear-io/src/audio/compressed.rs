//! Compressed audio in the containers that Symphonia reads: FLAC, Ogg, MP3, ADTS, MP4, CAF and Matroska.

use std::fs::File;
use std::io::Seek;

use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;

use super::codec::{Codec, cause};
use super::labels::Labels;
use super::mp4::Movie;
use super::source::{Faults, Header, Source};
use crate::error::{Cause, guarded};

pub struct Stream {
    format: Box<dyn FormatReader>,
    codec: Codec,
    track: u32,
    /// The rate and the number of channels, as first decoded: headers are often vague on them.
    shape: Option<(u32, usize)>,
    faults: Faults,
    /// The samples of the first packet, until they are asked for.
    first: Vec<f32>,
    /// Read early, to see whether the one before it was the last.
    ahead: Option<Packet>,
    /// What is yet to be left off the start.
    unwanted_samples: usize,
    /// Up to the stated end, where the last packet's padding is to be left off.
    wanted_samples: Option<u64>,
    packet_samples: usize,
}

pub fn open(mut file: File) -> Result<(Stream, Header), Cause> {
    let movie = Movie::read(&mut file);
    file.rewind()?;
    guarded(|| {
        let source = MediaSourceStream::new(Box::new(file), Default::default());
        let probed = symphonia::default::get_probe().probe(
            &Hint::new(),
            source,
            Default::default(),
            Default::default(),
        );
        let format = probed.map_err(|error| match error {
            Error::Unsupported(_) => {
                Cause::unsuitable("is not WAV, AIFF, CAF, FLAC, Ogg, MP3, MP4 or WebM audio")
            }
            Error::DecodeError("isomp4: invalid number of channels") => {
                Cause::unknown_codec("PCM of more than two channels in MOV")
            }
            other => cause(other),
        })?;
        let track = format.default_track(TrackType::Audio);
        let Some((track, params)) =
            track.and_then(|track| Some((track, track.codec_params.as_ref()?.audio()?)))
        else {
            return Err(Cause::unsuitable("has no audio track"));
        };
        let (codec, track_frames) = (Codec::new(params, movie.is_some())?, track.num_frames);
        let mut stream = Stream {
            track: track.id,
            format,
            codec,
            shape: None,
            faults: Faults::default(),
            first: Vec::new(),
            ahead: None,
            unwanted_samples: 0,
            wanted_samples: None,
            packet_samples: 0,
        };
        let header = stream.start(movie.as_ref(), track_frames)?;
        Ok((stream, header))
    })
}

impl Stream {
    fn start(&mut self, movie: Option<&Movie>, track_frames: Option<u64>) -> Result<Header, Cause> {
        let mut first = Vec::new();
        self.next(&mut first)?;
        let (rate_hz, channels) =
            self.shape.ok_or_else(|| Cause::damaged("none of its audio can be decoded"))?;
        let pre_skip = if let Codec::Opus(opus) = &self.codec { Some(opus.pre_skip_frames) } else { None };
        let unwanted = movie.and_then(|movie| movie.priming_frames(rate_hz)).or(pre_skip).unwrap_or(0);
        self.unwanted_samples = unwanted * channels;
        self.wanted_samples = pre_skip.and(track_frames).map(|frames| frames.saturating_mul(channels as u64));
        self.trim(&mut first);
        self.first = first;
        let info = self.format.media_info();
        let whole_time =
            info.time_base.zip(info.duration).and_then(|(base, ticks)| base.calc_duration(ticks));
        let rough_frames = whole_time.map(|time| (time.as_secs_f64() * f64::from(rate_hz)) as u64);
        // Matroska times only the whole, whose pictures may go on for longer.
        self.faults.is_length_rough = track_frames.is_none() && self.format.tracks().len() > 1;
        let frames = track_frames.or(rough_frames).map(|frames| frames.saturating_sub(unwanted as u64));
        Ok(Header { rate_hz, channels, frames, labels: self.labels(movie, channels)? })
    }

    fn labels(&self, movie: Option<&Movie>, channels: usize) -> Result<Labels, Cause> {
        let spatial = movie.map(|movie| movie.spatial_audio(channels)).transpose()?.flatten();
        let mut labels = spatial.unwrap_or_else(|| self.codec.labels(channels));
        let all = self.format.tracks().iter();
        let sounds: Vec<_> = all.filter(|track| track.track_type() == Some(TrackType::Audio)).collect();
        if let (count @ 2.., Some(index)) =
            (sounds.len(), sounds.iter().position(|track| track.id == self.track))
        {
            labels
                .notices
                .push(format!("has {count} audio tracks, of which only number {} was read", index + 1));
        }
        Ok(labels)
    }

    fn packet(&mut self) -> Result<Option<Packet>, Cause> {
        while self.ahead.is_none() && !self.faults.broke_off {
            match self.format.next_packet() {
                Ok(Some(packet)) => self.ahead = Some(packet).filter(|packet| packet.track_id == self.track),
                Ok(None) => break,
                Err(Error::IoError(error)) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
                    self.faults.broke_off = true;
                }
                Err(error) => return Err(cause(error)),
            }
        }
        Ok(self.ahead.take())
    }

    fn trim(&mut self, samples: &mut Vec<f32>) {
        if let Some(wanted) = &mut self.wanted_samples {
            // A file in fragments states too little, so nothing before the last packet is cut.
            if self.ahead.is_none() && *wanted > 0 {
                samples.truncate((*wanted).try_into().unwrap_or(usize::MAX));
            }
            *wanted = wanted.saturating_sub(samples.len() as u64);
        }
        self.unwanted_samples -= samples.drain(..self.unwanted_samples.min(samples.len())).len();
    }
}

impl Source for Stream {
    fn next(&mut self, samples: &mut Vec<f32>) -> Result<(), Cause> {
        samples.clear();
        samples.append(&mut self.first);
        guarded(|| {
            while samples.is_empty() {
                let Some(packet) = self.packet()? else { break };
                self.ahead = self.packet()?;
                match self.codec.decode(&packet, samples)? {
                    Some(shape) if *self.shape.get_or_insert(shape) != shape => {
                        return Err(Cause::changes_format());
                    }
                    Some(_) => self.packet_samples = samples.len(),
                    // Silence in its place keeps what follows in time.
                    None => {
                        self.faults.damaged_packets += 1;
                        samples.resize(self.packet_samples, 0.0);
                    }
                }
                self.trim(samples);
            }
            Ok(())
        })
    }

    fn faults(&self) -> Faults {
        // Encoders count their padding in different ways.
        Faults { slack_frames: 4096, ..self.faults }
    }
}
