/** Finding and making elements. Text only ever goes in as text. */

export function find<E extends HTMLElement>(id: string, type: new () => E): E {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no ${type.name} named ${id}`);
  return element;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** Writing the same text again would have a screen reader say it again. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** Whether a key press is free to be a shortcut, and not meant for the browser or for a control. */
export function isShortcut(event: KeyboardEvent): boolean {
  const isSlider = event.target instanceof HTMLInputElement && event.target.type === "range";
  const isTaken = event.target instanceof HTMLSelectElement || (isSlider && event.code.startsWith("Arrow"));
  return !(event.ctrlKey || event.metaKey || event.altKey || isTaken);
}
