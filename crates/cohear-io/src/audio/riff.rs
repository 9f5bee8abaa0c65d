//! The headers of WAV and its kin: RIFX, RF64, BW64 and Wave64.

use std::io::{Read, Seek};

use super::adpcm::{Adpcm, Kind, MICROSOFT_PREDICTORS};
use super::pcm::{Encoding, Fields, Format, Layout, MOST_CHUNKS};
use crate::error::Cause;

const MICROSOFT_ADPCM: u64 = 2;
const IMA_ADPCM: u64 = 0x11;
const EXTENSIBLE: u64 = 0xFFFE;

/// A chunk's name, and where its contents lie.
pub struct Chunk {
    pub id: [u8; 4],
    pub start: u64,
    pub bytes: u64,
}

impl Chunk {
    /// Where a file's first chunk is.
    pub fn first(is_wave64: bool) -> u64 {
        if is_wave64 { 40 } else { 12 }
    }

    /// Reads a chunk's header, and stops at its contents.
    pub fn at(fields: &mut Fields<impl Read + Seek>, position: u64, is_wave64: bool) -> Result<Self, Cause> {
        fields.go_to(position)?;
        let id = fields.bytes::<4>()?;
        // Wave64 has a GUID that starts with the usual name, and a size that counts the header.
        let bytes = match is_wave64 {
            true => fields.bytes::<12>().and_then(|_| fields.number::<8>())?.saturating_sub(24),
            false => fields.number::<4>()?,
        };
        Ok(Self { id, start: fields.position()?, bytes })
    }

    /// Where the chunk after this one is.
    pub fn next(
        &self,
        fields: &mut Fields<impl Read + Seek>,
        is_wave64: bool,
        file_bytes: u64,
    ) -> Result<u64, Cause> {
        let mut next = self.start.saturating_add(self.bytes).min(file_bytes);
        if is_wave64 {
            next = next.next_multiple_of(8);
        } else if self.bytes % 2 == 1 && next < file_bytes {
            // An odd chunk is padded with a zero, but some writers forget.
            fields.go_to(next)?;
            next += u64::from(!fields.bytes::<4>()?.iter().all(|byte| (b' '..=b'~').contains(byte)));
        }
        Ok(next)
    }
}

/// A chunk as it is written: its name, its size, its contents, and a zero to make the length even.
pub fn chunk_bytes(id: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    [id, &(contents.len() as u32).to_le_bytes(), contents, &[0][..contents.len() % 2]].concat()
}

/// Reads on from the first four bytes, which are `magic`.
pub fn layout(source: &mut (impl Read + Seek), magic: [u8; 4], file_bytes: u64) -> Result<Layout, Cause> {
    let fields = &mut Fields { source, big_endian: &magic == b"RIFX" };
    let is_wave64 = &magic == b"riff";
    let outer_bytes = fields.number::<4>()?;
    if !is_wave64 && &fields.bytes()? != b"WAVE" {
        return Err(Cause::unsuitable("is a RIFF file, but not of audio"));
    }
    let (mut format, mut data, mut long_bytes, mut stated_frames) = (None, None, None, None);
    let mut next = Chunk::first(is_wave64);
    for _ in 0..MOST_CHUNKS {
        if next >= file_bytes {
            break;
        }
        let Chunk { id, start, mut bytes } = Chunk::at(fields, next, is_wave64)?;
        match &id {
            b"ds64" => long_bytes = Some(fields.bytes::<8>().and_then(|_| fields.number::<8>())?),
            b"fmt " => format = Some(read_format(fields, bytes)?),
            b"fact" if bytes >= 4 => stated_frames = Some(fields.number::<4>()?),
            b"data" => {
                let is_placeholder = !is_wave64 && bytes == u64::from(u32::MAX);
                bytes = long_bytes.filter(|_| is_placeholder).unwrap_or(bytes);
                // Streaming writers leave a huge size, and recorders that lost power leave none.
                let is_streamed = long_bytes.is_none()
                    && (is_placeholder || (0x7FFF_F000..=0x7FFF_FFFF).contains(&bytes) && bytes > file_bytes);
                let is_unfinished = bytes == 0 && (is_placeholder || outer_bytes <= start);
                data = Some((start, (!is_streamed && !is_unfinished).then_some(bytes)));
            }
            _ => {}
        }
        if let Some((start, bytes)) = data
            && let Some((format, mut adpcm)) = format
        {
            adpcm.iter_mut().for_each(|adpcm| adpcm.stated_frames = stated_frames);
            return Ok(Layout { format, adpcm, start, bytes });
        }
        next = Chunk { id, start, bytes }.next(fields, is_wave64, file_bytes)?;
    }
    Err(Cause::damaged(if format.is_none() { "it has no format chunk" } else { "it has no data chunk" }))
}

