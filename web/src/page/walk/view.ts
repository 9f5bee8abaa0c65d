/** The first view: a walk through a level. */

import type { Cohear, Level, MeshFile, Vector } from "../../cohear/index.js";
import { find, isShortcut, setText } from "../dom.js";
import type { PresetFile } from "../files.js";
import { clearMessages, showError, showNote } from "../messages.js";
import { openOutput, RATE_HZ } from "../output.js";
import { Progress } from "../progress.js";
import { bearing, heading } from "./geometry.js";
import { houseObj, LABELS } from "./house.js";
import { Keys } from "./keys.js";
import { Plan } from "./plan.js";
import { Player } from "./player.js";
import { followPointer } from "./pointer.js";
import { SoundList } from "./sound-list.js";
import { builtInSounds, ownSound, pace, placeInHouse, type Sound, spread } from "./sounds.js";
import { step, Walker } from "./walker.js";

/** The first frame after a rest is not the length of the rest. */
const LONGEST_FRAME_S = 0.1;
const START_IN_HOUSE: Vector = [13, 6.3, 1.6];

export interface MeshChoice extends MeshFile {
  name: string;
}

export class WalkView {
  #cohear: Cohear;
  #canvas = find("plan", HTMLCanvasElement);
  #geometry = find("geometry", HTMLInputElement);
  #unit = find("unit", HTMLSelectElement);
  #up = find("up", HTMLSelectElement);
  #progress = new Progress("baking");
  #keys = new Keys(() => this.#isShown);
  #walker = new Walker();
  #list: SoundList;
  #sounds: Sound[];
  #clap: AudioBuffer;
  #chosen: Sound | undefined;
  #stage: { level: Level; plan: Plan; mesh?: MeshChoice; preset?: PresetFile } | undefined;
  /** Undefined while the sound is off. */
  #listening: { player?: Player } | undefined;
  #isShown = false;
  #frames = 0;

