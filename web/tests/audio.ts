/** Signals, WAV files and the command, for the tests to compare with. */

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { TARGET } from "./browser.js";

export type Channels = number[][];

/** Bursts of noise, of which each channel shares a part with the first. */
export function bursts(channels: number, frames: number, seed: number): Channels {
  let state = 1234567 + 7654321 * seed;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647 - 0.5;
  };
  const common = Array.from({ length: frames }, random);
  return Array.from({ length: channels }, (_, channel) =>
    common.map((shared, n) =>
      Math.fround(((0.5 * shared) / (1 + channel) + 0.2 * random()) * Math.exp(-(n % 14000) / 2500)),
    ),
  );
}

export function toWav(channels: Channels, rateHz: number): Buffer {
  const samples = Float32Array.from(
    (channels[0] ?? []).flatMap((_, n) => channels.map((channel) => channel[n] ?? 0)),
  );
  const header = Buffer.from("RIFF....WAVEfmt ....................data....");
  const [bytes, count] = [samples.byteLength, channels.length];
  const words = {
    4: 36 + bytes,
    16: 16,
    20: 3 + (count << 16),
    24: rateHz,
    28: 4 * count * rateHz,
    32: 4 * count + (32 << 16),
    40: bytes,
  };
  for (const [at, word] of Object.entries(words)) header.writeUInt32LE(word, Number(at));
  return Buffer.concat([header, new Uint8Array(samples.buffer)]);
}

function fromWav(file: Buffer): Channels {
  const [count, data] = [file.readUInt16LE(file.indexOf("fmt ") + 10), file.indexOf("data") + 8];
  const length = file.readUInt32LE(data - 4) / 4 / count;
  return Array.from({ length: count }, (_, channel) =>
    Array.from({ length }, (_, n) => file.readFloatLE(data + 4 * (n * count + channel))),
  );
}

/** Runs `cohear` in a new folder that holds `files`, and gives its output. */
export function command(args: string[], files: Record<string, Buffer | string>): Channels {
  const cwd = mkdtempSync(join(tmpdir(), "cohear-web-"));
  try {
    for (const [name, contents] of Object.entries(files)) writeFileSync(join(cwd, name), contents);
    const program = process.env.COHEAR_COMMAND ?? join(TARGET, "debug/cohear");
    execFileSync(program, [...args, "-o", "out.wav"], {
      cwd,
      stdio: "pipe",
      encoding: "utf8",
      env: { ...process.env, COHEAR_HOME: cwd },
    });
    return fromWav(readFileSync(join(cwd, "out.wav")));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export function energy(channels: Channels): number {
  return channels.flat().reduce((sum, x) => sum + x * x, 0);
}

/** The difference's energy over the truth's, for as long as `heard` lasts. */
export function nullDb(heard: Channels, truth: Channels): number {
  if (heard.length !== truth.length) throw new Error(`${heard.length} channels, not ${truth.length}`);
  const kept = heard.map((channel, c) => channel.map((_, n) => truth[c]?.[n] ?? 0));
  const difference = heard.map((channel, c) => channel.map((x, n) => x - (kept[c]?.[n] ?? 0)));
  return 10 * Math.log10(energy(difference) / energy(kept));
}
