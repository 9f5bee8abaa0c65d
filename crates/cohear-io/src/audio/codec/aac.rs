//! AAC of more than two channels, or with a program configuration or SBR, by way of `rusty_aac`.
//! Symphonia refuses those. The channels come in WAV order, as they do from FFmpeg.

use rusty_aac::config::{self, StreamConfig};
use rusty_aac::decode::layout::{OutputConfig, default_layout, pce_layout};

use crate::error::Cause;

const LOW_COMPLEXITY: u8 = 2;

pub struct Decoder(rusty_aac::decode::Decoder);

impl Decoder {
    /// From the audio specific configuration of MP4 and its kin.
    pub fn new(configuration: &[u8]) -> Result<Self, Cause> {
        Self::of(config::parse(configuration).map_err(cause)?)
    }

    /// For ADTS. With 0 channels, the first packet has a program configuration.
    pub fn bare(rate_hz: u32, channels: usize) -> Result<Self, Cause> {
        // Configuration 7 has eight channels.
        Self::of(StreamConfig::lc(LOW_COMPLEXITY, rate_hz, channels.min(7) as u8))
    }

    fn of(configuration: StreamConfig) -> Result<Self, Cause> {
        rusty_aac::decode::Decoder::with_stream_config(configuration).map(Self).map_err(cause)
    }

    pub fn channel_mask(&self) -> u32 {
        let configuration = self.0.stream_config();
        let elements = default_layout(configuration.channel_config, false)
            .or_else(|| configuration.pce.as_ref().map(pce_layout));
        elements.map_or(0, |elements| OutputConfig::configure(elements, false).mask.try_into().unwrap_or(0))
    }

    /// Replaces `samples` and gives the rate and the number of channels, unless the packet is damaged.
    pub fn decode(&mut self, packet: &[u8], samples: &mut Vec<f32>) -> Option<(u32, usize)> {
        let audio = self.0.decode(packet, None).ok().filter(|audio| audio.channels > 0)?;
        *samples = audio.samples;
        Some((audio.sample_rate, audio.channels.into()))
    }
}

fn cause(error: rusty_aac::Error) -> Cause {
    match error {
        rusty_aac::Error::Unsupported(what) => Cause::unknown_codec(&format!("a rare kind of AAC ({what})")),
        other => Cause::damaged(other),
    }
}
