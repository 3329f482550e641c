// What can be selected in the picture of a type, and where each is in the text.
import type { ComponentType, Declared, Link, Location, Position } from "../server/structure";

export type Selection =
  | { kind: "type" }
  | { kind: "part" | "service"; name: string }
  /** `name` is that of a used service, or such as "cpu.request". */
  | { kind: "link"; service: string | null; name: string }
  | { kind: "arrival"; index: number };

export const WHOLE: Selection = { kind: "type" };

export function keyOf(selection: Selection): string {
  switch (selection.kind) {
    case "type": return "type";
    case "arrival": return `arrival:${selection.index}`;
    case "link": return `link:${selection.service ?? ""}:${selection.name}`;
    default: return `${selection.kind}:${selection.name}`;
  }
}

export function nameOfLink({ use, part, provided }: Link): string {
  return use ?? `${part}.${provided}`;
}

export function linkNamed(type: ComponentType, service: string | null,
                          name: string): Link | undefined {
  return type.links.find(link => link.service === service && nameOfLink(link) === name);
}

export interface Occurrence { selection: Selection; location: Location }

/** The first of a selection is where it is shown. Parts of one declaration differ by name alone. */
export function occurrencesIn(type: ComponentType): Occurrence[] {
  const at = (selection: Selection, location: Location | null) => (
    location ? [{ selection, location }] : []);
  const declared = (kind: "part" | "service") => ({ name, location, nameLocation }: Declared) => (
    [...at({ kind, name }, location), ...at({ kind, name }, nameLocation)]);
  return [
    ...at(WHOLE, type.nameLocation),
    ...at(WHOLE, type.location),
    ...type.parts.flatMap(declared("part")),
    ...[...type.services, ...type.provides].flatMap(declared("service")),
    ...type.links.flatMap(link => (
      at({ kind: "link", service: link.service, name: nameOfLink(link) }, link.location))),
    ...type.services.flatMap(({ name: service, uses, steps }) => [
      ...uses.flatMap(({ name, location }) => at({ kind: "link", service, name }, location)),
      ...steps.filter(({ kind }) => kind === "use" || kind === "direct")
        .flatMap(({ callee, location }) => at({ kind: "link", service, name: callee }, location)),
    ]),
    ...type.arrivals.flatMap(({ location }, index) => at({ kind: "arrival", index }, location)),
  ];
}

function compare(a: Position, b: Position): number {
  return a.line - b.line || a.character - b.character;
}

export function holds({ range }: Location, position: Position): boolean {
  return compare(range.start, position) <= 0 && compare(position, range.end) <= 0;
}

export function innermost(occurrences: Occurrence[]): Occurrence | undefined {
  return [...occurrences].sort(({ location: { range: a } }, { location: { range: b } }) => (
    compare(b.start, a.start) || compare(a.end, b.end)))[0];
}
