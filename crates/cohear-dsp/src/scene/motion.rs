//! Smooths places and angles, which a game gives in steps whose ripple would be heard in the pitch.

use nalgebra::{Matrix3, UnitQuaternion};

use crate::model::geometry::Vector;
use crate::model::head::direction::to_head;

/// The lag of each of a position's three stages. With a source's update they make up `MOVEMENT_LAG_S`.
const STAGE_LAG_S: f32 = 0.012;
/// A turn bends no pitch, and a head tracker's lag is soon noticed.
const TURN_LAG_S: f32 = 0.006;
/// 150 m/s at 30 frames a second.
const JUMP_M: f32 = 5.0;
const ARRIVED: f32 = 1e-4;

pub struct Position {
    target: Vector,
    stages: [Vector; 3],
    /// How far it has moved, not counting jumps.
    pub travelled_m: f64,
}

impl Position {
    pub fn new(at: [f32; 3]) -> Self {
        Self { target: at.into(), stages: [at.into(); 3], travelled_m: 0.0 }
    }

    pub fn now(&self) -> Vector {
        self.stages[2]
    }

    pub fn move_to(&mut self, target: [f32; 3], at_once: bool) {
        let last = std::mem::replace(&mut self.target, target.into());
        if at_once || (self.target - last).norm() > JUMP_M {
            self.stages = [self.target; 3];
        }
    }

    pub fn tick(&mut self, tick_s: f32) {
        let (share, was) = (tick_s / (tick_s + STAGE_LAG_S), self.now());
        self.stages.iter_mut().fold(self.target, |ahead, stage| {
            let gap = ahead - *stage;
            *stage = if gap.amax() > ARRIVED { *stage + gap * share } else { ahead };
            *stage
        });
        self.travelled_m += f64::from((self.now() - was).norm());
    }
}

/// From the room's axes to the head's.
#[derive(Default)]
pub struct Orientation {
    target: UnitQuaternion<f32>,
    now: UnitQuaternion<f32>,
}

impl Orientation {
    pub fn turn_to(&mut self, degrees: [f32; 3], at_once: bool) {
        self.target = UnitQuaternion::from_rotation_matrix(&nalgebra::Rotation3::from_matrix_unchecked(
            to_head(degrees),
        ));
        if at_once {
            self.now = self.target;
        }
    }

    pub fn tick(&mut self, tick_s: f32) -> Matrix3<f32> {
        // A quaternion and its negative are the same turn, and one of them is the short way.
        let gap = self.target.into_inner() * self.now.dot(&self.target).signum() - self.now.into_inner();
        self.now = match gap.norm() > ARRIVED {
            true => UnitQuaternion::new_normalize(*self.now + gap * (tick_s / (tick_s + TURN_LAG_S))),
            false => self.target,
        };
        self.now.to_rotation_matrix().into()
    }
}
