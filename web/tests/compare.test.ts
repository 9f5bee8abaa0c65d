/** The blind test, as a visitor uses it. Each test goes on from where the last one stopped. */

import assert from "node:assert/strict";
import { before, describe, test } from "node:test";
import type { Page } from "playwright-core";
import { loudness } from "../src/page/loudness.js";
import { bursts, type Channels, command, energy, nullDb, toWav } from "./audio.js";
import { useSite } from "./browser.js";
import { drop, levelDb, screenshot, shows, tapOutput, until } from "./user.js";

const SONG = bursts(2, 56000, 5);
const PRESET = JSON.stringify({ format: 2, processor: "reverb", name: "Loud", params: { mix: 50, gain: 9 } });

const lufs = (channels: Channels) => loudness(channels.map((channel) => Float32Array.from(channel)));

/** The null between two signals at one level, without the fades at their ends. */
function shapeDb(heard: Channels, truth: Channels): number {
  const [a = [], b = []] = [heard, truth].map((channels) =>
    channels.map((channel) => channel.slice(1000, 55000)),
  );
  const gain = Math.sqrt(energy(b) / energy(a));
  return nullDb(
    a.map((channel) => channel.map((x) => gain * x)),
    b,
  );
}

describe("the blind test", () => {
  const site = useSite();
  let page: Page;
  let errors: string[];

  async function listenTo(key: string): Promise<Channels> {
    await page.keyboard.press(key);
    return page.evaluate(() => [0, 1].map((n) => [...(tapped.started.at(-1)?.getChannelData(n) ?? [])]));
  }

  before(async () => {
    ({ page, errors } = await site.tab());
    await tapOutput(page);
    await page.goto(`${site.url}#compare`);
    await shows(page, "#song-name", /Mallets/);
  });

  test("A is the song and B is the command's render, lined up and equally loud", async () => {
    await drop(page, { "<b>song.wav": toWav(SONG, 48000), "loud.json": PRESET });
    await until(
      () => page.inputValue("#reverb-preset"),
      (name) => name === "loud.json",
    );
    await page.locator("#rendering").waitFor({ state: "hidden" });
    assert.equal(await page.innerText("#song-name"), "<b>song.wav");
    assert.equal(await page.evaluate(() => tapped.started.length), 0);

    const [a, b] = [await listenTo("a"), await listenTo("b")];
    const wet = command(["reverb", "in.wav", "-p", "loud.json"], {
      "in.wav": toWav(SONG, 48000),
      "loud.json": PRESET,
    });
    assert.ok(shapeDb(a, SONG) < -120);
    const db = shapeDb(b, command(["headphones", "in.wav"], { "in.wav": toWav(wet, 48000) }));
    assert.ok(db < -80, `${db} dB`);
    assert.ok(Math.abs(lufs(a) - lufs(b)) < 0.05 && lufs(a) < -22.9, `${lufs(a)} and ${lufs(b)} LUFS`);
    await until(
      () => levelDb(page),
      (db) => db > -45,
    );
  });

  test("only the sound tells X, and the score counts", async () => {
    const looks = new Set<string>();
    for (let trial = 0; trial < 12; trial++) {
      await page.click("#play-a");
      await page.click("#play-x");
      const { isA, look } = await page.evaluate(() => {
        const [a, x] = tapped.started.slice(-2);
        const view = document.body.cloneNode(true) as HTMLElement;
        for (const part of view.querySelectorAll("#marks, #score, #again, #clock, #walk-view")) part.remove();
        return { isA: a === x, look: view.outerHTML };
      });
      looks.add(look);
      const isMeant = trial !== 3;
      if (trial % 2) await page.click(isA === isMeant ? "#answer-a" : "#answer-b");
      else await page.keyboard.press(isA === isMeant ? "1" : "2");
      if (trial === 11) await screenshot(page, "compare");
    }
    assert.equal(looks.size, 1);
    // 13 of the 4096 rounds have one mistake at most.
    await shows(page, "#score", /11 of 12 right.* 0\.32 % .*You can hear/);
    assert.ok(await page.isDisabled("#answer-a"));
    await page.setViewportSize({ width: 390, height: 780 });
    await screenshot(page, "compare-phone");
  });

  test("a bad file changes nothing, and another preset starts a new round", async () => {
    await drop(page, {
      "bad.json": PRESET.replace('"mix":50', '"mix":500'),
      "quiet.wav": toWav([[0, 0]], 48000),
    });
    await shows(page, "#messages", /bad\.json: .*mix[\s\S]*quiet\.wav: it is silent/);
    assert.equal(await page.inputValue("#reverb-preset"), "loud.json");
    await shows(page, "#score", /11 of 12/);
    await page.selectOption("#headphones-preset", "Off");
    await shows(page, "#matching", /moved 0\.0 ms/);
    await shows(page, "#score", /drawn anew/);
    assert.deepEqual(errors, []);
  });

  test("leaving the view stops the song", async () => {
    await page.click("#play-b");
    await until(
      () => levelDb(page),
      (db) => db > -45,
    );
    await page.getByRole("link", { name: "Walk" }).click();
    await until(
      () => levelDb(page),
      (db) => db < -150,
    );
  });
});
