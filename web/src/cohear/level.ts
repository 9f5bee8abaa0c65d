import { AXES, type Pointer, type Result } from "./exports.js";
import type { Instance } from "./instance.js";
import type { Loaded, Products } from "./jobs.js";
import type { Vector } from "./types.js";

/** The engine keeps a point this far from a box's walls. */
const MARGIN_M = 0.05;
/** The floats of the struct that `cohear_web_way` fills: three figures, and the corners. */
const WAY_FLOATS = 3 + 3 * 16;

/** How a source reaches a listener, in the middle frequencies. */
export interface Way {
  /** What the direct sound goes round, from the source on. */
  corners: Vector[];
  /** The direct sound from 1 m has 0 dB. */
  directDb: number;
  decayS: number;
}

function vector(component: (axis: 0 | 1 | 2) => number): Vector {
  return [component(0), component(1), component(2)];
}

/** A Room preset with its mesh baked, or with its box. Its methods are quick, and answer on the calling thread. */
export class Level {
  readonly presetName: string;
  /** What was guessed about the mesh. */
  readonly notes: readonly string[];
  readonly isBox: boolean;
  readonly size: Vector;
  /** Where the preset puts the two. */
  readonly presetPlaces: { listener: Vector; source: Vector; yaw: number };
  #instance: Instance;
  #preset: Pointer;
  #mesh: Pointer;
  #level: Pointer;

  /** `Cohear` makes levels. */
  constructor(instance: Instance, product: Products["level"]) {
    this.#instance = instance;
    this.#preset = product.preset;
    this.#mesh = product.mesh;
    this.#level = product.level;
    this.presetName = product.presetName;
    this.notes = product.notes;
    this.isBox = !product.level;
    const value = (id: string) => product.params.find((param) => param.id === id)?.start ?? 0;
    this.size = this.isBox
      ? [value("length"), value("width"), value("height")]
      : this.#point((size) => this.#c.cohear_level_size(this.#level, size));
    const place = (of: string) =>
      this.hold(vector((n) => value(`${of}_${"xyz"[n]}`) + value(`${of}_${"xyz"[n]}_beyond`)));
    this.presetPlaces = { listener: place("listener"), source: place("source"), yaw: value("yaw") };
  }

  /** A copy for a worker to start from. */
  static copy(level: Level): Loaded {
    return { image: level.#instance.image(), preset: level.#preset };
  }

  get #c() {
    return this.#instance.c;
  }

  #put(...points: Vector[]): Pointer {
    return this.#instance.putFloats(points.flat());
  }

  #floats(count: number, call: (floats: Pointer) => Result): Float32Array {
    return this.#instance.scoped(() => {
      const floats = this.#instance.allocate(4 * count);
      this.#instance.check(call(floats));
      return this.#instance.floats(floats, count);
    });
  }

  #point(call: (point: Pointer) => Result): Vector {
    const [x = 0, y = 0, z = 0] = this.#floats(3, call);
    return [x, y, z];
  }

  /** A place in the open air of the largest space, and one in sight of it. */
  start(): { listener: Vector; source: Vector } {
    if (this.isBox) return this.presetPlaces;
    const both = this.#floats(6, (first) => this.#c.cohear_level_start(this.#level, first, first + 12));
    return { listener: vector((n) => both[n] ?? 0), source: vector((n) => both[3 + n] ?? 0) };
  }

  /** From the axes and the unit of the mesh's file to those of the scene. */
  fromMesh(point: Vector): Vector {
    return this.isBox
      ? point
      : this.#point((moved) => this.#c.cohear_mesh_point_to_room(this.#mesh, this.#put(point), moved));
  }

  /** The nearest place that is in the air. */
  hold(point: Vector): Vector {
    return this.isBox
      ? vector((n) => Math.min(Math.max(point[n], MARGIN_M), this.size[n] - MARGIN_M))
      : this.#point((held) => this.#c.cohear_level_hold(this.#level, this.#put(point), held));
  }

  /** As far towards a point as the walls allow. */
  walk(from: Vector, to: Vector): Vector {
    return this.isBox
      ? this.hold(to)
      : this.#point((reached) =>
          this.#c.cohear_level_walk(this.#level, this.#put(from), this.#put(to), reached),
        );
  }

  /** The walls at a height, as lines of six numbers: x, y and z of one end, and of the other. */
  plan(heightM: number): Float32Array {
    if (this.isBox) {
      const [[x, y], z] = [this.size, heightM];
      return Float32Array.of(0, 0, z, x, 0, z, x, 0, z, x, y, z, x, y, z, 0, y, z, 0, y, z, 0, 0, z);
    }
    const section = (lines: Pointer, most: number, count: Pointer) =>
      this.#c.cohear_level_section(this.#level, AXES.z, heightM, lines, most, count);
    const count = this.#instance.ask((word) => section(0, 0, word));
    return this.#floats(6 * count, (lines) => section(lines, count, this.#instance.allocate(4)));
  }

  way(source: Vector, listener: Vector): Way {
    const floats = this.#floats(WAY_FLOATS, (way) =>
      this.#c.cohear_web_way(this.#preset, this.#put(source, listener), way),
    );
    const [directDb = 0, decayS = 0, length = 0] = floats;
    return {
      directDb,
      decayS,
      corners: Array.from({ length }, (_, corner) => vector((n) => floats[3 + 3 * corner + n] ?? 0)),
    };
  }

  /** The level of a source's reverberation at each point, in dB. It is NaN in a wall, and where none arrives. */
  map(source: Vector, points: Vector[]): Float32Array {
    return this.#floats(points.length, (levels) =>
      this.#c.cohear_web_map(
        this.#preset,
        this.#put(source),
        this.#instance.putFloats(points.flat()),
        points.length,
        levels,
      ),
    );
  }
}
