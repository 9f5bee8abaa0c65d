//! A real Fourier transform whose bins are laid out for vectors.

use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex32;

use crate::simd::{LANES, Lanes};

/// Sixteen bins: their real parts, and their imaginary parts.
pub type Bins = [Lanes; 2];

/// A round trip multiplies by the size. The transforms fail only on a wrong length, or on
/// imaginary parts in the two end bins, which are then ignored.
pub struct Fourier {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// The input of the forward transform, which spoils it.
    pub frames: Box<[f32]>,
    spectrum: Box<[Complex32]>,
    scratch: Box<[Complex32]>,
}

impl Fourier {
    pub fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        Self {
            frames: vec![0.0; size].into(),
            spectrum: vec![Complex32::ZERO; forward.complex_len().next_multiple_of(LANES)].into(),
            scratch: vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())].into(),
            forward,
            inverse,
        }
    }

    /// Room for one spectrum.
    pub fn silence(&self) -> Box<[Bins]> {
        vec![[Lanes::ZERO; 2]; self.spectrum.len() / LANES].into()
    }

    #[inline(always)]
    pub fn transform(&mut self, bins: &mut [Bins]) {
        let (spectrum, padding) = self.spectrum.split_at_mut(self.forward.complex_len());
        let _ = self.forward.process_with_scratch(&mut self.frames, spectrum, &mut self.scratch);
        padding.fill(Complex32::ZERO);
        for ([re, im], spectrum) in bins.iter_mut().zip(self.spectrum.as_chunks::<LANES>().0) {
            for n in 0..LANES {
                (re.0[n], im.0[n]) = (spectrum[n].re, spectrum[n].im);
            }
        }
    }

    #[inline(always)]
    pub fn transform_back(&mut self, bins: &[Bins]) -> &[f32] {
        for ([re, im], spectrum) in bins.iter().zip(self.spectrum.as_chunks_mut::<LANES>().0) {
            for n in 0..LANES {
                spectrum[n] = Complex32::new(re.0[n], im.0[n]);
            }
        }
        let spectrum = &mut self.spectrum[..self.inverse.complex_len()];
        let _ = self.inverse.process_with_scratch(spectrum, &mut self.frames, &mut self.scratch);
        &self.frames
    }
}
