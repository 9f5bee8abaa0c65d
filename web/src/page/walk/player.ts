import type { Cohear, Level, SceneNode, SourceNode, Vector } from "../../cohear/index.js";
import { dbToGain } from "../output.js";
import { MOST_SOUNDS, type Sound } from "./sounds.js";
import type { Walker } from "./walker.js";

const MOST_CLAPS = 4;
/** A clap is over by then, and its echoes ring on without it. */
const CLAP_S = 0.5;
const FADE_IN_S = 1;
const FADE_OUT_S = 0.1;
/** A preset, or a small hard room, can add 40 dB. */
const LIMITER = { threshold: -10, knee: 0, ratio: 20, attack: 0.001, release: 0.25 };
/** Web Audio's compressor raises its output by this much, by the formula of its specification. */
const MAKEUP_DB = -0.6 * LIMITER.threshold * (1 - 1 / LIMITER.ratio);

/** Plays a level's sounds, from a fade in until it is closed. */
export class Player {
  #scene: SceneNode;
  #fader: GainNode;
  #playing = new Map<Sound, { loop: AudioBufferSourceNode; source: SourceNode; position: Vector }>();
  #told: { position?: Vector; yaw?: number; hasGeometry?: boolean } = {};
  #claps = 0;

  static async start(cohear: Cohear, level: Level, output: AudioNode): Promise<Player> {
    return new Player(
      await cohear.scene(output.context, { level, mostSources: MOST_SOUNDS + MOST_CLAPS }),
      output,
    );
  }

  private constructor(scene: SceneNode, output: AudioNode) {
    const { context } = output;
    this.#scene = scene;
    this.#fader = new GainNode(context, { gain: 0 });
    this.#fader.gain.setTargetAtTime(dbToGain(-MAKEUP_DB), context.currentTime, FADE_IN_S / 3);
    scene.connect(new DynamicsCompressorNode(context, LIMITER)).connect(this.#fader).connect(output);
  }

  /** Tells the scene what has changed. */
  follow({ position, yaw }: Walker, sounds: Sound[], hasGeometry: boolean): void {
    if (position !== this.#told.position || yaw !== this.#told.yaw)
      this.#scene.setListener({ position, yaw });
    if (hasGeometry !== this.#told.hasGeometry) this.#scene.setGeometry(hasGeometry);
    this.#told = { position, yaw, hasGeometry };

    for (const [sound, playing] of this.#playing) {
      if (!sound.isOn || !sounds.includes(sound)) {
        playing.source.remove();
        playing.loop.stop();
        this.#playing.delete(sound);
      } else if (playing.position !== sound.position) {
        playing.position = sound.position;
        playing.source.update({ position: sound.position });
      }
    }
    for (const sound of sounds.filter((sound) => sound.isOn && !this.#playing.has(sound))) {
      const { position, gainDb, buffer } = sound;
      const source = this.#scene.add({ position, gainDb }, 0.05);
      const loop = new AudioBufferSourceNode(source.context, { buffer, loop: true });
      loop.connect(source);
      loop.start();
      this.#playing.set(sound, { loop, source, position });
    }
  }

  clap(buffer: AudioBuffer, position: Vector): void {
    if (this.#claps === MOST_CLAPS) return;
    this.#claps++;
    const source = this.#scene.add({ position, gainDb: -4 });
    const once = new AudioBufferSourceNode(source.context, { buffer });
    once.connect(source);
    once.start(0, 0, CLAP_S);
    once.onended = () => {
      source.remove();
      this.#claps--;
    };
  }

  close(): void {
    this.#fader.gain.setTargetAtTime(0, this.#scene.context.currentTime, FADE_OUT_S / 7);
    setTimeout(() => {
      for (const { loop } of this.#playing.values()) loop.stop();
      this.#scene.close();
      this.#fader.disconnect();
    }, 2000 * FADE_OUT_S);
  }
}
