//! Opus in Ogg (RFC 7845). Symphonia passes over a stream of any mapping family but 0 and 1.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{BufReader, ErrorKind, Read, Seek, SeekFrom};

use ogg::{OggReadError, Packet, PacketReader};

use super::codec::opus::{self, Decoder, MAGIC, RATE_HZ};
use super::source::{Faults, Header, Source};
use crate::error::{Cause, guarded};

/// A page has under 64 kB, so this holds the last whole one even if the file is cut short.
const END_BYTES: u64 = 1 << 17;
/// A page lasts at most 30.6 s. A larger jump in the granule position is no lost page.
const MOST_LOST_FRAMES: u64 = 31 * RATE_HZ as u64;
/// Silence is handed on in parts of this length.
const SILENCE_FRAMES: u64 = 4096;

pub struct Stream {
    packets: PacketReader<BufReader<File>>,
    decoder: Decoder,
    link: Link,
    /// What is left of the packets that end on the current page.
    page: VecDeque<Vec<u8>>,
    faults: Faults,
}

/// The place in one logical stream. A chained file has several, one after another.
#[derive(Default)]
struct Link {
    serial: u32,
    /// Of the last page that had audio.
    granule: Option<u64>,
    /// Above 0 if the stream was cut out of a longer one.
    first_granule: u64,
    has_lost_pages: bool,
    has_ended: bool,
    lost_frames: u64,
    unwanted_frames: usize,
    /// Of the current page. The last one may hold more.
    wanted_frames: u64,
}

/// Gives `None` if the file starts no Opus stream.
pub fn open(mut file: File) -> Result<Option<(Stream, Header)>, Cause> {
    let mut end = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(END_BYTES)))?;
    (&file).take(END_BYTES).read_to_end(&mut end)?;
    file.rewind()?;
    guarded(|| {
        let mut packets = PacketReader::new(BufReader::new(file));
        let mut starts = std::iter::from_fn(|| packets.read_packet().ok()?.filter(Packet::first_in_stream));
        let Some(start) = starts.find(|packet| packet.data.starts_with(MAGIC)) else { return Ok(None) };
        let decoder = Decoder::new(&start.data, false)?;
        let link = Link::new(&start, &decoder);
        let mut stream = Stream { packets, decoder, link, page: VecDeque::new(), faults: Faults::default() };
        if !stream.turn_page()? {
            return Err(Cause::damaged("none of its audio can be decoded"));
        }
        let Stream { decoder, link, .. } = &stream;
        let before = link.first_granule.saturating_add(decoder.pre_skip_frames as u64);
        let frames = last_granule(&end, link.serial).map(|granule| granule.saturating_sub(before));
        let header =
            Header { rate_hz: RATE_HZ, channels: decoder.channels(), frames, labels: decoder.labels.clone() };
        Ok(Some((stream, header)))
    })
}

/// A page's header has the position at byte 6, which is −1 if no packet ends there, and then the serial number.
fn last_granule(end: &[u8], serial: u32) -> Option<u64> {
    let own = end
        .windows(18)
        .rev()
        .filter(|page| page.starts_with(b"OggS\0") && page.ends_with(&serial.to_le_bytes()));
    own.filter_map(|page| u64::try_from(i64::from_le_bytes(*page[6..].first_chunk()?)).ok()).next()
}

impl Link {
    fn new(start: &Packet, decoder: &Decoder) -> Self {
        Self { serial: start.stream_serial(), unwanted_frames: decoder.pre_skip_frames, ..Self::default() }
    }

    /// Takes note of a page whose packets last for `frames`.
    fn enter(&mut self, granule: u64, frames: u64) {
        let stated = granule.saturating_sub(self.granule.unwrap_or(0));
        let missing = stated.saturating_sub(frames);
        if std::mem::take(&mut self.has_lost_pages) && missing <= MOST_LOST_FRAMES {
            self.lost_frames = missing;
        } else if self.granule.is_none() {
            self.first_granule = missing;
        }
        self.wanted_frames = if self.has_ended { stated } else { u64::MAX };
        self.granule = Some(granule);
    }
}

impl Stream {
    /// The next packet of any stream. Damaged pages are passed over.
    fn packet(&mut self) -> Result<Option<Packet>, Cause> {
        loop {
            match self.packets.read_packet() {
                Ok(packet) => return Ok(packet),
                Err(OggReadError::ReadError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                Err(OggReadError::ReadError(_) | OggReadError::NoCapturePatternFound) => return Ok(None),
                Err(_) => {
                    self.faults.damaged_packets += 1;
                    self.link.has_lost_pages = true;
                    self.packets.delete_unread_packets();
                }
            }
        }
    }

    /// Fills `page`, and says whether there was one.
    fn turn_page(&mut self) -> Result<bool, Cause> {
        while let Some(packet) = self.packet()? {
            if self.link.has_ended && packet.first_in_stream() && packet.data.starts_with(MAGIC) {
                let kind = |decoder: &Decoder| (decoder.channels(), decoder.labels.convention);
                let decoder = Decoder::new(&packet.data, false)?;
                if kind(&decoder) != kind(&self.decoder) {
                    return Err(Cause::changes_format());
                }
                (self.link, self.decoder) = (Link::new(&packet, &decoder), decoder);
            } else if packet.stream_serial() == self.link.serial && !self.link.has_ended {
                let (granule, ends_page) = (packet.absgp_page(), packet.last_in_page());
                self.link.has_ended = packet.last_in_stream();
                if self.link.has_ended {
                    // Files that were simply joined may use a serial number again.
                    self.packets.delete_unread_packets();
                }
                if self.link.granule.is_some() || !packet.data.starts_with(b"OpusTags") {
                    self.page.push_back(packet.data);
                }
                if ends_page && !self.page.is_empty() {
                    let frames = self.page.iter().filter_map(|packet| opus::frames(packet)).sum::<usize>();
                    self.link.enter(granule, frames as u64);
                    return Ok(true);
                }
            }
        }
        self.faults.broke_off = !self.link.has_ended;
        Ok(false)
    }
}

impl Source for Stream {
    fn next(&mut self, samples: &mut Vec<f32>) -> Result<(), Cause> {
        let channels = self.decoder.channels();
        samples.clear();
        guarded(|| {
            while samples.is_empty() {
                // Silence in place of what is lost keeps what follows in time.
                if self.link.lost_frames > 0 {
                    let frames = self.link.lost_frames.min(SILENCE_FRAMES);
                    self.link.lost_frames -= frames;
                    samples.resize(frames as usize * channels, 0.0);
                } else if let Some(packet) = self.page.pop_front() {
                    if self.decoder.decode(&packet, samples).is_none() {
                        self.faults.damaged_packets += 1;
                        samples.resize(opus::frames(&packet).unwrap_or(0) * channels, 0.0);
                    }
                } else if !self.turn_page()? {
                    break;
                }
                let frames = self.link.wanted_frames.min((samples.len() / channels) as u64) as usize;
                let unwanted = self.link.unwanted_frames.min(frames);
                self.link.wanted_frames -= frames as u64;
                self.link.unwanted_frames -= unwanted;
                samples.truncate(frames * channels);
                samples.drain(..unwanted * channels);
            }
            Ok(())
        })
    }

    fn faults(&self) -> Faults {
        // The stated length is that of the last page that there is, so it shows no cut.
        Faults { is_length_rough: true, ..self.faults }
    }
}
