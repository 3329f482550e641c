// The form of whatever is selected.
import type { ReactNode } from "react";
import type { ComponentType, Structure } from "../server/structure";
import { useEditor } from "../state/editor";
import { keyOf, type Selection } from "../state/selection";
import { focusOn } from "../widgets/focusOn";
import { IconButton } from "../widgets/Icon";
import { PartForm } from "./PartForm";
import { ArrivalForm, LinkForm, ServiceForm } from "./ServiceForms";
import { TypeForm } from "./TypeForm";

interface Page { title: string; kind: string; form: ReactNode }

function pageOf(structure: Structure, type: ComponentType, selection: Selection): Page {
  const props = { structure, type };
  const isNamed = ({ name }: { name: string }) => "name" in selection && name === selection.name;
  const part = selection.kind === "part" && type.parts.find(isNamed);
  const service = selection.kind === "service" && type.services.find(isNamed);
  const arrival = selection.kind === "arrival" && type.arrivals[selection.index];
  if (part) return { title: part.name, kind: part.type, form: <PartForm {...props} part={part} /> };
  if (service) {
    return { title: service.name, kind: "service",
             form: <ServiceForm {...props} service={service} /> };
  }
  if (arrival) {
    return { title: "arrivals", kind: `of ${arrival.service}`,
             form: <ArrivalForm type={type} arrival={arrival} /> };
  }
  if (selection.kind === "link") {
    const { name, service: caller } = selection;
    return { title: name, kind: name.includes(".") ? "call" : "used service",
             form: <LinkForm {...props} caller={caller} name={name} /> };
  }
  return { title: type.name, kind: type.kind === "model" ? "model" : "component type",
           form: <TypeForm {...props} /> };
}

export function Inspector() {
  const { project, focus, drawing } = useEditor();
  const { structure } = project;
  const { type, selection } = focus;
  if (!structure || !type) return <aside className="inspector" aria-label="Form" />;
  const { title, kind, form } = pageOf(structure, type, selection);
  const remove = () => {
    project.attempt(drawing.remove(selection));
    focusOn("picture");
  };
  return (
    <aside className="inspector" aria-label="Form"
           onKeyDown={({ key }) => { if (key === "Escape") focusOn("picture"); }}>
      <header className="pane-bar">
        <h2>{title} <span>{kind}</span></h2>
        <IconButton icon="trash" label={`Delete ${title}`} disabled={project.isBroken}
                    onClick={remove} />
      </header>
      <div className="form" key={`${type.name} ${keyOf(selection)}`}>
        <fieldset disabled={project.isBroken}>{form}</fieldset>
      </div>
    </aside>
  );
}
