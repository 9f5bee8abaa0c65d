//! The level at each ear of a source that is nearer than a head's responses were measured.

use crate::model::geometry::Vector;

const HEAD_RADIUS_M: f32 = 0.0875;
/// The near field counts from here in.
const FAR_M: f32 = 1.0;
const NEAREST_M: f32 = 0.15;

/// The pressure on a rigid sphere at low frequencies, over that at its centre without it (Rabinowitz and
/// others 1993). `cosine` is that of the angle between the source and the ear.
fn on_sphere(distance_m: f32, cosine: f32) -> f32 {
    let (mut legendre, mut power, mut sum) = ([0.0, 1.0], 1.0, 0.0);
    for order in (0..16_u8).map(f32::from) {
        sum += (2.0 * order + 1.0) / (order + 1.0) * legendre[1] * power;
        legendre =
            [legendre[1], ((2.0 * order + 1.0) * cosine * legendre[1] - order * legendre[0]) / (order + 1.0)];
        power *= HEAD_RADIUS_M / distance_m;
    }
    sum
}

/// For the left and the right ear, and a unit direction in the head's axes. `share` is how much of it is heard.
pub fn ear_gains(towards: Vector, distance_m: f32, share: f32) -> [f32; 2] {
    if distance_m >= FAR_M {
        return [1.0; 2];
    }
    let distance_m = distance_m.max(NEAREST_M);
    [towards.y, -towards.y]
        .map(|cosine| 1.0 + share * (on_sphere(distance_m, cosine) / on_sphere(FAR_M, cosine) - 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_has_the_closed_form_on_the_axis_of_the_ears() {
        for distance_m in [0.15, 0.25, 0.5] {
            let x = HEAD_RADIUS_M / distance_m;
            let wanted = [2.0 / (1.0 - x) + (1.0 - x).ln() / x, 2.0 / (1.0 + x) - (1.0 + x).ln() / x];
            assert!(
                [1.0, -1.0]
                    .iter()
                    .zip(wanted)
                    .all(|(&cosine, wanted)| (on_sphere(distance_m, cosine) - wanted).abs() < 2e-3)
            );
        }
        assert_eq!(ear_gains(Vector::y(), 3.0, 1.0), [1.0; 2]);
    }
}
