import type { Answer, Command } from "./commands.js";
import { FOR_EVER } from "./exports.js";
import type { Products } from "./jobs.js";
import { encodeValue } from "./params.js";
import type { Param, Value } from "./types.js";

type Product = Products["scene"] | Products["processor"];

/** What the scene's node and a processor's have in common. */
export class EngineNode extends AudioWorkletNode {
  readonly presetName: string;
  readonly params: readonly Param[];
  /** What was guessed or changed while it was made. */
  readonly notes: readonly string[];
  /** How long the output goes on after the input, with the settings that it was made with. */
  readonly tailS: number;
  /** Those who wait for an answer, in order. */
  #waiting: { resolve(answer: Answer): void; reject(error: Error): void }[] = [];

  /** `Cohear` makes nodes. */
  constructor(
    context: BaseAudioContext,
    module: WebAssembly.Module,
    product: Product,
    inputs: AudioWorkletNodeOptions,
  ) {
    super(context, "cohear", {
      ...inputs,
      channelCountMode: "explicit",
      outputChannelCount: [product.outputs.starts.length],
      processorOptions: { module },
    });
    this.presetName = product.presetName;
    this.params = product.params;
    this.notes = product.notes;
    this.tailS = product.tailFrames === FOR_EVER ? Infinity : product.tailFrames / context.sampleRate;
    this.port.onmessage = ({ data }: MessageEvent<Answer>) => this.#waiting.shift()?.resolve(data);
    this.addEventListener("processorerror", () => {
      for (const { reject } of this.#waiting.splice(0))
        reject(new Error("Cohear stopped on the audio thread"));
    });
  }

  /** Hands the engine to the audio thread, piece by piece. */
  static async load<N extends EngineNode>(node: N, product: Product): Promise<N> {
    let answer = await node.#ask({ type: "load", product }, [product.image]);
    while (!answer.image) answer = await node.#ask({ type: "copy" });
    return node;
  }

  #ask(command: Command, transfer: Transferable[] = []): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ resolve, reject });
      this.port.postMessage(command, transfer);
    });
  }

  protected send(command: Command): void {
    this.port.postMessage(command);
  }

  /** Moves a parameter smoothly. A number is held to its range. */
  set(id: string, value: Value): void {
    this.send({ type: "set", ...encodeValue(this.params, id, value) });
  }

  /** Waits until the audio thread has every change so far. An offline render needs that before it goes on. */
  async settled(): Promise<void> {
    await this.#ask({ type: "ping" });
  }

  /** Silences the node for good, and frees its memory. */
  close(): void {
    this.send({ type: "close" });
    this.disconnect();
  }
}
