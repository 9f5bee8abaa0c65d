/** Does one job: see `jobs.ts`. */

import { AXES, KINDS, type Pointer } from "./exports.js";
import { Instance } from "./instance.js";
import type { Buffers, Jobs, Loaded, Playable, Products, Reply, Request } from "./jobs.js";
import { readParams } from "./params.js";
import type { Kind, MeshFile, Settings } from "./types.js";

const SOURCE_BYTES = 36;
const LISTENER_BYTES = 28;
/** Browsers compile WebAssembly when it first runs, and well only once it has run for a while. */
const WARM_UP_QUANTA = 200;

function reply(message: Reply<unknown>, transfer: Transferable[] = []): void {
  postMessage(message, { transfer });
}

function loadPreset(
  instance: Instance,
  kind: Kind,
  job: Settings & { level?: Loaded },
  notes: string[],
): Pointer {
  const { c } = instance;
  const { preset: given = "Default", set = {}, head } = job;
  const preset =
    job.level?.preset ??
    instance.make(notes, (made, message) =>
      typeof given === "string"
        ? c.cohear_preset_factory(KINDS[kind], instance.putText(given), made, message)
        : c.cohear_preset_read(
            KINDS[kind],
            instance.put(new Uint8Array(given)),
            given.byteLength,
            made,
            message,
          ),
    );
  for (const [id, value] of Object.entries(set)) {
    const text = typeof value === "boolean" ? (value ? "on" : "off") : String(value);
    instance.make(notes, (_, message) =>
      c.cohear_preset_set_text(preset, instance.putText(id), instance.putText(text), message),
    );
  }
  if (head) {
    const read = instance.make(notes, (made, message) =>
      c.cohear_head_read(instance.put(new Uint8Array(head)), head.byteLength, 0, made, message),
    );
    instance.check(c.cohear_preset_set_head(preset, read));
  }
  return preset;
}

function readMesh(
  instance: Instance,
  { bytes, unitM = 0, up, materials = [] }: MeshFile,
  notes: string[],
): Pointer {
  return instance.make(notes, (made, message) => {
    const assignments = instance.put(Uint32Array.from(materials, (text) => instance.putText(text)));
    const options = instance.putStruct(unitM, [up ? AXES[up] : 0, 0, assignments, materials.length]);
    return instance.c.cohear_mesh_read(
      instance.put(new Uint8Array(bytes)),
      bytes.byteLength,
      options,
      made,
      message,
    );
  });
}

/** The image comes last, so that it holds all that was made. */
function describe(instance: Instance, kind: Kind, preset: Pointer, notes: string[]) {
  const presetName = instance.text(instance.c.cohear_preset_name(preset));
  return { preset, presetName, notes, params: readParams(instance, kind, preset), image: instance.image() };
}

function makeBuffers(instance: Instance, count: number, frames: number): Buffers {
  const starts = Array.from({ length: count }, () => instance.allocate(4 * frames));
  return { starts, pointers: instance.put(Uint32Array.from(starts)) };
}

/** All threads share the compiled code, so the audio thread finds it ready. The image does not hear this. */
function warmUp(instance: Instance, { inputs, frames }: Playable, process: () => number): void {
  for (const start of inputs.starts) {
    new Float32Array(instance.c.memory.buffer, start, frames).set(
      Array.from({ length: frames }, () => Math.random() - 0.5),
    );
  }
  for (let quantum = 0; quantum < WARM_UP_QUANTA; quantum++) instance.check(process());
}

function makeLevel(instance: Instance, job: Jobs["level"]): Products["level"] {
  const { c } = instance;
  const notes: string[] = [];
  const preset = loadPreset(instance, "room", job, notes);
  if (job.mesh) instance.check(c.cohear_preset_set_mesh(preset, readMesh(instance, job.mesh, notes)));
  const found = instance.allocate(4);
  const mesh = c.cohear_preset_mesh(preset, found) === 0 ? instance.word(found) : 0;
  instance.check(c.cohear_web_bake(preset));
  const level =
    mesh && instance.make(notes, (made, message) => c.cohear_level_bake(preset, 1, made, message));
  return { mesh, level, ...describe(instance, "room", preset, notes) };
}

