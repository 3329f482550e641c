// Speaks the language server protocol in batches, one at a time. Every request first brings the
// server's texts up to date, and a session that is lost is begun anew.
import { ask, asSentence, hasStatus, UNKNOWN_SESSION } from "./api";
import { CAPABILITIES, type Diagnostic, type Methods } from "./protocol";
import { rangeAt, type Revision, type Revisions } from "./revision";

/** `revisions` are the texts that `result` is about. */
export interface Answer<Result> { result: Result; revisions: Revisions }

interface Incoming {
  id?: number;
  result?: unknown;
  error?: { message: string };
  method?: string;
  params?: { uri: string; diagnostics: Diagnostic[] };
}

interface Waiter { resolve: (result: unknown) => void; reject: (error: unknown) => void }

export interface Workspace {
  rootUri: string;
  revisions: () => Revisions;
  onDiagnostics: (uri: string, diagnostics: Diagnostic[], revisions: Revisions) => void;
}

/** From the last to the first, so that each range still means what it did. */
function changesAfter(revision: Revision): object[] {
  const changes: object[] = [];
  revision.changesSince().iterChanges((from, to, _newFrom, _newTo, inserted) => {
    changes.push({ range: rangeAt(revision.text, { from, to }), text: inserted.toString() });
  });
  return changes.reverse();
}

export class LanguageClient {
  private session: string | null = null;
  private known: Revisions = new Map();
  private outbox: object[] = [];
  private readonly waiters = new Map<number, Waiter>();
  private lastId = 0;
  private isSending = false;

  constructor(private readonly workspace: Workspace) {}

  async request<Method extends keyof Methods>(
    method: Method, params: Methods[Method][0],
  ): Promise<Answer<Methods[Method][1]>> {
    const answer = await this.send(method, params).catch((error: unknown) => {
      if (hasStatus(error, UNKNOWN_SESSION)) return this.send(method, params);
      throw error;
    });
    return answer as Answer<Methods[Method][1]>;
  }

  private async send(method: string, params: object): Promise<Answer<unknown>> {
    if (this.session === null) this.begin();
    const revisions = this.synchronize();
    const id = ++this.lastId;
    this.post(method, params, id);
    const result = new Promise((resolve, reject) => this.waiters.set(id, { resolve, reject }));
    void this.flush();
    return { result: await result, revisions };
  }

  private post(method: string, params: object, id?: number): void {
    this.outbox.push({ jsonrpc: "2.0", id, method, params });
  }

  private begin(): void {
    this.session = crypto.randomUUID();
    const params = { processId: null, rootUri: this.workspace.rootUri, capabilities: CAPABILITIES };
    this.post("initialize", params, ++this.lastId);
    this.post("initialized", {});
  }

  private synchronize(): Revisions {
    const now = this.workspace.revisions();
    for (const uri of this.known.keys()) {
      if (!now.has(uri)) this.post("textDocument/didClose", { textDocument: { uri } });
    }
    for (const [uri, { text, version }] of now) {
      const known = this.known.get(uri);
      if (!known) {
        const textDocument = { uri, version, languageId: "hislang", text: text.toString() };
        this.post("textDocument/didOpen", { textDocument });
      } else if (!known.isLatest) {
        this.post("textDocument/didChange",
                  { textDocument: { uri, version }, contentChanges: changesAfter(known) });
      }
    }
    this.known = now;
    return now;
  }

  private async flush(): Promise<void> {
    if (this.isSending) return;
    this.isSending = true;
    try {
      while (this.session !== null && this.outbox.length > 0) {
        const revisions = this.known;
        const batch = { session: this.session, messages: this.outbox.splice(0) };
        const { messages } = await ask("lsp", batch);
        for (const message of messages) this.receive(message as Incoming, revisions);
      }
    } catch (error) {
      this.abandon(error);
    } finally {
      this.isSending = false;
    }
  }

  private receive({ id, result, error, method, params }: Incoming, revisions: Revisions): void {
    if (method === "textDocument/publishDiagnostics" && params) {
      this.workspace.onDiagnostics(params.uri, params.diagnostics, revisions);
    }
    if (method !== undefined || id === undefined) return;
    if (error) this.waiters.get(id)?.reject(new Error(asSentence(error.message)));
    else this.waiters.get(id)?.resolve(result);
    this.waiters.delete(id);
  }

  /** Nobody knows how much of the batch the server has seen. */
  private abandon(error: unknown): void {
    this.session = null;
    this.known = new Map();
    this.outbox = [];
    for (const waiter of this.waiters.values()) waiter.reject(error);
    this.waiters.clear();
  }
}
