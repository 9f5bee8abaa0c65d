//! Which channel of a loudspeaker bus plays each loudspeaker of a layout.
//!
//! Buses and layouts are described by the bits of a WAV channel mask. VST3 and CLAP number their
//! positions the same way, and channels come in the order of their bits.

use crate::model::speakers::{MOST_SPEAKERS, Speakers};

const LFE: u32 = 0x8;
const BACK_PAIR: u32 = 0x30;
const SIDE_PAIR: u32 = 0x600;

/// An index at or past the number of channels stands for none.
#[derive(Clone, Copy)]
pub struct Routing {
    channels: [u8; MOST_SPEAKERS],
    speakers: [u8; MOST_SPEAKERS],
}

impl Routing {
    /// A layout from a file has its own channels.
    pub fn of(speakers: &Speakers, bus_mask: u32) -> Self {
        match speakers.channel_mask() {
            0 => Self::to(std::array::from_fn(|n| {
                speakers.feeds.get(n).map_or(u8::MAX, |feed| feed.channel as u8)
            })),
            layout_mask => Self::new(layout_mask, bus_mask),
        }
    }

    /// A mask of 0 names no positions, and leaves the loudspeakers in their order.
    pub fn new(layout_mask: u32, bus_mask: u32) -> Self {
        // One pair of surrounds is the same pair, whether it is called back or side.
        let has_one_pair = layout_mask & (BACK_PAIR | SIDE_PAIR) == BACK_PAIR && bus_mask & BACK_PAIR == 0;
        let mut positions = if has_one_pair { layout_mask ^ (BACK_PAIR | SIDE_PAIR) } else { layout_mask };
        let channel_at = |position: u32| (bus_mask & (position - 1)).count_ones() as u8;
        let mut channels: [u8; MOST_SPEAKERS] = std::array::from_fn(|speaker| speaker as u8);
        if layout_mask != 0 && positions & !bus_mask == 0 {
            for channel in &mut channels {
                let lowest = positions & positions.wrapping_neg();
                *channel = if lowest == 0 { u8::MAX } else { channel_at(lowest) };
                positions ^= lowest;
            }
        } else if layout_mask != 0 && bus_mask & LFE != 0 {
            channels[channel_at(LFE).into()..].iter_mut().for_each(|channel| *channel += 1);
        }
        Self::to(channels)
    }

    fn to(channels: [u8; MOST_SPEAKERS]) -> Self {
        let mut speakers = [u8::MAX; MOST_SPEAKERS];
        for (speaker, channel) in (0..).zip(channels) {
            speakers.get_mut(usize::from(channel)).into_iter().for_each(|place| *place = speaker);
        }
        Self { channels, speakers }
    }

    pub fn channel_of(&self, speaker: usize) -> usize {
        self.channels[speaker].into()
    }

    pub fn speaker_on(&self, channel: usize) -> usize {
        self.speakers[channel].into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_loudspeaker_finds_its_position_and_none_plays_on_the_lfe() {
        let (quad, five, eleven) = (0x33, 0x37, 0x2_D637);
        for (layout, bus, channels) in [
            (five, 0, &[0, 1, 2, 3, 4][..]),
            (five, five, &[0, 1, 2, 3, 4]),
            (five, 0x3F, &[0, 1, 2, 4, 5]),
            (five, 0x60F, &[0, 1, 2, 4, 5]),
            (quad, 0x3F, &[0, 1, 4, 5]),
            (quad, 0x60F, &[0, 1, 4, 5]),
            (eleven, 0x2_D63F, &[0, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11]),
            (eleven, 0x3F, &[0, 1, 2, 4, 5]),
            (0, 0x3F, &[0, 1, 2, 3, 4, 5]),
        ] {
            let routing = Routing::new(layout, bus);
            for (speaker, &channel) in channels.iter().enumerate() {
                assert_eq!((routing.channel_of(speaker), routing.speaker_on(channel)), (channel, speaker));
            }
            assert!(channels.contains(&3) || routing.speaker_on(3) >= MOST_SPEAKERS, "{layout:x} {bus:x}");
        }
    }
}
