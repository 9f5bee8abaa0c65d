import { openOutput } from "../output.js";

const FADE_S = 0.015;
/** Changes are set this far ahead, so that the audio thread has them in time. */
const LEAD_S = 0.04;

/**
 * Loops one buffer at a time, and keeps its place from one to the next.
 *
 * Every change dips to silence and starts afresh, even to the buffer that is playing. A cross-fade would be
 * seamless between X and its twin, and so give it away.
 */
export class Deck {
  #playing: { source: AudioBufferSourceNode; fader: GainNode; startS: number; lengthS: number } | undefined;
  /** The place in the song at `startS`, or while stopped. */
  #offsetS = 0;

  #placeAt(timeS: number): number {
    const playing = this.#playing;
    return playing ? (this.#offsetS + Math.max(0, timeS - playing.startS)) % playing.lengthS : this.#offsetS;
  }

  get placeS(): number {
    return this.#placeAt(this.#playing?.source.context.currentTime ?? 0);
  }

  play(buffer: AudioBuffer): void {
    const output = openOutput();
    const { context } = output;
    const startS = this.stop() ?? context.currentTime + LEAD_S;
    const source = new AudioBufferSourceNode(context, { buffer, loop: true });
    const fader = new GainNode(context, { gain: 0 });
    fader.gain.setValueAtTime(0, startS).linearRampToValueAtTime(1, startS + FADE_S);
    source.connect(fader).connect(output);
    source.onended = () => fader.disconnect();
    // A start between two samples would be interpolated, which dulls the treble.
    const whole = (timeS: number) => Math.round(timeS * context.sampleRate) / context.sampleRate;
    source.start(whole(startS), whole(this.#offsetS % buffer.duration));
    this.#playing = { source, fader, startS, lengthS: buffer.duration };
  }

  /** Gives the time at which it falls silent, if it was playing. */
  stop(): number | undefined {
    if (!this.#playing) return undefined;
    const { source, fader, startS } = this.#playing;
    const fromS = Math.max(source.context.currentTime + LEAD_S, startS + FADE_S);
    fader.gain.setValueAtTime(1, fromS).linearRampToValueAtTime(0, fromS + FADE_S);
    source.stop(fromS + FADE_S);
    this.#offsetS = this.#placeAt(fromS + FADE_S);
    this.#playing = undefined;
    return fromS + FADE_S;
  }

  seek(placeS: number): void {
    const buffer = this.#playing?.source.buffer;
    this.stop();
    this.#offsetS = placeS;
    if (buffer) this.play(buffer);
  }
}
