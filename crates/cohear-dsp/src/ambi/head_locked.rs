//! Stereo that stays with the head, as the narration and the music of a 360° video do.

use fearless_simd::{f32x16, prelude::*};

use super::frame::Streams;
use crate::model::head::direction;
use crate::model::speakers::{MOST_SPEAKERS, Speakers};
use crate::signal::complex::Complexes;
use crate::signal::simd::has_sound;
use crate::signal::stft::Stft;

/// Where loudspeakers play it.
const AZIMUTHS_DEGREES: [f32; 2] = [30.0, -30.0];

/// Adds the input `first` and the next to the direct streams.
#[inline(always)]
pub fn add<S: Simd>(
    simd: S,
    stft: &mut Stft,
    first: usize,
    speakers: Option<&Speakers>,
    streams: &mut Streams,
) {
    for (side, input) in (first..first + 2).enumerate() {
        if !has_sound(&stft.inputs[input]) {
            continue;
        }
        stft.analyse_each(input..input + 1);
        let mut gains = [0.0; MOST_SPEAKERS];
        match speakers {
            Some(speakers) => {
                speakers.panner.add_gains(direction(AZIMUTHS_DEGREES[side], 0.0), 1.0, &mut gains)
            }
            None => gains[side] = 1.0,
        }
        for (stream, gain) in
            streams.direct[..streams.direct_used].iter_mut().zip(gains).filter(|pair| pair.1 != 0.0)
        {
            for (sum, bins) in stream.iter_mut().zip(&stft.spectra[input]) {
                Complexes::load(simd, sum)
                    .plus_weighted(Complexes::load(simd, bins), f32x16::splat(simd, gain))
                    .store(sum);
            }
        }
    }
}
