// Finds the way in a model's structure.
import type { ComponentType, Part, Signature, Structure } from "../server/structure";

/** The way down from a type, by the names of parts. */
export interface Path { root: string; parts: string[] }

export interface Level { type: ComponentType; part: Part | null }

/** Every server has these, and few models call them. */
const SELDOM_CALLED = new Set(["set_places", "set_speed", "crash"]);

const indexes = new WeakMap<Structure, Map<string, ComponentType>>();

export function typeNamed(structure: Structure, name: string): ComponentType | undefined {
  let index = indexes.get(structure);
  if (!index) {
    // An own type hides a standard one.
    index = new Map([...structure.types].reverse().map(type => [type.name, type]));
    indexes.set(structure, index);
  }
  return index.get(name);
}

export function ownTypes(structure: Structure): ComponentType[] {
  return structure.types.filter(type => type.kind !== "standard");
}

/** The one that is evaluated, or else the last that could be. */
export function topType(structure: Structure): ComponentType | undefined {
  const own = ownTypes(structure);
  const evaluated = structure.experiment?.evaluations[0]?.type;
  return own.find(type => type.name === evaluated) ??
    own.findLast(type => type.kind === "model") ?? own.at(-1);
}

/** As far as the path still leads. */
export function levelsOf(structure: Structure, path: Path | null): Level[] {
  const root = (path && typeNamed(structure, path.root)) ?? topType(structure);
  if (!root) return [];
  const levels: Level[] = [{ type: root, part: null }];
  for (const name of path?.parts ?? []) {
    const part = levels.at(-1)?.type.parts.find(one => one.name === name);
    const type = part && typeNamed(structure, part.type);
    if (!type || type.kind === "standard") break;
    levels.push({ type, part });
  }
  return levels;
}

export function pathOf(levels: Level[]): Path {
  return { root: levels[0]?.type.name ?? "",
           parts: levels.flatMap(({ part }) => part?.name ?? []) };
}

/** The shortest path from the top to each type that can be reached. */
export function pathsFromTop(structure: Structure): Map<string, Path> {
  const root = topType(structure)?.name ?? "";
  const paths = new Map<string, Path>([[root, { root, parts: [] }]]);
  for (const [name, { parts }] of paths) {
    for (const part of typeNamed(structure, name)?.parts ?? []) {
      if (part.isEnclosed || paths.has(part.type)) continue;
      paths.set(part.type, { root, parts: [...parts, part.name] });
    }
  }
  return paths;
}

/** The levels down to the component that owns a part of the last level; null if none does. */
export function ownerOf(levels: Level[], name: string): Level[] | null {
  const depth = levels.findLastIndex(
    ({ type }) => type.parts.some(part => part.name === name && !part.isEnclosed));
  return depth < 0 ? null : levels.slice(0, depth + 1);
}

/** The parts further out that the last level could enclose. */
export function shareableParts(levels: Level[]): Part[] {
  const taken = new Set([...levels.at(-1)?.type.parts ?? []].map(part => part.name));
  const above = new Set(levels.map(({ type }) => type.name));
  return levels.slice(0, -1).reverse().flatMap(({ type }) => type.parts).filter(part => {
    const isFree = !taken.has(part.name) && !above.has(part.type);
    taken.add(part.name);
    return isFree;
  });
}

export function isCommon(type: ComponentType, service: Signature): boolean {
  return type.kind !== "standard" || !SELDOM_CALLED.has(service.name);
}

export interface OutwardCall { part: string; provided: string }

/** What a type, or anything within it, calls of components further out. */
export function outwardCalls(structure: Structure, type: ComponentType,
                             known = new Map<string, OutwardCall[]>()): OutwardCall[] {
  const before = known.get(type.name);
  if (before) return before;
  known.set(type.name, []);
  const owned = type.parts.filter(part => !part.isEnclosed);
  const inner = owned.flatMap(part => {
    const partType = typeNamed(structure, part.type);
    return partType ? outwardCalls(structure, partType, known) : [];
  });
  const names = new Set(owned.map(part => part.name));
  const calls = new Map([...type.links, ...inner].filter(({ part }) => !names.has(part))
    .map(({ part, provided }) => [`${part}.${provided}`, { part, provided }]));
  known.set(type.name, [...calls.values()]);
  return [...calls.values()];
}