  constructor(cohear: Cohear) {
    this.#cohear = cohear;
    this.#sounds = builtInSounds(cohear);
    this.#chosen = this.#sounds[0];
    this.#clap = cohear.sound("clap", RATE_HZ);
    const choose = (sound: Sound) => {
      this.#chosen = sound;
    };
    this.#list = new SoundList({
      choose,
      fetch: (sound) => this.#move(sound, this.#ahead(1.5)),
      remove: (sound) => {
        this.#sounds.splice(this.#sounds.indexOf(sound), 1);
        if (this.#chosen === sound) this.#chosen = this.#sounds[0];
      },
    });
    followPointer(this.#canvas, {
      camera: () => this.#stage?.plan.camera,
      sounds: this.#sounds,
      choose,
      move: (sound, to) => this.#move(sound, to),
      walkTo: (goal) => this.#walker.walkTo(goal),
      turnBy: (degrees) => {
        this.#walker.halt();
        this.#walker.yaw += degrees;
      },
    });
    this.#wireControls();
    this.#animate(performance.now());
  }

  #wireControls(): void {
    const click = (id: string, act: () => void) => find(id, HTMLButtonElement).addEventListener("click", act);
    click("listen", () => this.#listen(!this.#listening));
    click("clap", () => this.#listening?.player?.clap(this.#clap, this.#ahead(0.5)));
    click("zoom-in", () => this.#stage?.plan.camera.zoom(1.5));
    click("zoom-out", () => this.#stage?.plan.camera.zoom(1 / 1.5));
    click("house", () => {
      clearMessages();
      void this.#load(undefined, undefined);
    });
    this.#unit.onchange = this.#up.onchange = () => {
      if (!this.#stage?.mesh) return;
      clearMessages();
      const up = (["y", "z"] as const).find((axis) => axis === this.#up.value);
      void this.#load(
        { ...this.#stage.mesh, up, unitM: Number(this.#unit.value) || undefined },
        this.#stage.preset,
      );
    };
    addEventListener("keydown", (event) => {
      const id = { g: "geometry", c: "clap" }[event.key.toLowerCase()];
      if (id && this.#isShown && isShortcut(event) && !event.repeat) find(id, HTMLElement).click();
    });
  }

  setShown(isShown: boolean): void {
    this.#isShown = isShown;
    if (!isShown) this.#listen(false);
    else if (!this.#stage && !this.#progress.isRunning) void this.#load(undefined, undefined);
  }

  /** A preset that comes alone goes with the user's mesh if there is one, and else brings its own mesh or box. */
  open(mesh: MeshChoice | undefined, preset: PresetFile | undefined): void {
    void this.#load(mesh ?? (preset?.hasMesh ? undefined : this.#stage?.mesh), preset);
  }

  addSound(name: string, buffer: AudioBuffer): void {
    this.#chosen = ownSound(name, buffer, this.#ahead(2), this.#sounds);
    this.#sounds.push(this.#chosen);
  }

  /** The old level plays on until the new one is ready, and stays if that fails. */
  async #load(mesh: MeshChoice | undefined, preset: PresetFile | undefined): Promise<void> {
    const isHouse = !mesh && !preset;
    const name = [mesh?.name, preset?.name].filter(Boolean).join(" with ") || "The house";
    try {
      const level = await this.#progress.during(
        `Baking ${isHouse ? "the house" : name}`,
        (signal, onProgress) => {
          const file = isHouse ? { bytes: new TextEncoder().encode(houseObj()).buffer } : mesh;
          return this.#cohear.level({ mesh: file, preset: preset?.bytes, signal, onProgress });
        },
      );
      this.#place(level, isHouse, !mesh);
      this.#stage = { level, mesh, preset, plan: new Plan(this.#canvas, level, isHouse ? LABELS : []) };
      setText(find("level-name", HTMLElement), name);
      setText(
        find("level-size", HTMLElement),
        `${level.size.map((m) => Number(m.toFixed(1))).join(" × ")} m`,
      );
      for (const note of isHouse ? [] : level.notes) showNote(name, note);
      if (level.isBox) showNote(name, "it has no mesh, so this is its box");
      if (this.#listening) this.#listen(true);
    } catch (error) {
      showError(name, error);
    } finally {
      const stage = this.#stage;
      find("convention", HTMLElement).hidden = !stage?.mesh;
      find("house", HTMLElement).hidden = Boolean(stage && !stage.mesh && !stage.preset);
      find("listen", HTMLButtonElement).disabled = !stage;
      this.#unit.value = String(stage?.mesh?.unitM ?? "");
      this.#up.value = stage?.mesh?.up ?? "";
    }
  }

  #place(level: Level, isHouse: boolean, isFromPreset: boolean): void {
    const start = isFromPreset ? level.presetPlaces : level.start();
    const position = isHouse ? START_IN_HOUSE : start.listener;
    const yaw = isFromPreset ? level.presetPlaces.yaw : bearing(position, start.source);
    Object.assign(this.#walker, { position, yaw }).halt();
    for (const sound of this.#sounds) sound.way = undefined;
    spread(this.#sounds, level, position, start.source);
    if (isHouse) placeInHouse(this.#sounds);
  }

  #listen(isOn: boolean): void {
    this.#listening?.player?.close();
    const listening: { player?: Player } | undefined = isOn ? {} : undefined;
    this.#listening = listening;
    setText(find("listen", HTMLElement), isOn ? "Stop" : "Listen");
    find("listen", HTMLElement).classList.toggle("primary", !isOn);
    find("clap", HTMLButtonElement).disabled = true;
    if (!listening || !this.#stage) return;
    Player.start(this.#cohear, this.#stage.level, openOutput()).then(
      (player) => {
        listening.player = player;
        if (this.#listening === listening) find("clap", HTMLButtonElement).disabled = false;
        else player.close();
      },
      (error) => {
        showError("The sound could not start", error);
        if (this.#listening === listening) this.#listen(false);
      },
    );
  }

  #ahead(lengthM: number): Vector {
    const { position, yaw } = this.#walker;
    return this.#stage ? step(this.#stage.level, position, heading(yaw), lengthM, 0.1) : position;
  }

  #move(sound: Sound, to: Vector): void {
    sound.position = this.#stage?.level.hold(to) ?? to;
    sound.beat = undefined;
  }

  #animate(lastMs: number): void {
    requestAnimationFrame((nowMs) => {
      this.#animate(nowMs);
      if (this.#isShown) this.#advance(Math.max(0, Math.min(LONGEST_FRAME_S, (nowMs - lastMs) / 1000)));
    });
  }

  #advance(timeS: number): void {
    if (!this.#stage) return;
    const [{ level, plan }, walker, sounds] = [this.#stage, this.#walker, this.#sounds];
    const [hasGeometry, player] = [this.#geometry.checked, this.#listening?.player];
    walker.advance(level, this.#keys.pushes(), timeS);
    this.#frames++;
    for (const [index, sound] of sounds.entries()) {
      if (player) pace(sound, timeS);
      // Four ways a frame are as many as a phone has time for.
      const isDue = (this.#frames + index) % Math.ceil(sounds.length / 4) === 0;
      const [source, listener] = [sound.position, walker.position];
      if (isDue && (sound.way?.source !== source || sound.way.listener !== listener))
        sound.way = { ...level.way(source, listener), source, listener };
    }
    player?.follow(walker, sounds, hasGeometry);
    plan.draw({ walker, sounds, chosen: this.#chosen, hasGeometry });
    this.#list.show(sounds, this.#chosen, level, walker.position, hasGeometry);
    const [x, y, z] = walker.position.map((m) => m.toFixed(1));
    setText(find("place", HTMLElement), `x ${x}  y ${y}  z ${z} m  yaw ${Math.round(walker.yaw)}°`);
  }
}
