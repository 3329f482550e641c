// The screen of an open model.
import { useEffect, useState } from "react";
import { type Editor, useEditor } from "../state/editor";
import type { OpenFile } from "../state/file";
import { useChanges } from "../state/observable";
import { NameDialog } from "../widgets/Dialog";
import { addressOf } from "./address";
import { Banners, Toast } from "./Banners";
import { Help } from "./Help";
import { actionFor } from "./shortcuts";
import { type Actions, type Panes, Toolbar } from "./Toolbar";
import { Views } from "./Views";

function useLifetime({ project, disk, focus, runner }: Editor): void {
  useChanges(project);
  useChanges(disk);
  useChanges(focus);
  useChanges(runner);
  useEffect(() => {
    void project.analyse();
    const endWatch = disk.watch();
    return () => {
      endWatch();
      runner.stop().catch(() => undefined);
      project.close();
    };
  }, [project, disk, runner]);
  const title = `${disk.needsSaving ? "• " : ""}${project.main.name} – Hitwarp`;
  useEffect(() => { document.title = title; }, [title]);
}

function SaveAs({ file, onClose }: { file: OpenFile; onClose: () => void }) {
  const { project, disk } = useEditor();
  const { folder } = project;
  async function save(name: string) {
    await disk.saveAs(file, /\.\w+$/.test(name) ? name : `${name}.hit`);
    history.replaceState(null, "", addressOf(project.main.name));
    // A new model may have changed files that it copies.
    if (!project.files.some(one => one.isInConflict)) await disk.saveAll();
  }
  const isNew = file.stamp === null && !file.isInConflict;
  return <NameDialog title="Save as" label="File name" action="Save"
                     note={`In ${folder.start.folder}`}
                     initial={isNew ? file.name : folder.freeName(file.name, [file.name])}
                     onName={save} onClose={onClose} />;
}

export function Workbench({ warnings }: { warnings: string[] }) {
  const editor = useEditor();
  const { project, disk, runner } = editor;
  const [panes, setPanes] = useState({ picture: true, text: innerWidth >= 1000, run: false });
  const [unnamed, setUnnamed] = useState<OpenFile | null>(null);
  const [isHelping, setHelping] = useState(false);
  useLifetime(editor);

  const { main } = project;
  const showPanes = (some: Partial<Panes>) => setPanes(old => ({ ...old, ...some }));
  const actions: Actions = {
    showPanes,
    help: () => setHelping(true),
    saveAs: () => setUnnamed(main),
    save() {
      if (main.stamp === null && main.name !== project.folder.start.file) setUnnamed(main);
      else project.attempt(project.settled().then(() => disk.saveAll()));
    },
    run() {
      if (!panes.run) showPanes({ run: true });
      void runner.run();
    },
  };
  useEffect(() => {
    const onKeyDown = (event: KeyboardEvent) => {
      const action = actionFor(event, editor, actions);
      if (action) event.preventDefault();
      action?.();
    };
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  });
  useEffect(() => {
    project.onJump = () => setPanes(old => ({ ...old, text: true }));
  }, [project]);

  return (
    <div className="workbench" aria-busy={project.isBusy} data-edition={project.analysedEdition}>
      <Toolbar panes={panes} actions={actions} />
      <Banners warnings={warnings} onSaveAs={setUnnamed} />
      <Views panes={panes} onCloseRun={() => showPanes({ run: false })} />
      <Toast />
      {unnamed && <SaveAs file={unnamed} onClose={() => setUnnamed(null)} />}
      {isHelping && <Help onClose={() => setHelping(false)} />}
    </div>
  );
}
