// Moves the selection through the picture by the arrow keys.
import { keyOf } from "../state/selection";
import type { Cell, Rect } from "./boxes";
import type { Layout } from "./layout";

const DIRECTIONS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1],
};

/** The cells that stand for a selection, with their places in the whole picture. */
export function stopsOf({ boxes }: Layout): Cell[] {
  return boxes.flatMap(box => box.cells.filter(cell => cell.id === keyOf(cell.selection))
    .map(cell => ({ ...cell, x: box.x + cell.x, y: box.y + cell.y })));
}

function centreOf({ x, y, width, height }: Rect): [number, number] {
  return [x + width / 2, y + height / 2];
}

/** Up and down lead to the next row, and left and right along it, so every stop can be reached. */
export function nextStop(stops: Cell[], from: Cell, key: string): Cell | undefined {
  const [dx, dy] = DIRECTIONS[key] ?? [0, 0];
  const [x] = centreOf(from);
  const isBeside = (stop: Cell) => stop.y < from.y + from.height && from.y < stop.y + stop.height;
  const sideways = (stop: Cell) => centreOf(stop)[0] - x;
  const isAhead = (stop: Cell) => (
    isBeside(stop) ? dx * sideways(stop) > 0 : dy * (stop.y - from.y) > 0);
  return stops.filter(isAhead).sort((a, b) => (
    dy * (a.y - b.y) || Math.abs(sideways(a)) - Math.abs(sideways(b))))[0];
}
