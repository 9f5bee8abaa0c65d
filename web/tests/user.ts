/** What a visitor does on the page, and an ear on its output. */

import assert from "node:assert/strict";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import type { Page } from "playwright-core";
import { TARGET } from "./browser.js";

interface Tapped {
  analyser?: AnalyserNode;
  /** Each buffer that has been started in real time. */
  started: AudioBuffer[];
}

declare global {
  var tapped: Tapped;
}

/** Call it before the page is opened. */
export async function tapOutput(page: Page): Promise<void> {
  await page.addInitScript(() => {
    globalThis.tapped = { started: [] };
    const connect: (this: AudioNode, to: AudioNode, ...ports: number[]) => AudioNode =
      AudioNode.prototype.connect;
    const { start } = AudioBufferSourceNode.prototype;
    Object.assign(AudioNode.prototype, {
      connect(this: AudioNode, to: AudioNode, ...ports: number[]) {
        if (to instanceof AudioDestinationNode && to.context instanceof AudioContext) {
          tapped.analyser = new AnalyserNode(to.context, { fftSize: 32768 });
          connect.call(this, tapped.analyser);
        }
        return connect.call(this, to, ...ports);
      },
    });
    AudioBufferSourceNode.prototype.start = function (...times) {
      if (this.buffer && this.context instanceof AudioContext) tapped.started.push(this.buffer);
      start.apply(this, times);
    };
  });
}

/** Of the last 0.7 s. */
export function levelDb(page: Page): Promise<number> {
  return page.evaluate(() => {
    const samples = new Float32Array(32768);
    tapped.analyser?.getFloatTimeDomainData(samples);
    return 10 * Math.log10(samples.reduce((sum, x) => sum + x * x, 0) / samples.length + 1e-20);
  });
}

/** Looks until a value is as wanted, so that a slow machine only takes longer. */
export async function until<T>(look: () => Promise<T>, isWanted: (value: T) => boolean): Promise<T> {
  for (const endMs = Date.now() + 60_000; ; await setTimeout(30)) {
    const value = await look();
    if (isWanted(value)) return value;
    assert.ok(Date.now() < endMs, `${JSON.stringify(value)} never passed ${isWanted}`);
  }
}

export function shows(page: Page, selector: string, text: RegExp): Promise<string> {
  return until(
    () => page.locator(selector).innerText(),
    (shown) => text.test(shown),
  );
}

/** A number stands for that many zeros. */
export async function drop(page: Page, files: Record<string, Buffer | string | number>): Promise<void> {
  const coded = Object.entries(files).map(([name, data]) => ({
    name,
    data: typeof data === "number" ? data : Buffer.from(data).toString("base64"),
  }));
  await page.evaluate((coded) => {
    const dataTransfer = new DataTransfer();
    for (const { name, data } of coded) {
      const bytes =
        typeof data === "number"
          ? new Uint8Array(data)
          : Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
      dataTransfer.items.add(new File([bytes], name));
    }
    for (const type of ["dragover", "drop"])
      document.body.dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }));
  }, coded);
}

export async function screenshot(page: Page, name: string): Promise<void> {
  await page.screenshot({ path: join(TARGET, "screenshots", `web-${name}.png`), fullPage: true });
  assert.ok(
    await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
    "the page is too wide",
  );
}
