/** What a node and its half on the audio thread tell each other. */

import type { Products } from "./jobs.js";

export type Command =
  | { type: "load"; product: Products["scene"] | Products["processor"] }
  /** Asks for the next piece of the image to be copied. */
  | { type: "copy" }
  /** Does nothing but get an answer. */
  | { type: "ping" }
  | { type: "close" }
  | { type: "set"; index: number; value: number }
  | { type: "tempo"; bpm: number }
  | { type: "reset" }
  | { type: "geometry"; isOn: boolean }
  /** `fields` are those of the C struct, after its size. */
  | { type: "listener"; fields: number[] }
  | { type: "add"; input: number; fields: number[]; fadeInS: number }
  | { type: "update"; input: number; fields: number[] }
  | { type: "remove"; input: number };

/** Of `load`, `copy` and `ping`. The image comes back when it is used up, to be freed off the audio thread. */
export interface Answer {
  image?: ArrayBuffer;
}
