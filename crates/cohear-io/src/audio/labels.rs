//! What a header says that the channels are.

use cohear_dsp::ambi::Format;

use super::matrix::Matrix;

/// More than seventh-order Ambisonics needs.
pub const MOST_CHANNELS: usize = 64;
/// Pro Tools marks first-order Ambisonics with the four bits above these.
const SPEAKER_BITS: u32 = (1 << 18) - 1;

#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// Where the channels stand, as a WAV channel mask, or 0.
    pub channel_mask: u32,
    /// The file says that it is for loudspeakers. A mask alone may be all that its codec can say.
    pub is_surround: bool,
    pub convention: Option<Format>,
    /// To be applied to the decoded samples.
    pub matrix: Option<Matrix>,
    /// What was assumed or left out. Each completes a sentence that starts with the file's name.
    pub notices: Vec<String>,
}

impl Labels {
    /// For a mask that the writer was free to leave out.
    pub fn of_mask(channel_mask: u32, channels: usize) -> Self {
        let is_surround = channels > 2 && (channel_mask & SPEAKER_BITS).count_ones() as usize == channels;
        Self { channel_mask, is_surround, ..Self::default() }
    }

    /// For a codec that gives every file a mask. Up to four channels, `usual` then says nothing:
    /// first-order Ambisonics is stored that way too. Six channels are nearly always 5.1.
    pub fn of_implied_mask(channel_mask: u32, channels: usize, usual: &[u32]) -> Self {
        let mut labels = Self::of_mask(channel_mask, channels);
        labels.is_surround &= channels > 4 || !usual.contains(&channel_mask);
        labels
    }

    pub fn ambisonic(convention: Format) -> Self {
        Self { convention: Some(convention), ..Self::default() }
    }
}

/// Whether that many channels are all of an order, with or without a head-locked stereo pair.
pub fn is_full_set(channels: usize) -> bool {
    channels > 0 && [0, 2].contains(&(channels - channels.isqrt().pow(2)))
}
