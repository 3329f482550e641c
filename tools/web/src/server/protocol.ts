// The part of the language server protocol that the page uses.
import type { Edit, EditResult, Location, Position, Range } from "./structure";

export interface TextEdit { range: Range; newText: string }
export type Changes = Record<string, TextEdit[]>;
export type Prose = string | { kind: "plaintext" | "markdown"; value: string };

export interface Diagnostic { range: Range; message: string; severity?: number }

export interface CompletionItem {
  label: string;
  kind?: number;
  detail?: string;
  documentation?: Prose;
  sortText?: string;
  insertText?: string;
  insertTextFormat?: number;
  textEdit?: TextEdit;
}

export interface SignatureHelp {
  signatures: {
    label: string;
    documentation?: Prose;
    parameters?: { label: string | [number, number] }[];
  }[];
  activeSignature?: number;
  activeParameter?: number;
}

export interface DocumentSymbol {
  name: string;
  detail?: string;
  selectionRange: Range;
  children?: DocumentSymbol[];
}

interface InFile { textDocument: { uri: string } }
export interface AtPosition extends InFile { position: Position }

/** The parameters and the result of each. */
export interface Methods {
  "hitwarp/structure": [InFile & { packsLocations: true }, { uris: string[] }];
  "hitwarp/edit": [InFile & { edit: Edit }, EditResult];
  "textDocument/completion": [AtPosition, CompletionItem[] | { items: CompletionItem[] } | null];
  "textDocument/hover": [AtPosition, { contents: Prose; range?: Range } | null];
  "textDocument/signatureHelp": [AtPosition, SignatureHelp | null];
  "textDocument/definition": [AtPosition, Location | Location[] | null];
  "textDocument/references":
    [AtPosition & { context: { includeDeclaration: boolean } }, Location[] | null];
  "textDocument/documentHighlight": [AtPosition, { range: Range }[] | null];
  "textDocument/prepareRename": [AtPosition, object | null];
  "textDocument/rename": [AtPosition & { newName: string }, { changes: Changes } | null];
  "textDocument/documentSymbol": [InFile, DocumentSymbol[] | null];
  "textDocument/formatting":
    [InFile & { options: { tabSize: number; insertSpaces: boolean } }, TextEdit[] | null];
}

export const CAPABILITIES = {
  textDocument: {
    completion: { completionItem: { snippetSupport: true, documentationFormat: ["markdown"] } },
    hover: { contentFormat: ["markdown"] },
    signatureHelp: { signatureInformation: { parameterInformation: { labelOffsetSupport: true } } },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
    rename: { prepareSupport: true },
    publishDiagnostics: { versionSupport: true },
  },
};
