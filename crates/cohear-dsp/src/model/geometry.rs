//! Points in a room, and how fast sound goes between them.

use crate::signal::random::Random;

/// In metres: x front, y left, z up.
pub type Vector = nalgebra::Vector3<f32>;

/// In air at 20 °C.
pub const SPEED_M_PER_S: f32 = 343.0;
/// Nobody stands closer to a wall than this.
pub const MARGIN_M: f32 = 0.05;

/// Evenly over the sphere. It uses no function that differs between systems (Marsaglia 1972).
#[inline]
pub fn random_direction(random: &mut Random) -> Vector {
    loop {
        let (u, v) = (2.0 * random.uniform() - 1.0, 2.0 * random.uniform() - 1.0);
        let squared = u * u + v * v;
        if squared < 1.0 {
            let scale = 2.0 * (1.0 - squared).sqrt();
            return Vector::new(u * scale, v * scale, 1.0 - 2.0 * squared);
        }
    }
}

/// As a surface that scatters sends sound off: by the cosine to its unit normal.
#[inline]
pub fn lambert_direction(normal: Vector, random: &mut Random) -> Vector {
    (normal * 1.001 + random_direction(random)).normalize()
}

/// One of so many directions that cover the sphere evenly, from the top down.
pub fn spiral_direction(n: usize, count: usize) -> Vector {
    let (azimuth, z) =
        (n as f32 * std::f32::consts::PI * (3.0 - 5_f32.sqrt()), 1.0 - (2 * n + 1) as f32 / count as f32);
    let radius = (1.0 - z * z).sqrt();
    Vector::new(radius * libm::cosf(azimuth), radius * libm::sinf(azimuth), z)
}
