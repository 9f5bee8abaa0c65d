//! IMA and Microsoft ADPCM, in any number of channels. Symphonia's decoders stop at two.

use crate::error::Cause;

const IMA_STEPS: [i32; 89] = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88,
    97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658,
    724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660,
    4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818,
    18500, 20350, 22385, 24623, 27086, 29794, 32767,
];
const IMA_INDEX_CHANGES: [isize; 8] = [-1, -1, -1, -1, 2, 4, 6, 8];
/// In 256ths, by the size of a code.
const MICROSOFT_STEP_FACTORS: [i64; 9] = [230, 230, 230, 230, 307, 409, 512, 614, 768];
/// In 256ths. Every file starts its table with these.
pub const MICROSOFT_PREDICTORS: [[i16; 2]; 7] =
    [[256, 0], [512, -256], [0, 0], [192, 64], [240, 0], [460, -208], [392, -232]];
/// Of one channel in Apple's blocks: a header of two, and 64 codes.
pub const APPLE_BYTES: usize = 34;
const APPLE_FRAMES: usize = 64;

#[derive(Clone, Debug)]
pub enum Kind {
    Ima,
    /// `ima4`, in AIFC and CAF.
    Apple,
    /// With the file's table of predictors.
    Microsoft(Vec<[i16; 2]>),
}

#[derive(Clone, Debug)]
pub struct Adpcm {
    kind: Kind,
    channels: usize,
    pub block_bytes: usize,
    /// The length without the last block's padding, if the header has it.
    pub stated_frames: Option<u64>,
    pub damaged_blocks: usize,
    states: Vec<Ima>,
}

impl Adpcm {
    pub fn new(kind: Kind, channels: usize, block_bytes: usize) -> Result<Self, Cause> {
        let states = vec![Ima::default(); channels];
        let adpcm = Self { kind, channels, block_bytes, stated_frames: None, damaged_blocks: 0, states };
        if channels == 0 || adpcm.frames_of_block(block_bytes) == 0 {
            return Err(Cause::damaged(format!(
                "it claims {channels} channels in blocks of {block_bytes} bytes"
            )));
        }
        Ok(adpcm)
    }

    /// A file's last block may be short.
    fn frames_of_block(&self, bytes: usize) -> usize {
        match self.kind {
            Kind::Ima => (bytes / (4 * self.channels)).checked_sub(1).map_or(0, |groups| 1 + 8 * groups),
            Kind::Apple => APPLE_FRAMES * usize::from(bytes == self.block_bytes),
            Kind::Microsoft(_) => {
                bytes.checked_sub(7 * self.channels).map_or(0, |codes| 2 + 2 * codes / self.channels)
            }
        }
    }

    /// Writers get the stated length wrong, so it counts only if it ends in the last block.
    pub fn frames(&self, bytes: u64) -> u64 {
        let (block_bytes, per_block) =
            (self.block_bytes as u64, self.frames_of_block(self.block_bytes) as u64);
        let rest = self.frames_of_block((bytes % block_bytes) as usize) as u64;
        let held = (bytes / block_bytes).saturating_mul(per_block).saturating_add(rest);
        self.stated_frames
            .filter(|&stated| stated > 0 && stated <= held && held - stated < per_block)
            .unwrap_or(held)
    }

