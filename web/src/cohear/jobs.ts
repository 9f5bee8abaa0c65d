/**
 * The slow work, which a worker does.
 *
 * Static hosts allow no shared memory, and a bake has no saved form. So each job ends with an image of the
 * engine's whole memory, in which the handles that it made stay valid, and the next thread starts from that.
 */

import type { Pointer } from "./exports.js";
import type { Kind, MeshFile, Param, Settings } from "./types.js";

/** A preset that lies ready in an image. */
export interface Loaded {
  image: ArrayBuffer;
  preset: Pointer;
}

interface Stream {
  rateHz: number;
  /** Of a render quantum. */
  frames: number;
  /** Channels of a processor, or sources of a scene. */
  inputs: number;
  level?: Loaded;
}

export interface Jobs {
  level: Settings & { mesh?: MeshFile };
  processor: Settings & Stream & { kind: Kind };
  scene: Settings & Stream & { ambixOrder: number };
}

interface Made extends Loaded {
  presetName: string;
  params: Param[];
  notes: string[];
}

/** Room for one render quantum. `pointers` lists `starts` for C. */
export interface Buffers {
  starts: Pointer[];
  pointers: Pointer;
}

export interface Playable extends Made {
  frames: number;
  inputs: Buffers;
  outputs: Buffers;
  tailFrames: number;
}

export interface Products {
  /** Both are 0 for a box. */
  level: Made & { mesh: Pointer; level: Pointer };
  processor: Playable & { processor: Pointer; latencyFrames: number };
  /** With room for the arguments of its calls, so that the audio thread allocates nothing. */
  scene: Playable & { scene: Pointer; control: Pointer; ids: Pointer; sources: Pointer; listener: Pointer };
}

export type Request = {
  [T in keyof Jobs]: { type: T; module: WebAssembly.Module; job: Jobs[T] };
}[keyof Jobs];
export type Reply<Product> = { share: number } | { error: string } | { product: Product };

export interface Waiting {
  /** Hears how far a bake has come, from 0 to 1. */
  onProgress?: (share: number) => void;
  /** Ends the work at once. */
  signal?: AbortSignal;
}

/** Each job has a worker of its own, so that a cancelled or a failed one leaves nothing behind. */
export async function run<T extends keyof Jobs>(
  module: WebAssembly.Module,
  type: T,
  job: Jobs[T],
  { onProgress, signal }: Waiting,
): Promise<Products[T]> {
  signal?.throwIfAborted();
  const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  const done = new AbortController();
  try {
    return await new Promise((resolve, reject) => {
      signal?.addEventListener("abort", () => reject(signal.reason), { signal: done.signal });
      worker.onerror = (event) => reject(new Error(event.message || "Cohear's worker could not be loaded"));
      worker.onmessage = ({ data }: MessageEvent<Reply<Products[T]>>) => {
        if ("share" in data) onProgress?.(data.share);
        else if ("error" in data) reject(new Error(data.error));
        else resolve(data.product);
      };
      worker.postMessage({ type, module, job }, "level" in job && job.level ? [job.level.image] : []);
    });
  } finally {
    done.abort();
    worker.terminate();
  }
}
