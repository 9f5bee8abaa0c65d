/** Two sounds for the level, made from noise and sines. Both loop without a seam. */

import { RATE_HZ } from "../output.js";

type Random = () => number;

/** Park and Miller's generator, so that each visit sounds the same. */
function seeded(seed: number): Random {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

/** Adds a sound, and folds what passes the end round to the start. */
function add(samples: Float32Array, startS: number, lengthS: number, sound: (timeS: number) => number): void {
  for (let n = 0; n < lengthS * RATE_HZ; n++) {
    const frame = (Math.round(startS * RATE_HZ) + n) % samples.length;
    samples[frame] = (samples[frame] ?? 0) + sound(n / RATE_HZ);
  }
}

function noise(random: Random, lowHz: number, highHz: number): Random {
  const share = (hz: number) => 1 - Math.exp((-2 * Math.PI * hz) / RATE_HZ);
  const [lowShare, highShare] = [share(lowHz), share(highHz)];
  let [low, high] = [0, 0];
  return () => {
    const white = 2 * random() - 1;
    low += lowShare * (white - low);
    high += highShare * (white - high);
    return high - low;
  };
}

function loop(seconds: number, write: (samples: Float32Array) => void): AudioBuffer {
  const buffer = new AudioBuffer({ length: seconds * RATE_HZ, sampleRate: RATE_HZ });
  write(buffer.getChannelData(0));
  return buffer;
}

/** A drop is a tap, and then a bubble whose pitch rises as it dies. */
export function drips(): AudioBuffer {
  const random = seeded(20_011);
  return loop(11, (samples) => {
    for (let startS = 0.2; startS < 10.8; startS += 0.35 + 0.9 * random()) {
      const [hz, gain, tap] = [700 + 900 * random(), 0.3 + 0.4 * random(), noise(random, 1500, 9000)];
      add(samples, startS, 0.02, (t) => 0.6 * gain * tap() * Math.exp(-t / 0.002));
      add(samples, startS + 0.012, 0.15, (t) => {
        const envelope = Math.min(t / 0.001, 1) * Math.exp(-t / 0.018);
        return gain * envelope * Math.sin(2 * Math.PI * hz * t * (1 + 7 * t));
      });
    }
  });
}

/** The flames' low flutter, a hiss, and crackles of which few are loud. */
export function fire(): AudioBuffer {
  const [random, seconds] = [seeded(70_001), 9];
  return loop(seconds, (samples) => {
    const [flames, hiss] = [noise(random, 60, 350), noise(random, 1500, 7000)];
    const wave = (turns: number, t: number) => Math.sin((2 * Math.PI * turns * t) / seconds);
    add(samples, 0, seconds, (t) => {
      const flutter = 1 + 0.3 * wave(7, t) + 0.25 * wave(23, t) + 0.15 * wave(61, t);
      return flutter * (0.25 * flames() + 0.012 * hiss());
    });
    for (let count = 0; count < 30 * seconds; count++) {
      const [gain, fallS] = [0.05 + 0.8 * random() ** 6, 0.0006 + 0.004 * random() ** 2];
      const crackle = noise(random, 500 + 2000 * random(), 4000 + 8000 * random());
      add(samples, seconds * random(), 8 * fallS, (t) => gain * crackle() * Math.exp(-t / fallS));
    }
  });
}
