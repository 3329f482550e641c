// What the user must know at once: a server that is gone, a conflict, a refused edit.
import { useEffect, useState } from "react";
import { useEditor } from "../state/editor";
import type { OpenFile } from "../state/file";
import { Icon, IconButton } from "../widgets/Icon";

const NOTICE_TIME = 10_000;

export function download(file: OpenFile): void {
  const href = URL.createObjectURL(new Blob([file.content], { type: "application/octet-stream" }));
  const name = file.name.slice(file.name.lastIndexOf("/") + 1);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The browser keeps drafts apart by port. */
export function WayBack() {
  return (
    <>
      Unsaved work is kept in this browser: start <code>hitwarp edit --port {location.port}</code>
      {" "}in the same folder, and open the address that it prints.
    </>
  );
}

function Downloads() {
  const { project } = useEditor();
  return project.files.filter(file => file === project.main || file.needsSaving).map(file => (
    <button key={file.name} onClick={() => download(file)}>Download {file.name}</button>
  ));
}

function ImportWarnings({ warnings }: { warnings: string[] }) {
  const [isRead, setRead] = useState(false);
  if (isRead || warnings.length === 0) return null;
  return (
    <div className="banner warning" role="alert">
      <Icon name="warning" />
      <p>{warnings.join("\n")}</p>
      <IconButton icon="close" label="Close the warnings" onClick={() => setRead(true)} />
    </div>
  );
}

interface Props { warnings: string[]; onSaveAs: (file: OpenFile) => void }

export function Banners({ warnings, onSaveAs }: Props) {
  const { project, disk } = useEditor();
  return (
    <div className="banners">
      {(disk.isServerGone || disk.areDraftsLost) && (
        <div className="banner error" role="alert">
          <Icon name="error" />
          <p>
            {disk.isServerGone && <strong>The server is gone. </strong>}
            {disk.areDraftsLost ? "This browser cannot keep unsaved text, so save or download it."
              : <WayBack />}
          </p>
          <Downloads />
        </div>
      )}
      {project.files.filter(file => file.isInConflict).map(file => (
        <div key={file.name} className="banner warning" role="alert">
          <Icon name="warning" />
          <p><strong>{file.name} has changed on the disk,</strong> and you have changes here.</p>
          <button title="Undo brings your text back"
                  onClick={() => project.attempt(disk.takeFromDisk(file))}>Load the file</button>
          <button onClick={() => onSaveAs(file)}>Save mine as…</button>
        </div>
      ))}
      <ImportWarnings warnings={warnings} />
    </div>
  );
}

export function Toast() {
  const { project } = useEditor();
  const { notice } = project;
  useEffect(() => {
    const timer = notice ? setTimeout(() => project.tell(null), NOTICE_TIME) : undefined;
    return () => clearTimeout(timer);
  }, [project, notice]);
  return notice && (
    <div className={notice.isError ? "toast error" : "toast"} role="alert">
      {notice.isError && <Icon name="error" />}
      <p>{notice.text}</p>
      <IconButton icon="close" label="Close the notice" onClick={() => project.tell(null)} />
    </div>
  );
}
