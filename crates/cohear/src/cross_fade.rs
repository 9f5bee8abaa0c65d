//! Joins two versions of the same stretch of sound.

use std::f64::consts::PI;

/// Long enough for a join not to click, and short enough to leave the rhythm alone.
pub const JOIN_S: f64 = 0.01;

/// Fades `from` into `to`, in place. The gain follows their correlation, so that the level neither dips between
/// unrelated sounds nor swells between equal ones.
pub fn cross_fade(from: &mut [f32], to: &[f32]) {
    let product =
        |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>();
    let norm = (product(from, from) * product(to, to)).sqrt();
    let correlation = if norm > 0.0 { (product(from, to) / norm).clamp(0.0, 1.0) } else { 1.0 };
    let steps = from.len() as f64 + 1.0;
    for (step, (from, &to)) in (1..).zip(from.iter_mut().zip(to)) {
        let share = 0.5 - 0.5 * (PI * f64::from(step) / steps).cos();
        let power = 1.0 - 2.0 * (1.0 - correlation) * share * (1.0 - share);
        *from = ((f64::from(*from) * (1.0 - share) + f64::from(to) * share) / power.sqrt()) as f32;
    }
}
