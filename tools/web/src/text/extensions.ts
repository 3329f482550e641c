// Puts the text editor of a file together.
import { acceptCompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter, nextDiagnostic } from "@codemirror/lint";
import { search, searchKeymap } from "@codemirror/search";
import { EditorState, type Extension, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, drawSelection, EditorView, highlightActiveLineGutter,
         highlightSpecialChars, keymap, lineNumbers, tooltips } from "@codemirror/view";
import type { Editor } from "../state/editor";
import type { OpenFile } from "../state/file";
import { shade } from "../state/focus";
import { type Command, findReferences, format, goToDefinition, rename } from "./commands";
import { hints } from "./hints";
import { hislang } from "./language";

const SHADED = Decoration.mark({ class: "shaded" });

const shading = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, transaction) {
    const span = transaction.effects.find(effect => effect.is(shade))?.value;
    if (span && span.from < span.to) return Decoration.set(SHADED.range(span.from, span.to));
    return transaction.selection ? Decoration.none : marks.map(transaction.changes);
  },
  provide: field => EditorView.decorations.from(field),
});

function commands(editor: Editor, file: OpenFile): Extension {
  const run = (command: Command) => () => {
    editor.project.attempt(command(editor, file));
    return true;
  };
  return [
    keymap.of([
      { key: "F12", run: run(goToDefinition), shift: run(findReferences) },
      { key: "F2", run: run(rename) },
      { key: "Shift-Alt-f", run: run(format) },
      { key: "F8", run: nextDiagnostic },
      { key: "Tab", run: acceptCompletion },
      // It runs the model, and must not also add a line.
      { key: "Mod-Enter", run: () => true },
    ]),
    EditorView.clickAddsSelectionRange.of(event => event.altKey),
    EditorView.domEventHandlers({
      click: event => (event.ctrlKey || event.metaKey) && run(goToDefinition)(),
      // From the browser's menu.
      beforeinput({ inputType }) {
        if (inputType === "historyUndo") editor.project.undo();
        if (inputType === "historyRedo") editor.project.redo();
        return inputType.startsWith("history");
      },
    }),
  ];
}

export function textExtensions(editor: Editor, file: OpenFile): Extension {
  return [
    hislang, lintGutter(), lineNumbers(), highlightActiveLineGutter(), highlightSpecialChars(),
    drawSelection(), bracketMatching(), closeBrackets(), search({ top: true }), shading,
    EditorState.allowMultipleSelections.of(true),
    EditorView.contentAttributes.of({ "aria-label": "The model's text" }),
    tooltips({ position: "fixed" }),
    hints(editor, file),
    commands(editor, file),
    keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...searchKeymap, indentWithTab]),
    EditorView.updateListener.of(({ transactions }) => {
      if (transactions.some(one => one.isUserEvent("select"))) editor.focus.followCursor(file);
    }),
  ];
}