function makeProcessor(instance: Instance, job: Jobs["processor"]): Products["processor"] {
  const { c } = instance;
  const { frames } = job;
  const notes: string[] = [];
  const preset = loadPreset(instance, job.kind, job, notes);
  const processor = instance.make(notes, (made, message) =>
    c.cohear_processor_new(preset, instance.putStruct(job.rateHz, [job.inputs, 0, 0, 0]), made, message),
  );
  const channels = instance.ask((word) => c.cohear_processor_output_channels(processor, word));
  const [inputs, outputs] = [
    makeBuffers(instance, job.inputs, frames),
    makeBuffers(instance, channels, frames),
  ];
  const product = {
    ...{ processor, frames, inputs, outputs },
    latencyFrames: instance.ask((word) => c.cohear_processor_latency(processor, word)),
    tailFrames: instance.ask((word) => c.cohear_processor_tail(processor, word)),
    ...describe(instance, job.kind, preset, notes),
  };
  warmUp(instance, product, () =>
    c.cohear_processor_process(processor, inputs.pointers, job.inputs, outputs.pointers, channels, frames),
  );
  return product;
}

function makeScene(instance: Instance, job: Jobs["scene"]): Products["scene"] {
  const { c } = instance;
  const { frames } = job;
  const notes: string[] = [];
  const preset = loadPreset(instance, "room", job, notes);
  const second = instance.allocate(4);
  const scene = instance.make(notes, (made, message) =>
    c.cohear_scene_new(
      preset,
      instance.putStruct(job.rateHz, [job.inputs, job.ambixOrder]),
      made,
      second,
      message,
    ),
  );
  const control = instance.word(second);
  const channels = instance.ask((word) => c.cohear_scene_output_channels(scene, word));
  const [inputs, outputs] = [
    makeBuffers(instance, job.inputs, frames),
    makeBuffers(instance, channels, frames),
  ];
  const emptyStructs = (count: number, bytes: number) =>
    instance.put(Uint32Array.from({ length: (count * bytes) / 4 }, (_, n) => ((4 * n) % bytes ? 0 : bytes)));
  const product = {
    ...{ scene, control, frames, inputs, outputs },
    ids: instance.allocate(4 * job.inputs),
    sources: emptyStructs(job.inputs, SOURCE_BYTES),
    listener: emptyStructs(1, LISTENER_BYTES),
    tailFrames: instance.ask((word) => c.cohear_control_tail(control, word)),
    ...describe(instance, "room", preset, notes),
  };
  instance.check(c.cohear_control_add(control, product.sources, 0, product.ids));
  warmUp(instance, product, () =>
    c.cohear_scene_process(scene, product.ids, inputs.pointers, 1, outputs.pointers, channels, frames),
  );
  return product;
}

function work({ type, module, job }: Request): Loaded {
  const image = type === "level" ? undefined : job.level?.image;
  const progress = (share: number) => reply({ share });
  const instance = new Instance(new WebAssembly.Instance(module, { cohear: { progress } }), image);
  if (type === "level") return makeLevel(instance, job);
  return type === "scene" ? makeScene(instance, job) : makeProcessor(instance, job);
}

addEventListener("message", ({ data }: MessageEvent<Request>) => {
  try {
    const product = work(data);
    reply({ product }, [product.image]);
  } catch (error) {
    // WebAssembly cannot unwind, so a parser's panic and a lack of memory both end in a trap.
    const isTrap = error instanceof WebAssembly.RuntimeError;
    reply({
      error: isTrap
        ? "the data is damaged, or too large for this browser's memory"
        : (error as Error).message,
    });
  }
});
