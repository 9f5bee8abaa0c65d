/** The errors and notes that the page shows about the latest files. */

import { find, make } from "./dom.js";

/** A mesh can have a note for each of thousands of materials. */
const MOST_CHARACTERS = 600;

const box = find("messages", HTMLElement);
const list = find("message-list", HTMLElement);

function show(className: string, name: string, message: string): void {
  // The engine calls a file by its kind, where the page has its name.
  const text = message.replace(/^(mesh|preset): /, "");
  const short = text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
  list.append(make("li", className, make("bdi", "", name), `: ${short}`));
  box.classList.add("shown");
}

export function showNote(name: string, text: string): void {
  show("note", name, text);
}

/** Work that was cancelled has not failed. */
export function showError(name: string, error: unknown): void {
  if (error instanceof DOMException && error.name === "AbortError") return;
  show("error", name, error instanceof Error ? error.message : String(error));
}

export function clearMessages(): void {
  list.replaceChildren();
  box.classList.remove("shown");
}

find("dismiss", HTMLButtonElement).onclick = clearMessages;
