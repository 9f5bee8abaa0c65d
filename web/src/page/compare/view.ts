/** The second view: a song as it is and through Cohear, and a blind test of whether the two can be told apart. */

import type { Cohear } from "../../cohear/index.js";
import { find, isShortcut, make, setText } from "../dom.js";
import { mixTo, type PresetFile } from "../files.js";
import { clearMessages, showError } from "../messages.js";
import { RATE_HZ } from "../output.js";
import { Progress } from "../progress.js";
import { Deck } from "./deck.js";
import { type Chain, makePair, type Pair } from "./pair.js";
import { Round, type Side, TRIALS } from "./score.js";

const KINDS = ["reverb", "headphones"] as const;
const FIRST_PRESETS = { reverb: "Studio Air", headphones: "Default" };
const BUTTONS = ["a", "b", "x"] as const;
const SHORTCUTS: Record<string, string> = {
  a: "play-a",
  b: "play-b",
  x: "play-x",
  s: "pause",
  1: "answer-a",
  2: "answer-b",
};

type Kind = (typeof KINDS)[number];

interface Song {
  name: string;
  buffer: AudioBuffer;
}

function clock(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

export class CompareView {
  #cohear: Cohear;
  #progress = new Progress("rendering");
  #seek = find("seek", HTMLInputElement);
  #deck = new Deck();
  #round = new Round();
  /** Of each entry in the menus but Off. */
  #presets = new Map<HTMLOptionElement, string | ArrayBuffer>();
  /** What is heard, with the menus' entries that made it. */
  #ready: { song: Song; pair: Pair; entries: number[] } | undefined;
  /** A song that is still being rendered. */
  #coming: Song | undefined;
  #playing: (typeof BUTTONS)[number] | undefined;
  #isShown = false;
  #renders = 0;

  constructor(cohear: Cohear) {
    this.#cohear = cohear;
    for (const kind of KINDS) {
      for (const name of cohear.presets(kind)) this.#addEntry(kind, name, name, name === FIRST_PRESETS[kind]);
      menu(kind).onchange = () => {
        clearMessages();
        this.#render().catch((error) => showError(menu(kind).value, error));
      };
    }
    const click = (id: string, act: () => void) => find(id, HTMLButtonElement).addEventListener("click", act);
    for (const button of BUTTONS) click(`play-${button}`, () => this.#play(button));
    for (const side of ["a", "b"] as const) click(`answer-${side}`, () => this.#answer(side));
    click("pause", () => this.#play(undefined));
    click("again", () => this.#restart());
    this.#seek.oninput = () => this.#deck.seek(this.#seek.valueAsNumber);
    addEventListener("keydown", (event) => {
      const id = SHORTCUTS[event.key.toLowerCase()];
      if (id && this.#isShown && isShortcut(event) && !event.repeat) find(id, HTMLElement).click();
    });
    setInterval(() => this.#isShown && this.#showPlace(), 100);
    this.#showRound();
  }

  setShown(isShown: boolean): void {
    this.#isShown = isShown;
    if (!isShown) this.#play(undefined);
    else if (this.#renders === 0) this.#render().catch((error) => showError("Mallets", error));
  }

  async setSong(name: string, buffer: AudioBuffer): Promise<void> {
    this.#coming = { name, buffer };
    await this.#render();
  }

  async addPreset(kind: Kind, { name, bytes }: PresetFile): Promise<void> {
    const entry = this.#addEntry(kind, name, bytes, true);
    await this.#render().catch((error) => {
      entry.remove();
      this.#presets.delete(entry);
      throw error;
    });
  }

  #addEntry(kind: Kind, name: string, preset: string | ArrayBuffer, isChosen: boolean): HTMLOptionElement {
    const entry = new Option(name, name, false, isChosen);
    menu(kind).add(entry);
    this.#presets.set(entry, preset);
    return entry;
  }

  /** If it fails or is cancelled, all goes back to what is still heard. */
  async #render(): Promise<void> {
    const [turn, entries] = [++this.#renders, KINDS.map((kind) => menu(kind).selectedIndex)];
    const chain: Chain = KINDS.flatMap((kind) => {
      const entry = menu(kind).selectedOptions[0];
      const preset = entry && this.#presets.get(entry);
      return preset ? [{ kind, preset }] : [];
    });
    try {
      await this.#progress.during("Rendering", async (signal, onProgress) => {
        const song = this.#coming ??
          this.#ready?.song ?? {
            name: "Mallets",
            buffer: await mixTo(this.#cohear.sound("phrase", RATE_HZ), 2),
          };
        const pair = await makePair(this.#cohear, song.buffer, chain, signal, onProgress);
        signal.throwIfAborted();
        this.#accept({ song, pair, entries });
      });
    } finally {
      if (turn === this.#renders) {
        this.#coming = undefined;
        for (const [n, kind] of KINDS.entries()) menu(kind).selectedIndex = this.#ready?.entries[n] ?? 0;
      }
    }
  }

  #accept(ready: { song: Song; pair: Pair; entries: number[] }): void {
    const { song, pair } = ready;
    if (song !== this.#ready?.song) {
      this.#play(undefined);
      this.#deck.seek(0);
    }
    this.#ready = ready;
    this.#seek.max = String(song.buffer.duration);
    setText(find("song-name", HTMLElement), song.name);
    const level = `${pair.louderDb > 0 ? "down" : "up"} by ${Math.abs(pair.louderDb).toFixed(1)} dB`;
    const latencyMs = ((1000 * pair.latencyFrames) / RATE_HZ).toFixed(1);
    setText(
      find("matching", HTMLElement),
      `To match A, B is turned ${level} (BS.1770) and moved ${latencyMs} ms earlier.`,
    );
    this.#restart();
  }

  #restart(): void {
    this.#round = new Round();
    this.#play(this.#playing);
  }

  #play(button: (typeof BUTTONS)[number] | undefined): void {
    this.#playing = button;
    if (button && this.#ready) this.#deck.play(this.#ready.pair[button === "x" ? this.#round.x : button]);
    else this.#deck.stop();
    this.#showRound();
  }

  /** The next X comes in by way of a dip like any other, whether or not it differs from the last. */
  #answer(side: Side): void {
    this.#round.answer(side);
    this.#play(this.#playing && (this.#round.isOver ? undefined : "x"));
  }

  #showRound(): void {
    const { marks, isOver } = this.#round;
    const enable = (id: string, isEnabled: boolean) => {
      find(id, HTMLButtonElement).disabled = !(isEnabled && this.#ready);
    };
    for (const button of BUTTONS) {
      find(`play-${button}`, HTMLElement).ariaPressed = String(button === this.#playing);
      enable(`play-${button}`, button !== "x" || !isOver);
    }
    for (const id of ["answer-a", "answer-b"]) enable(id, !isOver);
    enable("pause", Boolean(this.#playing));
    enable("again", marks.length > 0);
    const mark = (isRight: boolean | undefined) =>
      isRight === undefined ? make("li", "") : make("li", isRight ? "right" : "wrong", isRight ? "✓" : "×");
    find("marks", HTMLElement).replaceChildren(...Array.from({ length: TRIALS }, (_, n) => mark(marks[n])));
    setText(find("score", HTMLElement), this.#round.summary());
  }

  #showPlace(): void {
    const { placeS } = this.#deck;
    this.#seek.valueAsNumber = placeS;
    setText(
      find("clock", HTMLElement),
      `${clock(placeS)} / ${clock(this.#ready?.song.buffer.duration ?? 0)}`,
    );
  }
}

function menu(kind: Kind): HTMLSelectElement {
  return find(`${kind}-preset`, HTMLSelectElement);
}
