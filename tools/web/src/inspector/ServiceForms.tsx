// The forms of a service, of one of its arrows, and of an arrival.
import type { Arrival, ComponentType, Service, Structure } from "../server/structure";
import { useEditor } from "../state/editor";
import { linkNamed } from "../state/selection";
import { Card, Group } from "../widgets/Field";
import { AddArrival, ArrivalFields } from "./Arrivals";
import { AddStep, Binding, StepCard } from "./Calls";
import { NameField, RemoveButton } from "./fields";

interface Props { structure: Structure; type: ComponentType }

function Provided({ type, service }: { type: ComponentType; service: Service }) {
  const { project } = useEditor();
  const set = (isProvided: boolean) => (
    project.edit({ op: "setProvided", type: type.name, service: service.name, isProvided }));
  return (
    <label className="check">
      <input type="checkbox" checked={service.isProvided}
             onChange={({ target }) => project.attempt(set(target.checked))} />
      Provided to other components
    </label>
  );
}

export function ServiceForm(props: Props & { service: Service }) {
  const { type, service } = props;
  const { name, steps, uses } = service;
  return (
    <>
      <NameField selection={{ kind: "service", name }} name={name} />
      {type.kind === "component" && <Provided type={type} service={service} />}
      <Group title="Steps">
        {steps.map((step, i) => <StepCard key={i} step={step} />)}
        <AddStep {...props} />
      </Group>
      {uses.length > 0 && (
        <Group title="Bindings">
          {uses.map(use => <Binding key={use.name} {...props} use={use} />)}
        </Group>
      )}
      <Group title="Arrivals">
        {type.arrivals.filter(arrival => arrival.service === name).map((arrival, i) => (
          <Card key={i} title={arrival.creator ? `from ${arrival.creator}` : "from the start"}
                tool={<RemoveButton what="these arrivals"
                                    edit={{ op: "deleteArrival", at: arrival.location }} />}>
            <ArrivalFields arrival={arrival} />
          </Card>
        ))}
        <AddArrival service={name} />
      </Group>
    </>
  );
}

interface LinkProps extends Props { caller: string | null; name: string }

export function LinkForm({ name, caller, ...props }: LinkProps) {
  const service = props.type.services.find(one => one.name === caller);
  const use = service?.uses.find(one => one.name === name);
  const link = linkNamed(props.type, caller, name);
  return (
    <>
      <p className="hint">
        {caller ?? "The BEGIN part"}
        {link ? ` calls ${link.provided} of ${link.part}.` : " uses this, but nothing provides it."}
      </p>
      {service && use && (
        <Group title="Binding"><Binding {...props} service={service} use={use} /></Group>
      )}
      {service && (
        <Group title="Calls">
          {service.steps.filter(step => step.callee === name)
            .map((step, i) => <StepCard key={i} step={step} />)}
        </Group>
      )}
    </>
  );
}

/** Users who think are a service that waits and calls, so its waiting is offered here too. */
export function ArrivalForm({ type, arrival }: { type: ComponentType; arrival: Arrival }) {
  const steps = type.services.find(({ name }) => name === arrival.service)?.steps ?? [];
  const pauses = arrival.when === "now" ? steps.filter(({ kind }) => kind === "hold") : [];
  return (
    <>
      <ArrivalFields arrival={arrival} />
      {pauses.length > 0 && (
        <Group title="Think time">
          {pauses.map((step, i) => <StepCard key={i} step={step} />)}
        </Group>
      )}
    </>
  );
}
