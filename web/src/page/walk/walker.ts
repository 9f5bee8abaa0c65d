/** The listener's body: it walks, turns, and slides along walls. */

import type { Level, Vector } from "../../cohear/index.js";
import { bearing, distance, heading } from "./geometry.js";
import { route } from "./route.js";

const WALK_M_PER_S = 2.2;
const RUN_M_PER_S = 6;
const TURN_DEGREES_PER_S = 130;
/** Towards a pointer it turns faster, or it would walk sideways for long. */
const AIM_DEGREES_PER_S = 300;
const SHOULDER_M = 0.25;

/** Each from −1 to 1. */
export interface Pushes {
  ahead: number;
  left: number;
  up: number;
  turn: number;
  isRunning: boolean;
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
  /** What is left of the way to where a pointer has sent it. */
  route: Vector[] = [];
  /** A drag names many goals in a frame, and only the last is worth a search. */
  #goal: Vector | undefined;

  walkTo(goal: Vector): void {
    this.#goal = goal;
  }

  halt(): void {
    this.#goal = undefined;
    this.route = [];
  }

  advance(level: Level, pushes: Pushes, timeS: number): void {
    const stepM = timeS * (pushes.isRunning ? RUN_M_PER_S : WALK_M_PER_S);
    const { ahead, left, up, turn } = pushes;
    if (ahead || left || up || turn) this.halt();
    if (this.#goal)
      this.route = route(level, this.position, [this.#goal[0], this.#goal[1], this.position[2]]);
    this.#goal = undefined;
    if (this.route[0]) {
      this.#approach(this.route[0], stepM, timeS);
      return;
    }
    this.yaw = wrap(this.yaw + turn * TURN_DEGREES_PER_S * timeS);
    const [[x, y], scale] = [heading(this.yaw), stepM / Math.max(1, Math.hypot(ahead, left))];
    this.#move(level, [scale * (ahead * x - left * y), scale * (ahead * y + left * x), 0.5 * stepM * up]);
  }

  /** A route is known to be clear of walls. */
  #approach(corner: Vector, stepM: number, timeS: number): void {
    if (distance(this.position, corner) <= stepM) {
      this.position = corner;
      this.route.shift();
      return;
    }
    const [aim, most] = [bearing(this.position, corner), AIM_DEGREES_PER_S * timeS];
    this.yaw = wrap(this.yaw + Math.max(-most, Math.min(most, wrap(aim - this.yaw))));
    const [[x, y, z], [towardsX, towardsY]] = [this.position, heading(aim)];
    this.position = [x + stepM * towardsX, y + stepM * towardsY, z];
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
