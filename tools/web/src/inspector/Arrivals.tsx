// How the processes of a service come about.
import type { Arrival } from "../server/structure";
import type { ArrivalKind } from "../state/drawing";
import { useEditor } from "../state/editor";
import { Menu, MenuItem } from "../widgets/Menu";
import { AmountFields, ExpressionField } from "./fields";

const KINDS: [ArrivalKind, string, string][] = [
  ["open", "Open stream", "Poisson arrivals, whatever the system does"],
  ["closed", "Users who think", "A fixed number, who wait for each answer and then think"],
  ["once", "Once at the start", "A number of processes at time 0"],
];

export function ArrivalFields({ arrival: { count, when, time } }: { arrival: Arrival }) {
  const label = when.charAt(0).toUpperCase() + when.slice(1);
  const Fields = when === "every" || when === "after" ? AmountFields : ExpressionField;
  return (
    <>
      {time && <Fields label={label} expression={time} />}
      <ExpressionField label={when === "now" ? "Processes" : "At a time"} expression={count} />
    </>
  );
}

export function AddArrival({ service }: { service: string }) {
  const { project, drawing } = useEditor();
  return (
    <Menu label="Add arrivals">
      {KINDS.map(([kind, title, note]) => (
        <MenuItem key={kind} title={title} note={note}
                  onChoose={() => project.attempt(drawing.addArrival(service, kind))} />
      ))}
    </Menu>
  );
}
