// One of the four control procedures of a part.
import type { ControlProcedure, Parameter } from "../server/structure";
import { asCall, callText } from "../state/expression";
import { Choice, Field } from "../widgets/Field";

const capitalized = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

/** Those at the end that are empty are left to their defaults, if they have any. */
function completed(values: string[], parameters: Parameter[]): string[] {
  const count = parameters.findLastIndex(({ value }, i) => values[i] || value === null) + 1;
  return parameters.slice(0, count).map(({ value, suggestion }, i) => (
    values[i]?.length ? values[i] : value?.text ?? suggestion));
}

interface Props {
  kind: string;
  procedures: ControlProcedure[];
  text: string;
  set: (text: string | null) => Promise<unknown>;
}

export function Control({ kind, procedures, text, set }: Props) {
  const call = asCall(text);
  const procedure = procedures.find(({ name }) => name === call?.name);
  if (text !== "" && !procedure) {
    return <Field label={capitalized(kind)} value={text} onCommit={typed => set(typed || null)} />;
  }
  const values = call?.values ?? [];
  const names = procedures.map(({ name }) => name);
  const write = ({ name, parameters }: ControlProcedure, given: string[]) => (
    set(callText({ name, values: completed(given, parameters) })));
  const choose = (name: string) => {
    const chosen = procedures.find(one => one.name === name);
    return chosen ? write(chosen, []) : set(null);
  };
  return (
    <div role="group" aria-label={capitalized(kind)} className="procedure">
      <Choice label={capitalized(kind)} value={procedure?.name ?? ""} onChoose={choose}
              options={["", ...names].map(name => [name, name || "default"])} />
      {procedure?.parameters.map(({ name, value }, i, all) => (
        <Field key={name} label={name} value={values[i] ?? ""} placeholder={value?.text}
               onCommit={typed => (
                 write(procedure, all.map((_, j) => j === i ? typed : values[j] ?? "")))} />
      ))}
      {procedure && <p className="hint">{procedure.description}</p>}
    </div>
  );
}
