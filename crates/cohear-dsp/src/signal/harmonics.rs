//! Real spherical harmonics.

/// The highest order that is decoded.
pub const DECODED_ORDER: usize = 5;
/// The channels of that order.
pub const DECODED_CHANNELS: usize = channels_of(DECODED_ORDER);
/// The highest order that [`harmonics`] gives, and that the parameter `order` names.
pub const MOST_ORDER: usize = 4;
/// The channels of that order.
pub const MOST_CHANNELS: usize = channels_of(MOST_ORDER);

/// The number of channels up to an order.
pub const fn channels_of(order: usize) -> usize {
    (order + 1) * (order + 1)
}

/// The gain of each channel for a wave from a direction, in ACN order with SN3D levels
/// (Nachbar and others 2011).
pub fn harmonics(towards: [f32; 3]) -> [f32; MOST_CHANNELS] {
    harmonics_of(towards)
}

/// The same for each whole order that `N` channels hold.
pub fn harmonics_of<const N: usize>([x, y, z]: [f32; 3]) -> [f32; N] {
    let (mut gains, mut around, mut first) = ([0.0; N], (1.0, 0.0), 1.0);
    for m in 0..N.isqrt() {
        // Schmidt's Legendre functions, without the power of the sine that `around` holds.
        let (mut before, mut now, degree) = (0.0, first, m as f32);
        for n in m..N.isqrt() {
            gains[n * n + n - m] = now * around.1;
            gains[n * n + n + m] = now * around.0;
            let order = n as f32;
            let next = ((2.0 * order + 1.0) * z * now - (order * order - degree * degree).sqrt() * before)
                / ((order + 1.0).powi(2) - degree * degree).sqrt();
            (before, now) = (now, next);
        }
        around = (around.0 * x - around.1 * y, around.0 * y + around.1 * x);
        first *= if m == 0 { 1.0 } else { ((2.0 * degree + 1.0) / (2.0 * degree + 2.0)).sqrt() };
    }
    gains
}
