// How to run the model, how the run goes, and what it gives.
import { useId } from "react";
import { useEditor } from "../state/editor";
import { isSweep, type Settings } from "../state/runner";
import { PlaceRow } from "../text/PlaceRow";
import { Group } from "../widgets/Field";
import { IconButton } from "../widgets/Icon";
import { Results } from "./Results";
import { pointOf, studyIn } from "./study";

const METHODS: Settings["method"][] = ["simulative", "analytical", "numerical"];
const STATES =
  { running: "Running", done: "Done", failed: "The run has failed", stopped: "Stopped" };

interface SettingProps {
  label: string;
  value: string;
  placeholder: string;
  /** With these it is a list, whose first entry is the placeholder. */
  options?: string[];
  badge?: string;
  onChange: (value: string) => void;
}

function Setting({ label, value, placeholder, options, badge, onChange }: SettingProps) {
  const id = useId();
  const common = { id, value, onChange: (event: { target: { value: string } }) => {
    onChange(event.target.value);
  } };
  return (
    <div className="row">
      <label htmlFor={id} title={label}>{label}</label>
      <div className="entry">
        {options ? (
          <select {...common}>
            <option value="">{placeholder}</option>
            {options.map(option => <option key={option}>{option}</option>)}
          </select>
        ) : <input {...common} placeholder={placeholder} spellCheck={false} autoComplete="off" />}
        {badge && <span className="badge">{badge}</span>}
      </div>
    </div>
  );
}

function SettingsForm() {
  const { project, runner } = useEditor();
  const { settings } = runner;
  const constants = project.structure?.constants ?? [];
  const typed = new Map(Object.entries(settings.constants));
  const cores = Array.from({ length: project.folder.start.cores - 1 }, (_, i) => String(i + 2));
  const bound = (key: Exclude<keyof Settings, "constants">) => (
    { value: settings[key], onChange: (value: string) => runner.configure({ [key]: value }) });
  return (
    <form className="form" aria-label="Settings of the run"
          onSubmit={event => { event.preventDefault(); void runner.run(); }}>
      {constants.length > 0 && (
        <Group title="Constants for this run">
          {constants.map(({ name, value }) => (
            <Setting key={name} label={name} value={typed.get(name) ?? ""}
                     placeholder={value?.text ?? ""}
                     badge={isSweep(typed.get(name) ?? "") ? "sweep" : undefined}
                     onChange={text => {
                       runner.configure({ constants: { ...settings.constants, [name]: text } });
                     }} />
          ))}
          <p className="hint">
            Several values make a sweep, as in <code>1,2,4</code> or <code>10..50:10</code>.
          </p>
        </Group>
      )}
      <Group title="Execution">
        <Setting label="Method" placeholder="the model's" options={METHODS}
                 {...bound("method")} />
        <Setting label="Cores" placeholder="1" options={cores} {...bound("lsms")} />
        <Setting label="Replications" placeholder="1" {...bound("replications")} />
        <Setting label="Until" placeholder="the model's end" {...bound("until")} />
        <Setting label="Seed" placeholder="1" {...bound("seed")} />
      </Group>
      <button hidden />
    </form>
  );
}

function Progress() {
  const { state } = useEditor().runner;
  return (
    <div className={`progress ${state?.state ?? ""}`}>
      <span role="status">{state ? STATES[state.state] : ""}</span>
      {state?.state === "running" && (
        <>
          <progress aria-label="Progress" value={state.fraction ?? undefined} />
          <span className="detail">{state.progress}</span>
        </>
      )}
    </div>
  );
}

function ResultChoice() {
  const { runner } = useEditor();
  const points = runner.latest ? studyIn(runner.latest).points : [];
  if (points.length < 2) return null;
  return (
    <select aria-label="The result to show" value={pointOf(runner.latest, runner.chosen)?.number}
            onChange={({ target }) => runner.choose(Number(target.value))}>
      {points.map(({ number, label }) => <option key={number} value={number}>{label}</option>)}
    </select>
  );
}

function Output() {
  const { state, revisions, latest, before, chosen } = useEditor().runner;
  const isOld = state?.report !== latest?.report;
  return (
    <div className="output" tabIndex={0} role="group" aria-label="Output">
      {!state && <p className="empty">Run the model to see its results here.</p>}
      {state && state.messages.length > 0 && (
        <ul className="places" aria-label="Messages of the run">
          {state.messages.map(({ severity, message, location }, i) => (
            <PlaceRow key={i} severity={severity} text={message} location={location}
                      revisions={revisions} />
          ))}
        </ul>
      )}
      {state?.output && (
        <details open={!pointOf(latest, chosen)?.result.measures.length}>
          <summary>What the model has written</summary>
          <pre>{state.output}</pre>
        </details>
      )}
      <div className={isOld ? "old" : ""}>
        {latest && <Results latest={latest} before={before} chosen={chosen} />}
      </div>
    </div>
  );
}

interface Props { isLarge: boolean; onResize: () => void; onClose: () => void }

export function RunPane({ isLarge, onResize, onClose }: Props) {
  return (
    <section className="run-pane" aria-label="Run">
      <header className="pane-bar"><h2>Settings</h2></header>
      <SettingsForm />
      <header className="pane-bar">
        <h2>Results</h2>
        <Progress />
        <ResultChoice />
        <IconButton icon={isLarge ? "down" : "up"} onClick={onResize}
                    label={isLarge ? "Make the results smaller" : "Make the results larger"} />
        <IconButton icon="close" label="Close the results" onClick={onClose} />
      </header>
      <Output />
    </section>
  );
}
