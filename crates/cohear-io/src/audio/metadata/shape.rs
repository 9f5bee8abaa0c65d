//! What metadata has to say of the file that it goes into.

/// The loudspeakers of `dwChannelMask`, from its lowest bit.
const SPEAKERS: [&str; 18] = [
    "L", "R", "C", "LFE", "Lb", "Rb", "Lc", "Rc", "Cb", "Ls", "Rs", "Tc", "Ltf", "Ctf", "Rtf", "Ltb", "Ctb",
    "Rtb",
];

#[derive(Clone, Copy)]
pub struct Shape {
    pub rate_hz: u32,
    pub channels: usize,
    pub channel_mask: u32,
    pub bits: usize,
    pub input_channels: usize,
}

impl Shape {
    /// Whether the channels are others than the input's. Four loudspeakers are not four channels of Ambisonics.
    pub fn has_new_channels(&self) -> bool {
        self.channels != self.input_channels || self.channels > 2
    }

    /// The line that tells of this render in a coding history (EBU R 98).
    pub fn coding_history(&self) -> String {
        let mode = match self.channels {
            1 => "M=mono,",
            2 => "M=stereo,",
            _ => "",
        };
        format!("A=PCM,F={},W={},{mode}T=Cohear {}", self.rate_hz, self.bits, env!("CARGO_PKG_VERSION"))
    }

    /// Each channel's loudspeaker, where that is known.
    pub fn speakers(&self) -> Vec<Option<&'static str>> {
        let mask = if self.channels == 2 { 0b11 } else { self.channel_mask };
        let mut known =
            SPEAKERS.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, &name)| name);
        (0..self.channels).map(|_| known.next()).collect()
    }
}
