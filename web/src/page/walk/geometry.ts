/** Lengths in metres, and directions on the floor in degrees. */

import type { Vector } from "../../cohear/index.js";

export function distance(a: Vector, b: Vector): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

export function heading(yaw: number): Vector {
  return [Math.cos((yaw * Math.PI) / 180), Math.sin((yaw * Math.PI) / 180), 0];
}

export function bearing(from: Vector, to: Vector): number {
  return (Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI;
}
