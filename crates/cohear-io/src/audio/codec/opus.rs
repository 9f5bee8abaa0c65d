//! Opus in any of its channel mapping families (RFC 7845, and RFC 8486 for Ambisonics).
//!
//! `opus-pure` decodes each stream. The header and the split into streams are here, since it knows
//! only the families 0 and 1.

use cohear_dsp::ambi::Format;
use opus_pure::OpusDecoder;

use super::vorbis;
use crate::audio::labels::{Labels, MOST_CHANNELS, is_full_set};
use crate::audio::matrix::Matrix;
use crate::error::Cause;

pub const RATE_HZ: u32 = 48_000;
pub const MAGIC: &[u8] = b"OpusHead";
/// In a mapping table, a channel that is not coded.
const SILENT: u8 = 255;

pub struct Decoder {
    pub labels: Labels,
    pub pre_skip_frames: usize,
    /// The first `coupled` are stereo, and the others mono.
    streams: Vec<OpusDecoder>,
    coupled: usize,
    /// The mapping or the demixing matrix, with the output gain.
    matrix: Matrix,
    stored: Vec<f32>,
}

impl Decoder {
    /// MP4 has the fields of the identification header in big-endian order.
    pub fn new(header: &[u8], big_endian: bool) -> Result<Self, Cause> {
        let cut_short = || Cause::damaged("its Opus header is cut short");
        let (fixed, table) =
            header.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk::<11>).ok_or_else(cut_short)?;
        let number = |at: usize| {
            let bytes = [fixed[at], fixed[at + 1]];
            if big_endian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }
        };
        let (version, channels, family) = (fixed[0], usize::from(fixed[1]), fixed[10]);
        if version > 15 {
            return Err(Cause::unknown_codec(&format!("version {version} of Ogg Opus")));
        }
        let fits = match family {
            0 => (1..=2).contains(&channels),
            1 => (1..=8).contains(&channels),
            2 | 3 => is_full_set(channels),
            255 => channels > 0,
            _ => return Err(Cause::unknown_codec(&format!("Opus of channel mapping family {family}"))),
        };
        if !fits {
            return Err(Cause::damaged(format!("Opus of family {family} cannot have {channels} channels")));
        }
        if channels > MOST_CHANNELS {
            return Err(Cause::TooLarge(format!("{MOST_CHANNELS} channels, and it has {channels}")));
        }
        let implied = [1, fixed[1] - 1, 0, 1];
        let (counts, table) =
            if family == 0 { &implied } else { table }.split_first_chunk::<2>().ok_or_else(cut_short)?;
        let [streams, coupled] = counts.map(usize::from);
        let stored = streams + coupled;
        if streams == 0 || coupled > streams || stored > 255 {
            return Err(Cause::damaged(format!(
                "it claims {streams} Opus streams, {coupled} of them stereo"
            )));
        }
        let gain = 10_f32.powf(f32::from(number(8) as i16) / (20.0 * 256.0));
        let surround = vorbis::surround(channels).filter(|_| family == 1);
        let mut matrix = if family == 3 {
            // Column after column, in 32768ths.
            let gains = table.as_chunks::<2>().0.get(..channels * stored).ok_or_else(cut_short)?;
            Matrix::new(channels, stored, |row, from| {
                gain * f32::from(i16::from_le_bytes(gains[from * channels + row])) / 32_768.0
            })
        } else {
            let mapping = table.get(..channels).ok_or_else(cut_short)?;
            if mapping.iter().any(|&from| from != SILENT && usize::from(from) >= stored) {
                return Err(Cause::damaged("it maps a channel to an Opus stream that it does not have"));
            }
            Matrix::new(channels, stored, |row, from| {
                gain * f32::from(usize::from(mapping[surround.map_or(row, |(_, order)| order[row])]) == from)
            })
        };
        let labels = if matches!(family, 2 | 3) {
            matrix.pad_order_0();
            Labels::ambisonic(Format::Ambix)
        } else {
            Labels::of_mask(surround.map_or(0, |(mask, _)| mask), channels)
        };
        let stream = |index| OpusDecoder::new(RATE_HZ as i32, 1 + usize::from(index < coupled));
        let streams = (0..streams).map(stream).collect::<Result<_, _>>().map_err(Cause::damaged)?;
        Ok(Self { labels, pre_skip_frames: number(2).into(), streams, coupled, matrix, stored: Vec::new() })
    }

    pub fn channels(&self) -> usize {
        self.matrix.channels()
    }

    /// Replaces `samples`, unless the packet is damaged.
    pub fn decode(&mut self, mut packet: &[u8], samples: &mut Vec<f32>) -> Option<()> {
        let (frames, count) = (frames(packet)?, self.streams.len());
        let (stored, mut decoded, mut plain) = (count + self.coupled, vec![0.0; 2 * frames], Vec::new());
        self.stored.resize(frames * stored, 0.0);
        for (index, stream) in self.streams.iter_mut().enumerate() {
            let own = if index + 1 == count { packet } else { take_delimited(&mut packet, &mut plain)? };
            let (first, width) = (index + index.min(self.coupled), 1 + usize::from(index < self.coupled));
            if own.is_empty() || stream.decode(own, frames, &mut decoded[..frames * width]).ok()? != frames {
                return None;
            }
            for (frame, part) in self.stored.chunks_exact_mut(stored).zip(decoded.chunks_exact(width)) {
                frame[first..first + width].copy_from_slice(part);
            }
        }
        self.matrix.apply(&self.stored, samples);
        Some(())
    }
}

