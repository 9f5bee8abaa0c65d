/** The listener's body: it walks, turns, and slides along walls. */

import type { Level, Vector } from "../../cohear/index.js";

const WALK_M_PER_S = 2.2;
const RUN_M_PER_S = 6;
const TURN_DEGREES_PER_S = 130;
/** Towards a pointer it turns faster, or it would walk sideways for long. */
const AIM_DEGREES_PER_S = 300;
const SHOULDER_M = 0.25;
const ARRIVED_M = 0.05;

/** Each from −1 to 1. */
export interface Pushes {
  ahead: number;
  left: number;
  up: number;
  turn: number;
  isRunning: boolean;
}

export function distance(a: Vector, b: Vector): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

export function heading(yaw: number): Vector {
  return [Math.cos((yaw * Math.PI) / 180), Math.sin((yaw * Math.PI) / 180), 0];
}

export function bearing(from: Vector, to: Vector): number {
  return (Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI;
}

function wrap(degrees: number): number {
  return degrees - 360 * Math.round(degrees / 360);
}

/** So far along a unit direction, or until a wall is `clearanceM` ahead. */
export function step(
  level: Level,
  from: Vector,
  direction: Vector,
  lengthM: number,
  clearanceM: number,
): Vector {
  const along = (m: number): Vector => [
    from[0] + m * direction[0],
    from[1] + m * direction[1],
    from[2] + m * direction[2],
  ];
  const freeM = distance(from, level.walk(from, along(lengthM + clearanceM)));
  const to = along(Math.max(0, freeM - clearanceM));
  // A level that is open has no wall at its edge.
  return distance(level.hold(to), to) < 1e-3 ? to : from;
}

export class Walker {
  position: Vector = [0, 0, 0];
  yaw = 0;
  /** Where a pointer has sent it. */
  goal: Vector | undefined;

  advance(level: Level, pushes: Pushes, timeS: number): void {
    const stepM = timeS * (pushes.isRunning ? RUN_M_PER_S : WALK_M_PER_S);
    const { ahead, left, up, turn } = pushes;
    if (ahead || left || up || turn) this.goal = undefined;
    if (this.goal) {
      this.#approach(level, [this.goal[0], this.goal[1], this.position[2]], stepM, timeS);
      return;
    }
    this.yaw = wrap(this.yaw + turn * TURN_DEGREES_PER_S * timeS);
    const [[x, y], scale] = [heading(this.yaw), stepM / Math.max(1, Math.hypot(ahead, left))];
    this.#move(level, [scale * (ahead * x - left * y), scale * (ahead * y + left * x), 0.5 * stepM * up]);
  }

  #approach(level: Level, goal: Vector, stepM: number, timeS: number): void {
    const leftM = distance(this.position, goal);
    if (leftM < ARRIVED_M) {
      this.goal = undefined;
      return;
    }
    const [aim, most] = [bearing(this.position, goal), AIM_DEGREES_PER_S * timeS];
    this.yaw = wrap(this.yaw + Math.max(-most, Math.min(most, wrap(aim - this.yaw))));
    const [[x, y], lengthM] = [heading(aim), Math.min(stepM, leftM)];
    this.#move(level, [lengthM * x, lengthM * y, 0]);
  }

  /** One axis at a time, so that a wall stops only the part of a move that goes into it. */
  #move(level: Level, byM: Vector): void {
    for (const [axis, lengthM] of byM.entries()) {
      if (Math.abs(lengthM) < 1e-5) continue;
      const unit = (n: number) => (n === axis ? Math.sign(lengthM) : 0);
      this.position = step(level, this.position, [unit(0), unit(1), unit(2)], Math.abs(lengthM), SHOULDER_M);
    }
  }
}
