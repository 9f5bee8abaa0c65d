//! The room itself, whoever is in it: its surfaces, and the decay that they give.

use crate::model::geometry::{MARGIN_M, SPEED_M_PER_S, Vector};
use crate::model::materials;
use crate::model::materials::{BOX_SURFACES, SURFACES};
use crate::model::mesh::{FreePaths, Hit, Survey};
use crate::model::transport::Finish;
use crate::signal::bands::{OCTAVES, Octaves};

/// Energy falls by this many nepers in a decay time.
pub const NEPERS_PER_DECAY: f32 = 13.8155;
const SHORTEST_DECAY_S: f32 = 0.1;
/// 500 Hz and 1 kHz, whose mean is a room's decay time (ISO 3382-1).
const MIDDLE: [usize; 2] = [3, 4];

#[derive(Clone, Copy, PartialEq)]
pub struct EnclosureSpec {
    /// Of the box, if there is no level.
    pub size_m: [f32; 3],
    pub finish: Finish,
    /// At 1 the air absorbs as it does, and at 0 not at all.
    pub air: f32,
}

impl EnclosureSpec {
    pub fn material(&self, surface: usize) -> usize {
        self.finish.materials.get(surface).copied().unwrap_or(surface.wrapping_sub(BOX_SURFACES))
    }
}

#[derive(Clone, PartialEq)]
pub struct Enclosure {
    pub spec: EnclosureSpec,
    pub size: Vector,
    pub volume: f32,
    pub mean_free_path_m: f32,
    /// The share of the energy that each surface sends back, and that it mirrors.
    pub reflected: [Octaves; SURFACES],
    pub mirrored: [Octaves; SURFACES],
    pub air_per_m: Octaves,
    /// In nepers of energy, by Eyring's formula.
    pub loss_per_s: Octaves,
}

impl Enclosure {
    pub fn new(spec: EnclosureSpec, level: Option<&Survey>) -> Self {
        let EnclosureSpec { finish: Finish { furnishing, decay_s, .. }, air, .. } = spec;
        let decay_s = decay_s.map_or(0.0, |time_s| time_s.max(SHORTEST_DECAY_S));
        let size = level.map_or(spec.size_m.into(), |level| level.size);
        let volume = level.map_or(size.product(), |level| level.volume_m3);
        let FreePaths { mean_m: mean_free_path_m, shares } =
            level.map_or_else(|| FreePaths::in_box(size), |level| level.free_paths);
        // A level may have surfaces that few rays meet.
        let used = || 0..if level.is_some() { SURFACES } else { BOX_SURFACES };
        let (material, air_per_m) =
            (|n: usize| spec.material(n), materials::air_per_m().map(|loss| loss * air));

        // Raising what each surface keeps to one power scales their losses together.
        let mut logs = [[0.0; OCTAVES]; SURFACES];
        used()
            .for_each(|n| logs[n] = materials::absorption(material(n)).map(|share| libm::logf(1.0 - share)));
        let loss_per_s = |band: usize, power: f32| {
            let kept = used()
                .filter(|&n| shares[n] > 0.0)
                .map(|n| shares[n] * libm::expf(power * logs[n][band]))
                .sum::<f32>();
            SPEED_M_PER_S * (air_per_m[band] - libm::logf(kept.clamp(1e-30, 0.99999)) / mean_free_path_m)
        };
        let mut power = 1.0;
        for step in (0..20).map(|n| 6.0 * 0.5_f32.powi(n)).filter(|_| decay_s > 0.0) {
            let middle_s =
                MIDDLE.map(|band| NEPERS_PER_DECAY / loss_per_s(band, power)).iter().sum::<f32>() / 2.0;
            power *= libm::expf(step.copysign(middle_s - decay_s));
        }
        let (mut reflected, mut mirrored) = ([[0.0; OCTAVES]; SURFACES], [[0.0; OCTAVES]; SURFACES]);
        for n in used() {
            let scattered = materials::scattering(material(n));
            reflected[n] = logs[n].map(|log| libm::expf(power * log));
            mirrored[n] =
                std::array::from_fn(|band| reflected[n][band] * (1.0 - scattered[band]) * (1.0 - furnishing));
        }
        let loss_per_s = std::array::from_fn(|band| loss_per_s(band, power));
        Self { spec, size, volume, mean_free_path_m, reflected, mirrored, air_per_m, loss_per_s }
    }

    pub fn middle_loss_per_s(&self) -> f32 {
        2.0 / MIDDLE.map(|band| self.loss_per_s[band].recip()).iter().sum::<f32>()
    }

    /// The energy that a diffuse field brings after a time, where a direct sound from 1 m has 1.
    pub fn energy_after(&self, time_s: f32, loss_per_s: f32) -> f32 {
        2.0 * std::f32::consts::TAU * SPEED_M_PER_S / (self.volume * loss_per_s)
            * (-loss_per_s * time_s).exp()
    }

    /// The nearest point inside the box.
    pub fn hold(&self, point: Vector) -> Vector {
        point.sup(&Vector::repeat(MARGIN_M)).inf(&self.size.add_scalar(-MARGIN_M))
    }

    /// The box's wall along a unit direction.
    pub fn cast(&self, origin: Vector, direction: Vector) -> Hit {
        let to_wall = |n: usize| if direction[n] > 0.0 { self.size[n] - origin[n] } else { origin[n] };
        let distances = Vector::from_fn(|n, _| to_wall(n) / direction[n].abs());
        let (axis, mut normal) = (distances.imin(), Vector::zeros());
        normal[axis] = -direction[axis].signum();
        Hit { distance_m: distances[axis], normal, surface: 2 * axis + usize::from(direction[axis] > 0.0) }
    }
}
