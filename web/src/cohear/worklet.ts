/**
 * The audio thread's half of every node. It imports only types, so bundlers can copy it as it is.
 *
 * All views are made while loading: the engine allocates nothing after that, so its memory stays where it is.
 */

import type { Answer, Command } from "./commands.js";
import type { Exports } from "./exports.js";
import type { Buffers, Products } from "./jobs.js";

declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: unknown): void;

type Channels = Float32Array[];

const PAGE_BYTES = 65536;
/** Copying this much of an image takes a small part of a render quantum, so other nodes play on. */
const PIECE_BYTES = 2 ** 19;
const SOURCE_FIELDS = 9;
const LISTENER_FIELDS = 7;

interface Player {
  obey(command: Command): void;
  process(inputs: Channels[], output: Channels): void;
}

function views(c: Exports, { starts }: Buffers, frames: number): Channels {
  return starts.map((start) => new Float32Array(c.memory.buffer, start, frames));
}

/** Loops on this thread count, since iterators make garbage. */
function copy(from: Channels | undefined, to: Channels): void {
  for (let n = 0; n < to.length; n++) {
    const channel = from !== undefined && n < from.length ? from[n] : undefined;
    if (channel) to[n]?.set(channel);
    else to[n]?.fill(0);
  }
}

function playProcessor(c: Exports, product: Products["processor"]): Player {
  const { processor, inputs, outputs, frames } = product;
  const [ins, outs] = [views(c, inputs, frames), views(c, outputs, frames)];
  return {
    obey(command) {
      if (command.type === "set") c.cohear_processor_set(processor, command.index, command.value);
      else if (command.type === "tempo") c.cohear_processor_set_tempo(processor, command.bpm);
      else if (command.type === "reset") c.cohear_processor_reset(processor);
    },
    process(given, output) {
      copy(given[0], ins);
      c.cohear_processor_process(
        processor,
        inputs.pointers,
        ins.length,
        outputs.pointers,
        outs.length,
        frames,
      );
      copy(outs, output);
    },
  };
}

function playScene(c: Exports, product: Products["scene"]): Player {
  const { scene, control, inputs, outputs, frames } = product;
  const [ins, outs] = [views(c, inputs, frames), views(c, outputs, frames)];
  const fed = new Int32Array(c.memory.buffer, product.ids, ins.length);
  const sources = new Float32Array(c.memory.buffer, product.sources, SOURCE_FIELDS * ins.length);
  const listener = new Float32Array(c.memory.buffer, product.listener, LISTENER_FIELDS);
  const sourceAt = (input: number) => product.sources + 4 * SOURCE_FIELDS * input;
  /** Of each input's source, or 0. */
  const ids = new Int32Array(ins.length);
  /** A new source waits, with its fade, while a full scene's removed ones fade out. */
  const isWaiting = new Uint8Array(ins.length);
  const fadesS = new Float32Array(ins.length);

  function add(input: number): void {
    if (c.cohear_control_add(control, sourceAt(input), fadesS[input] ?? 0, product.ids + 4 * input) !== 0)
      return;
    ids[input] = fed[input] ?? 0;
    isWaiting[input] = 0;
  }

  return {
    obey(command) {
      switch (command.type) {
        case "set":
          c.cohear_control_set(control, command.index, command.value);
          break;
        case "geometry":
          c.cohear_control_set_geometry(control, Number(command.isOn));
          break;
        case "listener":
          listener.set(command.fields, 1);
          c.cohear_control_set_listener(control, product.listener);
          break;
        case "add":
          sources.set(command.fields, SOURCE_FIELDS * command.input + 1);
          fadesS[command.input] = command.fadeInS;
          isWaiting[command.input] = 1;
          add(command.input);
          break;
        case "update":
          sources.set(command.fields, SOURCE_FIELDS * command.input + 1);
          c.cohear_control_update(control, ids[command.input] ?? 0, sourceAt(command.input));
          break;
        case "remove":
          c.cohear_control_remove(control, ids[command.input] ?? 0);
          ids[command.input] = 0;
          isWaiting[command.input] = 0;
          break;
      }
    },
    process(given, output) {
      let count = 0;
      for (let input = 0; input < ins.length; input++) {
        if (isWaiting[input]) add(input);
        const id = ids[input];
        const channels = given[input];
        const samples = id && channels?.length ? channels[0] : undefined;
        if (id && samples) {
          ins[count]?.set(samples);
          fed[count++] = id;
        }
      }
      c.cohear_scene_process(
        scene,
        product.ids,
        inputs.pointers,
        count,
        outputs.pointers,
        outs.length,
        frames,
      );
      copy(outs, output);
    },
  };
}

class EngineProcessor extends AudioWorkletProcessor {
  #module: WebAssembly.Module;
  #copyPiece: (() => void) | undefined;
  #player: Player | undefined;
  #isOpen = true;

  constructor({ processorOptions }: AudioWorkletNodeOptions) {
    super();
    this.#module = processorOptions.module;
    this.port.onmessage = ({ data }: MessageEvent<Command>) => {
      if (data.type === "load") this.#load(data.product);
      else if (data.type === "copy") this.#copyPiece?.();
      else if (data.type === "ping") this.#answer({});
      else if (data.type === "close") this.#close();
      else this.#player?.obey(data);
    };
  }

  #answer(answer: Answer): void {
    this.port.postMessage(answer, answer.image ? [answer.image] : []);
  }

  #load(product: Products["scene"] | Products["processor"]): void {
    const { image } = product;
    const c = new WebAssembly.Instance(this.#module, { cohear: { progress() {} } })
      .exports as unknown as Exports;
    c.memory.grow((image.byteLength - c.memory.buffer.byteLength) / PAGE_BYTES);
    let copied = 0;
    this.#copyPiece = () => {
      const piece = new Uint8Array(image, copied, Math.min(PIECE_BYTES, image.byteLength - copied));
      new Uint8Array(c.memory.buffer).set(piece, copied);
      copied += piece.length;
      const isWhole = copied === image.byteLength;
      if (isWhole) this.#player = "scene" in product ? playScene(c, product) : playProcessor(c, product);
      this.#answer(isWhole ? { image } : {});
    };
    this.#answer({});
  }

  #close(): void {
    this.#isOpen = false;
    this.#player = undefined;
    this.#copyPiece = undefined;
  }

  process(inputs: Channels[], outputs: Channels[]): boolean {
    const output = outputs[0];
    if (output) this.#player?.process(inputs, output);
    return this.#isOpen;
  }
}

registerProcessor("cohear", EngineProcessor);
