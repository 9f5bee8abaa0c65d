import type { Level, Vector } from "../../cohear/index.js";
import { distance } from "./geometry.js";
import type { Sound } from "./sounds.js";

const MOST_CELLS = 200;
const LEAST_CELL_M = 0.125;
const RANGE_DB = [-48, 0] as const;
/** Of each frame, so that walking stays smooth while the map is made. */
const BUDGET_MS = 5;
const STALE_M = 1;
/** For the two ends of the range. No sound has either colour. */
const DARK = [0x1c, 0x21, 0x2c];
const BRIGHT = [0x4c, 0x50, 0xb4];

/** A picture of where one sound's reverberation reaches. */
export class Glow {
  readonly picture = document.createElement("canvas");
  readonly cellM: number;
  #level: Level;
  #work: { sound: Sound; source: Vector; heightM: number; pixels: ImageData; row: number } | undefined;

  constructor(level: Level) {
    this.#level = level;
    this.cellM = Math.max(LEAST_CELL_M, level.size[0] / MOST_CELLS, level.size[1] / MOST_CELLS);
    this.picture.width = Math.ceil(level.size[0] / this.cellM);
    this.picture.height = Math.ceil(level.size[1] / this.cellM);
  }

  /** Does a little of the work. The old picture stays until the new one is whole, and then it gives true. */
  advance(sound: Sound, heightM: number): boolean {
    const { width, height } = this.picture;
    const old = this.#work;
    const hasMoved =
      old?.row === height && (distance(old.source, sound.position) > STALE_M || old.heightM !== heightM);
    const work =
      old?.sound === sound && !hasMoved
        ? old
        : { sound, source: sound.position, heightM, pixels: new ImageData(width, height), row: 0 };
    this.#work = work;
    if (work.row === height) return false;

    for (
      const endMs = performance.now() + BUDGET_MS;
      work.row < height && performance.now() < endMs;
      work.row++
    ) {
      const y = (height - work.row - 0.5) * this.cellM;
      const points = Array.from(
        { length: width },
        (_, n): Vector => [(n + 0.5) * this.cellM, y, work.heightM],
      );
      for (const [column, db] of this.#level.map(work.source, points).entries()) {
        if (Number.isNaN(db)) continue;
        const share = Math.max(0, Math.min(1, (db - RANGE_DB[0]) / (RANGE_DB[1] - RANGE_DB[0]))) ** 2;
        const colour = DARK.map((dark, n) => dark + share * ((BRIGHT[n] ?? 0) - dark));
        work.pixels.data.set([...colour, 255], 4 * (work.row * width + column));
      }
    }
    if (work.row === height) this.picture.getContext("2d")?.putImageData(work.pixels, 0, 0);
    return work.row === height;
  }
}
