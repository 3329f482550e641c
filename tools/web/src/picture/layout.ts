// Lays a diagram out as boxes and arrows.
import type { Selection } from "../state/selection";
import { ARRIVAL_RISE, type Box, type Cell, OWNER, ownerBox, partBox, type PlaceOf, type Rect }
  from "./boxes";
import type { Diagram } from "./diagram";
import { MOST_IN_LAYERS, type Passage, place, type Placement, type Point } from "./placement";

const HEAD = 7;
const ARC_RISE = 30;

export interface Arrow {
  id: string;
  from: string;
  to: string;
  kind: "call" | "shared" | "contains" | "arrival";
  path: string;
  /** The outline of its head, or of the diamond at its start. */
  tip: string;
  label: (Point & { text: string }) | null;
  selection: Selection;
}

export interface Layout { boxes: Box[]; arrows: Arrow[]; bounds: Rect }

export function topOf(box: Rect, cell: Rect): Point {
  return { x: box.x + cell.x + cell.width / 2, y: box.y + cell.y };
}

function bottomOf(box: Rect, cell: Rect): Point {
  const { x, y } = topOf(box, cell);
  return { x, y: y + cell.height };
}

/** It leaves downwards and arrives downwards. */
function curve(from: Point, to: Point): string {
  const reach = to.y > from.y ? (to.y - from.y) * 0.6 : 70;
  return `C${from.x} ${from.y + reach} ${to.x} ${to.y - reach} ${to.x} ${to.y}`;
}

function pathThrough(from: Point, passages: Passage[], to: Point): string {
  let [path, last] = [`M${from.x} ${from.y}`, from];
  for (const { x, top, bottom } of to.y > from.y ? passages : []) {
    path += `${curve(last, { x, y: top })}V${bottom}`;
    last = { x, y: bottom };
  }
  return path + curve(last, to);
}

const beforeHead = ({ x, y }: Point) => ({ x, y: y - HEAD });
const headAt = ({ x, y }: Point) => `M${x} ${y}l-4 -${HEAD + 1}h8z`;

interface Call { from: Box; port: Cell; to: Box; service: Cell }

function callsAmong(boxes: Box[]): Call[] {
  const byId = new Map(boxes.map(box => [box.id, box]));
  return boxes.flatMap(from => from.cells.flatMap(port => {
    const to = port.target && byId.get(port.target.part);
    const service = to?.cells.find(cell => cell.provided === port.target?.provided);
    return to && service ? [{ from, port, to, service }] : [];
  }));
}

/** Arrows to one service arrive side by side, in the order in which they leave. */
function endOf(call: Call, calls: Call[]): Point {
  const startOf = ({ from, port }: Call) => topOf(from, port).x;
  const rivals = calls.filter(({ service }) => service === call.service)
    .sort((a, b) => startOf(a) - startOf(b));
  const gap = Math.min(16, call.service.width / (rivals.length + 1));
  const { x, y } = topOf(call.to, call.service);
  return { x: x + gap * (rivals.indexOf(call) - (rivals.length - 1) / 2), y };
}

function callArrow(call: Call, calls: Call[], { passagesOf }: Placement): Arrow {
  const { from, port, to } = call;
  const [start, end] = [bottomOf(from, port), endOf(call, calls)];
  return {
    id: port.id, from: from.id, to: to.id, selection: port.selection,
    kind: from.part || to.part?.isEnclosed ? "shared" : "call",
    path: pathThrough(start, passagesOf(from.id, to.id), beforeHead(end)),
    tip: headAt(end),
    label: port.index ? { x: start.x + 6, y: start.y + 14, text: `[${port.index}]` } : null,
  };
}

/** The line leaves between two cells, so that it seems to belong to none. */
function containment(owner: Box, part: Box, { passagesOf }: Placement): Arrow {
  const end = { x: part.x + part.width / 2, y: part.y };
  const isLeft = end.x < owner.x + owner.width / 2;
  const x = owner.cells.length === 1 ? owner.width / 2 : isLeft ? 10 : owner.width - 10;
  const start = { x: owner.x + x, y: owner.y + owner.height };
  const isEnclosed = part.part?.isEnclosed;
  return {
    id: `contains:${part.id}`, from: OWNER, to: part.id, kind: isEnclosed ? "shared" : "contains",
    path: pathThrough(start, passagesOf(OWNER, part.id), end),
    tip: isEnclosed ? "" : `M${start.x} ${start.y}l4 6l-4 6l-4 -6z`,
    label: null, selection: { kind: "part", name: part.id },
  };
}

