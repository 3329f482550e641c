// What the language server offers while one types or points: completion, hover, the signature of
// a call, and the other uses of a name. All of it becomes text nodes, never markup.
import { autocompletion, type Completion, type CompletionContext, type CompletionResult, snippet }
  from "@codemirror/autocomplete";
import { type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, hoverTooltip, keymap, showTooltip,
         type Tooltip } from "@codemirror/view";
import { add } from "../../../../oopdes/report/page/dom.js";
import type { AtPosition, CompletionItem, Methods, Prose, SignatureHelp } from "../server/protocol";
import { positionAt } from "../server/revision";
import type { Editor } from "../state/editor";
import type { OpenFile } from "../state/file";

const PAUSE_BEFORE_HINTS = 120;
const SNIPPET = 2;
const KINDS: Record<number, string> = {
  2: "method", 3: "function", 5: "property", 6: "variable", 7: "class", 10: "property",
  14: "keyword", 20: "enum", 21: "constant", 22: "class",
};

export function at(file: OpenFile, offset = file.view.state.selection.main.head): AtPosition {
  return { textDocument: { uri: file.uri }, position: positionAt(file.text, offset) };
}

/** A hint that cannot be had is simply not shown. */
async function hint<Name extends "completion" | "hover" | "signatureHelp" | "documentHighlight">(
  editor: Editor, name: Name, position: AtPosition,
): Promise<Methods[`textDocument/${Name}`][1] | null> {
  const answer = await editor.project.client.request(`textDocument/${name}`, position)
    .catch(() => null);
  return answer?.result ?? null;
}

function element(className: string): HTMLElement {
  return Object.assign(document.createElement("div"), { className });
}

/** Of Markdown, it knows blocks and spans of code. */
function addProse(parent: HTMLElement, prose: Prose): HTMLElement {
  const isPlain = typeof prose === "string" || prose.kind === "plaintext";
  const text = typeof prose === "string" ? prose : prose.value;
  (isPlain ? [text] : text.split(/^```.*$/m)).forEach((block, i) => {
    if (block.trim() === "") return;
    const paragraph = add(parent, i % 2 === 1 ? "pre" : "p") as HTMLElement;
    (isPlain || i % 2 === 1 ? [block.trim()] : block.trim().split("`")).forEach((span, j) => {
      if (j % 2 === 1) add(paragraph, "code", span);
      else paragraph.append(isPlain || i % 2 === 1 ? span : span.replace(/\\(\W)/g, "$1"));
    });
  });
  return parent;
}

function optionOf(item: CompletionItem): Completion {
  const { label, detail, documentation, sortText } = item;
  const text = item.textEdit?.newText ?? item.insertText ?? label;
  return {
    label, detail, sortText, type: KINDS[item.kind ?? 0],
    apply: item.insertTextFormat === SNIPPET ? snippet(text.replace(/\$(\d+)/g, "$${$1}")) : text,
    info: documentation ? () => addProse(element("prose"), documentation) : undefined,
  };
}

function completion(editor: Editor, file: OpenFile): Extension {
  async function source(context: CompletionContext): Promise<CompletionResult | null> {
    const word = context.matchBefore(/\b[a-z]\w*/i);
    if (!word && !context.explicit && !context.matchBefore(/[a-z_\]]\d*\./i)) return null;
    const result = await hint(editor, "completion", at(file, context.pos));
    const items = Array.isArray(result) ? result : result?.items ?? [];
    return { from: word?.from ?? context.pos, options: items.map(optionOf), validFor: /^\w*$/ };
  }
  return autocompletion({ override: [source], icons: false });
}

function hover(editor: Editor, file: OpenFile): Extension {
  return hoverTooltip(async (view, offset) => {
    const result = await hint(editor, "hover", at(file, offset));
    const { from, to } = view.state.wordAt(offset) ?? { from: offset, to: offset };
    return result && { pos: from, end: to, above: true,
                       create: () => ({ dom: addProse(element("prose"), result.contents) }) };
  }, { hideOnChange: true });
}

function signatureTooltip(help: SignatureHelp | null, pos: number): Tooltip | null {
  const signature = help?.signatures[help.activeSignature ?? 0];
  if (!signature) return null;
  const { label, parameters, documentation } = signature;
  const active = parameters?.[help.activeParameter ?? 0]?.label ?? [0, 0];
  const start = typeof active === "string" ? label.indexOf(active, label.indexOf("(")) : active[0];
  const end = typeof active === "string" ? start + active.length : active[1];
  const dom = element("prose signature");
  const line = add(dom, "pre", label.slice(0, start)) as HTMLElement;
  add(line, "strong", label.slice(start, end));
  line.append(label.slice(end));
  if (documentation) addProse(dom, documentation);
  return { pos, above: true, create: () => ({ dom }) };
}

const setSignature = StateEffect.define<Tooltip | null>();
const signature = StateField.define<Tooltip | null>({
  create: () => null,
  update: (tooltip, { effects, changes }) => {
    const set = effects.findLast(effect => effect.is(setSignature));
    if (set) return set.value;
    return tooltip && !changes.empty ? { ...tooltip, pos: changes.mapPos(tooltip.pos) } : tooltip;
  },
  provide: field => showTooltip.from(field),
});

const USE = Decoration.mark({ class: "same-name" });
const setUses = StateEffect.define<DecorationSet>();
const uses = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (marks, { effects, docChanged }) => (
    effects.findLast(effect => effect.is(setUses))?.value ??
    (docChanged ? Decoration.none : marks)),
  provide: field => EditorView.decorations.from(field),
});

/** What depends on the cursor is asked for when that has come to rest. */
function atCursor(editor: Editor, file: OpenFile): Extension {
  let timer = 0;
  let wantsSignature = false;

  async function refresh(): Promise<void> {
    const { revision, view } = file;
    const { head } = view.state.selection.main;
    const [help, found] = await Promise.all([
      wantsSignature ? hint(editor, "signatureHelp", at(file)) : null,
      view.state.wordAt(head) ? hint(editor, "documentHighlight", at(file)) : null,
    ]);
    if (!revision.isLatest || head !== view.state.selection.main.head) return;
    const marks = (found ?? []).map(({ range }) => revision.spanNow(range))
      .filter(({ from, to }) => from < to).map(({ from, to }) => USE.range(from, to));
    wantsSignature &&= help !== null;
    const tooltip = wantsSignature ? signatureTooltip(help, head) : null;
    view.dispatch({ effects: [setUses.of(Decoration.set(marks, true)), setSignature.of(tooltip)] });
  }

  function dismiss(view: EditorView): boolean {
    wantsSignature = false;
    if (view.state.field(signature)) view.dispatch({ effects: setSignature.of(null) });
    return false;
  }

  return [signature, uses, keymap.of([{ key: "Escape", run: dismiss }]),
    EditorView.domEventHandlers({ blur: (_event, view) => dismiss(view) }),
    EditorView.updateListener.of(({ transactions, selectionSet, state, view }) => {
      if (!selectionSet) return;
      const { head } = state.selection.main;
      wantsSignature ||= transactions.some(one => one.isUserEvent("input.type")) &&
        /[(,]/.test(state.sliceDoc(head - 1, head));
      clearTimeout(timer);
      if (view.hasFocus) timer = window.setTimeout(() => void refresh(), PAUSE_BEFORE_HINTS);
    })];
}

export function hints(editor: Editor, file: OpenFile): Extension {
  return [completion(editor, file), hover(editor, file), atCursor(editor, file)];
}
