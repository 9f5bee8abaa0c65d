/** Draws the level from above. */

import type { Level, Vector } from "../../cohear/index.js";
import { Camera, type Pixel } from "./camera.js";
import { distance } from "./geometry.js";
import { Glow } from "./glow.js";
import type { Sound } from "./sounds.js";
import type { Walker } from "./walker.js";

const [TEXT, DIM, ACCENT, BACKGROUND] = ["#eef2f6", "#a4b0bf", "#3dd6c3", "#12151a"];
/** The plan is cut anew when the listener has climbed this far. */
const CUT_STEP_M = 0.3;
const SOUND_PX = 7;
const HEAD_PX = 9;
const GAZE_PX = 46;
const MOST_LETTERS = 20;
const SCALES_M = [0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500];
const LEAST_SCALE_PX = 40;

export interface Label {
  text: string;
  at: Vector;
}

export interface Shown {
  walker: Walker;
  sounds: Sound[];
  chosen: Sound | undefined;
  hasGeometry: boolean;
}

export class Plan {
  readonly camera = new Camera();
  #pen: CanvasRenderingContext2D;
  #level: Level;
  #labels: readonly Label[];
  #glow: Glow;
  #cut = { heightM: -Infinity, walls: new Path2D() };
  /** What the picture shows. Drawing the same again would only drain a battery. */
  #drawn = "";

  constructor(canvas: HTMLCanvasElement, level: Level, labels: readonly Label[]) {
    const pen = canvas.getContext("2d");
    if (!pen) throw new Error("this browser cannot draw the plan");
    this.#pen = pen;
    this.#level = level;
    this.#labels = labels;
    this.#glow = new Glow(level);
  }

