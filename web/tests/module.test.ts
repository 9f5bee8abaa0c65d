/** The module that games import: offline renders through the AudioWorklet, against the command. */

import assert from "node:assert/strict";
import { before, describe, type TestContext, test } from "node:test";
import type { Page } from "playwright-core";
import type { Cohear, Kind, Level, Vector } from "../src/cohear/index.js";
import { houseObj } from "../src/page/walk/house.js";
import { bursts, type Channels, command, energy, nullDb, toWav } from "./audio.js";
import { useSite } from "./browser.js";

const NULL_DB = -80;

/** What `before` leaves in the page. */
declare const cohear: Cohear;
declare const house: Level;
declare function play(context: BaseAudioContext, channels: Channels, to: AudioNode, startS?: number): void;
declare function finish(context: OfflineAudioContext, skip?: number): Promise<Channels>;

function assertNull(t: TestContext, heard: Channels, truth: Channels): void {
  const db = nullDb(heard, truth);
  t.diagnostic(`null: ${db.toFixed(1)} dB`);
  assert.ok(db < NULL_DB, `${db} dB`);
}

describe("the module", () => {
  const site = useSite();
  let page: Page;
  let shares: number[];

  before(async () => {
    ({ page } = await site.tab());
    await page.goto(`${site.url}cohear/LICENSES.txt`);
    shares = await page.evaluate(async (obj) => {
      const module: typeof import("../src/cohear/index.js") = await import(`${origin}/cohear/index.js`);
      const [cohear, shares] = [await module.Cohear.load(), [] as number[]];
      Object.assign(globalThis, {
        cohear,
        house: await cohear.level({
          mesh: { bytes: new TextEncoder().encode(obj).buffer },
          onProgress: (share) => shares.push(share),
        }),
        play(context: BaseAudioContext, channels: Channels, to: AudioNode, startS = 0) {
          const buffer = context.createBuffer(channels.length, channels[0]?.length ?? 0, context.sampleRate);
          for (const [n, channel] of channels.entries()) buffer.getChannelData(n).set(channel);
          const source = new AudioBufferSourceNode(context, { buffer });
          source.connect(to);
          source.start(startS);
        },
        async finish(context: OfflineAudioContext, skip = 0) {
          const buffer = await context.startRendering();
          return Array.from({ length: buffer.numberOfChannels }, (_, n) => [
            ...buffer.getChannelData(n).subarray(skip),
          ]);
        },
      });
      return shares;
    }, houseObj());
  });

  const cases: [Kind, string, Record<string, string | number>, channels: number, rateHz: number][] = [
    ["reverb", "Concert Hall", { decay: "1.4 s" }, 2, 48000],
    ["reverb", "Placed Source", {}, 1, 44100],
    ["headphones", "Out of the Head", {}, 2, 48000],
    ["headphones", "Loudspeakers", { yaw: 20 }, 6, 44100],
    ["room", "Office", {}, 2, 48000],
    ["ambi", "Default", { yaw: 40 }, 4, 48000],
    ["ambi", "Default", { output: "quad" }, 4, 48000],
  ];
  for (const [kind, preset, set, channels, rateHz] of cases) {
    test(`${kind} nulls with ${preset}, from ${channels} channels at ${rateHz} Hz`, async (t) => {
      const input = bursts(channels, 16000, 1);
      const sets = Object.entries(set).flatMap(([id, value]) => ["--set", `${id}=${value}`]);
      const truth = command([kind, "in.wav", "--preset", preset, ...sets], {
        "in.wav": toWav(input, rateHz),
      });
      const heard = await page.evaluate(
        async ({ kind, preset, set, input, rateHz, outputs }) => {
          const context = new OfflineAudioContext(outputs, 32000, rateHz);
          const node = await cohear.processor(context, kind, { preset, set, inputChannels: input.length });
          play(context, input, node);
          node.connect(context.destination);
          return finish(context, node.latencyFrames);
        },
        { kind, preset, set, input, rateHz, outputs: truth.length },
      );
      assertNull(t, heard, truth);
    });
  }

  test("a value that is set on the node equals one in the preset", async (t) => {
    const input = bursts(2, 8000, 2);
    const sets = ["decay=0.7", "early_shape=room", "direct=on"].flatMap((set) => ["--set", set]);
    const heard = await page.evaluate(async (input) => {
      const context = new OfflineAudioContext(2, 24000, 48000);
      const node = await cohear.processor(context, "reverb");
      node.set("decay", 0.7);
      node.set("early_shape", "room");
      node.set("direct", true);
      await node.settled();
      play(context, input, node);
      node.connect(context.destination);
      return finish(context);
    }, input);
    assertNull(t, heard, command(["reverb", "in.wav", ...sets], { "in.wav": toWav(input, 48000) }));
  });

  test("room nulls in a level", async (t) => {
    const input = bursts(2, 16000, 4);
    const set = { source_x: 23, source_y: 13.2, listener_x: 17, listener_y: 6.2 };
    const sets = Object.entries(set).flatMap(([id, value]) => ["--set", `${id}=${value}`]);
    const truth = command(["room", "in.wav", "--model", "house.obj", "--tail", "1", ...sets], {
      "in.wav": toWav(input, 48000),
      "house.obj": houseObj(),
    });
    const heard = await page.evaluate(
      async ({ set, input }) => {
        const context = new OfflineAudioContext(2, 48000, 48000);
        const node = await cohear.processor(context, "room", { level: house, set });
        play(context, input, node);
        node.connect(context.destination);
        return finish(context);
      },
      { set, input },
    );
    assertNull(t, heard, truth);
  });

  test("the scene nulls in a level", async (t) => {
    const places: Vector[] = [
      [23, 13.2, 1.3],
      [13.6, 1.3, 0.9],
      [0.8, 10, 0.6],
      [8, 5.5, 0.3],
    ];
    const sources = places.map((at, n) => ({ file: `${n}.wav`, at, gain: -2 * n }));
    const inputs = places.map((_, n) => bursts(1, 24000, n));
    const listener = { at: [17, 6.2, 1.6] as Vector, yaw: 70 };
    const truth = command(["scene", "scene.json", "--model", "house.obj"], {
      "scene.json": JSON.stringify({ seconds: 1, listener, sources }),
      "house.obj": houseObj(),
      ...Object.fromEntries(inputs.map((input, n) => [`${n}.wav`, toWav(input, 48000)])),
    });
    const heard = await page.evaluate(
      async ({ listener, sources, inputs }) => {
        const context = new OfflineAudioContext(2, 48000, 48000);
        const scene = await cohear.scene(context, { level: house, mostSources: sources.length });
        scene.setListener({ position: listener.at, yaw: listener.yaw });
        for (const [n, { at, gain }] of sources.entries())
          play(context, inputs[n] ?? [], scene.add({ position: at, gainDb: gain }));
        await scene.settled();
        scene.connect(context.destination);
        return finish(context);
      },
      { listener, sources, inputs },
    );
    assertNull(t, heard, truth);
  });

  test("a new source takes a removed one's place in a full scene, and moves", async () => {
    const heard = await page.evaluate(
      async (input) => {
        const context = new OfflineAudioContext(2, 72000, 48000);
        const scene = await cohear.scene(context, {
          mostSources: 1,
          set: { early_level: -60, late_level: -60 },
        });
        scene.setListener({ position: [4, 2.5, 1.5] });
        let source = scene.add({ position: [4, 4, 1.5] });
        const at = (timeS: number, act: () => void) =>
          context
            .suspend(timeS)
            .then(act)
            .then(() => scene.settled())
            .then(() => context.resume());
        play(context, input, source);
        void at(0.5, () => {
          source.remove();
          source = scene.add({ position: [4, 1, 1.5] });
          play(context, input, source);
        });
        void at(1, () => source.update({ position: [4, 4, 1.5] }));
        await scene.settled();
        scene.connect(context.destination);
        return finish(context);
      },
      bursts(1, 72000, 3),
    );
    const leftwardDb = (fromS: number) => {
      const [left = 0, right = 0] = heard.map((ear) =>
        energy([ear.slice(48000 * fromS, 48000 * (fromS + 0.25))]),
      );
      return 10 * Math.log10(left / right);
    };
    const sides = [0.25, 0.75, 1.25].map(leftwardDb);
    assert.deepEqual(
      sides.map((db) => Math.abs(db) > 6 && Math.sign(db)),
      [1, -1, 1],
      `${sides}`,
    );
  });

  test("a bake tells its progress, and can be cancelled", async () => {
    assert.deepEqual(
      shares,
      shares.toSorted((a, b) => a - b),
    );
    assert.ok(new Set(shares).size > 10 && shares.at(-1) === 1, `${shares}`);
    const ending = await page.evaluate((obj) => {
      const cancel = new AbortController();
      const mesh = { bytes: new TextEncoder().encode(obj).buffer };
      const level = cohear.level({ mesh, signal: cancel.signal, onProgress: () => cancel.abort() });
      return level.then(
        () => "baked",
        (error) => error.name,
      );
    }, houseObj());
    assert.equal(ending, "AbortError");
  });

  test("a level knows its walls, and the way round them", async () => {
    const { size, stopped, way } = await page.evaluate(() => ({
      size: house.size,
      stopped: house.walk([14, 6, 1.6], [14, 12, 1.6]),
      way: house.way([14, 8.5, 1.6], [14, 6, 1.6]),
    }));
    assert.deepEqual(size, [25, 19, 9]);
    assert.ok(stopped[1] > 6.9 && stopped[1] < 7, `${stopped}`);
    // The near side of the chapel's doorway is at x = 17.5.
    assert.ok(
      way.corners.length > 0 && way.corners.every(([x]) => Math.abs(x - 17.5) < 0.1),
      `${way.corners}`,
    );
  });

  test("mistakes are thrown with their cause", async () => {
    const messages = await page.evaluate(async () => {
      const context = new OfflineAudioContext(2, 128, 48000);
      const scene = await cohear.scene(context, { mostSources: 1 });
      const bytes = new TextEncoder().encode("{ not JSON").buffer;
      const attempts = [
        () => cohear.processor(context, "reverb", { preset: "Cathedrall" }),
        () => cohear.processor(context, "reverb", { preset: bytes }),
        () => cohear.processor(context, "reverb", { set: { decay: 99 } }),
        () => cohear.processor(context, "reverb", { head: bytes }),
        () => cohear.processor(context, "ambi", { inputChannels: 2 }),
        () => cohear.scene(context, { mostSources: 257 }),
        () => scene.set("floor", "lava"),
        () => scene.setListener({ position: [0, Number.NaN, 0] }),
        () => [1, 2].map(() => scene.add({ position: [1, 1, 1] })),
      ];
      return Promise.all(
        attempts.map((attempt) =>
          Promise.resolve()
            .then<unknown>(attempt)
            .then(
              () => "",
              (error) => error.message,
            ),
        ),
      );
    });
    const causes = [
      /Cathedral/,
      /line 1/,
      /decay/,
      /SOFA/,
      /too few/,
      /1 to 256/,
      /marble.*lava/,
      /finite/,
      /full/,
    ];
    for (const [n, cause] of causes.entries()) assert.match(messages[n], cause);
  });
});
