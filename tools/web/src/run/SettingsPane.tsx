// How to run the model. None of it changes the text.
import { useId } from "react";
import { useEditor } from "../state/editor";
import { isSweep, type Settings } from "../state/runner";
import { Group } from "../widgets/Field";

const METHODS: Settings["method"][] = ["simulative", "analytical", "numerical"];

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
    <form className="form" onSubmit={event => { event.preventDefault(); void runner.run(); }}>
      {constants.length > 0 && (
        <Group title="Constants">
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

export function SettingsPane() {
  return (
    <aside className="settings" aria-label="Settings">
      <header className="pane-bar"><h2>Settings of the run</h2></header>
      <SettingsForm />
    </aside>
  );
}
