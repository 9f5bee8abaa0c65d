import { EngineNode } from "./engine-node.js";
import type { Products } from "./jobs.js";
import { checkFinite } from "./params.js";

/** Reverb, Headphones, Room or Ambi. */
export class ProcessorNode extends EngineNode {
  /** How far the output lags the input. */
  readonly latencyFrames: number;

  constructor(context: BaseAudioContext, module: WebAssembly.Module, product: Products["processor"]) {
    const channelCount = product.inputs.starts.length;
    // Web Audio would mix four channels as loudspeakers, which Ambisonics are not.
    super(context, module, product, {
      channelCount,
      channelInterpretation: channelCount > 2 ? "discrete" : "speakers",
    });
    this.latencyFrames = product.latencyFrames;
  }

  /** In quarter notes a minute, for Reverb's `predelay_sync`. */
  setTempo(bpm: number): void {
    checkFinite("a tempo", [bpm]);
    this.send({ type: "tempo", bpm });
  }

  /** Forgets all sound, and keeps the settings. */
  reset(): void {
    this.send({ type: "reset" });
  }
}
