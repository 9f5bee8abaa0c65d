/** The first view, as a visitor uses it. Each test goes on from where the last one stopped. */

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { before, describe, test } from "node:test";
import type { Page } from "playwright-core";
import { bursts, toWav } from "./audio.js";
import { useSite } from "./browser.js";
import { drop, levelDb, screenshot, shows, tapOutput, until } from "./user.js";

const MARKUP = "<img src=x onerror=alert(1)>&amp;";
/** A room of 5 by 4 by 3 m, in centimetres and with y up. */
const CORNERS = [0, 500].flatMap((x) => [0, 300].flatMap((y) => [0, 400].map((z) => [x, y, z])));
const SIDES = ["1 2 4 3", "5 6 8 7", "1 2 6 5", "3 4 8 7", "1 3 7 5", "2 4 8 6"];
const ROOM_OBJ = [
  ...CORNERS.map((corner) => `v ${corner.join(" ")}`),
  ...SIDES.map((side) => `f ${side}`),
].join("\r\n");

const SHED = JSON.stringify({
  format: 2,
  processor: "room",
  name: "Shed",
  params: { length: 6.5, floor: "wood" },
});

function roomGltf() {
  const indices = SIDES.flatMap((side) => [0, 1, 2, 0, 2, 3].map((n) => Number(side.split(" ")[n]) - 1));
  const bin = Buffer.from(
    Float32Array.from(
      indices.flatMap((n) => CORNERS[n] ?? []),
      (cm) => cm / 50,
    ).buffer,
  );
  const json = {
    asset: { version: "2.0" },
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
    accessors: [
      { bufferView: 0, componentType: 5126, count: 36, type: "VEC3", min: [0, 0, 0], max: [10, 6, 8] },
    ],
    bufferViews: [{ buffer: 0, byteLength: bin.length }],
    buffers: [{ uri: "my%20room.bin", byteLength: bin.length }],
  };
  return { "room.gltf": JSON.stringify(json), "my room.bin": bin };
}

