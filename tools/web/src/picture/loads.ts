// What the latest run says of the parts in the picture.
import { percent, shown } from "../../../../oopdes/report/page/numbers.js";
import type { Load, Point } from "../run/study";
import type { Part, Structure } from "../server/structure";
import { asCall } from "../state/expression";
import { type Level, levelsOf, ownerOf, pathOf, topType } from "../state/hierarchy";

export interface Gauge {
  text: string;
  /** Null where there is no limit to the use. */
  share: number | null;
  isBottleneck: boolean;
  title: string;
}

/** `parts` is the path below the model. */
interface Site extends Pick<Load, "use" | "share" | "waiting" | "is_bottleneck"> { parts: string[] }

function hasOnePlace({ arguments: given }: Part): boolean {
  return given.some(({ parameter, text }) => {
    const { name = "", values = [] } = asCall(text) ?? {};
    if (parameter === "dispatch") return name === "shared";
    return parameter === "schedule" && /^(.cfs|random|prio)/.test(name) && values.length === 0;
  });
}

/** A solver gives no loads, but what was measured will do. */
function measuredSites(structure: Structure, { result }: Point): Site[] {
  const objects = structure.experiment?.evaluations[0]?.objects ?? [];
  return result.measures.flatMap(({ object, stream, due_to: cause, mean }) => {
    const parts = objects.find(({ name }) => name === object)?.parts;
    if (!parts || stream !== "utilization" || cause !== null || mean === null) return [];
    const part = levelsOf(structure, { root: "", parts: parts.slice(0, -1) }).at(-1)?.type.parts
      .find(({ name }) => name === parts.at(-1));
    const share = part && hasOnePlace(part) ? mean : null;
    const use = share === null ? `utilization ${shown(mean, 3)}` : `busy ${percent(share)}`;
    return [{ parts, use, share, waiting: 0, is_bottleneck: false }];
  });
}

function sitesOf(structure: Structure, point: Point): Site[] {
  const { loads, other_loads: others = [] } = point.illustration;
  if (loads.length === 0) return measuredSites(structure, point);
  return [...loads, ...others].map(load => (
    { ...load, parts: load.path.replace(/\[[^\]]*\]/g, "").split(".").slice(1) }));
}

/** A component is shown by the most strained of itself and all within it. */
function gaugeAt(path: string[], sites: Site[]): Gauge | null {
  const strain = (site: Site) => Number(site.is_bottleneck) + (site.share ?? -1);
  const [site] = sites.filter(({ parts }) => path.every((name, i) => parts[i] === name))
    .sort((a, b) => strain(b) - strain(a) || a.parts.length - b.parts.length);
  if (!site) return null;
  const text = [site.parts.slice(path.length).join("."), site.use].filter(Boolean).join(" ");
  const waiting = site.waiting >= 0.005 ? `, ${site.waiting.toFixed(2)} waiting` : "";
  return { text, share: site.share, isBottleneck: site.is_bottleneck, title: text + waiting };
}

/** By the names of the last level's parts. */
export function gaugesOf(structure: Structure, levels: Level[], point?: Point): [string, Gauge][] {
  if (!point || levels[0]?.type !== topType(structure)) return [];
  const sites = sitesOf(structure, point);
  return (levels.at(-1)?.type.parts ?? []).flatMap(({ name }): [string, Gauge][] => {
    const owner = ownerOf(levels, name);
    const gauge = owner && gaugeAt([...pathOf(owner).parts, name], sites);
    return gauge ? [[name, gauge]] : [];
  });
}
