//! An open SOFA file, and its impulse responses in any of the shapes that the standard has had.

use std::path::Path;

use crate::audio::MOST_CHANNELS;
use crate::error::Cause;
use crate::hdf::Hdf;

/// A delay is a time of flight, which is far shorter at any usual rate.
const MOST_DELAY_FRAMES: f32 = 200_000.0;

/// Whether a value is netCDF's filler, which stands in a variable that was declared and never written.
pub fn is_unwritten(value: f32) -> bool {
    (9.9e36..1e37).contains(&value)
}

#[derive(Clone, Copy)]
pub struct Size {
    pub measurements: usize,
    pub receivers: usize,
    pub emitters: usize,
    pub frames: usize,
}

/// One emitter during one measurement.
#[derive(Clone, Copy, PartialEq)]
pub struct Take {
    pub measurement: usize,
    pub emitter: usize,
}

pub struct Sofa {
    pub file: Hdf,
    pub convention: String,
    pub rate_hz: f32,
    pub size: Size,
    /// Versions of the standard differ on whether emitters or frames come last.
    has_emitters_last: bool,
}

impl Sofa {
    pub fn open(path: &Path) -> Result<Self, Cause> {
        Self::new(Hdf::open(path)?)
    }

    pub fn new(file: Hdf) -> Result<Self, Cause> {
        let convention =
            file.text(None, "SOFAConventions").ok_or_else(|| Cause::unsuitable("is HDF5, but not SOFA"))?;
        let convention: String = convention.chars().filter(|c| !c.is_control()).take(60).collect();
        if !file.has("Data.IR") {
            return Err(Cause::unsuitable(format!(
                "follows the convention {convention}, which holds no impulse responses"
            )));
        }
        let rates_hz = file.values("Data.SamplingRate")?;
        let rate_hz = rates_hz.first().copied().unwrap_or(0.0);
        if let Some(other_hz) =
            rates_hz.iter().find(|&&hz| hz > 0.0 && !is_unwritten(hz) && (hz - rate_hz).abs() > 1.0)
        {
            return Err(Cause::unsuitable(format!(
                "has measurements at {rate_hz} Hz and at {other_hz} Hz; resample them to one rate"
            )));
        }
        let shape = file.shape("Data.IR")?;
        let stated_emitters = file.shape("EmitterPosition").ok().and_then(|shape| shape.first().copied());
        let (measurements, receivers, emitters, frames, has_emitters_last) = match shape[..] {
            [count, receivers, frames] => (count, receivers, 1, frames, false),
            [count, receivers, third, last] => {
                let has_emitters_last = match (stated_emitters == Some(third), stated_emitters == Some(last))
                {
                    (true, true) => !["MultiSpeakerBRIR", "GeneralFIRE"].contains(&convention.as_str()),
                    (false, false) => third > last,
                    (_, is_last) => is_last,
                };
                let [emitters, frames] = if has_emitters_last { [last, third] } else { [third, last] };
                (count, receivers, emitters, frames, has_emitters_last)
            }
            _ => return Err(Cause::damaged(format!("its responses have the shape {shape:?}"))),
        };
        if receivers > MOST_CHANNELS || shape.contains(&0) {
            return Err(Cause::unsuitable(format!("has responses of shape {shape:?}, which cannot be used")));
        }
        Ok(Self {
            file,
            convention,
            rate_hz,
            size: Size { measurements, receivers, emitters, frames },
            has_emitters_last,
        })
    }

    pub fn takes(&self) -> impl Iterator<Item = Take> + Clone {
        let emitters = self.size.emitters;
        (0..self.size.measurements * emitters)
            .map(move |n| Take { measurement: n / emitters, emitter: n % emitters })
    }

