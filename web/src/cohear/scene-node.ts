import { EngineNode } from "./engine-node.js";
import type { Products } from "./jobs.js";
import { checkFinite } from "./params.js";
import type { Listener, Source, Vector } from "./types.js";

/** A sound in the scene. Connect any node to it: its channels are mixed to one. */
export interface SourceNode extends AudioNode {
  /** Changes what is given, and keeps the rest. */
  update(changes: Partial<Source>): void;
  /** Fades it out. Its echoes ring on. After this, `update` and `remove` do nothing. */
  remove(): void;
}

function components(vector: Vector): number[] {
  return [vector[0], vector[1], vector[2]];
}

function fieldsOf({ position, direction = [0, 0, 0], directivity, gainDb = 0 }: Source): number[] {
  const fields = [...components(position), ...components(direction), directivity ?? 0, gainDb];
  checkFinite("a source's position, direction, directivity and gain", fields);
  if (directivity !== undefined && (directivity < 1 || directivity > 20)) {
    throw new RangeError(`a directivity is from 1 to 20, not ${directivity}`);
  }
  return fields;
}

/** One listener and many sources in a level. */
export class SceneNode extends EngineNode {
  /** The longest unused comes first, so that a new source does not feed the end of an old one. */
  #freeInputs: number[];

  constructor(context: BaseAudioContext, module: WebAssembly.Module, product: Products["scene"]) {
    super(context, module, product, { numberOfInputs: product.inputs.starts.length, channelCount: 1 });
    this.#freeInputs = product.inputs.starts.map((_, input) => input);
  }

  /** With no fade, a sound keeps its attack. Throws if the scene has `mostSources` already. */
  add(source: Source, fadeInS = 0): SourceNode {
    const fields = fieldsOf(source);
    if (!(fadeInS >= 0 && fadeInS < Infinity)) throw new RangeError(`a fade cannot take ${fadeInS} s`);
    const input = this.#freeInputs.shift();
    if (input === undefined) throw new RangeError(`the scene is full, with ${this.numberOfInputs} sources`);
    this.send({ type: "add", input, fields, fadeInS });
    const node = new GainNode(this.context);
    node.connect(this, 0, input);

    let present: Source | undefined = { ...source };
    const update = (changes: Partial<Source>) => {
      if (!present) return;
      const changed = { ...present, ...changes };
      this.send({ type: "update", input, fields: fieldsOf(changed) });
      present = changed;
    };
    const remove = () => {
      if (!present) return;
      present = undefined;
      this.send({ type: "remove", input });
      node.disconnect();
      this.#freeInputs.push(input);
    };
    return Object.assign(node, { update, remove });
  }

  setListener({ position, yaw = 0, pitch = 0, roll = 0 }: Listener): void {
    const fields = [...components(position), yaw, pitch, roll];
    checkFinite("the listener's position and angles", fields);
    this.send({ type: "listener", fields });
  }

  /** Off, no wall is in the way, and all sources share one reverb. */
  setGeometry(isOn: boolean): void {
    this.send({ type: "geometry", isOn });
  }
}
