// Turns a structure with packed locations into a plain one, in place.
import type { Location, PackedLocation, Structure } from "./structure";

function locationOf([file, firstLine, from, lastLine, to]: PackedLocation,
                    uris: string[]): Location {
  return { uri: uris[file] ?? "", range: { start: { line: firstLine, character: from },
                                           end: { line: lastLine, character: to } } };
}

function unpackWithin(node: Record<string, unknown>, uris: string[]): void {
  for (const key of Object.keys(node)) {
    const value = node[key];
    if (typeof value !== "object" || value === null) continue;
    if (key === "location" || key === "nameLocation") {
      node[key] = locationOf(value as PackedLocation, uris);
    } else {
      unpackWithin(value as Record<string, unknown>, uris);
    }
  }
}

export function unpacked(packed: { uris: string[] }): Structure {
  unpackWithin(packed, packed.uris);
  return packed as unknown as Structure;
}
