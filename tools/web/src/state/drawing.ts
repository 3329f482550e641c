// The edits that the picture and the forms have in common. Each selects what it has made.
import type { ComponentType, Edit, Part } from "../server/structure";
import type { Focus } from "./focus";
import { ownerOf, pathsFromTop } from "./hierarchy";
import type { Project } from "./project";
import { linkNamed, type Selection, WHOLE } from "./selection";

/** A service, or a used service, of the type that is shown or of one of its parts. */
export interface Caller { type: ComponentType; service: string; use?: string }
export interface Provider { part: Part; provided: string }

type PartWish = Omit<Extract<Edit, { op: "addPart" }>, "op" | "type">;
export type ArrivalKind = Extract<Edit, { op: "addArrival" }>["kind"];

export function sharing({ name, type, isArray }: Part): PartWish {
  return { partType: type, name, isEnclosed: true, ...isArray && { count: "1" } };
}

function removalOf(type: ComponentType, selection: Selection): Edit | undefined {
  switch (selection.kind) {
    case "type": return { op: "deleteType", type: type.name };
    case "part": return { op: "deletePart", type: type.name, part: selection.name };
    case "service": return { op: "deleteService", type: type.name, service: selection.name };
    case "link": {
      const at = linkNamed(type, selection.service, selection.name)?.location;
      return at && { op: "deleteLink", at };
    }
    case "arrival": {
      const at = type.arrivals[selection.index]?.location;
      return at && { op: "deleteArrival", at };
    }
  }
}

export class Drawing {
  constructor(private readonly project: Project, private readonly focus: Focus) {}

  private get type(): ComponentType {
    const { type } = this.focus;
    if (!type) throw new Error("Add a model first.");
    return type;
  }

  async addPart(wish: PartWish): Promise<void> {
    const name = await this.project.edit({ op: "addPart", type: this.type.name, ...wish });
    if (name) this.focus.select({ kind: "part", name });
  }

  /** A part with a new type of its own. */
  async addComponent(name: string): Promise<void> {
    await this.addPart({ partType: `${name}_type`, name, isNewType: true });
  }

  async addService(): Promise<void> {
    const name = await this.project.edit({ op: "addService", type: this.type.name });
    if (name) this.focus.select({ kind: "service", name });
  }

  async addType(kind: "component" | "model"): Promise<void> {
    const name = await this.project.edit({ op: "addType", kind });
    if (name) this.focus.goToType(name);
  }

  async addArrival(service: string, kind: ArrivalKind): Promise<void> {
    const common = { op: "addArrival", type: this.type.name, service } as const;
    await this.project.edit(kind === "open" ? { ...common, kind, rate: "1" }
      : kind === "closed" ? { ...common, kind, count: "10", think: "1" }
      : { ...common, kind, count: "1" });
    this.focus.select({ kind: "arrival", index: this.type.arrivals.length - 1 });
  }

  /** A provider that the caller's type does not have is enclosed first. */
  async connect({ type, service, use }: Caller, { part, provided }: Provider): Promise<void> {
    const own = type.parts.find(one => one.name === part.name);
    if (own && own !== part && !own.isEnclosed) {
      throw new Error(`${type.name} has a ${part.name} of its own. Rename one of the two.`);
    }
    const isShared = own?.isEnclosed ?? true;
    const index = isShared && use === undefined ? this.anyElementOf(part.name) : undefined;
    const call = { type: type.name, service, part: part.name, provided, index };
    const isShown = type === this.type;
    await this.project.edit(
      ...own ? [] : [{ op: "addPart", type: type.name, ...sharing(part) } as const],
      use === undefined ? { op: "addCall", ...call } : { op: "bind", use, ...call });
    const isInService = this.focus.selection.kind === "service";
    const name = use ?? `${part.name}.${provided}`;
    if (isShown && !isInService) this.focus.select({ kind: "link", service, name });
  }

  /** Only its owner has the bounds of an enclosed array. */
  private anyElementOf(name: string): string | undefined {
    const owner = ownerOf(this.focus.levels, name)?.at(-1)?.type;
    const bounds = owner?.parts.find(part => part.name === name)?.bounds;
    if (!bounds || bounds.count === null) return undefined;
    return `randint (${bounds.first.text}, ${bounds.last.text})`;
  }

  async rename(selection: Selection, name: string): Promise<void> {
    const { type } = this;
    const list = selection.kind === "part" ? type.parts : type.services;
    const declared = "name" in selection ? list.find(one => one.name === selection.name) : type;
    if (!declared?.nameLocation) return;
    const isRoot = this.focus.levels.length === 1;
    await this.project.edit({ op: "rename", at: declared.nameLocation, name });
    const lower = name.toLowerCase();
    if ("name" in selection) this.focus.replace(selection, { ...selection, name: lower });
    else if (isRoot) this.focus.goToType(lower);
  }

  async remove(selection: Selection): Promise<void> {
    const edit = removalOf(this.type, selection);
    if (!edit) return;
    await this.project.edit(edit);
    const { structure } = this.project;
    const [top] = structure ? pathsFromTop(structure).values() : [];
    if (selection.kind === "type" && top) this.focus.goTo(top);
    else if (selection.kind === "arrival") this.focus.replace(selection, WHOLE);
  }
}
