// The first screen: a new model, unsaved work, the folder's files and the examples.
import { type ReactNode, useEffect, useState } from "react";
import type { Folder } from "../state/folder";
import logo from "../style/logo.svg";
import { Dialog } from "../widgets/Dialog";
import { Icon, IconButton } from "../widgets/Icon";
import { addressOf } from "./address";

function Shelf({ title, note, children }: { title: string; note?: string; children: ReactNode }) {
  return (
    <section aria-label={title}>
      <h2>{title} <span>{note}</span></h2>
      <ul>{children}</ul>
    </section>
  );
}

function Unsaved({ folder }: { folder: Folder }) {
  const [doomed, setDoomed] = useState<string | null>(null);
  const names = folder.drafts.names();
  const close = () => setDoomed(null);
  if (names.length === 0) return null;
  return (
    <Shelf title="Unsaved work" note="kept in this browser">
      {names.map(name => (
        <li key={name} className="file">
          <a href={addressOf(name)}><span>{name}</span><i className="unsaved" /></a>
          <IconButton icon="trash" label={`Discard ${name}`} onClick={() => setDoomed(name)} />
        </li>
      ))}
      {doomed !== null && (
        <Dialog title={`Discard the changes to ${doomed}?`} onClose={close}>
          <p className="hint">This cannot be undone. A file on the disk stays as it is.</p>
          <footer>
            <button onClick={close}>Cancel</button>
            <button className="danger"
                    onClick={() => { folder.drafts.set(doomed, null); close(); }}>
              Discard
            </button>
          </footer>
        </Dialog>
      )}
    </Shelf>
  );
}

function titleOf(name: string): string {
  return name.replace(/\.hit$/, "").replaceAll("_", " ");
}

export function Gallery({ folder, failure }: { folder: Folder; failure?: string }) {
  const { version, files, examples } = folder.start;
  useEffect(() => { document.title = "Hitwarp"; }, []);
  return (
    <main className="gallery">
      <header>
        <img src={logo} alt="" />
        <div>
          <h1>Hitwarp <span>{version}</span></h1>
          <p>Draw a model, edit its text, run it and see the answer.</p>
        </div>
        <a className="button primary" href={addressOf(folder.freeName("model"))}>
          <Icon name="plus" />New model
        </a>
      </header>
      {failure && <p className="banner error" role="alert"><Icon name="error" />{failure}</p>}
      <Unsaved folder={folder} />
      {files.length > 0 && (
        <Shelf title="Your files" note={folder.start.folder}>
          {files.map(({ name, isForeign }) => (
            <li key={name} className="file">
              <a href={addressOf(name)} title={name}>
                <span>{name}</span>{isForeign && <b className="badge">import</b>}
              </a>
            </li>
          ))}
        </Shelf>
      )}
      <Shelf title="Examples" note="each opens as a copy">
        {examples.map(({ name, description }) => (
          <li key={name} className="example">
            <a href={addressOf(folder.freeName(name), name)}>
              <strong>{titleOf(name)}</strong>
              <span>{description}</span>
            </a>
          </li>
        ))}
      </Shelf>
    </main>
  );
}
