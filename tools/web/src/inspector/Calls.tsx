// What a service does and uses: its steps, its bindings, and the menu that adds a call.
import type { ComponentType, Service, Step, Structure, Use } from "../server/structure";
import type { Provider } from "../state/drawing";
import { useEditor } from "../state/editor";
import { isCommon, type Level, shareableParts, typeNamed } from "../state/hierarchy";
import { linkNamed } from "../state/selection";
import { Card, Choice } from "../widgets/Field";
import { Menu, MenuHeading, MenuItem } from "../widgets/Menu";
import { AmountFields, ExpressionField, RemoveButton } from "./fields";

const DELAYS = { hold: "Waits for a time", spend: "Works in this component, at its speed" };

const nameOf = ({ part, provided }: Provider) => `${part.name}.${provided}`;

/** The services of own parts, and of those further out that could be shared. */
function providersFor(structure: Structure, levels: Level[]): Provider[] {
  return [...levels.at(-1)?.type.parts ?? [], ...shareableParts(levels)].flatMap(part => {
    const type = typeNamed(structure, part.type);
    return type?.provides.filter(service => isCommon(type, service))
      .map(({ name }) => ({ part, provided: name })) ?? [];
  });
}

export function StepCard({ step }: { step: Step }) {
  const { kind, callee, index, location } = step;
  const isDelay = kind === "hold" || kind === "spend";
  return (
    <Card title={callee}
          tool={<RemoveButton what={callee} edit={{ op: "deleteStep", at: location }} />}>
      {index && <ExpressionField label="Element" expression={index} />}
      {step.arguments.map((argument, i) => (
        isDelay || argument.parameter === "amount"
          ? <AmountFields key={i} label={kind === "hold" ? "Time" : "Amount"}
                          expression={argument} />
          : <ExpressionField key={i} label={argument.parameter} expression={argument} />
      ))}
    </Card>
  );
}

interface Props { structure: Structure; type: ComponentType; service: Service }

export function AddStep({ structure, type, service: { name: service } }: Props) {
  const { project, focus, drawing } = useEditor();
  const providers = providersFor(structure, focus.levels);
  return (
    <Menu label="Add a step" focusName="connect">
      {providers.length > 0 && <MenuHeading>Call</MenuHeading>}
      {providers.map(provider => (
        <MenuItem key={nameOf(provider)} title={nameOf(provider)}
                  aside={type.parts.includes(provider.part) ? provider.part.type : "further out"}
                  onChoose={() => project.attempt(drawing.connect({ type, service }, provider))} />
      ))}
      <MenuHeading>Take time</MenuHeading>
      {(["hold", "spend"] as const).map(kind => (
        <MenuItem key={kind} title={kind} note={DELAYS[kind]} onChoose={() => {
          project.attempt(project.edit({ op: "addDelay", type: type.name, service, kind }));
        }} />
      ))}
    </Menu>
  );
}

export function Binding({ structure, type, service, use }: Props & { use: Use }) {
  const { focus, drawing } = useEditor();
  const link = linkNamed(type, service.name, use.name);
  const value = link ? `${link.part}.${link.provided}` : "";
  const providers = providersFor(structure, focus.levels);
  const names = [...new Set([value, ...providers.map(nameOf)])];
  async function bind(name: string) {
    const provider = providers.find(one => nameOf(one) === name);
    if (provider) await drawing.connect({ type, service: service.name, use: use.name }, provider);
  }
  return <Choice label={use.name} value={value} focusName="connect" onChoose={bind}
                 options={names.map(name => [name, name || "not bound"])} />;
}