    /// Appends a block's samples, interleaved. A damaged block gives silence.
    pub fn decode(&mut self, block: &[u8], samples: &mut Vec<f32>) {
        let (start, channels) = (samples.len(), self.channels);
        samples.resize(start + self.frames_of_block(block.len()) * channels, 0.0);
        let samples = &mut samples[start..];
        let is_sound = samples.is_empty()
            || (0..channels).all(|channel| {
                let slots = samples[channel..].iter_mut().step_by(channels);
                match &self.kind {
                    Kind::Ima => ima(block, channel, channels, slots),
                    Kind::Apple => apple(&block[channel * APPLE_BYTES..], &mut self.states[channel], slots),
                    Kind::Microsoft(predictors) => microsoft(block, channel, channels, predictors, slots),
                }
                .is_some()
            });
        if !is_sound {
            samples.fill(0.0);
            self.damaged_blocks += 1;
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Ima {
    sample: i32,
    index: usize,
}

impl Ima {
    fn new(sample: i16, index: u8) -> Option<Self> {
        Some(Self { sample: sample.into(), index: index.into() })
            .filter(|state| state.index < IMA_STEPS.len())
    }

    fn next(&mut self, code: u8) -> i32 {
        let step = IMA_STEPS[self.index];
        // Each term is rounded on its own, as in the IMA's algorithm.
        let size = (0..3).map(|shift| i32::from(code >> (2 - shift) & 1) * (step >> shift)).sum::<i32>()
            + (step >> 3);
        self.sample = (self.sample + if code & 8 == 0 { size } else { -size }).clamp(-32_768, 32_767);
        let change = IMA_INDEX_CHANGES[usize::from(code & 7)];
        self.index = self.index.saturating_add_signed(change).min(IMA_STEPS.len() - 1);
        self.sample
    }
}

fn fill<'a>(slots: impl Iterator<Item = &'a mut f32>, samples: impl Iterator<Item = i32>) {
    slots.zip(samples).for_each(|(slot, sample)| *slot = sample as f32 / 32_768.0);
}

fn low_first(byte: &u8) -> [u8; 2] {
    [byte & 15, byte >> 4]
}

/// The channels take turns with four bytes each, the first time with a header.
fn ima<'a>(
    block: &[u8],
    channel: usize,
    channels: usize,
    slots: impl Iterator<Item = &'a mut f32>,
) -> Option<()> {
    let mut groups = block.as_chunks::<4>().0.iter().skip(channel).step_by(channels);
    let &[low, high, index, _] = groups.next()?;
    let mut state = Ima::new(i16::from_le_bytes([low, high]), index)?;
    let first = [state.sample].into_iter();
    fill(slots, first.chain(groups.flatten().flat_map(low_first).map(|code| state.next(code))));
    Some(())
}

fn apple<'a>(block: &[u8], state: &mut Ima, slots: impl Iterator<Item = &'a mut f32>) -> Option<()> {
    let header = Ima::new(i16::from_be_bytes([block[0], block[1] & 0x80]), block[1] & 0x7F)?;
    // The header has only a sample's top nine bits, so the last block's end is better where it agrees.
    if header.index != state.index || header.sample.abs_diff(state.sample) > 0x7F {
        *state = header;
    }
    fill(slots, block[2..APPLE_BYTES].iter().flat_map(low_first).map(|code| state.next(code)));
    Some(())
}

/// Each field of the header comes for all channels in turn, and so does each code.
fn microsoft<'a>(
    block: &[u8],
    channel: usize,
    channels: usize,
    predictors: &[[i16; 2]],
    slots: impl Iterator<Item = &'a mut f32>,
) -> Option<()> {
    let weights = predictors.get(usize::from(block[channel]))?.map(i64::from);
    let [mut step, mut last, mut before] = [1, 3, 5]
        .map(|field| field * channels + 2 * channel)
        .map(|at| i64::from(i16::from_le_bytes([block[at], block[at + 1]])));
    let first = [before, last].into_iter();
    let codes = block[7 * channels..].iter().flat_map(|&byte| [byte as i8 >> 4, (byte << 4) as i8 >> 4]);
    let rest = codes.skip(channel).step_by(channels).map(|code| {
        let predicted = (last * weights[0] + before * weights[1]) >> 8;
        (before, last) = (last, (predicted + i64::from(code) * step).clamp(-32_768, 32_767));
        step = ((step * MICROSOFT_STEP_FACTORS[usize::from(code.unsigned_abs())]) >> 8).clamp(16, 1 << 22);
        last
    });
    fill(slots, first.chain(rest).map(|sample| sample as i32));
    Some(())
}