    pub fn responses(&self) -> Result<Responses, Cause> {
        let Size { measurements, receivers, emitters, .. } = self.size;
        let (mut delay_frames, shape) = match self.file.has("Data.Delay") {
            true => (self.file.values("Data.Delay")?, self.file.shape("Data.Delay")?),
            false => (vec![0.0], Vec::new()),
        };
        delay_frames.iter_mut().filter(|delay| is_unwritten(**delay)).for_each(|delay| *delay = 0.0);
        let fits = |sizes: [usize; 3]| {
            sizes
                .iter()
                .zip([measurements, receivers, emitters])
                .all(|(&size, whole)| size == 1 || size == whole)
        };
        let delay_shape = match shape[..] {
            [count, receivers] if fits([count, receivers, 1]) => [count, receivers, 1],
            [count, receivers, emitters] | [count, receivers, emitters, 1]
                if fits([count, receivers, emitters]) =>
            {
                [count, receivers, emitters]
            }
            // The rest are outside the standard, and can mean only one thing.
            _ if delay_frames.windows(2).all(|pair| pair[0] == pair[1]) => [1; 3],
            _ if delay_frames.len() == receivers => [1, receivers, 1],
            [count] if count == measurements * receivers => [measurements, receivers, 1],
            [count, receivers, 1, emitters] if fits([count, receivers, emitters]) => {
                [count, receivers, emitters]
            }
            _ => {
                return Err(Cause::damaged(format!(
                    "its delays have the shape {shape:?}, which its responses have not"
                )));
            }
        };
        let (size, has_emitters_last) = (self.size, self.has_emitters_last);
        Ok(Responses {
            samples: self.file.values("Data.IR")?,
            size,
            has_emitters_last,
            delay_frames,
            delay_shape,
        })
    }
}

pub struct Responses {
    samples: Vec<f32>,
    size: Size,
    has_emitters_last: bool,
    delay_frames: Vec<f32>,
    /// By measurement, receiver and emitter. A size of 1 stands for all.
    delay_shape: [usize; 3],
}

impl Responses {
    /// Without its delay.
    pub fn taps(&self, take: Take, receiver: usize) -> Vec<f32> {
        let Size { receivers, emitters, frames, .. } = self.size;
        let (emitter_step, frame_step) = if self.has_emitters_last { (1, emitters) } else { (frames, 1) };
        let start =
            (take.measurement * receivers + receiver) * emitters * frames + take.emitter * emitter_step;
        self.samples[start..].iter().copied().step_by(frame_step).take(frames).collect()
    }

    pub fn delay_frames(&self, take: Take, receiver: usize) -> f32 {
        let places = [take.measurement, receiver, take.emitter].into_iter().zip(self.delay_shape);
        let place = places.fold(0, |place, (n, size)| place * size + n % size.max(1));
        self.delay_frames.get(place).copied().unwrap_or(0.0)
    }

    /// Every receiver of each take in turn, delayed to the nearest frame, and all of one length.
    pub fn delayed(&self, takes: &[Take]) -> Result<Vec<Vec<f32>>, Cause> {
        let channels =
            || takes.iter().flat_map(|&take| (0..self.size.receivers).map(move |receiver| (take, receiver)));
        let mut delays = channels().map(|(take, receiver)| self.delay_frames(take, receiver));
        if let Some(delay) = delays.find(|delay| delay.is_nan() || delay.abs() > MOST_DELAY_FRAMES) {
            return Err(Cause::unsuitable(format!(
                "has a Data.Delay of {delay} frames; the limit is {MOST_DELAY_FRAMES}"
            )));
        }
        let earliest =
            channels().map(|(take, receiver)| self.delay_frames(take, receiver)).fold(0.0, f32::min);
        let delay = |(take, receiver)| (self.delay_frames(take, receiver) - earliest).round() as usize;
        let longest = channels().map(delay).max().unwrap_or(0);
        let padded = |channel: (Take, usize)| {
            [vec![0.0; delay(channel)], self.taps(channel.0, channel.1), vec![0.0; longest - delay(channel)]]
                .concat()
        };
        Ok(channels().map(padded).collect())
    }
}
