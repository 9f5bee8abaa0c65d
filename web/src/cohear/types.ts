/** What callers give and get. */

/** In metres from the level's lowest corner: x front, y left, z up. */
export type Vector = readonly [x: number, y: number, z: number];

export type Kind = "reverb" | "headphones" | "room" | "ambi";

/** A number in the parameter's unit, a switch, or the name of a choice. */
export type Value = number | boolean | string;

export interface Param {
  readonly id: string;
  readonly name: string;
  readonly unit: string;
  readonly help: string;
  readonly min: number;
  readonly max: number;
  /** Empty unless it is a choice. */
  readonly choices: readonly string[];
  /** As the preset and `set` left it. */
  readonly start: number;
}

export interface Settings {
  /** A factory preset's name, or the contents of a preset file. */
  preset?: string | ArrayBuffer;
  /** Changes to it, as the command's `--set` takes them. */
  set?: Readonly<Record<string, Value>>;
  /** The contents of a SOFA file, in place of the built-in head. */
  head?: ArrayBuffer;
}

export interface MeshFile {
  /** The contents of an OBJ, STL, GLB or self-contained glTF file. */
  bytes: ArrayBuffer;
  /** The length of its unit, and its upward axis. Each is guessed if it is left out. */
  unitM?: number;
  up?: "y" | "z";
  /** Such as `Oak*=wood`. */
  materials?: readonly string[];
}

export interface Source {
  position: Vector;
  /** Left out, it faces the listener. */
  direction?: Vector;
  /** The factor Q, from 1 to 20. Left out, it is the preset's. */
  directivity?: number;
  gainDb?: number;
}

/** Angles are in degrees. Positive turns left, looks up and lowers the right ear. */
export interface Listener {
  position: Vector;
  yaw?: number;
  pitch?: number;
  roll?: number;
}
