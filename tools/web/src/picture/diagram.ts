// What the picture of a type shows. It holds names and no locations, so it stays the same while
// the user types what does not show.
import type { Arrival, ComponentType, Part, Structure } from "../server/structure";
import { asCall } from "../state/expression";
import { isCommon, outwardCalls, typeNamed } from "../state/hierarchy";
import { nameOfLink } from "../state/selection";

export interface Target { part: string; provided: string }

/** A used service, or all direct calls of one provided service. */
export interface Port { name: string; target: Target | null; index: string | null }

export interface Column {
  /** Null for the BEGIN part. */
  service: string | null;
  isProvided: boolean;
  ports: Port[];
  arrivals: { index: number; text: string }[];
  siblings: string[];
}

export interface PartBox {
  name: string;
  type: string;
  /** Null unless it is an array. */
  size: string | null;
  control: string;
  isEnclosed: boolean;
  canEnter: boolean;
  provides: string[];
  /** What it, or a part of it, calls of the parts that it encloses. */
  calls: Target[];
}

export interface Diagram { name: string; kind: string; columns: Column[]; parts: PartBox[] }

export function arrivalText({ count, when, time }: Arrival): string {
  const many = count.text === "1" ? "" : `${count.text} `;
  const call = asCall(time?.text ?? "");
  if (when === "now") return `${count.text} at the start`;
  if (when === "every" && call?.name === "negexp") {
    return `${many && `${many}at `}Poisson (${call.values.join()})`;
  }
  return `${many}${when} ${time?.text ?? ""}`;
}

export function sizeOf({ isArray, bounds }: Part): string | null {
  if (!isArray) return null;
  if (!bounds) return "array";
  const { first, last, count } = bounds;
  if (count !== null) return `${count.toLocaleString("en-US")} ×`;
  return first.text === "1" ? `${last.text} ×` : `${first.text}..${last.text}`;
}

function portsOf(type: ComponentType, service: string | null, uses: string[]): Port[] {
  const ports = new Map<string, Port>(uses.map(name =>
    [name, { name, target: null, index: null }]));
  for (const link of type.links.filter(one => one.service === service)) {
    const { part, provided, use, index } = link;
    const name = nameOfLink(link);
    ports.set(name, { name, target: { part, provided }, index: use === null ? null : index });
  }
  return [...ports.values()];
}

function columnsOf(type: ComponentType): Column[] {
  const columns: Column[] = type.services.map(({ name, isProvided, uses, steps }) => ({
    service: name,
    isProvided,
    ports: portsOf(type, name, uses.map(use => use.name)),
    arrivals: type.arrivals.flatMap((arrival, index) => (
      arrival.service === name ? [{ index, text: arrivalText(arrival) }] : [])),
    siblings: [...new Set(steps.filter(({ kind, callee }) => kind === "sibling" && callee !== name)
      .map(({ callee }) => callee))],
  }));
  const ports = portsOf(type, null, []);
  const begin = { service: null, isProvided: false, ports, arrivals: [], siblings: [] };
  return ports.length > 0 ? [...columns, begin] : columns;
}

export function diagramOf(structure: Structure, type: ComponentType): Diagram {
  const known = new Map<string, Target[]>();
  // A name that is declared twice is an error, and gets one box.
  const parts = [...new Map(type.parts.map(part => [part.name, part])).values()].map(part => {
    const partType = typeNamed(structure, part.type);
    const calls = partType && !part.isEnclosed ? outwardCalls(structure, partType, known) : [];
    return { part, partType, calls };
  });
  const called = new Set([...type.links, ...parts.flatMap(({ calls }) => calls)]
    .map(({ part, provided }) => `${part}.${provided}`));
  return {
    name: type.name,
    kind: type.kind === "model" ? "model" : "component type",
    columns: columnsOf(type),
    parts: parts.map(({ part, partType, calls }) => ({
      name: part.name,
      type: part.type,
      size: sizeOf(part),
      control: part.arguments.map(({ text }) => text).join(", "),
      isEnclosed: part.isEnclosed,
      canEnter: partType?.kind === "component",
      provides: partType?.provides
        .filter(one => isCommon(partType, one) || called.has(`${part.name}.${one.name}`))
        .map(({ name }) => name) ?? [],
      calls,
    })),
  };
}
