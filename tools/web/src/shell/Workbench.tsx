// The screen of an open model: form, picture and text, and the run below them.
import { useEffect, useState } from "react";
import { Inspector } from "../inspector/Inspector";
import { PicturePane } from "../picture/PicturePane";
import { RunPane } from "../run/RunPane";
import { type Editor, useEditor } from "../state/editor";
import type { OpenFile } from "../state/file";
import { useChanges } from "../state/observable";
import { TextPane } from "../text/TextPane";
import { NameDialog } from "../widgets/Dialog";
import { Splitter } from "../widgets/Splitter";
import { addressOf } from "./address";
import { Banners, Toast } from "./Banners";
import { Help } from "./Help";
import { actionFor } from "./shortcuts";
import { type Actions, type Panes, Toolbar } from "./Toolbar";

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

/** The run's pane, which can also take the whole height. */
function Drawer({ onClose }: { onClose: () => void }) {
  const [height, setHeight] = useState(Math.round(innerHeight * 0.4));
  const [isLarge, setLarge] = useState(false);
  return (
    <div className={isLarge ? "drawer large" : "drawer"} style={isLarge ? {} : { height }}>
      {!isLarge && <Splitter label="Height of the results" isUpright={false} size={height}
                             onSize={setHeight} />}
      <RunPane isLarge={isLarge} onResize={() => setLarge(!isLarge)} onClose={onClose} />
    </div>
  );
}

function Views({ panes }: { panes: Panes }) {
  const [width, setWidth] = useState(Math.round(innerWidth * 0.37));
  return (
    <main className="views">
      {panes.picture && <><Inspector /><PicturePane /></>}
      <div className="text-side" hidden={!panes.text}
           style={panes.picture ? { width } : { flex: 1 }}>
        {panes.picture && (
          <Splitter label="Width of the text" isUpright size={width} onSize={setWidth} />
        )}
        <TextPane />
      </div>
    </main>
  );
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
      showPanes({ run: true });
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
      <Views panes={panes} />
      {panes.run && <Drawer onClose={() => showPanes({ run: false })} />}
      <Toast />
      {unnamed && <SaveAs file={unnamed} onClose={() => setUnnamed(null)} />}
      {isHelping && <Help onClose={() => setHelping(false)} />}
    </div>
  );
}
