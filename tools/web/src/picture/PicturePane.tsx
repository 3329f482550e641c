// The picture, with the way to its type above it and the palette below.
import { ReactFlowProvider } from "@xyflow/react";
import { Fragment } from "react";
import type { ComponentType, Structure } from "../server/structure";
import { useEditor } from "../state/editor";
import { ownTypes, pathOf, pathsFromTop, topType } from "../state/hierarchy";
import { Icon } from "../widgets/Icon";
import { Menu, MenuHeading, MenuItem } from "../widgets/Menu";
import { Canvas } from "./Canvas";
import { Palette } from "./Palette";

function Breadcrumb({ structure }: { structure: Structure }) {
  const { focus } = useEditor();
  const { levels } = focus;
  const top = topType(structure);
  return (
    <nav className="breadcrumb" aria-label="Where the picture is">
      {top && levels[0]?.type !== top && (
        <><button onClick={() => focus.goToType(top.name)}>{top.name}</button><i>·</i></>
      )}
      {levels.map(({ type, part }, depth) => (
        <Fragment key={depth}>
          {part && <Icon name="right" />}
          <button aria-current={depth === levels.length - 1}
                  onClick={() => focus.goTo(pathOf(levels.slice(0, depth + 1)))}>
            {part?.name ?? type.name}
          </button>
        </Fragment>
      ))}
    </nav>
  );
}

function TypeList({ structure }: { structure: Structure }) {
  const { project, focus, drawing } = useEditor();
  const reached = pathsFromTop(structure);
  return (
    <>
      {ownTypes(structure).map(({ name, kind }) => (
        <MenuItem key={name} title={name} onChoose={() => focus.goToType(name)}
                  aside={kind === "model" ? kind : reached.has(name) ? "" : "not used"} />
      ))}
      <MenuHeading>New</MenuHeading>
      <MenuItem title="New component type"
                onChoose={() => project.attempt(drawing.addType("component"))} />
      <MenuItem title="New model type"
                onChoose={() => project.attempt(drawing.addType("model"))} />
    </>
  );
}

/** What a newcomer would do next. */
function adviceOn(type: ComponentType, structure: Structure): string | null {
  const works = type.links.length > 0 || type.services.some(({ steps }) => steps.length > 0);
  const hasArrivals = structure.types.some(({ arrivals }) => arrivals.length > 0);
  if (type.parts.length === 0 && type.links.length === 0 && (!works || !hasArrivals)) {
    return "Add a server, or a component that has parts of its own.";
  }
  if (type.services.length === 0) return hasArrivals ? null : "Add a service to call the parts.";
  if (type.parts.length > 0 && type.links.length === 0) {
    return "Drag from a service onto a part to call it.";
  }
  if (type.kind !== "model") return null;
  if (!hasArrivals) return "Select a service, and add arrivals to it.";
  const isUnmeasured = structure.experiment?.evaluations.every(one => one.measures.length === 0);
  return isUnmeasured ?? true ? "Select a part, and add a measure to it." : null;
}

function Status({ structure, type }: { structure: Structure; type: ComponentType }) {
  const { project, runner } = useEditor();
  if (project.isBroken) {
    return (
      <p className="status warning" role="status">
        <Icon name="warning" />The text has a syntax error, so the picture waits.
      </p>
    );
  }
  const isStale = runner.latest !== null && runner.latest.edition !== project.edition;
  const text = isStale ? "The model has changed since this run." : adviceOn(type, structure);
  return <p className="status" role="status">{text}</p>;
}

export function PicturePane() {
  const { project, focus, drawing } = useEditor();
  const { structure } = project;
  const { type } = focus;
  return (
    <section className={project.isBroken ? "picture-pane broken" : "picture-pane"}>
      <header className="pane-bar">
        {structure && <Breadcrumb structure={structure} />}
        {structure && (
          <Menu label="Types" className="quiet"><TypeList structure={structure} /></Menu>
        )}
      </header>
      {structure && type && (
        <>
          <ReactFlowProvider><Canvas structure={structure} type={type} /></ReactFlowProvider>
          <Status structure={structure} type={type} />
          <Palette structure={structure} />
        </>
      )}
      {structure && !type && (
        <div className="empty">
          <p>This text has no model or component to draw.</p>
          <button onClick={() => project.attempt(drawing.addType("model"))}>Add a model</button>
        </div>
      )}
    </section>
  );
}
