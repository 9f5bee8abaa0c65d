//! What a Core Audio file says of its channels: a layout, or the adaptor matrix of extended AmbiX.

use std::io::{Read, Seek};

use cohear_dsp::ambi::Format;

use super::labels::{Labels, MOST_CHANNELS};
use super::matrix::Matrix;
use super::pcm::{Fields, MOST_CHUNKS};
use crate::error::Cause;

/// libambix writes the first, and its early versions wrote the second.
const AMBIX_UUIDS: [[u8; 16]; 2] =
    [0x1ad318c3_00e5_5576_be2d_0dca2460bc89_u128.to_be_bytes(), *b"IEM.AT/AMBIX/XML"];
/// Layout tags whose loudspeakers are in WAV order, with their masks.
const MASKS: [(u64, u32); 9] = [
    (108, 0x33),
    (113, 0x7),
    (115, 0x107),
    (117, 0x37),
    (121, 0x3F),
    (125, 0x13F),
    (126, 0xFF),
    (131, 0x103),
    (132, 0x33),
];
/// The channel labels of W, X, Y and Z, and that of ACN 0 with SN3D levels.
const B_FORMAT_LABEL: u64 = 200;
const SN3D_LABEL: u64 = 2 << 16;

/// `channels` is the number that the file stores.
pub fn read(source: &mut (impl Read + Seek), file_bytes: u64, channels: usize) -> Result<Labels, Cause> {
    let fields = &mut Fields { source, big_endian: true };
    let (mut labels, mut next) = (Labels::default(), 8_u64);
    for _ in 0..MOST_CHUNKS {
        if next.saturating_add(12) > file_bytes {
            break;
        }
        fields.go_to(next)?;
        let (id, bytes) = (fields.bytes::<4>()?, fields.number::<8>()?);
        match &id {
            b"chan" => labels = layout(fields, channels).unwrap_or_default(),
            b"uuid" if bytes >= 16 && fields.bytes().is_ok_and(|uuid| AMBIX_UUIDS.contains(&uuid)) => {
                return adaptor(fields, bytes - 16, channels);
            }
            _ => {}
        }
        next = (next + 12).saturating_add(bytes);
    }
    Ok(labels)
}

fn layout(fields: &mut Fields<impl Read + Seek>, channels: usize) -> Result<Labels, Cause> {
    let (tag, count) = (fields.number::<2>()?, fields.number::<2>()?);
    let (bitmap, descriptions) = (fields.number::<4>()?, fields.number::<4>()?);
    Ok(match tag {
        0 if descriptions == channels as u64 => {
            let label = |_| fields.number::<4>().and_then(|label| fields.bytes::<16>().map(|_| label));
            described(&(0..channels).map(label).collect::<Result<Vec<_>, _>>()?)
        }
        1 => Labels::of_mask(bitmap as u32, channels),
        _ if count != channels as u64 => Labels::default(),
        107 => Labels::ambisonic(Format::Fuma),
        190 => Labels::ambisonic(Format::Ambix),
        191 => Labels::ambisonic(Format::N3d),
        // 147 is for channels that are only numbered.
        108..=146 | 148..0x1000 => {
            let channel_mask = MASKS.iter().find(|known| known.0 == tag).map_or(0, |known| known.1);
            Labels { channel_mask, is_surround: channels > 2, ..Labels::default() }
        }
        _ => Labels::default(),
    })
}

/// Labels 1 to 18 are the bits of a WAV mask, and others below 100 are loudspeakers too.
fn described(labels: &[u64]) -> Labels {
    let counts_from = |first: u64| labels.iter().copied().eq(first..first + labels.len() as u64);
    if counts_from(B_FORMAT_LABEL) && (3..=4).contains(&labels.len()) {
        Labels::ambisonic(Format::Fuma)
    } else if counts_from(SN3D_LABEL) {
        Labels::ambisonic(Format::Ambix)
    } else if labels.is_sorted() && labels.iter().all(|label| (1..=18).contains(label)) {
        Labels::of_mask(labels.iter().fold(0, |mask, label| mask | 1 << (label - 1)), labels.len())
    } else {
        let is_surround = labels.len() > 2 && labels.iter().all(|label| (1..100).contains(label));
        Labels { is_surround, ..Labels::default() }
    }
}

/// The matrix makes a full set from the first channels. Any others are not Ambisonic.
fn adaptor(fields: &mut Fields<impl Read + Seek>, bytes: u64, channels: usize) -> Result<Labels, Cause> {
    // libambix writes it in the byte order of the samples. A number of rows makes sense in only one.
    let first = fields.bytes::<4>()?;
    fields.big_endian = first[..2] == [0, 0];
    let rows = if fields.big_endian { u32::from_be_bytes(first) } else { u32::from_le_bytes(first) } as usize;
    let columns = fields.number::<4>()? as usize;
    if rows == 0 || rows.isqrt().pow(2) != rows || !(1..=channels).contains(&columns) {
        return Err(Cause::damaged(format!(
            "its adaptor matrix of {rows} by {columns} makes no Ambisonic order of its {channels} channels"
        )));
    }
    if rows > MOST_CHANNELS {
        return Err(Cause::TooLarge(format!(
            "{MOST_CHANNELS} channels, and its adaptor matrix makes {rows}"
        )));
    }
    let gain = |_| fields.number::<4>().map(|bits| f32::from_bits(bits as u32));
    let gains = (0..rows * columns).map(gain).collect::<Result<Vec<_>, _>>()?;
    if bytes < 8 + 4 * gains.len() as u64 || !gains.iter().all(|gain| gain.is_finite()) {
        return Err(Cause::damaged("its adaptor matrix is cut short, or holds what is not a number"));
    }
    let extra = channels - columns;
    let kept = if extra == 2 && rows + 2 <= MOST_CHANNELS { 2 } else { 0 };
    let mut matrix = Matrix::new(rows + kept, channels, |row, from| match row.checked_sub(rows) {
        Some(side) => f32::from(from == columns + side),
        None if from < columns => gains[row * columns + from],
        None => 0.0,
    });
    matrix.pad_order_0();
    let notice = match extra {
        0 => None,
        _ if kept > 0 => {
            Some("has 2 channels that are not Ambisonic, taken as head-locked stereo".to_owned())
        }
        1 => Some("has a channel that is not Ambisonic, which was left out".to_owned()),
        _ => Some(format!("has {extra} channels that are not Ambisonic, which were left out")),
    };
    Ok(Labels { matrix: Some(matrix), notices: Vec::from_iter(notice), ..Labels::ambisonic(Format::Ambix) })
}
