// What is open is part of the address, so it outlasts a reload and the back button works.

export const GALLERY = "#start";

export interface Wish { file: string; example: string | null }

export function addressOf(file: string, example?: string): string {
  return `#${new URLSearchParams({ file, ...example && { example } }).toString()}`;
}

/** Null for the gallery. A plain address opens the file from the command line, if there is one. */
export function wishIn(hash: string, given: string | null): Wish | null {
  const fields = new URLSearchParams(hash.slice(1));
  const file = hash === "" ? given : fields.get("file");
  return file === null ? null : { file, example: fields.get("example") };
}
