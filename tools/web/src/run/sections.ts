// Lays results out with the report's own code: a row for each section, a column for each run.
import { BarController, BarElement, CategoryScale, Chart, LinearScale, LineController, LineElement,
         LogarithmicScale, PointElement, Tooltip } from "chart.js";
import { add, addSection, addTable } from "../../../../oopdes/report/page/dom.js";
import { addFindings } from "../../../../oopdes/report/page/findings.js";
import { estimatesOf, nameOf } from "../../../../oopdes/report/page/names.js";
import { isNumber, percent, withInterval } from "../../../../oopdes/report/page/numbers.js";
import { addBreakdowns } from "../../../../oopdes/report/page/sections/breakdown.js";
import { addMeasures } from "../../../../oopdes/report/page/sections/measures.js";
import { addMessages } from "../../../../oopdes/report/page/sections/messages.js";
import { addModel } from "../../../../oopdes/report/page/sections/model.js";
import { addHistograms, addWarmUp } from "../../../../oopdes/report/page/sections/portraits.js";
import { addSeries, MOST_COMPARED } from "../../../../oopdes/report/page/sections/series.js";
import { addSweep } from "../../../../oopdes/report/page/sections/sweep.js";
import type { Point, Study } from "./study";

Chart.register(BarController, BarElement, CategoryScale, LinearScale, LineController, LineElement,
               LogarithmicScale, PointElement, Tooltip);
// The report's modules expect it there.
Object.assign(globalThis, { Chart });

export interface Column { heading: string; study: Study; point: Point }

interface Estimate { name: string; y: number | null; half?: number | null }

type Section = (parent: HTMLElement, column: Column) => void;

const SECTIONS: Section[] = [
  (parent, { study }) => addSweep(parent, study),
  (parent, { point }) => addMeasures(parent, point),
  (parent, { study: { points }, point }) => {
    addSeries(parent, points.length > MOST_COMPARED ? [point] : points);
  },
  // The editor has a picture of its own.
  (parent, { point }) => {
    const illustration = { ...point.illustration, picture: null, no_picture: null };
    addModel(parent, { ...point, illustration });
  },
  (parent, { point }) => addBreakdowns(parent, point),
  (parent, { point }) => addHistograms(parent, point),
  (parent, { point }) => addWarmUp(parent, point),
  (parent, { study }) => addMessages(parent, study),
];

function estimatesIn({ result }: Point): Estimate[] {
  return result.measures.flatMap(measure => estimatesOf(nameOf(measure), measure) as Estimate[])
    .filter(({ y }) => isNumber(y));
}

function changeRow(now: Estimate, before: Estimate) {
  const difference = Number(now.y) - Number(before.y);
  const isClear = Math.abs(difference) > (now.half ?? 0) + (before.half ?? 0);
  const change = difference === 0 ? "none" : before.y === 0 ? ""
    : `${difference > 0 ? "+" : "−"}${percent(Math.abs(difference / Number(before.y)))}`;
  return { kind: isClear ? "" : "unsure",
           cells: [now.name, withInterval(now.y, now.half), withInterval(before.y, before.half),
                   change.replace(/^.</, "<")] };
}

function addChanges(parent: HTMLElement, now: Point, before: Point): void {
  const earlier = new Map(estimatesIn(before).map(estimate => [estimate.name, estimate]));
  const rows = estimatesIn(now).flatMap(estimate => {
    const old = earlier.get(estimate.name);
    return old ? [changeRow(estimate, old)] : [];
  });
  if (rows.length === 0) return;
  const heading = (name: string, { label }: Point) => [name + (label && `, ${label}`), "number"];
  addTable(addSection(parent, "What has changed", "Grey where the intervals overlap."),
           [["measure"], heading("this run", now), heading("the run before", before),
            ["change", "number"]], rows);
}

export function addResults(parent: HTMLElement, columns: Column[]): void {
  const addRow = (section: Section, kind = "") => {
    const row = add(parent, "div", "", `side-by-side ${kind}`) as HTMLElement;
    // All cells come first, so that plots are drawn at their final width.
    const cells = columns.map(column => ({ column, cell: add(row, "div") as HTMLElement }));
    for (const { cell, column } of cells) section(cell, column);
    // What only this run has, such as a sweep, takes the whole width.
    if (cells.length > 1 && !row.lastChild?.hasChildNodes()) row.lastChild?.remove();
  };
  const [now, before] = columns;
  addRow((cell, { heading, study }) => {
    add(cell, "h3", heading);
    addFindings(cell, study);
  }, "summary");
  if (now && before) addChanges(parent, now.point, before.point);
  SECTIONS.forEach(section => addRow(section));
}
