/** The way to a pressed place, among walls whose crossings are worked out here. */

import assert from "node:assert/strict";
import { test } from "node:test";
import type { Vector } from "../src/cohear/index.js";
import { distance } from "../src/page/walk/geometry.js";
import { route } from "../src/page/walk/route.js";

/** A floor of 10 by 10 m with no outer walls, and a wall at x = 5 that is open for a span of y. */
function floor(doorFromM: number, doorToM: number) {
  return {
    hold: ([x, y, z]: Vector): Vector => [Math.max(0, Math.min(10, x)), Math.max(0, Math.min(10, y)), z],
    walk(from: Vector, to: Vector): Vector {
      const share = (5 - from[0]) / (to[0] - from[0]);
      const y = from[1] + share * (to[1] - from[1]);
      return share >= 0 && share <= 1 && (y < doorFromM || y > doorToM) ? [5, y, to[2]] : to;
    },
  };
}

test("a route finds a doorway of 0.7 m wherever it is, and is nearly the shortest", () => {
  for (let n = 0; n < 200; n++) {
    const metres = (step: number) => 1 + 8 * ((n * step) % 1);
    const [start, goal, door]: [Vector, Vector, Vector] = [
      [metres(Math.SQRT2) / 2, metres(Math.PI), 1],
      [5 + metres(Math.E) / 2, metres(Math.LN2), 1],
      [5, metres(Math.LN10), 1],
    ];
    const walls = floor(door[1] - 0.351, door[1] + 0.351);
    let [at, lengthM] = [start, 0];
    for (const corner of route(walls, start, goal)) {
      assert.equal(walls.walk(at, corner), corner, `case ${n}`);
      [at, lengthM] = [corner, lengthM + distance(at, corner)];
    }
    assert.equal(at, goal, `case ${n}`);
    assert.ok(lengthM < 1.5 * (distance(start, door) + distance(door, goal)), `case ${n}: ${lengthM} m`);
  }
});

test("a route to a place that cannot be reached ends as near as it can", () => {
  const end = route(floor(0, 0), [1, 1, 1], [8, 7, 1]).at(-1);
  assert.ok(end && end[0] < 5 && distance(end, [5, 7, 1]) < 0.7, `${end}`);
});
