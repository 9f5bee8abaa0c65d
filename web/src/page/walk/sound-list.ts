/** The list of sounds beside the plan. It does by keyboard all that dragging does. */

import type { Level, Vector } from "../../cohear/index.js";
import { find, make, setText } from "../dom.js";
import { distance } from "./geometry.js";
import { isThroughWall } from "./plan.js";
import type { Sound } from "./sounds.js";

const SILENT_DB = -100;

export interface SoundActions {
  choose(sound: Sound): void;
  fetch(sound: Sound): void;
  remove(sound: Sound): void;
}

function describe(
  { way, position, isOn }: Sound,
  level: Level,
  listener: Vector,
  hasGeometry: boolean,
): string {
  if (!isOn || !way) return "off";
  const corners = hasGeometry ? way.corners : [];
  const points = [...corners, listener];
  const lengthM = points.reduce((sum, point, n) => sum + distance(point, points[n - 1] ?? position), 0);
  const length = `${lengthM.toFixed(0)} m`;
  if (!hasGeometry) return `${length}, straight`;
  if (corners.length) return `${length}, round ${corners.length} ${corners.length > 1 ? "edges" : "edge"}`;
  return `${length}, ${isThroughWall(level, position, listener, corners) ? "through a wall" : "in sight"}`;
}

function reading(chosen: Sound | undefined, hasGeometry: boolean): string {
  if (!hasGeometry) return "Without geometry no wall is in the way, and all sounds share one reverb.";
  if (!chosen?.way) return "";
  const { directDb, decayS } = chosen.way;
  const direct = directDb > SILENT_DB ? `${Math.round(directDb)} dB (0 dB at 1 m)` : "none";
  return `Direct sound: ${direct}.\nReverb decay: ${decayS > 0 ? `${decayS.toFixed(1)} s` : "none"}.`;
}

export class SoundList {
  #reading = find("reading", HTMLElement);
  #list = find("sounds", HTMLElement);
  #rows = new Map<Sound, { row: HTMLElement; name: HTMLElement; way: HTMLElement }>();
  #actions: SoundActions;

  constructor(actions: SoundActions) {
    this.#actions = actions;
  }

  show(
    sounds: Sound[],
    chosen: Sound | undefined,
    level: Level,
    listener: Vector,
    hasGeometry: boolean,
  ): void {
    setText(this.#reading, reading(chosen, hasGeometry));
    for (const [sound, { row }] of this.#rows) {
      if (sounds.includes(sound)) continue;
      row.remove();
      this.#rows.delete(sound);
    }
    for (const sound of sounds) {
      const { name, way } = this.#rows.get(sound) ?? this.#add(sound);
      const isChosen = String(sound === chosen);
      if (name.ariaPressed !== isChosen) name.ariaPressed = isChosen;
      setText(way, describe(sound, level, listener, hasGeometry));
    }
  }

  #add(sound: Sound) {
    const tick = Object.assign(make("input", ""), {
      type: "checkbox",
      checked: sound.isOn,
      ariaLabel: `Play ${sound.name}`,
    });
    tick.onchange = () => {
      sound.isOn = tick.checked;
    };
    const button = (action: keyof SoundActions, label: string, ...content: (Node | string)[]) =>
      Object.assign(make("button", "", ...content), {
        title: label,
        ariaLabel: label,
        onclick: () => this.#actions[action](sound),
      });
    const way = make("small", "");
    const name = button("choose", `Show where ${sound.name} reaches`, make("bdi", "", sound.name), way);
    name.className = "name";
    const row = make("li", "", tick, name, button("fetch", `Bring ${sound.name} in front of you`, "Bring"));
    if (sound.isOwn) row.append(button("remove", `Remove ${sound.name}`, "×"));
    row.style.setProperty("--colour", sound.colour);
    this.#list.append(row);
    this.#rows.set(sound, { row, name, way });
    return { name, way };
  }
}
