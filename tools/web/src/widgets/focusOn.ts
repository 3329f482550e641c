const SELECTORS = {
  picture: "[data-focus=picture]",
  palette: "[data-focus=palette]",
  name: "[data-focus=name]",
  connect: "[data-focus=connect]",
  form: ".inspector :is(input, select, .form button)",
  text: ".sheet:not([hidden]) .cm-content",
  run: ".settings :is(input, select)",
};

export type Spot = keyof typeof SELECTORS;

function tryFocus(spot: Spot): boolean {
  const element = document.querySelector<HTMLElement>(SELECTORS[spot]);
  element?.focus();
  if (element instanceof HTMLInputElement) element.select();
  return document.activeElement === element;
}

/**
 * Moves the keyboard there, once React has drawn what is pending. A timer is the last resort, since
 * the next key can overtake it.
 */
export function focusOn(spot: Spot): void {
  queueMicrotask(() => { if (!tryFocus(spot)) setTimeout(() => tryFocus(spot)); });
}
