// Draws a box and an arrow, as React Flow's node and edge.
import { type Edge, type EdgeProps, Handle, type Node, type NodeProps, Position }
  from "@xyflow/react";
import { memo } from "react";
import { useEditor } from "../state/editor";
import { Icon } from "../widgets/Icon";
import { classes } from "../widgets/classes";
import type { Box, Cell } from "./boxes";
import type { PartBox } from "./diagram";
import type { Arrow } from "./layout";
import type { Gauge } from "./loads";

/** `selected` is the id of one of its cells. */
export type BoxNode = Node<{ box: Box; kind: string; gauge?: Gauge; selected: string | null }>;
export type ArrowEdge = Edge<{ arrow: Arrow; isSelected: boolean }>;

const WARM = 0.6;
const HOT = 0.85;

const HINTS: Partial<Record<Cell["kind"], string>> = {
  plug: "Drag onto a part to call it",
  unbound: "Not bound. Drag onto a part to bind it",
};

function heatOf({ share, isBottleneck }: Gauge): string {
  if (share === null) return isBottleneck ? "hot" : "";
  return share >= HOT ? "hot" : share >= WARM || isBottleneck ? "warm" : "cool";
}

function GaugeView({ gauge }: { gauge: Gauge }) {
  const width = `${100 * Math.min(gauge.share ?? 0, 1)}%`;
  return (
    <div className="gauge" title={gauge.title}>
      {gauge.share !== null && <div className="meter"><i style={{ width }} /></div>}
      <span>{gauge.text}</span>
    </div>
  );
}

function PartName({ part, gauge }: { part: PartBox; gauge?: Gauge }) {
  const { focus } = useEditor();
  return (
    <>
      <strong>{part.name}</strong>
      <span>{part.size && <b>{part.size} </b>}{part.type}{part.isEnclosed && ", shared"}</span>
      {part.control && <span className="control">{part.control}</span>}
      {gauge && <GaugeView gauge={gauge} />}
      {part.canEnter && (
        <button className="enter icon" tabIndex={-1} title="Open (Enter)"
                aria-label={`Open ${part.name}`}
                onClick={event => { event.stopPropagation(); focus.enter(part.name); }}>
          <Icon name="enter" />
        </button>
      )}
    </>
  );
}

/** A new layout makes all boxes anew, though few differ. */
function looksTheSame(before: NodeProps<BoxNode>, now: NodeProps<BoxNode>): boolean {
  return before.data === now.data || JSON.stringify(before.data) === JSON.stringify(now.data);
}

export const BoxView = memo(function BoxView({ data }: NodeProps<BoxNode>) {
  const { focus } = useEditor();
  const { box, kind, gauge, selected } = data;
  const { part } = box;
  const isSelected = box.cells.some(({ id, kind }) => id === selected && kind === "name");
  const contentOf = (cell: Cell) => cell.kind !== "name" ? <span>{cell.text}</span>
    : part ? <PartName part={part} gauge={gauge} />
    : <><strong>{cell.text}</strong><span>{kind}</span></>;
  return (
    <div data-part={part?.name} onDoubleClick={() => { if (part) focus.enter(part.name); }}
         className={classes("box", !part && "owner", part?.size && "array", gauge && heatOf(gauge),
                            part?.isEnclosed && "enclosed", isSelected && "selected")}>
      {gauge?.isBottleneck && <span className="flag">bottleneck</span>}
      {box.cells.map(cell => (
        <div key={cell.id} id={cell.id} role="button" aria-current={cell.id === selected}
             className={classes("cell", cell.kind, cell.x > 0 && "further")}
             style={{ left: cell.x, top: cell.y, width: cell.width, height: cell.height }}
             title={HINTS[cell.kind] ?? cell.text} data-provided={cell.provided}
             onClick={() => focus.select(cell.selection)}>
          {contentOf(cell)}
          {cell.origin && <Handle id={cell.id} type="source" position={Position.Bottom} />}
        </div>
      ))}
      <Handle id="out" type="source" position={Position.Bottom} isConnectable={false} hidden />
      <Handle id="in" type="target" position={Position.Top} isConnectable={false} hidden />
    </div>
  );
}, looksTheSame);

export const ArrowView = memo(function ArrowView({ data }: EdgeProps<ArrowEdge>) {
  if (!data) return null;
  const { id, kind, path, tip, label } = data.arrow;
  return (
    <g className={classes("arrow", kind, data.isSelected && "selected")} data-arrow={id}>
      <path className="reach" d={path} />
      <path className="line" d={path} />
      <path className="tip" d={tip} />
      {label && <text x={label.x} y={label.y}>{label.text}</text>}
    </g>
  );
});
