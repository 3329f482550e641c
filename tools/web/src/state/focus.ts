// The type that the picture shows and what is selected in it, in step with the text.
import { StateEffect } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import type { Revisions, Span } from "../server/revision";
import type { ComponentType, Location } from "../server/structure";
import type { OpenFile } from "./file";
import { type Level, levelsOf, ownerOf, ownTypes, type Path, pathOf, pathsFromTop, typeNamed }
  from "./hierarchy";
import { Observable } from "./observable";
import type { Project } from "./project";
import { holds, innermost, keyOf, occurrencesIn, type Selection, WHOLE } from "./selection";

/** Shades the text of what is selected in the picture. */
export const shade = StateEffect.define<Span | null>();

export class Focus extends Observable {
  private path: Path | null = null;
  private chosen = WHOLE;

  constructor(private readonly project: Project) {
    super();
  }

  get levels(): Level[] {
    const { structure } = this.project;
    return structure ? levelsOf(structure, this.path) : [];
  }

  get type(): ComponentType | undefined {
    return this.levels.at(-1)?.type;
  }

  /** What has gone is selected again when an undo brings it back. */
  get selection(): Selection {
    return this.locationOf(this.chosen) ? this.chosen : WHOLE;
  }

  select(selection: Selection): void {
    this.chosen = selection;
    this.showInText();
    this.changed();
  }

  /** Unless the user has selected something else meanwhile. */
  replace(before: Selection, after: Selection): void {
    if (keyOf(this.chosen) === keyOf(before)) this.select(after);
  }

  goTo(path: Path, selection = WHOLE): void {
    this.path = path;
    this.select(selection);
  }

  goToType(name: string): void {
    this.goTo(this.pathTo(name));
  }

  enter(name: string): void {
    const { structure } = this.project;
    const part = this.type?.parts.find(one => one.name === name);
    if (!structure || !part || typeNamed(structure, part.type)?.kind !== "component") return;
    const { root, parts } = pathOf(ownerOf(this.levels, name) ?? this.levels);
    this.goTo({ root, parts: [...parts, name] });
  }

  leave(): void {
    const { levels } = this;
    const part = levels.at(-1)?.part;
    if (part) this.goTo(pathOf(levels.slice(0, -1)), { kind: "part", name: part.name });
  }

  followCursor(file: OpenFile): void {
    const { drawn } = this.project;
    const { head } = file.view.state.selection.main;
    const position = drawn?.revisions.get(file.uri)?.positionThen(head);
    if (!drawn || !position) return;
    const isHere = (location: Location | null) => (
      location !== null && holds(location, position) && this.project.fileAt(location.uri) === file);
    const type = ownTypes(drawn.result).find(one => isHere(one.location));
    const found = type && innermost(occurrencesIn(type).filter(one => isHere(one.location)));
    if (type && type !== this.type) this.path = this.pathTo(type.name);
    this.chosen = found?.selection ?? WHOLE;
    this.changed();
  }

  /** Puts the cursor there. */
  async jumpTo(location: Location, revisions?: Revisions): Promise<void> {
    const file = await this.project.open(location.uri);
    const span = this.project.placeOf(location, revisions)?.span ?? { from: 0, to: 0 };
    this.project.show(file);
    this.project.onJump();
    // The text may be hidden until React has drawn.
    await new Promise(requestAnimationFrame);
    file.view.dispatch({ selection: { anchor: span.from }, userEvent: "select",
                         effects: EditorView.scrollIntoView(span.from, { y: "center" }) });
    file.view.focus();
  }

  private pathTo(name: string): Path {
    const { structure } = this.project;
    return (structure && pathsFromTop(structure).get(name)) ?? { root: name, parts: [] };
  }

  private locationOf(selection: Selection): Location | undefined {
    const { type } = this;
    const key = keyOf(selection);
    return type && occurrencesIn(type).find(one => keyOf(one.selection) === key)?.location;
  }

  private showInText(): void {
    const location = this.locationOf(this.selection);
    const place = location && this.project.placeOf(location);
    if (!place) return;
    const { file, span } = place;
    file.view.dispatch({ selection: { anchor: span.from }, effects: shade.of(span) });
    file.revealCursor();
    this.project.show(file);
  }
}
