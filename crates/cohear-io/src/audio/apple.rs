//! The headers of AIFF, AIFF-C and Core Audio files. Each is read on from its first four bytes.

use std::io::{Read, Seek};

use super::adpcm::{APPLE_BYTES, Adpcm, Kind};
use super::pcm::{Encoding, Fields, Format, Layout, MOST_CHUNKS};
use crate::error::Cause;

pub fn aiff_layout(source: &mut (impl Read + Seek), file_bytes: u64) -> Result<Layout, Cause> {
    let fields = &mut Fields { source, big_endian: true };
    let kind = fields.bytes::<4>().and_then(|_| fields.bytes::<4>())?;
    if !matches!(&kind, b"AIFF" | b"AIFC") {
        return Err(Cause::unsuitable("is an IFF file, but not AIFF"));
    }
    let (mut common, mut data, mut next) = (None, None, 12);
    for _ in 0..MOST_CHUNKS {
        if next >= file_bytes {
            break;
        }
        fields.go_to(next)?;
        let (id, bytes) = (fields.bytes::<4>()?, fields.number::<4>()?);
        match &id {
            b"COMM" => common = Some(aiff_format(fields, &kind == b"AIFC")?),
            b"SSND" => data = Some((next + 16 + fields.number::<4>()?, next + 8 + bytes)),
            _ => {}
        }
        if let Some((start, end)) = data
            && let Some((format, adpcm, frames)) = common
        {
            // Writers of ADPCM disagree on what they count as frames.
            let bytes = match adpcm {
                Some(_) => end.saturating_sub(start),
                None => frames * format.frame_bytes() as u64,
            };
            let bytes = (end > start && bytes > 0).then_some(bytes);
            return Ok(Layout { format, adpcm, start, bytes });
        }
        next += 8 + bytes.next_multiple_of(2);
    }
    Err(Cause::damaged(if common.is_none() { "it has no COMM chunk" } else { "it has no SSND chunk" }))
}

/// The format, and the number of frames.
fn aiff_format(
    fields: &mut Fields<impl Read + Seek>,
    names_codec: bool,
) -> Result<(Format, Option<Adpcm>, u64), Cause> {
    let (channels, frames, bits) = (fields.number::<2>()?, fields.number::<4>()?, fields.number::<2>()?);
    // The rate is an 80-bit float.
    let (exponent, mantissa) = (fields.number::<2>()?, fields.number::<8>()?);
    let rate_hz = mantissa as f64 * (exponent as f64 - 16_446.0).exp2();
    let mut codec = if names_codec { fields.bytes()? } else { *b"none" };
    codec.make_ascii_lowercase();
    let stated_bytes = bits.div_ceil(8) as usize;
    let (encoding, sample_bytes) = match &codec {
        b"none" | b"twos" | b"sowt" => (Encoding::Signed, stated_bytes),
        b"in24" | b"42ni" => (Encoding::Signed, 3),
        b"in32" | b"23ni" => (Encoding::Signed, 4),
        b"raw " => (Encoding::Unsigned, 1),
        b"ima4" => (Encoding::Signed, 2),
        b"fl32" => (Encoding::Float, 4),
        b"fl64" => (Encoding::Float, 8),
        b"alaw" => (Encoding::ALaw, 1),
        b"ulaw" => (Encoding::MuLaw, 1),
        other => return Err(refuse(other)),
    };
    let big_endian = !matches!(&codec, b"sowt" | b"42ni" | b"23ni");
    Ok((
        Format { rate_hz, channels: channels as usize, encoding, sample_bytes, big_endian, channel_mask: 0 },
        adpcm(&codec, channels)?,
        frames,
    ))
}

/// Gives `None` if the file is for a decoder.
pub fn caf_layout(source: &mut (impl Read + Seek), file_bytes: u64) -> Result<Option<Layout>, Cause> {
    let fields = &mut Fields { source, big_endian: true };
    // The description always comes first.
    fields.go_to(20)?;
    let (rate_hz, codec, flags) =
        (f64::from_bits(fields.number::<8>()?), fields.bytes::<4>()?, fields.number::<4>()?);
    let (frame_bytes, _, channels) = (fields.number::<4>()?, fields.number::<4>()?, fields.number::<4>()?);
    let encoding = match &codec {
        b"lpcm" if flags & 1 == 0 => Encoding::Signed,
        b"lpcm" => Encoding::Float,
        b"ima4" => Encoding::Signed,
        b"alaw" => Encoding::ALaw,
        b"ulaw" => Encoding::MuLaw,
        b"alac" | b"aac " | b"flac" | b".mp3" => return Ok(None),
        other => return Err(refuse(other)),
    };
    let sample_bytes = (frame_bytes / channels.max(1)) as usize;
    let format = Format {
        rate_hz,
        channels: channels as usize,
        encoding,
        sample_bytes,
        big_endian: flags & 2 == 0,
        channel_mask: 0,
    };
    let mut next = 8;
    for _ in 0..MOST_CHUNKS {
        if next >= file_bytes {
            break;
        }
        fields.go_to(next)?;
        let (id, bytes) = (fields.bytes::<4>()?, fields.number::<8>()?);
        if &id == b"data" {
            return Ok(Some(Layout {
                format,
                adpcm: adpcm(&codec, channels)?,
                start: next + 16,
                bytes: (bytes != u64::MAX).then(|| bytes.saturating_sub(4)),
            }));
        }
        next = (next + 12).saturating_add(bytes);
    }
    Err(Cause::damaged("it has no data chunk"))
}

fn adpcm(codec: &[u8; 4], channels: u64) -> Result<Option<Adpcm>, Cause> {
    // More channels are refused later, by their number.
    let channels = channels.min(u16::MAX.into()) as usize;
    (codec == b"ima4").then(|| Adpcm::new(Kind::Apple, channels, APPLE_BYTES * channels)).transpose()
}

fn refuse(codec: &[u8; 4]) -> Cause {
    match codec {
        b"opus" => Cause::unknown_codec("Opus in CAF"),
        other => Cause::unknown_codec(&format!("codec \"{}\"", other.escape_ascii())),
    }
}
