// The picture of one type, with what the mouse and the keys do in it.
import { Background, type FinalConnectionState, Position, ReactFlow } from "@xyflow/react";
import { type KeyboardEvent, useMemo } from "react";
import { pointOf } from "../run/study";
import type { ComponentType, Structure } from "../server/structure";
import { type Editor, useEditor } from "../state/editor";
import { typeNamed } from "../state/hierarchy";
import { keyOf, WHOLE } from "../state/selection";
import { focusOn } from "../widgets/focusOn";
import { IconButton } from "../widgets/Icon";
import { useSame } from "../widgets/useSame";
import type { Box, Origin } from "./boxes";
import { diagramOf } from "./diagram";
import { nextStop, stopsOf } from "./keys";
import { layOut } from "./layout";
import { gaugesOf } from "./loads";
import { MOST_IN_LAYERS } from "./placement";
import { type ArrowEdge, ArrowView, type BoxNode, BoxView } from "./Shapes";
import { LEAST_ZOOM, useViewport } from "./useViewport";

const NODE_TYPES = { box: BoxView };
const EDGE_TYPES = { arrow: ArrowView };
const ZOOM_STEP = 1.25;

interface Props { structure: Structure; type: ComponentType }

/** With these given, React Flow draws at once and need not measure first. */
function geometryOf({ x, y, width, height, cells }: Box) {
  const source = { type: "source", position: Position.Bottom } as const;
  return {
    position: { x, y }, width, height, measured: { width, height },
    handles: [{ id: "in", type: "target", position: Position.Top, x: 0, y: 0 } as const,
              { ...source, id: "out", x: 0, y: height },
              ...cells.filter(cell => cell.origin).map(cell => ({ ...cell, ...source }))],
  };
}

function useScene({ structure, type }: Props) {
  const { focus, runner } = useEditor();
  const diagram = useSame(useMemo(() => diagramOf(structure, type), [structure, type]));
  const gauges = useSame(gaugesOf(structure, focus.levels, pointOf(runner.latest, runner.chosen)));
  const loaded = useSame(gauges.map(([name]) => name));
  const layout = useMemo(() => layOut(diagram, loaded), [diagram, loaded]);
  const key = keyOf(focus.selection);

  const nodes = useMemo(() => {
    const gaugeOf = new Map(gauges);
    return layout.boxes.map((box): BoxNode => ({
      id: box.id, type: "box", ...geometryOf(box),
      data: { box, kind: diagram.kind, gauge: gaugeOf.get(box.id),
              selected: box.cells.some(cell => cell.id === key) ? key : null },
    }));
  }, [layout, diagram, gauges, key]);
  const edges = useMemo(() => layout.arrows.map((arrow): ArrowEdge => ({
    id: arrow.id, type: "arrow", source: arrow.from, target: arrow.to, sourceHandle: "out",
    targetHandle: "in", data: { arrow, isSelected: keyOf(arrow.selection) === key },
  })), [layout, key]);
  return { layout, nodes, edges, key };
}

/** A drop anywhere on a box counts for the service above that spot. */
async function drop({ drawing }: Editor, { structure, type }: Props, origin: Origin,
                    x: number, y: number): Promise<void> {
  const box = document.elementsFromPoint(x, y).find(element => element.matches("[data-part]"));
  const partNamed = (name?: string | null) => type.parts.find(one => one.name === name);
  const part = partNamed(box?.getAttribute("data-part"));
  if (!box || !part || part.name === origin.part) return;
  const provided = [...box.querySelectorAll("[data-provided]")]
    .findLast((cell, i) => i === 0 || cell.getBoundingClientRect().left <= x)
    ?.getAttribute("data-provided");
  if (!provided) throw new Error(`${part.name} provides no service that could be called.`);
  const caller = origin.part === null ? type
    : typeNamed(structure, partNamed(origin.part)?.type ?? "");
  if (caller) await drawing.connect({ ...origin, type: caller }, { part, provided });
}

export function Canvas(props: Props) {
  const editor = useEditor();
  const { project, focus, drawing } = editor;
  const { layout, nodes, edges, key } = useScene(props);
  const viewport = useViewport(layout.bounds, props.type.name);

  function onConnectEnd(event: MouseEvent | TouchEvent, { fromHandle }: FinalConnectionState) {
    const origin = layout.boxes.flatMap(box => box.cells)
      .find(cell => cell.id === fromHandle?.id)?.origin;
    const at = "changedTouches" in event ? event.changedTouches[0] : event;
    if (origin && at) project.attempt(drop(editor, props, origin, at.clientX, at.clientY));
  }

  function move(direction: string) {
    const stops = stopsOf(layout);
    const from = stops.find(stop => stop.id === key);
    const stop = from ? nextStop(stops, from, direction) : stops[0];
    if (!stop) return;
    focus.select(stop.selection);
    viewport.reveal(stop);
  }

  function onKeyDown(event: KeyboardEvent) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { selection } = focus;
    const canEnter = selection.kind === "part" &&
      layout.boxes.some(({ part }) => part?.name === selection.name && part.canEnter);
    const actions: Record<string, (() => void) | undefined> = {
      Enter: () => { if (canEnter) focus.enter(selection.name); else focusOn("form"); },
      Backspace: () => focus.leave(),
      Escape: () => focus.select(WHOLE),
      Delete: () => { if (selection.kind !== "type") project.attempt(drawing.remove(selection)); },
      F2: () => focusOn("name"),
      c: () => focusOn("connect"),
      a: () => focusOn("palette"),
      "+": () => viewport.zoomBy(ZOOM_STEP),
      "-": () => viewport.zoomBy(1 / ZOOM_STEP),
      0: viewport.fit,
    };
    const action = event.key.startsWith("Arrow") ? () => move(event.key) : actions[event.key];
    if (action) event.preventDefault();
    action?.();
  }

  return (
    <div className="canvas-frame">
      <div className="canvas" role="application" aria-label="Picture" tabIndex={0}
           aria-activedescendant={key} data-focus="picture" onKeyDown={onKeyDown}>
        <ReactFlow
          nodes={nodes} edges={edges} nodeTypes={NODE_TYPES} edgeTypes={EDGE_TYPES}
          nodesDraggable={false} nodesFocusable={false} edgesFocusable={false} disableKeyboardA11y
          deleteKeyCode={null} selectionKeyCode={null} panActivationKeyCode={null}
          connectOnClick={false} connectionDragThreshold={4} isValidConnection={() => false}
          zoomOnDoubleClick={false} minZoom={LEAST_ZOOM} paneClickDistance={4}
          onlyRenderVisibleElements={nodes.length > MOST_IN_LAYERS}
          onConnectEnd={onConnectEnd}
          onEdgeClick={(_event, { data }) => { if (data) focus.select(data.arrow.selection); }}
          onPaneClick={() => focus.select(WHOLE)}
          onMove={event => { if (event) viewport.keep(); }}>
          <Background gap={20} />
        </ReactFlow>
      </div>
      <div className="zoom">
        <IconButton icon="plus" label="Zoom in" onClick={() => viewport.zoomBy(ZOOM_STEP)} />
        <IconButton icon="minus" label="Zoom out"
                    onClick={() => viewport.zoomBy(1 / ZOOM_STEP)} />
        <IconButton icon="fit" label="Fit the picture" onClick={viewport.fit} />
      </div>
    </div>
  );
}
