/** Cohear for Web Audio: a scene of many sources in a level, and the four processors. */

import { EngineNode } from "./engine-node.js";
import { KINDS } from "./exports.js";
import { Instance } from "./instance.js";
import { run, type Waiting } from "./jobs.js";
import { Level } from "./level.js";
import { ProcessorNode } from "./processor-node.js";
import { SceneNode } from "./scene-node.js";
import type { Kind, MeshFile, Settings } from "./types.js";

export type { Way } from "./level.js";
export type { SourceNode } from "./scene-node.js";
export type * from "./types.js";
export type { Level, ProcessorNode, SceneNode };

const SOUNDS = ["phrase", "clap", "steps"] as const;
const LONGEST_SOUND_S = 6;
/** The most that a Web Audio node has on an input, in every browser. */
const MOST_CHANNELS = 32;
const MOST_SOURCES = 256;

export interface LevelOptions extends Settings, Waiting {
  /** Left out, the level is the preset's own mesh, or its box. */
  mesh?: MeshFile;
}

export interface NodeOptions extends Settings, Pick<Waiting, "signal"> {
  /** For the scene and Room. It brings its own preset. */
  level?: Level;
}

export interface SceneOptions extends NodeOptions {
  /** Up to 256. The default is 32. */
  mostSources?: number;
  /** From 1 to 3, for AmbiX in place of two ears. */
  ambixOrder?: number;
}

export interface ProcessorOptions extends NodeOptions {
  /** The default is 2, and 4 for Ambi. */
  inputChannels?: number;
}

export class Cohear {
  #module: WebAssembly.Module;
  #instance: Instance;

  private constructor(module: WebAssembly.Module, instance: Instance) {
    this.#module = module;
    this.#instance = instance;
  }

  /** Fetches and compiles the engine. */
  static async load(url: URL | string = new URL("./cohear.wasm", import.meta.url)): Promise<Cohear> {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`${url} could not be loaded (${response.status})`);
    // Not every host gives the file the type that streaming compilation asks for.
    const bytes = await response.arrayBuffer();
    const module = await WebAssembly.compile(bytes).catch((cause) => {
      throw new Error(`${url} could not be compiled: it needs WebAssembly with SIMD`, { cause });
    });
    return new Cohear(module, await Instance.start(module));
  }

  /** The names of a processor's factory presets. The scene takes Room's. */
  presets(kind: Kind): string[] {
    const { c } = this.#instance;
    const length = c.cohear_factory_count(KINDS[kind]);
    return Array.from({ length }, (_, n) => this.#instance.text(c.cohear_factory_name(KINDS[kind], n)));
  }

  /** A dry mono sound to audition with, which can be looped. */
  sound(name: (typeof SOUNDS)[number], sampleRate: number): AudioBuffer {
    const instance = this.#instance;
    const most = Math.ceil(LONGEST_SOUND_S * sampleRate);
    const mono = instance.scoped(() => {
      const samples = instance.allocate(4 * most);
      const length = instance.ask((word) =>
        instance.c.cohear_web_sound(SOUNDS.indexOf(name), sampleRate, samples, most, word),
      );
      return instance.floats(samples, Math.min(length, most));
    });
    const buffer = new AudioBuffer({ length: mono.length, sampleRate });
    buffer.copyToChannel(mono, 0);
    return buffer;
  }

  /** Reads a mesh and bakes it, in a worker. */
  async level({ preset, set, head, mesh, ...waiting }: LevelOptions = {}): Promise<Level> {
    const product = await run(this.#module, "level", { preset, set, head, mesh }, waiting);
    const instance = await Instance.start(this.#module, product.image);
    waiting.signal?.throwIfAborted();
    return new Level(instance, product);
  }

  async scene(context: BaseAudioContext, options: SceneOptions = {}): Promise<SceneNode> {
    const { mostSources = 32, ambixOrder = 0, signal } = options;
    checkCount("mostSources", mostSources, MOST_SOURCES);
    if (ambixOrder !== 0) checkCount("ambixOrder", ambixOrder, 3);
    const job = { ...(await prepare(context, options)), inputs: mostSources, ambixOrder };
    const product = await run(this.#module, "scene", job, { signal });
    return EngineNode.load(new SceneNode(context, this.#module, product), product);
  }

  async processor(
    context: BaseAudioContext,
    kind: Kind,
    options: ProcessorOptions = {},
  ): Promise<ProcessorNode> {
    const { inputChannels = kind === "ambi" ? 4 : 2, signal } = options;
    if (!Object.hasOwn(KINDS, kind)) throw new RangeError(`there is no processor \`${kind}\``);
    if (options.level && kind !== "room") throw new TypeError("only the scene and Room take a level");
    checkCount("inputChannels", inputChannels, MOST_CHANNELS);
    const job = { ...(await prepare(context, options)), inputs: inputChannels, kind };
    const product = await run(this.#module, "processor", job, { signal });
    return EngineNode.load(new ProcessorNode(context, this.#module, product), product);
  }
}

function checkCount(name: string, count: number, most: number): void {
  if (!Number.isInteger(count) || count < 1 || count > most) {
    throw new RangeError(`${name} is a whole number from 1 to ${most}, not ${count}`);
  }
}

/** Loads the audio thread's code, and gives what every node's job has. */
async function prepare(context: BaseAudioContext, { preset, set, head, level }: NodeOptions) {
  if (level && preset !== undefined)
    throw new TypeError("a level has its preset already: give it to `level`");
  if (!context.audioWorklet) throw new Error("AudioWorklet needs a page from https or from localhost");
  await context.audioWorklet.addModule(new URL("./worklet.js", import.meta.url));
  const frames = (context as { renderQuantumSize?: number }).renderQuantumSize ?? 128;
  return { preset, set, head, level: level && Level.copy(level), rateHz: context.sampleRate, frames };
}
