/** The audio thread's code, run in Node, where the heap can be watched. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { getHeapStatistics } from "node:v8";
import type { Answer, Command } from "../src/cohear/commands.js";
import type { Products, Request } from "../src/cohear/jobs.js";
import { TARGET } from "./browser.js";

const QUANTA = 1000;

interface Processor {
  port: { onmessage(event: { data: Command }): void };
  process(inputs: Float32Array[][], outputs: Float32Array[][]): boolean;
}

let work: (event: { data: Request }) => void;
let product: Products["scene"];
let answer: Answer;
let Registered: new (options: AudioWorkletNodeOptions) => Processor;
Object.assign(globalThis, {
  addEventListener(_: string, listener: typeof work) {
    work = listener;
  },
  postMessage(reply: { product: typeof product }) {
    product = reply.product;
  },
  AudioWorkletProcessor: class {
    port = {
      postMessage(given: Answer) {
        answer = given;
      },
    };
  },
  registerProcessor(_: string, processor: typeof Registered) {
    Registered = processor;
  },
});
await import("../src/cohear/worker.js");
await import("../src/cohear/worklet.js");

const module = new WebAssembly.Module(readFileSync(join(TARGET, "web/cohear/cohear.wasm")));
const stream = { rateHz: 48000, frames: 128, inputs: 2 };
const requests: Request[] = [
  { type: "processor", module, job: { ...stream, kind: "reverb" } },
  { type: "scene", module, job: { ...stream, ambixOrder: 0 } },
];

for (const data of requests) {
  test(`a ${data.type} makes no garbage while it plays`, () => {
    work({ data });
    const processor = new Registered({ processorOptions: { module } });
    const send = (data: Command) => processor.port.onmessage({ data });
    for (send({ type: "load", product }); !answer.image; ) send({ type: "copy" });
    send({ type: "add", input: 0, fields: [1, 1, 1, 0, 0, 0, 0, 0], fadeInS: 0 });
    const channel = () => new Float32Array(128).map((_, n) => 0.1 * Math.sin(n));
    const [inputs, outputs] = [[[channel()], []], [[new Float32Array(128), new Float32Array(128)]]];

    const growths = [1, 2, 3].map(() => {
      const before = getHeapStatistics().used_heap_size;
      for (let n = 0; n < QUANTA; n++) processor.process(inputs, outputs);
      return Math.abs(getHeapStatistics().used_heap_size - before);
    });
    // The least object has 12 bytes. Asking for the heap's size makes a few, and so does the compiler.
    assert.ok(Math.min(...growths) < 4 * QUANTA, `${growths} bytes`);
    assert.ok(outputs[0]?.[0]?.some((x) => x !== 0));
  });
}
