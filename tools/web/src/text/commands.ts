// What the user asks of the language server by a key or a button.
import { showDialog } from "@codemirror/view";
import type { Editor } from "../state/editor";
import type { OpenFile } from "../state/file";
import { at } from "./hints";

export type Command = (editor: Editor, file: OpenFile) => Promise<unknown>;

export const goToDefinition: Command = async ({ project, focus }, file) => {
  const { result, revisions } = await project.client.request("textDocument/definition", at(file));
  const [location] = [result ?? []].flat();
  if (location) await focus.jumpTo(location, revisions);
  else project.tell("Nothing at the cursor is declared in this model.");
};

export const findReferences: Command = async (editor, file) => {
  const { result, revisions } = await editor.project.client.request(
    "textDocument/references", { ...at(file), context: { includeDeclaration: true } });
  if (result?.length) editor.listReferences({ result, revisions });
  else editor.project.tell("Put the cursor on a name to find its uses.");
};

export const rename: Command = async ({ project }, file) => {
  const { view } = file;
  const { result } = await project.client.request("textDocument/prepareRename", at(file));
  const word = view.state.wordAt(view.state.selection.main.head);
  if (!result || !word) throw new Error("Put the cursor on a name that this model declares.");
  const { revision } = file;
  const dialog = showDialog(view, {
    label: "New name", submitLabel: "Rename", focus: true, top: true,
    input: { name: "name", value: view.state.sliceDoc(word.from, word.to) },
  });
  const form = await dialog.result;
  view.dispatch({ effects: dialog.close });
  view.focus();
  const newName = form?.querySelector("input")?.value.trim();
  if (!newName) return;
  await project.change(() => project.client.request(
    "textDocument/rename", { ...at(file, revision.changesSince().mapPos(word.from, 1)), newName }));
};

export const format: Command = ({ project }, { uri }) => project.change(async () => {
  const { result, revisions } = await project.client.request("textDocument/formatting", {
    textDocument: { uri }, options: { tabSize: 2, insertSpaces: true },
  });
  return { result: { changes: { [uri]: result ?? [] } }, revisions };
});
