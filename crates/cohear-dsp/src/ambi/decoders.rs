//! What Ambi needs of a head: fixed filters from channels to ears, and cues for every direction.

use std::f32::consts::{FRAC_PI_2, PI};
use std::sync::{Arc, Mutex, Weak};

use nalgebra::DMatrix;
use rustfft::num_complex::Complex32;

use super::harmonics::{DECODED_ORDER, channels_of, harmonics, least_squares};
use crate::model::head::cues::{CueMeter, sharpened_coherence};
use crate::model::head::grid::spiral;
use crate::model::head::{Direction, Head, HeadTable, direction};
use crate::signal::complex::Bins;
use crate::signal::critical_bands::{BANDS, band_hz};
use crate::signal::fourier::Fourier;
use crate::signal::simd::{LANES, Lanes};
use crate::signal::stft::window_frames;

/// Directions that the filters are fitted on.
const DIRECTIONS: usize = 384;
/// For each order, the ears' phases can be fitted this much further up.
const CUT_ON_HZ: f32 = 600.0;
/// Heads hold nothing above this.
const TOP_HZ: f32 = 24_000.0;
/// Below this, the ears differ more in time than in level.
const QUADRATURE_HZ: f32 = 1000.0;
/// The steps of the table of cues, in azimuth and in elevation.
const STEPS_DEGREES: [f32; 2] = [5.0, 10.0];
const AZIMUTHS: usize = 73;
const ELEVATIONS: usize = 19;

/// For each channel, the spectrum of its filter to each ear.
pub type Filters = Vec<[Box<[Bins]>; 2]>;

pub struct Decoders {
    head: Arc<HeadTable>,
    /// From the first order up.
    pub magls: [Filters; DECODED_ORDER],
    /// For W and Y.
    pub coherence: Filters,
    /// The gains of the middle and the side that give a diffuse field's coherence, for each bin.
    pub mid_and_side: Vec<[Lanes; 2]>,
    pub band_coherence: [f32; BANDS],
    cues: Vec<[[f32; 3]; BANDS]>,
}

impl Decoders {
    /// Instances with one head and rate share the result.
    pub fn of(head: &Head, rate_hz: f32) -> Arc<Self> {
        static IN_USE: Mutex<Vec<Weak<Decoders>>> = Mutex::new(Vec::new());
        let (table, mut in_use) =
            (head.table(rate_hz), IN_USE.lock().unwrap_or_else(|poisoned| poisoned.into_inner()));
        in_use.retain(|decoders| decoders.strong_count() > 0);
        let shared =
            in_use.iter().filter_map(Weak::upgrade).find(|decoders| Arc::ptr_eq(&decoders.head, &table));
        shared.unwrap_or_else(|| {
            let decoders = Arc::new(Self::new(head, table));
            in_use.push(Arc::downgrade(&decoders));
            decoders
        })
    }

    fn new(head: &Head, table: Arc<HeadTable>) -> Self {
        let mut fourier = Fourier::new(window_frames(table.rate_hz()));
        let (bin_hz, silence) = (table.rate_hz() / fourier.size() as f32, fourier.silence());
        let (responses, curve, meter) =
            (responses(&table, &mut fourier), sharpened_coherence(head), CueMeter::new(head));
        let gain = |bin: usize, sign: f32| ((1.0 + sign * curve(bin as f32 * bin_hz)) / 2.0).sqrt();
        // Menzer 2010, 3.10, for three dimensions. Y leads in the bass, which makes a time difference.
        let mut coherence = vec![[silence.clone(), silence.clone()]; 2];
        for bin in 0..silence.len() * LANES {
            let side = Complex32::from_polar(
                3_f32.sqrt() * gain(bin, -1.0) * f32::from(bin > 0),
                FRAC_PI_2 / (1.0 + (bin as f32 * bin_hz / QUADRATURE_HZ).powi(2)),
            );
            for (ear, sign) in [1.0, -1.0].into_iter().enumerate() {
                put(&mut coherence[0][ear], bin, gain(bin, 1.0).into());
                put(&mut coherence[1][ear], bin, side * sign);
            }
        }
        let column = |column: usize| {
            [1.0, -1.0].map(|sign| Lanes(std::array::from_fn(|n| gain(column * LANES + n, sign))))
        };
        let cue = |n: usize| {
            meter.measure(direction(
                (n % AZIMUTHS) as f32 * STEPS_DEGREES[0] - 180.0,
                (n / AZIMUTHS) as f32 * STEPS_DEGREES[1] - 90.0,
            ))
        };
        Self {
            magls: std::array::from_fn(|n| magls(n + 1, &responses, bin_hz, &silence)),
            coherence,
            mid_and_side: (0..silence.len()).map(column).collect(),
            band_coherence: std::array::from_fn(|band| curve(band_hz(band as f32))),
            cues: (0..AZIMUTHS * ELEVATIONS).map(cue).collect(),
            head: table,
        }
    }

