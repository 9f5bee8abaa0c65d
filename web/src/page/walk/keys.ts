import { isShortcut } from "../dom.js";
import type { Pushes } from "./walker.js";

/** By their place on the keyboard, so that every layout has them in the same shape. */
const CODES = {
  forward: ["KeyW", "ArrowUp"],
  back: ["KeyS", "ArrowDown"],
  left: ["KeyA"],
  right: ["KeyD"],
  turnLeft: ["KeyQ", "ArrowLeft"],
  turnRight: ["KeyE", "ArrowRight"],
  up: ["KeyR"],
  down: ["KeyF"],
};

/** The keys that are held, on the keyboard or among the buttons on the plan. */
export class Keys {
  #held = new Set<string>();
  #isRunning = false;

  constructor(isActive: () => boolean) {
    addEventListener("keydown", (event) => {
      this.#isRunning = event.shiftKey;
      if (!isActive() || !isShortcut(event) || !Object.values(CODES).flat().includes(event.code)) return;
      event.preventDefault();
      this.#held.add(event.code);
    });
    addEventListener("keyup", (event) => {
      this.#isRunning = event.shiftKey;
      this.#held.delete(event.code);
    });
    addEventListener("blur", () => this.#held.clear());

    for (const button of document.querySelectorAll<HTMLElement>("[data-key]")) {
      const code = button.dataset.key ?? "";
      button.onpointerdown = (event) => {
        button.setPointerCapture(event.pointerId);
        this.#held.add(code);
      };
      button.onlostpointercapture = () => this.#held.delete(code);
      button.oncontextmenu = (event) => event.preventDefault();
    }
  }

  pushes(): Pushes {
    const held = (action: keyof typeof CODES) => Number(CODES[action].some((code) => this.#held.has(code)));
    return {
      ahead: held("forward") - held("back"),
      left: held("left") - held("right"),
      up: held("up") - held("down"),
      turn: held("turnLeft") - held("turnRight"),
      isRunning: this.#isRunning,
    };
  }
}
