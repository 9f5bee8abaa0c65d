/** Integrated loudness by ITU-R BS.1770-4, of mono or stereo at 48 kHz. */

type Biquad = readonly [b0: number, b1: number, b2: number, a1: number, a2: number];

/** The two stages of K-weighting: the standard's tables 1 and 2. */
const SHELF: Biquad = [
  1.53512485958697, -2.69169618940638, 1.19839281085285, -1.69065929318241, 0.73248077421585,
];
const LOW_CUT: Biquad = [1, -2, 1, -1.99004745483398, 0.99007225036621];
/** A block of 400 ms starts every 100 ms. */
const STEP_FRAMES = 4800;
const STEPS_PER_BLOCK = 4;
const ABSOLUTE_GATE_LUFS = -70;
const RELATIVE_GATE_LU = -10;

function filter([b0, b1, b2, a1, a2]: Biquad): (samples: Float64Array) => void {
  const state = new Float64Array(2);
  return (samples) => {
    let [first = 0, second = 0] = state;
    for (let n = 0; n < samples.length; n++) {
      const x = samples[n] ?? 0;
      const y = b0 * x + first;
      first = b1 * x - a1 * y + second;
      second = b2 * x - a2 * y;
      samples[n] = y;
    }
    state.set([first, second]);
  };
}

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const lufs = (power: number) => -0.691 + 10 * Math.log10(power);

/** In LUFS, or −Infinity for silence. A sound that is shorter than a block is followed by silence. */
export function loudness(channels: Float32Array[]): number {
  const count = Math.max(STEPS_PER_BLOCK, Math.floor((channels[0]?.length ?? 0) / STEP_FRAMES));
  const powers = new Array<number>(count).fill(0);
  const step = new Float64Array(STEP_FRAMES);
  for (const channel of channels) {
    const stages = [filter(SHELF), filter(LOW_CUT)];
    for (let n = 0; n < count; n++) {
      step.fill(0).set(channel.subarray(n * STEP_FRAMES, (n + 1) * STEP_FRAMES));
      for (const stage of stages) stage(step);
      let energy = 0;
      for (let frame = 0; frame < STEP_FRAMES; frame++) energy += (step[frame] ?? 0) ** 2;
      powers[n] = (powers[n] ?? 0) + energy / STEP_FRAMES;
    }
  }
  const blocks = powers
    .slice(STEPS_PER_BLOCK - 1)
    .map((_, n) => sum(powers.slice(n, n + STEPS_PER_BLOCK)) / STEPS_PER_BLOCK);
  const above = (gateLufs: number) => {
    const kept = blocks.filter((power) => lufs(power) > gateLufs);
    return lufs(sum(kept) / Math.max(kept.length, 1));
  };
  return above(Math.max(ABSOLUTE_GATE_LUFS, above(ABSOLUTE_GATE_LUFS) + RELATIVE_GATE_LU));
}

export function peak(channels: Float32Array[]): number {
  let largest = 0;
  for (const channel of channels) {
    for (let n = 0; n < channel.length; n++) largest = Math.max(largest, Math.abs(channel[n] ?? 0));
  }
  return largest;
}

export function channelsOf(buffer: AudioBuffer): Float32Array[] {
  return Array.from({ length: buffer.numberOfChannels }, (_, channel) => buffer.getChannelData(channel));
}
