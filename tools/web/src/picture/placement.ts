// Places boxes in layers, callers above what they call.
import { graphlib, layout } from "@dagrejs/dagre";
import { type Box, OWNER } from "./boxes";

/** Dagre takes too long for more, and puts them all in one row. */
export const MOST_IN_LAYERS = 24;
const GAP = 32;
const LAYER_GAP = 58;

export interface Point { x: number; y: number }

/** Where an arrow passes a layer that it has no business in. */
export interface Passage { x: number; top: number; bottom: number }

export interface Placement {
  corners: Map<string, Point>;
  passagesOf: (from: string, to: string) => Passage[];
}

interface Placed extends Point { width: number; height: number }

function inLayers(boxes: Box[], pairs: [string, string][]): Placement {
  // Dagre keeps its nodes in plain objects, where a name such as "constructor" is taken.
  const key = (id: string) => `box ${id}`;
  const graph = new graphlib.Graph();
  graph.setGraph({ nodesep: GAP, ranksep: LAYER_GAP, edgesep: GAP });
  for (const { id, width, height } of boxes) graph.setNode(key(id), { width, height });
  for (const [from, to] of pairs) graph.setEdge(key(from), key(to), {});
  layout(graph, { disableOptimalOrderHeuristic: pairs.every(([from]) => from === OWNER) });

  const placed = boxes.map(({ id }) => ({ id, ...graph.node(key(id)) as Placed }));
  const heights = new Map<number, number>();
  for (const { y, height } of placed) heights.set(y, Math.max(height, heights.get(y) ?? 0));
  const topAt = (y: number) => y - (heights.get(y) ?? 0) / 2;
  return {
    corners: new Map(placed.map(({ id, x, y, width }) => [id, { x: x - width / 2, y: topAt(y) }])),
    passagesOf: (from, to) => ((graph.edge(key(from), key(to)) as { points: Point[] }).points)
      .slice(1, -1).filter(({ y }) => heights.has(y))
      .map(({ x, y }) => ({ x, top: topAt(y), bottom: 2 * y - topAt(y) })),
  };
}

function inGrid([owner, ...parts]: Box[]): Placement {
  const columns = Math.ceil(Math.sqrt(parts.length));
  const width = Math.max(...parts.map(box => box.width)) + GAP;
  const height = Math.max(...parts.map(box => box.height)) + LAYER_GAP;
  const top = (owner?.height ?? 0) + 2 * LAYER_GAP;
  const corners = new Map(parts.map(({ id }, i) => (
    [id, { x: (i % columns) * width, y: top + Math.floor(i / columns) * height }])));
  corners.set(OWNER, { x: (columns * width - GAP - (owner?.width ?? 0)) / 2, y: 0 });
  return { corners, passagesOf: () => [] };
}

/** The owner is the first box. A pair is a caller and what it calls. */
export function place(boxes: Box[], pairs: [string, string][]): Placement {
  return boxes.length - 1 > MOST_IN_LAYERS ? inGrid(boxes) : inLayers(boxes, pairs);
}
