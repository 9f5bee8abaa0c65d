import type { Vector } from "../../cohear/index.js";

/** In CSS pixels. */
export type Pixel = readonly [x: number, y: number];

const MARGIN_PX = 22;
const MOST_PX_PER_M = 120;
/** A large level starts zoomed in this far, so that a step can be seen. */
const START_PX_PER_M = 9;

/** The part of the level that the plan shows: all of it, or when zoomed in, what is round the listener. */
export class Camera {
  pxPerM = 1;
  #wanted = START_PX_PER_M;
  #origin: Pixel = [0, 0];

  zoom(factor: number): void {
    this.#wanted = Math.min(MOST_PX_PER_M, this.pxPerM * factor);
  }

  follow(size: Vector, listener: Vector, [width, height]: Pixel): void {
    const whole = Math.min((width - 2 * MARGIN_PX) / size[0], (height - 2 * MARGIN_PX) / size[1]);
    this.pxPerM = Math.max(whole, this.#wanted);
    const middle = (axis: 0 | 1, lengthPx: number) => {
      const halfM = Math.min((lengthPx / 2 - MARGIN_PX) / this.pxPerM, size[axis] / 2);
      return Math.max(halfM, Math.min(size[axis] - halfM, listener[axis]));
    };
    this.#origin = [width / 2 - this.pxPerM * middle(0, width), height / 2 + this.pxPerM * middle(1, height)];
  }

  toPixel([x, y]: Vector): Pixel {
    return [this.#origin[0] + this.pxPerM * x, this.#origin[1] - this.pxPerM * y];
  }

  toLevel([x, y]: Pixel, z: number): Vector {
    return [(x - this.#origin[0]) / this.pxPerM, (this.#origin[1] - y) / this.pxPerM, z];
  }
}
