// The keys that work anywhere.
import type { Editor } from "../state/editor";
import { focusOn, type Spot } from "../widgets/focusOn";
import type { Actions, Panes } from "./Toolbar";

const SPOTS: Record<string, [Spot, keyof Panes]> = {
  Digit1: ["form", "picture"], Digit2: ["picture", "picture"], Digit3: ["text", "text"],
  Digit4: ["run", "run"],
};

/** What is typed there and not yet in the model has the browser's own undo. */
function hasOwnUndo(target: EventTarget | null): boolean {
  return target instanceof HTMLInputElement && target.type === "text" &&
    target.dataset.settled !== "true";
}

export function actionFor(event: KeyboardEvent, { project, runner }: Editor,
                          actions: Actions): (() => void) | undefined {
  const isCommand = event.ctrlKey || event.metaKey;
  const spot = SPOTS[event.code];
  if (document.querySelector("dialog[open]")) return undefined;
  if (event.altKey) {
    if (isCommand || !spot) return undefined;
    return () => {
      actions.showPanes({ [spot[1]]: true });
      focusOn(spot[0]);
    };
  }
  if (!isCommand) return event.key === "F1" ? actions.help : undefined;
  const undoing = hasOwnUndo(event.target) ? {} : {
    z: () => { if (event.shiftKey) project.redo(); else project.undo(); },
    y: () => project.redo(),
  };
  const commands: Record<string, (() => void) | undefined> = {
    s: event.shiftKey ? actions.saveAs : actions.save,
    enter: actions.run,
    ".": () => project.attempt(runner.stop()),
    ...undoing,
  };
  return commands[event.key.toLowerCase()];
}
