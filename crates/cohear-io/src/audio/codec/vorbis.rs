//! Vorbis of more than two channels, by way of `lewton`. Symphonia refuses more than eight, and undoes the
//! chained coupling of 5.1 in the wrong order.

use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use lewton::samples::InterleavedSamples;

use crate::error::Cause;

/// For 3 to 8 channels: their WAV mask, and which of them each WAV channel is. More have no places, and
/// stay in the file's order.
pub fn surround(channels: usize) -> Option<(u32, &'static [usize])> {
    Some(match channels {
        3 => (0x7, &[0, 2, 1]),
        4 => (0x33, &[0, 1, 2, 3]),
        5 => (0x37, &[0, 2, 1, 3, 4]),
        6 => (0x3F, &[0, 2, 1, 5, 3, 4]),
        7 => (0x70F, &[0, 2, 1, 6, 5, 3, 4]),
        8 => (0x63F, &[0, 2, 1, 7, 5, 6, 3, 4]),
        _ => return None,
    })
}

pub struct Decoder {
    identification: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
}

impl Decoder {
    /// `headers` are joined, as containers give them. Gives `None` for a stream that Symphonia takes.
    pub fn new(headers: &[u8]) -> Result<Option<Self>, Cause> {
        let from = |start: &[u8; 7]| {
            let at = headers.windows(start.len()).position(|bytes| bytes == start);
            at.map(|at| &headers[at..]).ok_or_else(|| Cause::damaged("a Vorbis header is missing"))
        };
        let identification = read_header_ident(from(b"\x01vorbis")?).map_err(Cause::damaged)?;
        let IdentHeader { audio_channels, blocksize_0, blocksize_1, .. } = identification;
        if audio_channels <= 2 {
            return Ok(None);
        }
        let setup = read_header_setup(from(b"\x05vorbis")?, audio_channels, (blocksize_0, blocksize_1));
        Ok(Some(Self {
            identification,
            setup: setup.map_err(Cause::damaged)?,
            overlap: PreviousWindowRight::new(),
        }))
    }

    /// The rate and the number of channels.
    pub fn shape(&self) -> (u32, usize) {
        (self.identification.audio_sample_rate, self.identification.audio_channels.into())
    }

    /// Replaces `samples`, unless the packet is damaged. The first packet gives none.
    pub fn decode(&mut self, packet: &[u8], samples: &mut Vec<f32>) -> Option<()> {
        let audio: InterleavedSamples<f32> =
            read_audio_packet_generic(&self.identification, &self.setup, packet, &mut self.overlap).ok()?;
        *samples = match surround(self.shape().1) {
            Some((_, order)) => {
                let frames = audio.samples.chunks_exact(order.len());
                frames.flat_map(|frame| order.iter().map(|&from| frame[from])).collect()
            }
            None => audio.samples,
        };
        Some(())
    }
}
