//! Turns Ambisonic room responses into binaural ones (Menzer 2010, ch. 3; Hedlund 2023).

mod adaptive;
mod field;
mod reading;

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use cohear_dsp::ambi::Format;
use cohear_dsp::ambi::params::{METHOD, YAW};
use cohear_dsp::head::direction;
use cohear_dsp::{Ambi, Assets, Head, Processor, Response, Setup, Values};

use crate::{Error, LATE_MS, spectrum};
use field::Field;
pub use field::check_channels;
pub use reading::{Reading, doubts, reading};

/// The direct sound fades into the rest over this time.
const JOIN_S: f32 = 0.0005;

/// How the reflections and the tail are decoded.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Method {
    /// From W and Y (Menzer 2010, 3.2.4), mixed to the head's coherence as time goes on.
    Coherence,
    /// Magnitude least squares, mixed to the head's coherence as time goes on (Hedlund 2023, 3.2).
    #[default]
    Covariance,
    /// Magnitude least squares alone, the direct sound included (Hedlund 2023, 2.1.4).
    Magls,
}

/// How to make a binaural response.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BrirOptions {
    /// The response's convention.
    pub format: Format,
    /// How to decode it.
    pub method: Method,
    /// How far the head is turned to the left.
    pub yaw_degrees: f32,
    /// The head, if not the built-in one.
    pub head: Option<Arc<Head>>,
}

/// A binaural response, and what was found on the way.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Brir {
    /// They have the level of W in a diffuse field, and are later by the head's own delay.
    pub ears: Response,
    /// The azimuth and the elevation of the direct sound, before the head is turned.
    pub source_degrees: [f32; 2],
    /// What was wrong with the channels' levels. It completes a sentence that starts with the name.
    pub warning: Option<String>,
}

/// Makes two ears of a response of any order, or of W, X and Y. Orders above the fifth are left out.
pub fn brir(response: &Response, options: &BrirOptions) -> Result<Brir, Error> {
    let mut field = Field::new(response, options.format)?;
    let (source_degrees, warning) = (field.source_degrees(), field.mend_levels());
    let mut assets = Assets::default();
    assets.custom_head = options.head.clone();
    let table = assets.head().table(response.rate_hz as f32);
    let (lead, frames) = (table.onset_frames(), response.frames() + table.taps());
    let ears = if options.method == Method::Magls {
        decoded(&field.ambix, options, &assets, lead, frames)?
    } else {
        let (split, join) = (field.split(), response.frames_in(JOIN_S));
        let later = |frame: usize| {
            (FRAC_PI_2 * (frame.saturating_sub(split) as f32 / join as f32).min(1.0)).sin().powi(2)
        };
        let rest = field
            .ambix
            .map(|channel| channel.iter().enumerate().map(|(frame, x)| x * later(frame)).collect());
        let mut ears = decoded(&rest, options, &assets, lead, frames)?;
        let omni = Response {
            rate_hz: response.rate_hz,
            channels: vec![[&vec![0.0; lead][..], &rest.channels[0]].concat()],
        }
        .part(0..frames);
        let (onset, coherence) = (field.onset + lead, assets.head().coherence());
        // A real room's balance of W and Y drifts as it decays, so a fixed mix of them needs this too.
        adaptive::mix(&mut ears, &omni.channels[0], onset, &coherence);
        if field.has_tail() {
            let from = onset + LATE_MS * response.rate_hz as usize / 1000;
            let mut wanted = spectrum::spectrum_from(&omni.part(from..frames), 0);
            wanted
                .iter_mut()
                .zip(coherence)
                .for_each(|(band, coherence)| *band = band.with_coherence(coherence));
            spectrum::impose(&mut ears, &wanted, from);
        }
        let mut taps = vec![[0.0; 2]; table.taps()];
        table.add_response(
            direction(source_degrees[0] - options.yaw_degrees, source_degrees[1]),
            1.0,
            &mut taps,
        );
        for (side, ear) in ears.channels.iter_mut().enumerate() {
            // Filters without delay ring ahead of the sound too.
            let (start, rise) = (field.onset, split - field.onset);
            ear.iter_mut()
                .take(start + rise)
                .enumerate()
                .for_each(|(frame, x)| *x *= frame.saturating_sub(start) as f32 / rise as f32);
            for (frame, w) in field.ambix.channels[0].iter().enumerate().take(split + join) {
                let direct = w * (1.0 - later(frame));
                ear[frame..].iter_mut().zip(&taps).for_each(|(y, tap)| *y += direct * tap[side]);
            }
        }
        ears
    };
    spectrum::forget_plans();
    Ok(Brir { ears, source_degrees, warning })
}

/// Through the fixed filters of Ambi, and `lead` frames late.
fn decoded(
    ambix: &Response,
    options: &BrirOptions,
    assets: &Assets,
    lead: usize,
    frames: usize,
) -> Result<Response, Error> {
    let mut values = Values::defaults(Ambi::PARAMS);
    values.set(METHOD, f32::from(options.method == Method::Coherence));
    values.set(YAW, (options.yaw_degrees + 180.0).rem_euclid(360.0) - 180.0);
    let setup = Setup::multichannel(ambix.rate_hz as f32, ambix.channels.len(), 2)
        .map_err(|_| Error::Rate(ambix.rate_hz))?;
    let mut ambi = Ambi::new(setup, &values, assets);
    // At a peak of 1, since a processor takes a far louder sample for a fault.
    let (start, peak) = (ambi.latency_frames().saturating_sub(lead), ambix.peak().max(f32::MIN_POSITIVE));
    let mut audio = ambix.map(|channel| channel.iter().map(|x| x / peak).collect()).part(0..start + frames);
    ambi.process(&mut audio.channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
    audio.channels.truncate(2);
    Ok(audio.map(|ear| ear[start..].iter().map(|x| x * peak).collect()))
}