/// How long a packet is, by its first bytes.
pub fn frames(packet: &[u8]) -> Option<usize> {
    opus_pure::packet::samples_48k(packet)
        .ok()
        .filter(|frames| (1..=opus_pure::MAX_PACKET_SAMPLES).contains(frames))
}

/// Every stream but the last states one more length than a plain packet does (RFC 6716, appendix B).
/// Takes such a stream off the front, and gives it without that length.
fn take_delimited<'a>(packet: &mut &[u8], plain: &'a mut Vec<u8>) -> Option<&'a [u8]> {
    fn byte(rest: &mut &[u8]) -> Option<usize> {
        rest.split_off_first().map(|&byte| byte.into())
    }
    fn length(rest: &mut &[u8]) -> Option<usize> {
        let first = byte(rest)?;
        Some(if first < 252 { first } else { first + 4 * byte(rest)? })
    }
    let whole = *packet;
    // The bytes of the padding and of frames with their own length, and how many frames have the added one.
    let (known_bytes, sharing) = match byte(packet)? & 3 {
        0 => (0, 1),
        1 => (0, 2),
        2 => (length(packet)?, 1),
        _ => {
            let flags = byte(packet)?;
            let (count, is_variable, mut is_padded, mut bytes) =
                (flags & 63, flags & 128 != 0, flags & 64 != 0, 0);
            while is_padded {
                let more = byte(packet)?;
                (bytes, is_padded) = (bytes + more.min(254), more == 255);
            }
            for _ in (1..count).filter(|_| is_variable) {
                bytes += length(packet)?;
            }
            (bytes, if is_variable { 1 } else { count })
        }
    };
    plain.clear();
    plain.extend(&whole[..whole.len() - packet.len()]);
    let bytes = known_bytes + sharing * length(packet)?;
    plain.extend(packet.split_off(..bytes)?);
    Some(plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_packet_loses_its_added_length_and_nothing_else() {
        let long = [7; 260];
        for (before, added, frames) in [
            (&[0_u8][..], &[2_u8][..], &[7_u8; 2][..]),
            (&[0], &[252, 2], &long),
            (&[1], &[3], &[7; 6]),
            (&[2, 1], &[3], &[7; 4]),
            (&[3, 3], &[2], &[7; 6]),
            (&[3, 128 + 3, 1, 0], &[4], &[7; 5]),
            (&[3, 64 + 2, 255, 2], &[2], &long),
        ] {
            let (whole, mut plain) = ([before, added, frames, b"next"].concat(), Vec::new());
            let mut rest = &whole[..];
            assert_eq!(take_delimited(&mut rest, &mut plain), Some(&[before, frames].concat()[..]));
            assert_eq!(rest, b"next");
            assert_eq!(take_delimited(&mut &whole[..whole.len() - 5], &mut plain), None);
        }
    }
}