  draw({ walker, sounds, chosen, hasGeometry }: Shown): void {
    const { canvas } = this.#pen;
    const size = [canvas.clientWidth, canvas.clientHeight] as const;
    this.camera.follow(this.#level.size, walker.position, size);
    if (Math.abs(walker.position[2] - this.#cut.heightM) > CUT_STEP_M) this.#cutAt(walker.position[2]);
    const hasNewGlow = chosen && hasGeometry && this.#glow.advance(chosen, this.#cut.heightM);
    const state = JSON.stringify([
      [size, devicePixelRatio, this.camera.pxPerM, walker, hasGeometry],
      sounds.map((sound) => [sound.name, sound.position, sound.isOn, sound.way, sound === chosen]),
    ]);
    if (state === this.#drawn && !hasNewGlow) return;
    this.#drawn = state;

    this.#clear(size);
    this.#drawLevel(hasGeometry);
    for (const { text, at } of this.#labels)
      this.#write(text.toUpperCase(), this.camera.toPixel(at), `${TEXT}99`, 10);
    for (const sound of sounds) this.#drawWay(sound, walker.position, sound === chosen, hasGeometry);
    for (const sound of sounds) this.#drawSound(sound, sound === chosen);
    this.#drawListener(walker);
    this.#drawScale();
  }

  #clear(size: Pixel): void {
    const { canvas } = this.#pen;
    const [width, height] = [Math.round(size[0] * devicePixelRatio), Math.round(size[1] * devicePixelRatio)];
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.#pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.#pen.clearRect(0, 0, ...size);
    this.#pen.lineCap = this.#pen.lineJoin = "round";
  }

  #cutAt(heightM: number): void {
    const [lines, walls] = [this.#level.plan(heightM), new Path2D()];
    for (let n = 0; n < lines.length; n += 6) {
      walls.moveTo(lines[n] ?? 0, -(lines[n + 1] ?? 0));
      walls.lineTo(lines[n + 3] ?? 0, -(lines[n + 4] ?? 0));
    }
    this.#cut = { heightM, walls };
  }

  #drawLevel(hasGeometry: boolean): void {
    const [pen, { pxPerM }, { picture, cellM }] = [this.#pen, this.camera, this.#glow];
    pen.save();
    pen.translate(...this.camera.toPixel([0, 0, 0]));
    pen.scale(pxPerM, pxPerM);
    if (hasGeometry)
      pen.drawImage(picture, 0, -picture.height * cellM, picture.width * cellM, picture.height * cellM);
    pen.strokeStyle = hasGeometry ? "#d5dde6" : "#4a5565";
    pen.lineWidth = Math.min(3, Math.max(1.5, 0.1 * pxPerM)) / pxPerM;
    pen.stroke(this.#cut.walls);
    pen.restore();
  }

  /** A way is as strong as the sound that it carries. */
  #drawWay(
    { position, way, colour, isOn }: Sound,
    listener: Vector,
    isChosen: boolean,
    hasGeometry: boolean,
  ): void {
    if (!isOn || !way) return;
    const pen = this.#pen;
    pen.save();
    pen.beginPath();
    for (const point of [position, ...(hasGeometry ? way.corners : []), listener])
      pen.lineTo(...this.camera.toPixel(point));
    pen.globalAlpha = hasGeometry ? Math.max(0.3, Math.min(1, 1.3 + way.directDb / 60)) : 0.9;
    pen.strokeStyle = colour;
    pen.lineWidth = isChosen ? 2.5 : 1.5;
    if (hasGeometry && isThroughWall(this.#level, position, listener, way.corners)) pen.setLineDash([2, 7]);
    pen.stroke();
    pen.restore();
  }

  #drawSound({ position, name, colour, isOn }: Sound, isChosen: boolean): void {
    const [x, y] = this.camera.toPixel(position);
    if (isChosen) this.#dot([x, y], SOUND_PX + 6, `${colour}55`);
    this.#dot([x, y], SOUND_PX + 2, BACKGROUND);
    this.#dot([x, y], SOUND_PX, isOn ? colour : "#4a5565");
    const letters = [...name];
    const text = letters.length > MOST_LETTERS ? `${letters.slice(0, MOST_LETTERS).join("")}…` : name;
    this.#write(text, [x, y - SOUND_PX - 13], isOn ? TEXT : DIM, 12, true);
  }

  #drawListener({ position, yaw, route }: Walker): void {
    const pen = this.#pen;
    const goal = route.at(-1);
    if (goal) this.#dot(this.camera.toPixel(goal), 4, `${ACCENT}aa`);
    pen.save();
    pen.translate(...this.camera.toPixel(position));
    pen.rotate((-yaw * Math.PI) / 180);
    const gaze = pen.createRadialGradient(0, 0, HEAD_PX, 0, 0, GAZE_PX);
    gaze.addColorStop(0, `${ACCENT}cc`);
    gaze.addColorStop(1, `${ACCENT}00`);
    pen.fillStyle = gaze;
    pen.beginPath();
    pen.moveTo(0, 0);
    pen.arc(0, 0, GAZE_PX, -0.55, 0.55);
    pen.fill();
    this.#dot([0, 0], HEAD_PX + 2, BACKGROUND);
    for (const side of [-1, 1]) this.#dot([0, side * HEAD_PX], 3.5, TEXT);
    this.#dot([0, 0], HEAD_PX, ACCENT);
    this.#dot([HEAD_PX, 0], 3, ACCENT);
    pen.restore();
    const [x, y] = this.camera.toPixel(position);
    this.#write("You", [x, y + HEAD_PX + 14], ACCENT, 12, true);
  }

  /** It shows at a glance whether a mesh's unit was guessed rightly. */
  #drawScale(): void {
    const [pen, { pxPerM }] = [this.#pen, this.camera];
    const lengthM = SCALES_M.find((m) => m * pxPerM >= LEAST_SCALE_PX) ?? 1000;
    const y = pen.canvas.clientHeight - 8;
    pen.fillStyle = DIM;
    pen.fillRect(14, y, lengthM * pxPerM, 2);
    this.#write(`${lengthM} m`, [14 + (lengthM * pxPerM) / 2, y - 9], DIM, 11, true);
  }

  #dot([x, y]: Pixel, radius: number, colour: string): void {
    this.#pen.beginPath();
    this.#pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.#pen.fillStyle = colour;
    this.#pen.fill();
  }

  #write(text: string, [x, y]: Pixel, colour: string, sizePx: number, hasOutline = false): void {
    const pen = this.#pen;
    Object.assign(pen, {
      font: `600 ${sizePx}px system-ui, sans-serif`,
      textAlign: "center",
      textBaseline: "middle",
    });
    Object.assign(pen, { fillStyle: colour, strokeStyle: `${BACKGROUND}cc`, lineWidth: 3 });
    if (hasOutline) pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}

/** A way with no corners is in sight, or else goes through a wall. */
export function isThroughWall(level: Level, source: Vector, listener: Vector, corners: Vector[]): boolean {
  return corners.length === 0 && distance(level.walk(listener, source), source) > 0.2;
}
