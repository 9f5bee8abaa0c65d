//! Turns a container's packets into samples, with Symphonia's decoders or where they end with others.

mod aac;
pub mod opus;
mod vorbis;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::labels::Labels;
use crate::error::Cause;

/// What codecs and containers make of three and of four channels when they are told nothing.
const USUAL_MASKS: [u32; 4] = [0x7, 0xF, 0x33, 0x107];

pub enum Codec {
    /// With the channel mask of the last packet.
    Symphonia(Box<dyn AudioDecoder>, u32),
    Aac(Box<aac::Decoder>),
    Opus(Box<opus::Decoder>),
    Vorbis(Box<vorbis::Decoder>),
}

impl Codec {
    pub fn new(params: &AudioCodecParameters, is_mp4: bool) -> Result<Self, Cause> {
        let header = params.extra_data.as_deref();
        match params.codec {
            CODEC_ID_OPUS => {
                return Ok(Self::Opus(opus::Decoder::new(header.unwrap_or(&[]), is_mp4)?.into()));
            }
            CODEC_ID_VORBIS => {
                if let Some(decoder) = vorbis::Decoder::new(header.unwrap_or(&[]))? {
                    return Ok(Self::Vorbis(decoder.into()));
                }
            }
            CODEC_ID_AC3 => return Err(Cause::unknown_codec("AC-3")),
            CODEC_ID_EAC3 => return Err(Cause::unknown_codec("E-AC-3")),
            CODEC_ID_DCA => return Err(Cause::unknown_codec("DTS")),
            CODEC_ID_TRUEHD => return Err(Cause::unknown_codec("TrueHD")),
            _ => {}
        }
        match symphonia::default::get_codecs().make_audio_decoder(params, &AudioDecoderOptions::default()) {
            Ok(decoder) => Ok(Self::Symphonia(decoder, 0)),
            Err(_) if params.codec == CODEC_ID_AAC => {
                let channels = params.channels.as_ref().map_or(0, Channels::count);
                let bare = || aac::Decoder::bare(params.sample_rate.unwrap_or(0), channels);
                Ok(Self::Aac(header.map_or_else(bare, aac::Decoder::new)?.into()))
            }
            Err(error) => Err(cause(error)),
        }
    }

    /// Ask once a packet has been decoded.
    pub fn labels(&self, channels: usize) -> Labels {
        match self {
            Self::Symphonia(_, mask) => Labels::of_implied_mask(*mask, channels, &USUAL_MASKS),
            // Quad takes a program configuration, so someone asked for it.
            Self::Aac(decoder) => Labels::of_implied_mask(decoder.channel_mask(), channels, &[0x7, 0x107]),
            Self::Opus(decoder) => decoder.labels.clone(),
            Self::Vorbis(_) => {
                let mask = vorbis::surround(channels).map_or(0, |(mask, _)| mask);
                Labels::of_implied_mask(mask, channels, &USUAL_MASKS)
            }
        }
    }

    /// Replaces `samples` and gives the rate and the number of channels, unless the packet is damaged.
    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f32>) -> Result<Option<(u32, usize)>, Cause> {
        Ok(match self {
            Self::Symphonia(decoder, mask) => match decoder.decode(packet) {
                Ok(audio) => {
                    if let Channels::Positioned(positions) = audio.spec().channels() {
                        *mask = positions.bits() as u32;
                    }
                    audio.copy_to_vec_interleaved(samples);
                    Some((audio.spec().rate(), audio.num_planes()))
                }
                Err(Error::DecodeError(_) | Error::IoError(_)) => None,
                Err(error) => return Err(cause(error)),
            },
            Self::Aac(decoder) => decoder.decode(&packet.data, samples),
            Self::Opus(decoder) => {
                decoder.decode(&packet.data, samples).map(|()| (opus::RATE_HZ, decoder.channels()))
            }
            Self::Vorbis(decoder) => decoder.decode(&packet.data, samples).map(|()| {
                let [start, end] = [packet.trim_start, packet.trim_end]
                    .map(|frames| (frames.get() as usize).saturating_mul(decoder.shape().1));
                samples.truncate(samples.len().saturating_sub(end));
                samples.drain(..start.min(samples.len()));
                decoder.shape()
            }),
        })
    }
}

pub fn cause(error: Error) -> Cause {
    match error {
        Error::IoError(error) => error.into(),
        Error::ResetRequired => Cause::changes_format(),
        Error::Unsupported(what) => Cause::to_convert(&format!("cannot be decoded ({what})")),
        other => Cause::damaged(other),
    }
}
