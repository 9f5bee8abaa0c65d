//! The conventions that order and scale spherical harmonics, and their rotation.

use std::f32::consts::SQRT_2;
use std::sync::LazyLock;

use nalgebra::{DMatrix, Matrix3, Vector3};

use crate::model::head::grid::spiral;
use crate::param::settings::Field;
use crate::signal::harmonics::harmonics_of;
pub use crate::signal::harmonics::{DECODED_CHANNELS, DECODED_ORDER, channels_of};

const WIDEST: usize = 2 * DECODED_ORDER + 1;
/// Directions at which a rotation is sampled: enough to tell the harmonics of one order well apart.
const SAMPLES: usize = 24;

/// Of every order that is decoded.
pub fn harmonics(towards: [f32; 3]) -> [f32; DECODED_CHANNELS] {
    harmonics_of(towards)
}

/// How a file or a track orders and scales its channels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Format {
    /// ACN order with SN3D levels.
    #[default]
    Ambix,
    /// Furse and Malham's W, X, Y, Z and on to the third order, with W 3 dB down.
    Fuma,
    /// ACN order with N3D levels.
    N3d,
}

impl Format {
    /// In the order of the parameter `format`.
    pub const ALL: [Self; 3] = [Self::Ambix, Self::Fuma, Self::N3d];
    /// In the same order.
    pub const NAMES: [&str; 3] = ["ambix", "fuma", "n3d"];

    /// The name in options and presets.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// The ACN number of one of `channels`, and the gain that gives it its SN3D level. Three
    /// channels are the horizontal ones. FuMa ends at the third order, so any above it gets no gain.
    pub fn to_ambix(self, channel: usize, channels: usize) -> (usize, f32) {
        /// The ACN number of each of W X Y Z, R S T U V and K L M N O P Q (Malham 2003).
        const FUMA_ACN: [usize; 16] = [0, 3, 1, 2, 6, 7, 5, 8, 4, 12, 13, 11, 14, 10, 15, 9];
        match self {
            Self::Fuma => {
                let Some(&acn) = FUMA_ACN.get(channel) else { return (channel, 0.0) };
                // FuMa scales each channel to a peak of 1, and these are the squares of the SN3D peaks.
                let power: f32 = match acn {
                    4 | 5 | 7 | 8 => 3.0 / 4.0,
                    11 | 13 => 32.0 / 45.0,
                    10 | 14 => 5.0 / 9.0,
                    9 | 15 => 5.0 / 8.0,
                    _ => 1.0,
                };
                (acn, if acn == 0 { SQRT_2 } else { power.sqrt() })
            }
            _ => {
                let gain =
                    if self == Self::N3d { ((2 * channel.isqrt() + 1) as f32).sqrt().recip() } else { 1.0 };
                (if (channel, channels) == (2, 3) { 3 } else { channel }, gain)
            }
        }
    }
}

impl Field for Format {
    fn read(_: &[f32], target: &[f32]) -> Self {
        Self::ALL[target[0] as usize]
    }
}

/// For each order, what turns its values at the sampled directions into its channels.
static FITS: LazyLock<[[f32; SAMPLES]; DECODED_CHANNELS]> = LazyLock::new(|| {
    let mut fits = [[0.0; SAMPLES]; DECODED_CHANNELS];
    for order in 0..=DECODED_ORDER {
        let values = DMatrix::from_fn(SAMPLES, 2 * order + 1, |point, n| {
            f64::from(harmonics(spiral(point, SAMPLES))[order * order + n])
        });
        let fit = least_squares(&values);
        for (row, fit) in fits[order * order..].iter_mut().zip(fit.row_iter()) {
            *row = std::array::from_fn(|point| fit[point] as f32);
        }
    }
    fits
});

/// The pseudo-inverse of a tall matrix.
pub fn least_squares(values: &DMatrix<f64>) -> DMatrix<f64> {
    (values.transpose() * values)
        .cholesky()
        .expect("the directions tell the harmonics apart")
        .solve(&values.transpose())
}

