// The text of the model: its files, and below them its problems or the uses of a name.
import { useLayoutEffect, useRef, useState } from "react";
import type { Answer } from "../server/languageClient";
import type { DocumentSymbol } from "../server/protocol";
import { useEditor } from "../state/editor";
import type { OpenFile } from "../state/file";
import { IconButton } from "../widgets/Icon";
import { Menu, MenuItem } from "../widgets/Menu";
import { format } from "./commands";
import { PlaceRow } from "./PlaceRow";

const MOST_ROWS = 200;

/** Each file keeps its editor, and so its cursor and scrolling. */
function Sheet({ file, isShown }: { file: OpenFile; isShown: boolean }) {
  const host = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => { host.current?.append(file.view.dom); }, [file]);
  return <div ref={host} className="sheet" hidden={!isShown} />;
}

function Tabs() {
  const { project } = useEditor();
  return (
    <div className="tabs" role="group" aria-label="Files">
      {project.files.map(file => (
        <button key={file.name} aria-pressed={file === project.shown}
                className={file.problems.length > 0 ? "has-problems" : ""}
                onClick={() => project.show(file)}>
          {file.name}
          {file.needsSaving && <i className="unsaved" title="Not saved" />}
        </button>
      ))}
    </div>
  );
}

function flattened(symbols: DocumentSymbol[], depth = 0): [DocumentSymbol, number][] {
  return symbols.flatMap(symbol => [[symbol, depth] as [DocumentSymbol, number],
                                    ...flattened(symbol.children ?? [], depth + 1)]);
}

function Outline() {
  const { project, focus } = useEditor();
  const [outline, setOutline] = useState<Answer<DocumentSymbol[] | null> | null>(null);
  const { uri } = project.shown;
  const symbols = flattened(outline?.result ?? []);
  const load = async () => {
    const textDocument = { uri };
    setOutline(await project.client.request("textDocument/documentSymbol", { textDocument }));
  };
  return (
    <Menu label="Outline" className="quiet" onOpen={() => project.attempt(load())}>
      {symbols.map(([{ name, detail, selectionRange: range }, depth], i) => (
        <MenuItem key={i} depth={depth} title={name} aside={detail} onChoose={() => {
          project.attempt(focus.jumpTo({ uri, range }, outline?.revisions));
        }} />
      ))}
    </Menu>
  );
}

function Problems() {
  const { project } = useEditor();
  const rows = project.files.flatMap(({ uri, problems }) => problems.map(one => ({ uri, ...one })));
  if (rows.length === 0) return null;
  return (
    <ul className="places" aria-label="Problems">
      {rows.slice(0, MOST_ROWS).map(({ uri, range, revision, severity, message }, i) => (
        <PlaceRow key={i} location={{ uri, range }} revisions={new Map([[uri, revision]])}
                  severity={severity} text={message} />
      ))}
    </ul>
  );
}

function References() {
  const editor = useEditor();
  if (!editor.references) return null;
  const { result, revisions } = editor.references;
  const close = () => {
    editor.listReferences(null);
    editor.project.shown.view.focus();
  };
  return (
    <section className="references" onKeyDown={({ key }) => { if (key === "Escape") close(); }}>
      <header>
        {result.length === 1 ? "1 place" : `${result.length} places`}
        <IconButton icon="close" label="Close the uses" onClick={close} autoFocus />
      </header>
      <ul className="places" aria-label="Uses">
        {result.slice(0, MOST_ROWS).map((location, i) => {
          const place = editor.project.placeOf(location, revisions);
          return <PlaceRow key={i} location={location} revisions={revisions}
                           text={place?.file.text.lineAt(place.span.from).text.trim() ?? ""} />;
        })}
      </ul>
    </section>
  );
}

export function TextPane({ isHidden }: { isHidden: boolean }) {
  const editor = useEditor();
  const { project } = editor;
  return (
    <section className="text-pane" aria-label="Text" hidden={isHidden}>
      <header className="pane-bar">
        <Tabs />
        <Outline />
        <button className="quiet" title="Lay out the text (Shift+Alt+F)"
                onClick={() => project.attempt(format(editor, project.shown))}>Format</button>
      </header>
      {project.files.map((file, i) => (
        <Sheet key={i} file={file} isShown={file === project.shown} />
      ))}
      <References />
      <Problems />
    </section>
  );
}