    /// The left and the right ear's gain in a band, and how much later the right ear is.
    #[inline(always)]
    pub fn cue(&self, [x, y, z]: Direction, band: usize) -> [f32; 3] {
        let split = |place: f32, count: usize| {
            let below = (place as usize).min(count - 2);
            (below, (place - below as f32).clamp(0.0, 1.0))
        };
        let (column, across) = split((y.atan2(x).to_degrees() + 180.0) / STEPS_DEGREES[0], AZIMUTHS);
        let (row, up) = split((z.clamp(-1.0, 1.0).asin().to_degrees() + 90.0) / STEPS_DEGREES[1], ELEVATIONS);
        let [a, b, c, d] =
            [0, 1, AZIMUTHS, AZIMUTHS + 1].map(|step| self.cues[row * AZIMUTHS + column + step][band]);
        std::array::from_fn(|n| {
            (1.0 - up) * (a[n] + across * (b[n] - a[n])) + up * (c[n] + across * (d[n] - c[n]))
        })
    }
}

fn put(spectrum: &mut [Bins], bin: usize, value: Complex32) {
    let [re, im] = &mut spectrum[bin / LANES];
    (re.0[bin % LANES], im.0[bin % LANES]) = (value.re, value.im);
}

/// By bin, ear and direction, timed from the middle of the head.
fn responses(table: &HeadTable, fourier: &mut Fourier) -> Vec<[[Complex32; DIRECTIONS]; 2]> {
    let (size, mut taps, mut ears) =
        (fourier.size(), vec![[0.0; 2]; table.taps()], [fourier.silence(), fourier.silence()]);
    let bin_hz = table.rate_hz() / size as f32;
    let mut responses =
        vec![[[Complex32::ZERO; DIRECTIONS]; 2]; 1 + (size / 2).min((TOP_HZ / bin_hz) as usize)];
    for point in 0..DIRECTIONS {
        let towards = spiral(point, DIRECTIONS);
        table.spectra(towards, 1.0, &mut taps, fourier, &mut ears);
        let (step, mut advance) =
            (Complex32::cis(PI * bin_hz * table.right_lag_s(towards).abs()), Complex32::ONE);
        for (bin, responses) in responses.iter_mut().enumerate() {
            for (response, ear) in responses.iter_mut().zip(&ears) {
                let [re, im] = &ear[bin / LANES];
                response[point] = Complex32::new(re.0[bin % LANES], im.0[bin % LANES]) * advance;
            }
            advance *= step;
        }
    }
    responses
}

/// Magnitude least squares (Hedlund 2023, 2.10), made flat in a diffuse field.
fn magls(order: usize, responses: &[[[Complex32; DIRECTIONS]; 2]], bin_hz: f32, silence: &[Bins]) -> Filters {
    let channels = channels_of(order);
    let gains: Vec<_> = (0..DIRECTIONS).map(|point| harmonics(spiral(point, DIRECTIONS))).collect();
    let encode = DMatrix::from_fn(DIRECTIONS, channels, |point, channel| f64::from(gains[point][channel]));
    let (fit, encode) = (least_squares(&encode).cast::<f32>(), encode.cast::<f32>());
    let mut filters: Filters = vec![[silence.into(), silence.into()]; channels];
    // The columns are the real and the imaginary part of the left ear, and then of the right.
    let mut heard = DMatrix::<f32>::zeros(DIRECTIONS, 4);
    for (bin, ears) in responses.iter().enumerate() {
        for (ear, point) in (0..2).flat_map(|ear| (0..DIRECTIONS).map(move |point| (ear, point))) {
            let (wanted, last) =
                (ears[ear][point], Complex32::new(heard[(point, 2 * ear)], heard[(point, 2 * ear + 1)]));
            let fits_phase = bin as f32 * bin_hz <= CUT_ON_HZ * order as f32 || last.norm_sqr() < 1e-20;
            let target =
                if fits_phase { wanted } else { last * (wanted.norm_sqr() / last.norm_sqr()).sqrt() };
            (heard[(point, 2 * ear)], heard[(point, 2 * ear + 1)]) = (target.re, target.im);
        }
        let weights = &fit * &heard;
        heard = &encode * &weights;
        for ear in 0..2 {
            // Where the head has little, as above its bandwidth, it is not raised all the way.
            let power = (2.0 * ears.as_flattened().iter().map(Complex32::norm_sqr).sum::<f32>())
                .min(DIRECTIONS as f32);
            let level = (power / heard.columns(2 * ear, 2).norm_squared().max(1e-20)).sqrt();
            for (channel, filter) in filters.iter_mut().enumerate() {
                put(
                    &mut filter[ear],
                    bin,
                    Complex32::new(weights[(channel, 2 * ear)], weights[(channel, 2 * ear + 1)]) * level,
                );
            }
        }
    }
    filters
}
