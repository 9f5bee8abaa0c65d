//! A running short-time Fourier transform: Hann windows a quarter apart.

use std::ops::Range;

use super::complex::Bins;
use super::fourier::Fourier;

/// Leaves room for the equaliser within a latency of 25 ms.
const LONGEST_S: f32 = 0.024;

/// The longest window that is quick to transform.
pub fn window_frames(rate_hz: f32) -> usize {
    let most = ((LONGEST_S * rate_hz) as usize).max(16);
    let power = 1 << most.ilog2();
    if power / 2 * 3 <= most { power / 2 * 3 } else { power }
}

/// Takes a hop of each channel at a time, and gives one back three hops later.
pub struct Stft {
    pub hop: usize,
    pub fourier: Fourier,
    window: Box<[f32]>,
    /// The last window's worth of each input.
    pub inputs: Vec<Box<[f32]>>,
    /// The sums of each output. The first hop is finished.
    pub outputs: Vec<Box<[f32]>>,
    /// Of the inputs after `analyse`, and to be those of the outputs before `synthesise`.
    pub spectra: Vec<Box<[Bins]>>,
}

impl Stft {
    pub fn new(rate_hz: f32, inputs: usize, outputs: usize) -> Self {
        let size = window_frames(rate_hz);
        // Four squared Hann windows add up to 1.5, and the transforms multiply by the size.
        let weight = |n: usize| {
            (std::f32::consts::PI * n as f32 / size as f32).sin().powi(2) / (1.5 * size as f32).sqrt()
        };
        let (fourier, silence) =
            (Fourier::new(size), |count: usize| vec![vec![0.0; size].into_boxed_slice(); count]);
        let spectra = vec![fourier.silence(); inputs];
        Self {
            hop: size / 4,
            window: (0..size).map(weight).collect(),
            inputs: silence(inputs),
            outputs: silence(outputs),
            spectra,
            fourier,
        }
    }

    pub fn size(&self) -> usize {
        4 * self.hop
    }

    pub fn clear(&mut self) {
        self.inputs.iter_mut().chain(&mut self.outputs).for_each(|frames| frames.fill(0.0));
    }

    /// Where the next hop of an input goes.
    #[inline(always)]
    pub fn newest(&mut self, input: usize) -> &mut [f32] {
        &mut self.inputs[input][3 * self.hop..]
    }

    #[inline(always)]
    pub fn analyse(&mut self, inputs: usize) {
        self.analyse_each(0..inputs);
    }

    #[inline(always)]
    pub fn analyse_each(&mut self, inputs: Range<usize>) {
        for (input, spectrum) in self.inputs.iter().zip(&mut self.spectra).take(inputs.end).skip(inputs.start)
        {
            for ((frame, x), weight) in self.fourier.frames().iter_mut().zip(input).zip(&self.window) {
                *frame = x * weight;
            }
            self.fourier.transform(spectrum);
        }
    }

    #[inline(always)]
    pub fn synthesise(&mut self) {
        let spectra = std::mem::take(&mut self.spectra);
        for output in 0..self.outputs.len() {
            self.synthesise_from(output, Some(&spectra[output]));
        }
        self.spectra = spectra;
    }

    /// Moves one output on by a hop, and adds a frame to it.
    #[inline(always)]
    pub fn synthesise_from(&mut self, output: usize, spectrum: Option<&[Bins]>) {
        let output = &mut self.outputs[output];
        output.copy_within(self.hop.., 0);
        output[3 * self.hop..].fill(0.0);
        let Some(spectrum) = spectrum else { return };
        for ((sum, x), weight) in
            output.iter_mut().zip(self.fourier.transform_back(spectrum)).zip(&self.window)
        {
            *sum += x * weight;
        }
    }

    /// Makes room for the next hop. Until then, an input's first hop lines up with the output.
    pub fn advance(&mut self) {
        self.inputs.iter_mut().for_each(|input| input.copy_within(self.hop.., 0));
    }
}
