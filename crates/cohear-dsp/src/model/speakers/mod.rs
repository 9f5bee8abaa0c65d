//! Loudspeaker layouts.

mod panner;

use std::sync::LazyLock;

use super::geometry::SPEED_M_PER_S;
use super::head::direction::dot;
use super::head::grid::coverage;
use super::head::{Direction, direction};
pub use panner::MOST_SPEAKERS;
use panner::{MOST_IMAGINARY, Panner};

/// The most by which the distances of a layout's loudspeakers differ.
pub const MOST_DEPTH_M: f32 = 34.0;
/// 24 dB.
const MOST_GAIN: f32 = 16.0;
const NEAREST_DEGREES: f32 = 2.0;

/// Stereo, quad, 5.0 and 7.0.4 in the order of their WAV channel masks (ITU-R BS.2051), and the
/// sphere of Vilkamo 2008, table 7.1.
static BUILT_IN: LazyLock<[Speakers; 5]> = LazyLock::new(|| {
    let ring = |azimuths: &[f32], elevation: f32| {
        azimuths.iter().map(|&azimuth| [azimuth, elevation]).collect::<Vec<_>>()
    };
    let (corners, sides) = ([45.0, -45.0, 135.0, -135.0], [0.0, 90.0, 180.0, -90.0]);
    [
        ("stereo", ring(&[30.0, -30.0], 0.0), 0x3),
        ("quad", ring(&corners, 0.0), 0x33),
        ("5.0", ring(&[30.0, -30.0, 0.0, 110.0, -110.0], 0.0), 0x37),
        (
            "7.0.4",
            [ring(&[30.0, -30.0, 0.0, 135.0, -135.0, 90.0, -90.0], 0.0), ring(&corners, 45.0)].concat(),
            0x2_D637,
        ),
        (
            "sphere",
            [
                ring(&[0.0, 45.0, 90.0, 135.0, 180.0, -135.0, -90.0, -45.0], 0.0),
                ring(&sides, -45.0),
                ring(&sides, 45.0),
            ]
            .concat(),
            0,
        ),
    ]
    .map(|(name, degrees, channel_mask)| Speakers {
        channel_mask,
        ..Speakers::new(name, degrees).expect("a test uses each")
    })
});

/// Why a layout could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SpeakersError {
    /// The number of loudspeakers.
    #[error("has {0} loudspeakers; a layout takes 2 to {MOST_SPEAKERS}")]
    Count(usize),
    /// The number of the loudspeaker, from 1.
    #[error("puts loudspeaker {0} outside an azimuth of ±360° or an elevation of ±90°")]
    Angle(usize),
    /// Their numbers, from 1.
    #[error("puts loudspeakers {0} and {1} in one place")]
    Together(usize, usize),
    /// The channel, from 1.
    #[error("puts two loudspeakers on channel {0}")]
    SharedChannel(usize),
    /// The channel, from 1.
    #[error("uses channel {0}; a layout has at most {MOST_SPEAKERS}")]
    Channel(usize),
    /// The number of imaginary loudspeakers.
    #[error("has {0} imaginary loudspeakers; a layout takes at most {MOST_IMAGINARY}")]
    Imaginary(usize),
    /// The number of the loudspeaker, from 1.
    #[error(
        "gives loudspeaker {0} a distance that is not above 0, or over {MOST_DEPTH_M} m less than another's"
    )]
    Distance(usize),
    /// The number of the loudspeaker, from 1.
    #[error("gives loudspeaker {0} a gain beyond ±{MOST_GAIN}")]
    Gain(usize),
}

/// One loudspeaker of a layout.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Speaker {
    /// Its azimuth, positive to the left, and its elevation.
    pub degrees: [f32; 2],
    /// From 0. An imaginary loudspeaker has none: it closes a gap, and its neighbours play it.
    pub channel: Option<usize>,
    /// From the listener. One that is nearer than the farthest is delayed and turned down to match.
    pub distance_m: Option<f32>,
    /// A factor. For an imaginary one, that with which its neighbours play it.
    pub gain: f32,
}

impl Speaker {
    /// As far away as the farthest, with a gain of 1.
    pub fn new(degrees: [f32; 2], channel: Option<usize>) -> Self {
        Self { degrees, channel, distance_m: None, gain: 1.0 }
    }

    fn direction(&self) -> Direction {
        direction(self.degrees[0], self.degrees[1])
    }
}

/// What a real loudspeaker's signal needs on its way out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Feed {
    pub channel: usize,
    pub delay_s: f32,
    pub gain: f32,
}