fn read_format(
    fields: &mut Fields<impl Read + Seek>,
    format_bytes: u64,
) -> Result<(Format, Option<Adpcm>), Cause> {
    let (mut tag, channels, rate_hz) = (fields.number::<2>()?, fields.number::<2>()?, fields.number::<4>()?);
    let (_, frame_bytes, bits) = (fields.number::<4>()?, fields.number::<2>()?, fields.number::<2>()?);
    let (mut channel_mask, is_extensible) = (0, tag == EXTENSIBLE && format_bytes >= 40);
    if is_extensible {
        fields.bytes::<4>()?;
        channel_mask = fields.number::<4>()? as u32;
        tag = fields.number::<4>()?;
    }
    let kind = match tag {
        MICROSOFT_ADPCM | IMA_ADPCM if bits != 4 => {
            return Err(Cause::unknown_codec(&format!("ADPCM of {bits} bits")));
        }
        MICROSOFT_ADPCM if is_extensible => Some(Kind::Microsoft(MICROSOFT_PREDICTORS.into())),
        MICROSOFT_ADPCM => Some(Kind::Microsoft(predictors(fields, format_bytes)?)),
        IMA_ADPCM => Some(Kind::Ima),
        _ => None,
    };
    let adpcm = kind.map(|kind| Adpcm::new(kind, channels as usize, frame_bytes as usize)).transpose()?;
    // A sample may sit in a wider container than its bits need.
    let container = frame_bytes / channels.max(1);
    let sample_bytes =
        if container <= 8 { container.max(bits.div_ceil(8)) } else { bits.div_ceil(8) } as usize;
    let encoding = match tag {
        1 if sample_bytes == 1 => Encoding::Unsigned,
        1 => Encoding::Signed,
        3 => Encoding::Float,
        6 => Encoding::ALaw,
        7 => Encoding::MuLaw,
        MICROSOFT_ADPCM | IMA_ADPCM => Encoding::Signed,
        0x50 | 0x55 => return Err(Cause::unknown_codec("MPEG inside WAV")),
        other => return Err(Cause::unknown_codec(&format!("WAV codec {other:#06x}"))),
    };
    let format = Format {
        rate_hz: rate_hz as f64,
        channels: channels as usize,
        encoding,
        sample_bytes: if adpcm.is_some() { 2 } else { sample_bytes },
        big_endian: fields.big_endian,
        channel_mask,
    };
    Ok((format, adpcm))
}

/// Microsoft's table follows the size of the extension and the frames in a block. A byte chooses from it.
fn predictors(fields: &mut Fields<impl Read + Seek>, format_bytes: u64) -> Result<Vec<[i16; 2]>, Cause> {
    let room = format_bytes.saturating_sub(22) / 4;
    if room < MICROSOFT_PREDICTORS.len() as u64 {
        return Ok(MICROSOFT_PREDICTORS.into());
    }
    let count = fields.bytes::<4>().and_then(|_| fields.number::<2>())?.min(room).min(256);
    (0..count).map(|_| Ok([fields.number::<2>()? as i16, fields.number::<2>()? as i16])).collect()
}
