// What can be added to the type that is shown.
import { useState } from "react";
import type { ComponentType, Structure } from "../server/structure";
import { sharing } from "../state/drawing";
import { useEditor } from "../state/editor";
import { shareableParts } from "../state/hierarchy";
import { NameDialog } from "../widgets/Dialog";
import { focusOn } from "../widgets/focusOn";
import { Icon } from "../widgets/Icon";
import { Menu, MenuHeading, MenuItem } from "../widgets/Menu";

export function Palette({ structure }: { structure: Structure }) {
  const { project, focus, drawing } = useEditor();
  const [isNaming, setNaming] = useState(false);
  const { levels } = focus;
  const above = new Set(levels.map(({ type }) => type));
  const own = structure.types.filter(type => type.kind === "component" && !above.has(type));
  const shareable = shareableParts(levels);

  /** What is new can be named by typing on. */
  const add = (work: Promise<void>) => project.attempt(work.then(() => focusOn("name")));
  const itemFor = ({ name, description }: ComponentType) => (
    <MenuItem key={name} title={name} note={description}
              onChoose={() => add(drawing.addPart({ partType: name }))} />
  );

  return (
    <fieldset className="palette" aria-label="Add" disabled={project.isBroken}>
      <button data-focus="palette" title="A processor, a disk or a link, with its queue"
              onClick={() => add(drawing.addPart({ partType: "server" }))}>
        <Icon name="server" />Server
      </button>
      <button title="A part with services and parts of its own" onClick={() => setNaming(true)}>
        <Icon name="component" />Component
      </button>
      <button title="A kind of work, which calls parts" onClick={() => add(drawing.addService())}>
        <Icon name="service" />Service
      </button>
      <Menu label="More" className="wide">
        {shareable.length > 0 && <MenuHeading>Share a part from further out</MenuHeading>}
        {shareable.map(part => (
          <MenuItem key={part.name} title={`Share ${part.name}`} aside={part.type}
                    onChoose={() => project.attempt(drawing.addPart(sharing(part)))} />
        ))}
        {own.length > 0 && <MenuHeading>Your types</MenuHeading>}
        {own.map(itemFor)}
        <MenuHeading>Standard types</MenuHeading>
        {structure.types.filter(type => type.kind === "standard").map(itemFor)}
      </Menu>
      {isNaming && (
        <NameDialog title="Add a component" label="Name" action="Add" initial="" example="web"
                    note="It gets a type of its own, which provides one service."
                    onName={name => drawing.addComponent(name)}
                    onClose={() => { setNaming(false); focusOn("picture"); }} />
      )}
    </fieldset>
  );
}
