/** A way on foot to a place that was pressed, through doorways and round pillars. */

import type { Level, Vector } from "../../cohear/index.js";
import { distance } from "./geometry.js";

/** With `CLEARANCE_M` on either side, a doorway of 0.7 m holds a cell wherever the grid lies. */
const CELL_M = 0.4;
const CLEARANCE_M = 0.15;
/** About 1000 m² of floor. It bounds the search for a place that cannot be reached. */
const MOST_CELLS = 6000;
/** Above 1, the search heads for the goal, and may miss the very shortest way. */
const GREED = 1.5;
const NEIGHBOURS = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
] as const;

type Walls = Pick<Level, "walk" | "hold">;

interface Cell {
  column: number;
  row: number;
  at: Vector;
  steps: number;
  leftM: number;
  from?: Cell;
}

/** Whether a straight walk meets no wall, with either shoulder or just past its end. */
function isClear(level: Walls, from: Vector, to: Vector): boolean {
  const scale = CLEARANCE_M / Math.max(distance(from, to), 1e-6);
  const [x, y] = [scale * (to[0] - from[0]), scale * (to[1] - from[1])];
  const isFree = (side: number) => {
    const end: Vector = [to[0] + x - side * y, to[1] + y + side * x, to[2]];
    return distance(level.walk([from[0] - side * y, from[1] + side * x, from[2]], end), end) < 1e-3;
  };
  // A level that is open has no wall at its edge.
  return [0, 1, -1].every(isFree) && distance(level.hold(to), to) < 1e-3;
}

/** A* on a grid at the walker's height. It gives the cell that came nearest to the goal. */
function search(level: Walls, start: Vector, goal: Vector): Cell {
  const cell = (column: number, row: number, from?: Cell): Cell => {
    const at: Vector = [start[0] + CELL_M * column, start[1] + CELL_M * row, start[2]];
    return { column, row, at, steps: from ? from.steps + 1 : 0, leftM: distance(at, goal), from };
  };
  const cost = ({ steps, leftM }: Cell) => CELL_M * steps + GREED * leftM;
  let nearest = cell(0, 0);
  const [open, seen] = [[nearest], new Set(["0 0"])];
  while (open.length > 0 && seen.size < MOST_CELLS && nearest.leftM > 0.75 * CELL_M) {
    const best = open.reduce((a, b) => (cost(b) < cost(a) ? b : a));
    open.splice(open.indexOf(best), 1);
    for (const [right, up] of NEIGHBOURS) {
      const next = cell(best.column + right, best.row + up, best);
      const key = `${next.column} ${next.row}`;
      if (seen.has(key) || !isClear(level, best.at, next.at)) continue;
      seen.add(key);
      open.push(next);
      if (next.leftM < nearest.leftM) nearest = next;
    }
  }
  return nearest;
}

/** The corners of the way and its end, which is as near to the goal as can be reached. */
export function route(level: Walls, start: Vector, goal: Vector): Vector[] {
  if (isClear(level, start, goal)) return [goal];
  const last = search(level, start, goal);
  const points = isClear(level, last.at, goal) ? [goal] : [];
  for (let cell = last; cell.from; cell = cell.from) points.unshift(cell.at);

  const corners: Vector[] = [];
  for (const [n, point] of points.entries()) {
    const next = points[n + 1];
    if (!next || !isClear(level, corners.at(-1) ?? start, next)) corners.push(point);
  }
  return corners;
}
