/** The page's one audio context, and its volume. */

import { find } from "./dom.js";

/** Every sound is made at this rate, and the browser converts to the device's. */
export const RATE_HZ = 48000;
const VOLUME_GLIDE_S = 0.03;

const slider = find("volume", HTMLInputElement);
let volume: GainNode | undefined;

export function dbToGain(db: number): number {
  return 10 ** (db / 20);
}

function chosenGain(): number {
  slider.ariaValueText = `${slider.value} dB`;
  return slider.value === slider.min ? 0 : dbToGain(slider.valueAsNumber);
}

/** The node to play into. Call it from a click or a key press: nothing sounds before one. */
export function openOutput(): GainNode {
  if (!volume) {
    const context = new AudioContext({ sampleRate: RATE_HZ, latencyHint: "balanced" });
    volume = new GainNode(context, { gain: chosenGain() });
    volume.connect(context.destination);
  }
  void (volume.context as AudioContext).resume();
  return volume;
}

slider.oninput = () => {
  const gain = chosenGain();
  volume?.gain.setTargetAtTime(gain, volume.context.currentTime, VOLUME_GLIDE_S);
};