/** Arrivals, and calls of one service by another. */
function arrowsAbove(owner: Box, { columns }: Diagram): Arrow[] {
  const cells = new Map(owner.cells.map(cell => [cell.id, cell]));
  const common = { from: OWNER, to: OWNER, label: null };
  return columns.flatMap(({ service, arrivals, siblings }) => {
    const own = cells.get(`service:${service ?? ""}`);
    if (!own) return [];
    const arriving = arrivals.flatMap(({ index }) => cells.get(`arrival:${index}`) ?? []);
    const called = siblings.flatMap(name => cells.get(`service:${name}`) ?? []);
    return [...arriving.map((cell): Arrow => {
      const [start, end] = [bottomOf(owner, cell), { x: topOf(owner, cell).x, y: owner.y }];
      return { ...common, id: cell.id, kind: "arrival", selection: cell.selection,
               path: `M${start.x} ${start.y}V${end.y - HEAD}`, tip: headAt(end) };
    }), ...called.map((cell): Arrow => {
      const inward = Math.sign(cell.x - own.x) * 20;
      const [start, end] = [topOf(owner, own).x + inward, topOf(owner, cell).x - inward];
      const [y, peak] = [owner.y, owner.y - ARC_RISE];
      return { ...common, id: `${own.id}>${cell.id}`, kind: "call", selection: own.selection,
               path: `M${start} ${y}C${start} ${peak} ${end} ${peak} ${end} ${y - HEAD}`,
               tip: headAt({ x: end, y }) };
    })];
  });
}

function boundsOf(boxes: Box[], hasArrivals: boolean): Rect {
  const x = Math.min(...boxes.map(box => box.x));
  const y = Math.min(...boxes.map(box => box.y)) - (hasArrivals ? ARRIVAL_RISE : 0);
  return { x, y, width: Math.max(...boxes.map(box => box.x + box.width)) - x,
           height: Math.max(...boxes.map(box => box.y + box.height)) - y };
}

function placeOfTargets(boxes: Box[], corners: Placement["corners"]): PlaceOf {
  const places = new Map(boxes.flatMap(({ id, cells }) => cells.map(
    ({ provided = "", x }) => [`${id}.${provided}`, (corners.get(id)?.x ?? 0) + x])));
  return target => (target && places.get(`${target.part}.${target.provided}`)) ?? Number.MAX_VALUE;
}

/** `loaded` are the parts that need room for a load. */
export function layOut(diagram: Diagram, loaded: string[]): Layout {
  const boxesWith = (placeOf: PlaceOf) => [
    ownerBox(diagram, placeOf),
    ...diagram.parts.map(part => partBox(part, loaded.includes(part.name), placeOf))];
  const unplaced = boxesWith(() => 0);
  const pairs = callsAmong(unplaced).map(({ from, to }): [string, string] => [from.id, to.id]);
  const called = new Set(pairs.map(([, to]) => to));
  const loose = diagram.parts.map(({ name }) => name).filter(name => !called.has(name));
  for (const id of loose) pairs.push([OWNER, id]);
  const placement = place(unplaced, pairs);

  const { corners } = placement;
  const boxes = boxesWith(placeOfTargets(unplaced, corners))
    .map(box => ({ ...box, ...corners.get(box.id) }));
  const [owner] = boxes as [Box];
  const calls = callsAmong(boxes);
  const hanging = diagram.parts.length > MOST_IN_LAYERS ? [] : loose;
  return {
    boxes,
    arrows: [...boxes.filter(box => hanging.includes(box.id))
               .map(box => containment(owner, box, placement)),
             ...calls.map(call => callArrow(call, calls, placement)),
             ...arrowsAbove(owner, diagram)],
    bounds: boundsOf(boxes, diagram.columns.some(({ arrivals }) => arrivals.length > 0)),
  };
}
