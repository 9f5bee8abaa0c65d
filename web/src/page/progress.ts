import { find, setText } from "./dom.js";

/** A view's bar for slow work, with its button to cancel. New work cancels the old. */
export class Progress {
  #box: HTMLElement;
  #label: HTMLElement;
  #bar: HTMLProgressElement;
  #running: AbortController | undefined;

  constructor(id: string) {
    this.#box = find(id, HTMLElement);
    this.#label = find(`${id}-label`, HTMLElement);
    this.#bar = find(`${id}-bar`, HTMLProgressElement);
    find(`${id}-cancel`, HTMLButtonElement).onclick = () => this.#running?.abort();
  }

  get isRunning(): boolean {
    return !this.#box.hidden;
  }

  async during<T>(
    label: string,
    work: (signal: AbortSignal, onProgress: (share: number) => void) => Promise<T>,
  ): Promise<T> {
    this.#running?.abort();
    const running = new AbortController();
    this.#running = running;
    setText(this.#label, label);
    this.#bar.removeAttribute("value");
    this.#box.hidden = false;
    try {
      return await work(running.signal, (share) => {
        if (this.#running === running) this.#bar.value = share;
      });
    } finally {
      if (this.#running === running) this.#box.hidden = true;
    }
  }
}
