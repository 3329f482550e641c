// All that belongs to one open model, as the components get it.
import type { Extension } from "@codemirror/state";
import { createContext, useContext } from "react";
import type { Answer } from "../server/languageClient";
import type { Location } from "../server/structure";
import { Disk } from "./disk";
import { Drawing } from "./drawing";
import type { OpenFile } from "./file";
import { Focus } from "./focus";
import type { Folder, Source } from "./folder";
import { Project } from "./project";
import { Runner } from "./runner";

export class Editor {
  readonly project: Project;
  readonly disk: Disk;
  readonly focus: Focus;
  readonly drawing: Drawing;
  readonly runner: Runner;
  /** The uses of a name, while they are listed below the text. */
  references: Answer<Location[]> | null = null;

  constructor(folder: Folder, source: Source,
              extensions: (editor: Editor, file: OpenFile) => Extension) {
    this.project = new Project(folder, source, file => extensions(this, file));
    this.disk = new Disk(this.project);
    this.focus = new Focus(this.project);
    this.drawing = new Drawing(this.project, this.focus);
    this.runner = new Runner(this.project);
  }

  listReferences(references: Answer<Location[]> | null): void {
    this.references = references;
    this.project.changed();
  }
}

export const EditorContext = createContext<Editor | null>(null);

export function useEditor(): Editor {
  const editor = useContext(EditorContext);
  if (!editor) throw new Error("No model is open.");
  return editor;
}
