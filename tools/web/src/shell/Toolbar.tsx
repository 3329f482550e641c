import { useEditor } from "../state/editor";
import logo from "../style/logo.svg";
import { Icon, IconButton } from "../widgets/Icon";
import { Menu, MenuItem } from "../widgets/Menu";
import { GALLERY } from "./address";
import { download } from "./Banners";

export interface Panes { picture: boolean; text: boolean; run: boolean }

export interface Actions {
  save: () => void;
  saveAs: () => void;
  run: () => void;
  help: () => void;
  showPanes: (panes: Partial<Panes>) => void;
}

function PaneSwitches({ panes, show }: { panes: Panes; show: Actions["showPanes"] }) {
  const { picture, text, run } = panes;
  // One of the first two always stays.
  return (
    <div className="switches" role="group" aria-label="Panes">
      <button aria-pressed={picture}
              onClick={() => show({ picture: !picture, text: text || picture })}>
        Picture
      </button>
      <button aria-pressed={text}
              onClick={() => show({ text: !text, picture: picture || text })}>
        Text
      </button>
      <button aria-pressed={run} onClick={() => show({ run: !run })}>Results</button>
    </div>
  );
}

export function Toolbar({ panes, actions }: { panes: Panes; actions: Actions }) {
  const { project, disk, runner } = useEditor();
  const { history, main } = project;
  const errors = project.files.flatMap(file => file.problems)
    .filter(({ severity }) => severity === "error").length;
  return (
    <header className="toolbar">
      <a className="home" href={GALLERY} title="All files and examples">
        <img src={logo} alt="" />Hitwarp
      </a>
      <h1>{main.name}</h1>
      <span className="saving">{disk.needsSaving ? "not saved" : "saved"}</span>
      <button className="quiet" title="Ctrl+S" onClick={actions.save}>Save</button>
      <Menu label="File" className="quiet">
        <MenuItem title="Save as…" onChoose={actions.saveAs} />
        <MenuItem title="Download" onChoose={() => download(project.shown)} />
        <MenuItem title="Open another" onChoose={() => { location.hash = GALLERY; }} />
      </Menu>
      <IconButton icon="undo" label="Undo" disabled={!history.canUndo}
                  onClick={() => project.undo()} />
      <IconButton icon="redo" label="Redo" disabled={!history.canRedo}
                  onClick={() => project.redo()} />
      <span className="gap" />
      {errors > 0 && (
        <button className="quiet errors" onClick={() => actions.showPanes({ text: true })}>
          <Icon name="error" />{errors === 1 ? "1 error" : `${errors} errors`}
        </button>
      )}
      <PaneSwitches panes={panes} show={actions.showPanes} />
      <IconButton icon="help" label="Keys" onClick={actions.help} />
      {runner.isRunning
        ? <button className="danger go" title="Ctrl+."
                  onClick={() => project.attempt(runner.stop())}>
            <Icon name="stop" />Stop
          </button>
        : <button className="primary go" title="Ctrl+Enter" onClick={actions.run}>
            <Icon name="play" />Run
          </button>}
    </header>
  );
}
