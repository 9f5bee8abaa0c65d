/** Reading the user's files. They never leave the page. */

import { channelsOf } from "./loudness.js";
import { showNote } from "./messages.js";
import { RATE_HZ } from "./output.js";

const MOST_MB = { mesh: 256, preset: 64, audio: 512 };
const MOST_MINUTES = 15;
/** As in the command: samples above +40 dBFS are no sound. */
const LARGEST_SAMPLE = 100;
/** The layouts that Web Audio knows how to mix down. */
const MIXED_CHANNELS = [1, 2, 4, 6];

/** A companion is a file that comes with a mesh: its buffer, its materials or a texture. */
export type Role = keyof typeof MOST_MB | "companion";

export function roleOf({ name }: File): Role {
  if (/\.(obj|stl|gltf|glb)$/i.test(name)) return "mesh";
  if (/\.(bin|mtl|png|jpe?g|webp|ktx2)$/i.test(name)) return "companion";
  return /\.json$/i.test(name) ? "preset" : "audio";
}

function checkSize(bytes: number, role: keyof typeof MOST_MB): void {
  if (bytes === 0) throw new Error("it is empty");
  if (bytes > MOST_MB[role] * 2 ** 20) throw new Error(`it is over the page's limit of ${MOST_MB[role]} MB`);
}

/** Undefined for anything else, whose faults the engine can name better. */
function parseJson<T>(bytes: ArrayBuffer): T | undefined {
  const [first, second] = new Uint8Array(bytes);
  const encoding =
    first === 0xff || second === 0 ? "utf-16le" : first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
  try {
    return JSON.parse(new TextDecoder(encoding).decode(bytes)) ?? undefined;
  } catch {
    return undefined;
  }
}

export interface PresetFile {
  name: string;
  bytes: ArrayBuffer;
  /** As the file says. */
  processor: unknown;
  hasMesh: boolean;
}

export async function readPreset(file: File): Promise<PresetFile> {
  checkSize(file.size, "preset");
  const bytes = await file.arrayBuffer();
  const json = parseJson<{ processor?: unknown; assets?: { mesh?: unknown } }>(bytes);
  return { name: file.name, bytes, processor: json?.processor, hasMesh: Boolean(json?.assets?.mesh) };
}

function toDataUrl(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file.slice(0, file.size, "application/octet-stream"));
  });
}

/** The engine takes one file, so a glTF's buffers are put inside it. */
export async function readMesh(file: File, companions: File[]): Promise<ArrayBuffer> {
  checkSize(file.size, "mesh");
  const bytes = await file.arrayBuffer();
  const gltf = /\.gltf$/i.test(file.name) ? parseJson<{ buffers?: { uri?: unknown }[] }>(bytes) : undefined;
  if (!Array.isArray(gltf?.buffers)) return bytes;
  let total = file.size;
  for (const buffer of gltf.buffers) {
    if (typeof buffer?.uri !== "string" || buffer.uri.startsWith("data:")) continue;
    const written = buffer.uri.replace(/.*[/\\]/, "");
    const decoded = new URLSearchParams(`name=${written.replace(/[+&]/g, encodeURIComponent)}`).get("name");
    const companion = companions.find(({ name }) => name === decoded || name === written);
    if (!companion) throw new Error(`it needs ${decoded}: choose or drop the two together`);
    total += companion.size;
    checkSize(total, "mesh");
    buffer.uri = await toDataUrl(companion);
  }
  return new TextEncoder().encode(JSON.stringify(gltf)).buffer;
}

/** From the header alone, so that hours of audio are refused before they fill the memory. NaN if it is unknown. */
async function statedSeconds(file: File): Promise<number> {
  const audio = new Audio();
  const url = URL.createObjectURL(file);
  await new Promise((resolve) => {
    audio.onloadedmetadata = audio.onerror = resolve;
    // Some phones load nothing that is not about to play.
    setTimeout(resolve, 2000);
    audio.preload = "metadata";
    audio.src = url;
  });
  URL.revokeObjectURL(url);
  return audio.duration;
}

function checkLength(seconds: number): void {
  if (Number.isFinite(seconds) && seconds > 60 * MOST_MINUTES) {
    throw new Error(`it is over the page's limit of ${MOST_MINUTES} minutes`);
  }
}

export async function mixTo(buffer: AudioBuffer, channels: 1 | 2): Promise<AudioBuffer> {
  if (buffer.numberOfChannels === channels) return buffer;
  const context = new OfflineAudioContext(channels, buffer.length, RATE_HZ);
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(context.destination);
  source.start();
  return context.startRendering();
}

export async function readAudio(file: File, channels: 1 | 2): Promise<AudioBuffer> {
  checkSize(file.size, "audio");
  checkLength(await statedSeconds(file));
  const buffer = await new OfflineAudioContext(1, 1, RATE_HZ)
    .decodeAudioData(await file.arrayBuffer())
    .catch(() => {
      throw new Error(
        "it is no mesh (OBJ, STL, glTF, GLB), no preset (JSON), and no audio that this browser reads",
      );
    });
  checkLength(buffer.duration);
  let broken = 0;
  for (const samples of channelsOf(buffer)) {
    for (let n = 0; n < samples.length; n++) {
      if (Math.abs(samples[n] ?? 0) <= LARGEST_SAMPLE) continue;
      samples[n] = 0;
      broken++;
    }
  }
  if (broken) showNote(file.name, "samples that were no numbers, or far too large, were silenced");
  const count = buffer.numberOfChannels;
  if (count > channels) {
    const mixed = `its ${count} channels were mixed to ${channels === 1 ? "mono" : "stereo"}`;
    showNote(
      file.name,
      MIXED_CHANNELS.includes(count) ? mixed : `only the first ${channels} of its ${count} channels are used`,
    );
  }
  return mixTo(buffer, channels);
}
