const SELECTORS = {
  picture: "[data-focus=picture]",
  palette: "[data-focus=palette]",
  name: "[data-focus=name]",
  connect: "[data-focus=connect]",
  form: ".inspector :is(input, select, .form button)",
  text: ".sheet:not([hidden]) .cm-content",
  run: ".run-pane :is(input, select)",
};

export type Spot = keyof typeof SELECTORS;

/** Moves the keyboard there, once React has drawn what is pending. */
export function focusOn(spot: Spot): void {
  setTimeout(() => {
    const element = document.querySelector<HTMLElement>(SELECTORS[spot]);
    element?.focus();
    if (element instanceof HTMLInputElement) element.select();
  });
}