/// Where loudspeakers stand, in the order of their channels.
#[derive(Clone, Debug, PartialEq)]
pub struct Speakers {
    name: String,
    all: Vec<Speaker>,
    channels: usize,
    degrees: Vec<[f32; 2]>,
    channel_mask: u32,
    pub(crate) directions: Vec<Direction>,
    /// The share of the sphere that is nearest to each.
    pub(crate) shares: Vec<f32>,
    pub(crate) feeds: Vec<Feed>,
    pub(crate) panner: Panner,
}

impl Speakers {
    /// From each loudspeaker's azimuth, positive to the left, and elevation.
    pub fn new(name: &str, degrees: Vec<[f32; 2]>) -> Result<Self, SpeakersError> {
        let all =
            degrees.into_iter().enumerate().map(|(channel, degrees)| Speaker::new(degrees, Some(channel)));
        Self::arranged(name, all.collect(), 0)
    }

    /// From loudspeakers in any order, on at least so many channels. Those that none has, such as an LFE's, are silent.
    pub fn arranged(name: &str, all: Vec<Speaker>, channels: usize) -> Result<Self, SpeakersError> {
        let (mut real, imaginary): (Vec<Speaker>, Vec<_>) =
            all.iter().partition(|speaker| speaker.channel.is_some());
        let farthest_m = real.iter().filter_map(|speaker| speaker.distance_m).fold(0.0, f32::max);
        let channels = real
            .iter()
            .filter_map(|speaker| speaker.channel)
            .fold(channels, |count, channel| count.max(channel.saturating_add(1)));
        match (real.len(), imaginary.len()) {
            (count, _) if !(2..=MOST_SPEAKERS).contains(&count) => return Err(SpeakersError::Count(count)),
            (_, count) if count > MOST_IMAGINARY => return Err(SpeakersError::Imaginary(count)),
            _ if channels > MOST_SPEAKERS => return Err(SpeakersError::Channel(channels)),
            _ => (0..all.len()).try_for_each(|n| check(&all[n], &all[..n], farthest_m))?,
        }
        real.sort_by_key(|speaker| speaker.channel);
        let feed = |speaker: &Speaker| {
            let (nearer_m, share) =
                speaker.distance_m.map_or((0.0, 1.0), |own_m| (farthest_m - own_m, own_m / farthest_m));
            Some(Feed {
                channel: speaker.channel?,
                delay_s: nearer_m / SPEED_M_PER_S,
                gain: speaker.gain * share,
            })
        };
        let directions: Vec<_> = real.iter().map(Speaker::direction).collect();
        let imaginary: Vec<_> = imaginary.iter().map(|speaker| (speaker.direction(), speaker.gain)).collect();
        Ok(Self {
            name: name.to_owned(),
            all,
            channels,
            degrees: real.iter().map(|speaker| speaker.degrees).collect(),
            channel_mask: 0,
            shares: coverage(&directions).weights,
            feeds: real.iter().filter_map(feed).collect(),
            panner: Panner::new(&directions, &imaginary),
            directions,
        })
    }

    /// Stereo, quad, 5.0, 7.0.4 and the sphere. The first call allocates.
    pub(crate) fn built_in() -> &'static [Self] {
        &*BUILT_IN
    }

    /// The name to show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The loudspeakers as they were given, imaginary ones included.
    pub fn all(&self) -> &[Speaker] {
        &self.all
    }

    /// The channels that it takes, silent ones included.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Each real loudspeaker's azimuth and elevation.
    pub fn degrees(&self) -> &[[f32; 2]] {
        &self.degrees
    }

    /// The bits of a WAV file's `dwChannelMask`, or 0 where those have no such layout.
    pub fn channel_mask(&self) -> u32 {
        self.channel_mask
    }
}

fn check(speaker: &Speaker, before: &[Speaker], farthest_m: f32) -> Result<(), SpeakersError> {
    let (number, [azimuth, elevation]) = (before.len() + 1, speaker.degrees);
    let is_near =
        |other: &Speaker| dot(speaker.direction(), other.direction()) > NEAREST_DEGREES.to_radians().cos();
    let is_in_reach = |own_m: f32| own_m > 0.0 && farthest_m - own_m <= MOST_DEPTH_M;
    if !(azimuth.abs() <= 360.0 && elevation.abs() <= 90.0) {
        Err(SpeakersError::Angle(number))
    } else if let Some(first) = before.iter().position(is_near) {
        Err(SpeakersError::Together(first + 1, number))
    } else if let Some(channel) =
        speaker.channel.filter(|_| before.iter().any(|other| other.channel == speaker.channel))
    {
        Err(SpeakersError::SharedChannel(channel + 1))
    } else if !speaker.channel.and(speaker.distance_m).is_none_or(is_in_reach) {
        Err(SpeakersError::Distance(number))
    } else if !(-MOST_GAIN..=MOST_GAIN).contains(&speaker.gain) {
        Err(SpeakersError::Gain(number))
    } else {
        Ok(())
    }
}
