//! From the input's channels to the spectra of an AmbiX field that has been turned.

use fearless_simd::{f32x16, prelude::*};

use super::harmonics::{DECODED_CHANNELS, Format, Rotation, channels_of};
use crate::model::head::direction::to_head;
use crate::signal::complex::{Bins, Complexes};
use crate::signal::stft::Stft;

pub struct FieldRotator {
    channels: usize,
    /// What `turn` was made for.
    setting: (Format, [f32; 3]),
    turn: Rotation,
    field: Vec<Box<[Bins]>>,
}

impl FieldRotator {
    pub fn new(stft: &Stft) -> Self {
        let (channels, setting) = (stft.inputs.len(), (Format::Ambix, [0.0; 3]));
        Self {
            channels,
            setting,
            turn: Rotation::new(setting.0, channels, to_head(setting.1)),
            field: vec![stft.fourier.silence(); channels.clamp(4, DECODED_CHANNELS)],
        }
    }

    /// A turn changes once per frame, and the frames' windows fade from each to the next.
    pub fn follow(&mut self, format: Format, head_degrees: [f32; 3]) {
        let setting = (format, head_degrees);
        if setting != self.setting {
            (self.setting, self.turn) =
                (setting, Rotation::new(setting.0, self.channels, to_head(setting.1)));
        }
    }

    /// Transforms the newest frame, up to an order. Channels of the first order that are missing are silent.
    #[inline(always)]
    pub fn field<'a, S: Simd>(&'a mut self, simd: S, stft: &'a mut Stft, order: usize) -> &'a [Box<[Bins]>] {
        let count = channels_of(order);
        stft.analyse(count);
        if self.turn.does_nothing && self.channels >= count {
            return &stft.spectra[..count];
        }
        for (acn, (spectrum, gains)) in self.field[..count].iter_mut().zip(&self.turn.rows).enumerate() {
            let order = acn.isqrt();
            let inputs =
                &stft.spectra[(order * order).min(self.channels)..channels_of(order).min(self.channels)];
            for (column, bins) in spectrum.iter_mut().enumerate() {
                let mut sum = Complexes::zero(simd);
                for (input, &gain) in inputs.iter().zip(gains) {
                    sum = sum.plus_weighted(Complexes::load(simd, &input[column]), f32x16::splat(simd, gain));
                }
                sum.store(bins);
            }
        }
        &self.field[..count]
    }
}
