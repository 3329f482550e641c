// One line of undo for all files of a model, since an edit may span several. CodeMirror's own
// history knows only one.
import { Annotation, type ChangeSet, type EditorSelection, type Transaction }
  from "@codemirror/state";
import type { OpenFile } from "./file";

const PAUSE_THAT_ENDS_TYPING = 700;
const MOST_STEPS = 2000;

interface Reversal { file: OpenFile; changes: ChangeSet; selection: EditorSelection }

/** `cause` is shared by the transactions that are undone together. */
interface Step { reversals: Reversal[]; cause: unknown; time: number }

export const causedBy = Annotation.define<object>();
const REPLAY = {};

function isTyping(transaction: Transaction): boolean {
  return ["input.type", "delete.backward", "delete.forward"]
    .some(event => transaction.isUserEvent(event));
}

function reverse({ file, changes, selection }: Reversal): Reversal {
  const { state } = file.view;
  file.view.dispatch({ changes, selection, annotations: causedBy.of(REPLAY),
                       scrollIntoView: true });
  return { file, changes: changes.invert(state.doc), selection: state.selection };
}

export class History {
  private readonly done: Step[] = [];
  private undone: Step[] = [];

  get canUndo(): boolean {
    return this.done.length > 0;
  }

  get canRedo(): boolean {
    return this.undone.length > 0;
  }

  record(file: OpenFile, transaction: Transaction): void {
    const cause = transaction.annotation(causedBy) ?? (isTyping(transaction) ? file : {});
    if (cause === REPLAY) return;
    const { doc, selection } = transaction.startState;
    const reversal = { file, changes: transaction.changes.invert(doc), selection };
    const time = performance.now();
    const last = this.done.at(-1);
    if (last?.cause === cause && (cause !== file || time - last.time < PAUSE_THAT_ENDS_TYPING)) {
      last.reversals.push(reversal);
      last.time = time;
    } else if (this.done.push({ reversals: [reversal], cause, time }) > MOST_STEPS) {
      this.done.shift();
    }
    this.undone = [];
  }

  /** These return the files that have changed. */
  undo(): OpenFile[] {
    return this.replay(this.done, this.undone);
  }

  redo(): OpenFile[] {
    return this.replay(this.undone, this.done);
  }

  /** Takes back the first half of an edit whose second half has failed. */
  retract(cause: object): void {
    if (this.done.at(-1)?.cause === cause) this.replay(this.done, []);
  }

  private replay(from: Step[], to: Step[]): OpenFile[] {
    const reversals = from.pop()?.reversals.reverse().map(reverse) ?? [];
    if (reversals.length > 0) to.push({ reversals, cause: null, time: 0 });
    return reversals.map(({ file }) => file);
  }
}
