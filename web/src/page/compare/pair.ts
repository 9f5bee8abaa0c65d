/** Makes the two versions of a song, alike in length, timing and loudness. */

import type { Cohear, ProcessorNode } from "../../cohear/index.js";
import { channelsOf, loudness, peak } from "../loudness.js";
import { dbToGain } from "../output.js";
import type { Side } from "./score.js";

/** The level of broadcasts, which is far below that of most songs. */
const TARGET_LUFS = -23;
/** It leaves room for the highest volume. */
const HIGHEST_PEAK_DB = -7;
/** More than the latency of both processors, which is not known until they are made. */
const SPARE_S = 0.25;
/** The loop's seam is faded in both, or a cut tail would click in B alone. */
const SEAM_S = 0.01;

export type Chain = { kind: "reverb" | "headphones"; preset: string | ArrayBuffer }[];

export type Pair = Record<Side, AudioBuffer> & {
  /** How much louder and later B was, before it was matched. */
  louderDb: number;
  latencyFrames: number;
};

async function render(
  cohear: Cohear,
  song: AudioBuffer,
  chain: Chain,
  signal: AbortSignal,
  onProgress: (share: number) => void,
) {
  const context = new OfflineAudioContext(
    2,
    song.length + Math.ceil(SPARE_S * song.sampleRate),
    song.sampleRate,
  );
  const nodes: ProcessorNode[] = [];
  const timer = setInterval(() => onProgress(context.currentTime / song.duration), 100);
  try {
    for (const { kind, preset } of chain)
      nodes.push(await cohear.processor(context, kind, { preset, signal }));
    const source = new AudioBufferSourceNode(context, { buffer: song });
    nodes.reduce<AudioNode>((from, to) => from.connect(to), source).connect(context.destination);
    source.start();
    signal.throwIfAborted();
    // A render cannot be stopped, but with its nodes closed it is soon over.
    const rendered = await new Promise<AudioBuffer>((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason));
      context.startRendering().then(resolve, reject);
    });
    return { rendered, latencyFrames: nodes.reduce((sum, node) => sum + node.latencyFrames, 0) };
  } finally {
    clearInterval(timer);
    for (const node of nodes) node.close();
  }
}

function toLoop(channels: Float32Array[], gainDb: number, { length, sampleRate }: AudioBuffer): AudioBuffer {
  const buffer = new AudioBuffer({ numberOfChannels: 2, length, sampleRate });
  const [gain, seam] = [dbToGain(gainDb), SEAM_S * sampleRate];
  for (const [index, from] of channels.entries()) {
    const to = buffer.getChannelData(index);
    for (let n = 0; n < length; n++)
      to[n] = (from[n] ?? 0) * gain * Math.min(1, n / seam, (length - 1 - n) / seam);
  }
  return buffer;
}

export async function makePair(
  cohear: Cohear,
  song: AudioBuffer,
  chain: Chain,
  signal: AbortSignal,
  onProgress: (share: number) => void,
): Promise<Pair> {
  const a = channelsOf(song);
  const lufsA = loudness(a);
  if (lufsA === -Infinity) throw new Error("it is silent");
  const { rendered, latencyFrames } = await render(cohear, song, chain, signal, onProgress);
  const b = channelsOf(rendered).map((channel) =>
    channel.subarray(latencyFrames, latencyFrames + song.length),
  );
  const lufsB = loudness(b);
  if (lufsB === -Infinity) throw new Error("these presets leave nothing of the song to hear");
  const highest = (channels: Float32Array[], lufs: number) =>
    lufs + HIGHEST_PEAK_DB - 20 * Math.log10(peak(channels));
  const lufs = Math.min(TARGET_LUFS, highest(a, lufsA), highest(b, lufsB));
  return {
    a: toLoop(a, lufs - lufsA, song),
    b: toLoop(b, lufs - lufsB, song),
    louderDb: lufsB - lufsA,
    latencyFrames,
  };
}