/// Takes input channels to AmbiX channels as a turned head meets them. It never mixes orders, so
/// each row has a gain for each input of its own order.
#[derive(Clone, PartialEq)]
pub struct Rotation {
    pub rows: [[f32; WIDEST]; DECODED_CHANNELS],
    pub does_nothing: bool,
}

impl Rotation {
    /// The first call allocates.
    pub fn new(format: Format, channels: usize, to_head: Matrix3<f32>) -> Self {
        let (fits, is_still) = (&*FITS, to_head == Matrix3::identity());
        static POINTS: LazyLock<[Vector3<f32>; SAMPLES]> =
            LazyLock::new(|| std::array::from_fn(|point| spiral(point, SAMPLES).into()));
        let turned = POINTS.map(|point| harmonics((to_head * point).into()));
        let mut rows = [[0.0; WIDEST]; DECODED_CHANNELS];
        for channel in 0..channels.min(DECODED_CHANNELS) {
            let ((acn, gain), order) = (format.to_ambix(channel, channels), channel.isqrt());
            for row in order * order..channels_of(order) {
                let share = if is_still {
                    f32::from(row == acn)
                } else {
                    (0..SAMPLES).map(|point| turned[point][row] * fits[acn][point]).sum()
                };
                rows[row][channel - order * order] = gain * share;
            }
        }
        Self { rows, does_nothing: is_still && format == Format::Ambix && channels != 3 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;
    use crate::model::head::direction::{direction, to_head};

    #[test]
    fn harmonics_are_those_of_the_tables_and_each_order_has_unit_power() {
        let towards @ [x, y, z] = direction(35.0, 20.0);
        let gains = harmonics(towards);
        let tabled = [
            (1, y),
            (2, z),
            (3, x),
            (4, 3_f32.sqrt() * x * y),
            (6, 1.5 * z * z - 0.5),
            (13, 0.375_f32.sqrt() * x * (5.0 * z * z - 1.0)),
            (16, 35_f32.sqrt() / 2.0 * x * y * (x * x - y * y)),
            (30, (63.0 * z.powi(5) - 70.0 * z.powi(3) + 15.0 * z) / 8.0),
            (35, (63.0_f32 / 128.0).sqrt() * x * (x.powi(4) - 10.0 * x * x * y * y + 5.0 * y.powi(4))),
        ];
        assert!(tabled.iter().all(|&(acn, gain)| (gains[acn] - gain).abs() < 1e-6));
        for order in 0..=DECODED_ORDER {
            assert!(
                (gains[order * order..channels_of(order)].iter().map(|gain| gain * gain).sum::<f32>() - 1.0)
                    .abs()
                    < 1e-5
            );
        }
    }

    #[test]
    fn every_fuma_channel_but_w_peaks_at_one() {
        for channel in 1..16 {
            let (acn, gain) = Format::Fuma.to_ambix(channel, 16);
            let peak = (0..20_000).map(|n| harmonics(spiral(n, 20_000))[acn] / gain).fold(0.0, f32::max);
            assert!((peak - 1.0).abs() < 2e-3, "{channel}: {peak}");
        }
    }

    #[test]
    fn a_turned_wave_is_the_wave_from_the_turned_direction() {
        let mut random = Random::new(1);
        for _ in 0..50 {
            let [azimuth, elevation, yaw, pitch, roll] = [(); 5].map(|()| 360.0 * random.uniform());
            let (towards, matrix) = (direction(azimuth, elevation), to_head([yaw, pitch, roll]));
            let (turn, before) = (Rotation::new(Format::Ambix, DECODED_CHANNELS, matrix), harmonics(towards));
            for (acn, wanted) in harmonics((matrix * Vector3::from(towards)).into()).into_iter().enumerate() {
                let got: f32 =
                    turn.rows[acn].iter().zip(&before[acn.isqrt().pow(2)..]).map(|(a, b)| a * b).sum();
                assert!((got - wanted).abs() < 2e-5, "{acn}");
            }
        }
    }
}