describe("the walk", () => {
  const site = useSite();
  const requests: string[] = [];
  let page: Page;
  let errors: string[];

  async function place() {
    const [x = 0, y = 0, z = 0, yaw = 0] =
      (await page.innerText("#place")).match(/-?[\d.]+/g)?.map(Number) ?? [];
    return { x, y, z, yaw };
  }
  type Place = Awaited<ReturnType<typeof place>>;

  async function hold(key: string, isThere: (place: Place) => boolean): Promise<void> {
    await page.keyboard.down(key);
    await until(place, isThere);
    await page.keyboard.up(key);
  }

  /** Of a point in the house, which the plan shows whole, in its middle and with a margin of 22 px. */
  async function pixel(x: number, y: number): Promise<[number, number]> {
    const box = await page.locator("#plan").boundingBox();
    assert.ok(box);
    const scale = Math.min((box.width - 44) / 25, (box.height - 44) / 19);
    return [box.x + box.width / 2 + scale * (x - 12.5), box.y + box.height / 2 - scale * (y - 9.5)];
  }

  const row = (name: string) => `#sounds li:has-text("${name}")`;
  const heard = (isWanted: (db: number) => boolean) => until(() => levelDb(page), isWanted);

  before(async () => {
    ({ page, errors } = await site.tab({ hasTouch: true }));
    page.context().on("request", (request) => requests.push(`${request.method()} ${request.url()}`));
    await tapOutput(page);
    await page.goto(site.url);
    await shows(page, "#level-size", /25 × 19 × 9 m/);
  });

  test("it is silent until it is asked, and then not loud", async () => {
    assert.equal(await page.evaluate(() => tapped.analyser), undefined);
    await page.getByRole("button", { name: "Listen" }).press("Enter");
    assert.ok((await heard((db) => db > -55)) < -20);
    await shows(page, row("Mallets"), /round \d edge/);
    await screenshot(page, "walk");
  });

  test("keys walk and turn, and a wall stops them", async () => {
    await hold("w", ({ x }) => x > 13.4);
    await hold("a", ({ y }) => y >= 6.7);
    await page.keyboard.down("Shift");
    await page.keyboard.down("a");
    await hold("ArrowUp", ({ x }) => x > 14.2);
    await page.keyboard.up("a");
    await page.keyboard.up("Shift");
    assert.ok((await place()).y < 7);
    await hold("f", ({ z }) => z < 1.5);
    await hold("ArrowLeft", ({ yaw }) => yaw > 20);
    await hold("e", ({ yaw }) => yaw < 0);
  });

  test("a click behind a wall leads through the doorway, and the mouse drags a sound and turns the head", async () => {
    await page.mouse.click(...(await pixel(18.5, 9)));
    await until(place, ({ x, y }) => Math.hypot(x - 18.5, y - 9) < 0.15);
    await shows(page, row("Mallets"), /6 m, round 1 edge/);
    await page.mouse.move(...(await pixel(23, 13.2)));
    await page.mouse.down();
    await page.mouse.move(...(await pixel(18.5, 12)));
    await page.mouse.up();
    await shows(page, row("Mallets"), /^Mallets\s3 m, in sight/);
    // 1/r at 3 m is −9.5 dB.
    await shows(page, "#reading", /Direct sound: -(9|10) dB/);
    await page.mouse.down({ button: "right" });
    await page.mouse.move(...(await pixel(23, 12)), { steps: 3 });
    await page.mouse.up({ button: "right" });
    await until(place, ({ yaw }) => yaw < 45);
  });

  test("without geometry, a sound behind two walls is heard", async () => {
    for (const name of ["Mallets", "Drips", "Steps"]) await page.getByLabel(`Play ${name}`).uncheck();
    await heard((db) => db < -54);
    await page.keyboard.press("g");
    await shows(page, row("Fire"), /18 m, straight/);
    await heard((db) => db > -42);
    await page.getByLabel("Geometry").check();
    await page.getByLabel("Play Fire").uncheck();
    await heard((db) => db < -58);
    await page.keyboard.press("c");
    await heard((db) => db > -44);
  });

  test("on a phone, a finger walks and turns", async () => {
    await page.setViewportSize({ width: 390, height: 780 });
    await page.getByLabel("Play Mallets").tap();
    await page.evaluate(() => scrollTo(0, 0));
    await page.touchscreen.tap(...(await pixel(20.5, 9)));
    await until(place, ({ x }) => x > 20.3);
    const box = await page.getByLabel("Turn left").boundingBox();
    assert.ok(box);
    const session = await page.context().newCDPSession(page);
    await session.send("Input.dispatchTouchEvent", {
      type: "touchStart",
      touchPoints: [{ x: box.x + 10, y: box.y + 10 }],
    });
    await until(place, ({ yaw }) => yaw > 60);
    await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    await screenshot(page, "walk-phone");
    await page.setViewportSize({ width: 1280, height: 800 });
    await page.getByLabel("Play Mallets").uncheck();
  });

  test("a preset brings its box", async () => {
    await drop(page, { "shed.json": Buffer.from(`\ufeff${SHED}`, "utf16le") });
    await shows(page, "#level-size", /6.5 × 5 × 3 m/);
    await hold("a", ({ y }) => y >= 4.7);
  });

  test("a mesh's guesses are told and can be overruled, and its name stays text", async () => {
    await drop(page, { [`${MARKUP}.obj`]: ROOM_OBJ, "room.mtl": "newmtl a" });
    await shows(page, "#level-size", /5 × 4 × 3 m/);
    await shows(page, "#messages", /read as cm[\s\S]*Y-up/);
    assert.equal(await page.innerText("#level-name"), `${MARKUP}.obj`);
    await screenshot(page, "walk-own");
    await page.getByLabel("Up").selectOption("z");
    await shows(page, "#level-size", /5 × 3 × 4 m/);
  });

  test("chosen audio plays at a safe level, whatever its own, and can be removed", async () => {
    const loud = bursts(2, 28000, 1).map((channel) => channel.map((x) => 60 * x));
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.click("#walk-view .choose")]);
    await chooser.setFiles({ name: `${MARKUP}.wav`, mimeType: "audio/wav", buffer: toWav(loud, 44100) });
    await shows(page, "#messages", /2 channels were mixed to mono/);
    assert.ok((await heard((db) => db > -45)) < -16);
    assert.equal(await page.locator("img").count(), 0);
    await page.getByLabel(`Remove ${MARKUP}.wav`).click();
    await heard((db) => db < -80);
  });

  test("a glTF finds its buffer, and takes a preset", async () => {
    const gltf = roomGltf();
    await drop(page, { "room.gltf": gltf["room.gltf"] });
    await shows(page, "#messages", /needs my room\.bin/);
    await drop(page, gltf);
    await shows(page, "#level-size", /10 × 8 × 6 m/);
    await drop(page, { "shed.json": SHED });
    await shows(page, "#level-name", /^room\.gltf with shed\.json$/);
  });

  test("bad files are refused by name, a bake can be cancelled, and the level stays", async () => {
    const bad: [string, Buffer | string | number, RegExp][] = [
      ["empty.obj", "", /empty/],
      ["huge.json", 65 * 2 ** 20, /limit of 64 MB/],
      ["words.obj", "no faces here", /faces|triangles/],
      ["cut.glb", "glTF\x02\0\0\0\x04\0\0\0", /./],
      ["typo.json", '{"format": 2, "processor": "room", "name": "", "params": {"lenght": 3}}', /lenght/],
      ["notes.txt", "hello", /no audio/],
      ["silence.wav", toWav([new Array(4800).fill(0)], 48000), /silent/],
      ["long.wav", toWav([new Array(3000 * 901).fill(0)], 3000), /limit of 15 minutes/],
    ];
    for (const [name, data, cause] of bad) {
      await drop(page, { [name]: data });
      const message = await shows(page, "#messages", new RegExp(`^(room.gltf with )?${name}: `));
      assert.match(message.slice(message.indexOf(": ")), cause);
    }
    await page.click("#house");
    await shows(page, "#baking-label", /Baking the house/);
    await page.click("#baking-cancel");
    await until(
      async () => page.workers().length,
      (count) => count === 0,
    );
    assert.equal(await page.innerText("#level-name"), "room.gltf with shed.json");
    assert.deepEqual(errors, []);
  });

  test("nothing but the site's own files was asked for, and the policy allows no other host", async () => {
    const own = new RegExp(`^GET (blob:.*|${site.url}([a-z/-]+\\.(js|css|svg|wasm))?)$`);
    assert.deepEqual(
      requests.filter((request) => !own.test(request)),
      [],
    );
    let visits = 0;
    const other = createServer((_, response) => response.end(String(++visits))).listen(0, "127.0.0.1");
    await once(other, "listening");
    const url = `http://127.0.0.1:${(other.address() as AddressInfo).port}/`;
    const isSent = await page.evaluate(
      (url) =>
        fetch(url, { method: "POST", mode: "no-cors" }).then(
          () => true,
          () => false,
        ),
      url,
    );
    other.close();
    assert.deepEqual({ isSent, visits }, { isSent: false, visits: 0 });
  });

  test("the head's authors and the crates are credited", async () => {
    await shows(page, "footer", /Bill Gardner and Keith Martin/);
    await page.getByRole("link", { name: "Licences" }).click();
    await shows(page, "body", /Gardner[\s\S]*Apache License[\s\S]*nalgebra v/);
  });
});
