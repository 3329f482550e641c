// As much of the report's data as the editor itself looks at.
import { studyOf } from "../../../../oopdes/report/page/study.js";
import type { Outcome } from "../state/runner";

export interface Load {
  path: string;
  use: string;
  share: number | null;
  waiting: number;
  is_bottleneck: boolean;
}

export interface Measure {
  object: string;
  stream: string;
  due_to: string | null;
  mean: number | null;
  confidence: { half_width: number | null } | undefined;
}

export interface Point {
  number: number;
  label: string;
  result: { measures: Measure[] };
  illustration: { loads: Load[]; other_loads?: Load[] };
}

export interface Study { points: Point[]; leading?: Point; messages: string[] }

const studies = new WeakMap<Outcome, Study>();

export function studyIn(outcome: Outcome): Study {
  const study = studies.get(outcome) ?? studyOf(outcome.report) as Study;
  studies.set(outcome, study);
  return study;
}

export function pointOf(outcome: Outcome | null, chosen: number | null): Point | undefined {
  if (!outcome) return undefined;
  const { points, leading } = studyIn(outcome);
  return points[chosen ?? -1] ?? leading;
}
