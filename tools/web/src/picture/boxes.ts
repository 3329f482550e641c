// The sizes of boxes, and the cells in them: services on top, the name, used services below.
import { type Selection, WHOLE } from "../state/selection";
import type { Column, Diagram, PartBox, Port, Target } from "./diagram";

export const ROW = 26;
export const ARRIVAL_RISE = 62;
const LEAST_WIDTH = 132;
const WIDTH_WITH_LOAD = 172;
const MOST_TEXT_WIDTH = 190;
const PADDING = 22;
const PLUG_WIDTH = 28;

export interface Rect { x: number; y: number; width: number; height: number }

/** `part` is null for the type that is shown. */
export interface Origin { part: string | null; service: string; use?: string }

/** Its place is within its box. */
export interface Cell extends Rect {
  id: string;
  kind: "provided" | "internal" | "used" | "unbound" | "plug" | "arrival" | "name";
  text: string;
  selection: Selection;
  /** What calls, if one can drag from here. */
  origin?: Origin;
  /** The service that a drop here would call. */
  provided?: string;
  /** Where its arrow leads. */
  target?: Target | null;
  index?: string | null;
}

export interface Box extends Rect { id: string; part: PartBox | null; cells: Cell[] }

export const OWNER = "@owner";

/** Where a part is, for the ports to line up with their targets. */
export type PlaceOf = (target: Target | null) => number;

const ruler = document.createElement("canvas").getContext("2d");
const widths = new Map<string, number>();

function measure(text: string, font: string): number {
  if (ruler) ruler.font = `${font} system-ui, sans-serif`;
  return ruler?.measureText(text).width ?? 7 * text.length;
}

function widthOf(text: string, font = "12px"): number {
  const width = widths.get(font + text) ?? measure(text, font);
  widths.set(font + text, width);
  return Math.ceil(Math.min(width, MOST_TEXT_WIDTH)) + PADDING;
}

const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
const total = (cells: { width: number }[]) => sum(cells.map(cell => cell.width));

type Content = Omit<Cell, keyof Rect>;

function cell(content: Content, width = widthOf(content.text)): Cell {
  return { ...content, x: 0, y: 0, width, height: ROW };
}

/** Stretches cells over a width. A plug stays small beside others. */
function fillRow(cells: Cell[], x: number, y: number, width: number): Cell[] {
  const stretches = (one: Cell) => one.kind !== "plug" || cells.length === 1;
  const extra = (width - total(cells)) / cells.filter(stretches).length;
  let left = x;
  return cells.map(one => {
    const placed = { ...one, x: left, y, width: one.width + (stretches(one) ? extra : 0) };
    left += placed.width;
    return placed;
  });
}

function inOrder(cells: Cell[], placeOf: PlaceOf): Cell[] {
  return [...cells].sort((a, b) => placeOf(a.target ?? null) - placeOf(b.target ?? null));
}

export function partBox(part: PartBox, hasLoad: boolean, placeOf: PlaceOf): Box {
  const selection = { kind: "part", name: part.name } as const;
  const top = part.provides.map(service => cell({
    id: `provided:${part.name}.${service}`, kind: "provided", text: service, selection,
    provided: service,
    origin: part.canEnter && !part.isEnclosed ? { part: part.name, service } : undefined,
  }));
  const bottom = inOrder(part.calls.map(target => {
    const text = `${target.part}.${target.provided}`;
    return cell({ id: `call:${part.name}:${text}`, kind: "used", text, selection, target });
  }), placeOf);
  const width = Math.max(
    hasLoad ? WIDTH_WITH_LOAD : LEAST_WIDTH, total(top), total(bottom), widthOf(part.control),
    widthOf(part.name, "600 14px") + (part.canEnter ? 40 : 0),
    widthOf(`${part.size ?? ""}  ${part.type}${part.isEnclosed ? ", shared" : ""}`));
  const name: Cell = {
    id: `part:${part.name}`, kind: "name", text: part.name, selection, x: 0, width,
    y: top.length > 0 ? ROW : 0, height: 50 + (part.control ? 17 : 0) + (hasLoad ? 30 : 0),
  };
  const floor = name.y + name.height;
  return {
    id: part.name, part, x: 0, y: 0, width, height: floor + (bottom.length > 0 ? ROW : 0),
    cells: [...fillRow(top, 0, 0, width), name, ...fillRow(bottom, 0, floor, width)],
  };
}

function portCell(service: string | null, { name, target, index }: Port): Cell {
  const isUse = service !== null && !name.includes(".");
  return cell({
    id: `link:${service ?? ""}:${name}`, kind: target ? "used" : "unbound", text: name, target,
    index, selection: { kind: "link", service, name },
    origin: isUse ? { part: null, service, use: name } : undefined,
  });
}

function cellsOfColumn({ service, isProvided, ports, arrivals }: Column, placeOf: PlaceOf) {
  const selection: Selection = service === null ? WHOLE : { kind: "service", name: service };
  const origin = service === null ? undefined : { part: null, service };
  const plug = cell({ id: `plug:${service ?? ""}`, kind: "plug", text: "+", selection, origin },
                    PLUG_WIDTH);
  const top = [cell({ id: `service:${service ?? ""}`, kind: isProvided ? "provided" : "internal",
                      text: service ?? "BEGIN", selection, origin })];
  const bottom = [...inOrder(ports.map(port => portCell(service, port)), placeOf),
                  ...origin ? [plug] : []];
  const above = arrivals.map(({ index, text }) => cell(
    { id: `arrival:${index}`, kind: "arrival", text, selection: { kind: "arrival", index } }));
  const width = Math.max(total(top), total(bottom), total(above) + 8 * above.length, 72);
  return { top, bottom, above, width };
}

function centreRow(cells: Cell[], x: number, width: number): Cell[] {
  return fillRow(cells, x, -ARRIVAL_RISE, width).map((placed, i) => {
    const own = cells[i]?.width ?? 0;
    return { ...placed, x: placed.x + (placed.width - own) / 2, width: own };
  });
}

export function ownerBox(diagram: Diagram, placeOf: PlaceOf): Box {
  const columns = diagram.columns.map(column => cellsOfColumn(column, placeOf));
  const width = Math.max(total(columns), 200, widthOf(diagram.name, "600 14px"));
  const rim = columns.length > 0 ? ROW : 0;
  const name: Cell = { id: "type", kind: "name", text: diagram.name, selection: WHOLE,
                       x: 0, y: rim, width, height: 50 };
  const cells = [name];
  let x = 0;
  for (const { top, bottom, above, width: least } of columns) {
    const own = least * width / total(columns);
    cells.push(...centreRow(above, x, own), ...fillRow(top, x, 0, own),
               ...fillRow(bottom, x, rim + name.height, own));
    x += own;
  }
  return { id: OWNER, part: null, x: 0, y: 0, width, height: name.height + 2 * rim, cells };
}
