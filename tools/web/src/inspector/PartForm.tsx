// The form of a part.
import type { ComponentType, Part, Structure } from "../server/structure";
import { useEditor } from "../state/editor";
import { ownerOf, pathOf, topType, typeNamed } from "../state/hierarchy";
import { Field, Group } from "../widgets/Field";
import { Control } from "./Control";
import { ExpressionField, NameField } from "./fields";
import { Measures } from "./Measures";

const CONTROLS = ["schedule", "dispatch", "accept", "offer"];

interface Props { structure: Structure; type: ComponentType; part: Part }

function Size({ type, part: { name, bounds } }: Props) {
  const { project } = useEditor();
  if (bounds && bounds.first.text !== "1") {
    return (
      <>
        <ExpressionField label="First index" expression={bounds.first} />
        <ExpressionField label="Last index" expression={bounds.last} />
      </>
    );
  }
  const setCount = (text: string) => (
    project.edit({ op: "setCount", type: type.name, part: name, count: text || null }));
  return <Field label="Array of" value={bounds?.last.text ?? ""} placeholder="just one"
                onCommit={setCount} />;
}

function Arguments({ structure, type, part }: Props) {
  const { project } = useEditor();
  const parameters = typeNamed(structure, part.type)?.parameters ?? [];
  const textOf = (name: string) => part.arguments.find(one => one.parameter === name)?.text ?? "";
  const setter = (name: string) => (text: string | null) => project.edit(
    { op: "setArguments", type: type.name, part: part.name, arguments: { [name]: text } });
  const controls = CONTROLS.map(kind => (
    { kind, procedures: structure.controlProcedures.filter(one => one.kind === kind) }));
  return (
    <>
      {parameters.length > 0 && (
        <Group title="Parameters">
          {parameters.map(({ name, value }) => (
            <Field key={name} label={name} value={textOf(name)} placeholder={value?.text}
                   onCommit={text => setter(name)(text || null)} />
          ))}
        </Group>
      )}
      <Group title="Control">
        {controls.filter(({ kind, procedures }) => procedures.length > 1 || textOf(kind))
          .map(({ kind, procedures }) => (
            <Control key={kind} kind={kind} procedures={procedures} text={textOf(kind)}
                     set={setter(kind)} />
          ))}
      </Group>
    </>
  );
}

export function PartForm(props: Props) {
  const { focus } = useEditor();
  const { structure, part } = props;
  const { name } = part;
  const partType = typeNamed(structure, part.type);
  const owner = ownerOf(focus.levels, name);
  const isEvaluated = owner?.[0]?.type === topType(structure) && owner?.[0]?.type.kind === "model";
  return (
    <>
      <NameField selection={{ kind: "part", name }} name={name} />
      {!part.isEnclosed && <Size {...props} />}
      {part.isEnclosed && <p className="hint">It belongs to a component further out.</p>}
      <div className="buttons">
        {partType?.kind === "component" && (
          <button onClick={() => focus.enter(name)}>Open {part.type}</button>
        )}
        {part.isEnclosed && owner && (
          <button onClick={() => focus.goTo(pathOf(owner), { kind: "part", name })}>
            Go to its owner
          </button>
        )}
      </div>
      {!part.isEnclosed && <Arguments {...props} />}
      {isEvaluated && (
        <Measures structure={structure} type={partType} parts={[...pathOf(owner).parts, name]} />
      )}
    </>
  );
}
