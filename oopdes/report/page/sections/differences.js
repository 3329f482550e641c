// Differences from the baseline, from paired replications.
import {addFigure, addSection, addTable} from "../dom.js";
import {addGallery} from "../gallery.js";
import {nameOf, settingOf} from "../names.js";
import {bestBy, counted, greatest, groupsOf, isNumber, percent, withInterval} from "../numbers.js";
import {intervalBar} from "../plot/bars.js";
import {mainMeasureOf, placeOf} from "../study.js";
import {plotOverSweep} from "./sweep.js";

const MOST_WITHOUT_PLOTS = 3;

// `size` is that of the baseline's mean.
function differencesIn(study) {
  return study.points.flatMap(point => point.result.measures
      .filter(measure => isNumber(measure.difference?.mean)).map(measure => {
        const {mean: y, half_width: half} = measure.difference;
        const size = Math.abs(measure.mean - y);
        const isSignificant = isNumber(half) && Math.abs(y) > half + 1e-12 * size;
        const share = size > 1e-12 * Math.abs(y) ? y / size : null;
        return {name: nameOf(measure), point, y, half, size, share, isSignificant};
      }));
}

function rowOf({name, y, half, size, share, isSignificant}, scale) {
  const plus = y > 0 ? "+" : "";
  const change = share === null ? "" : (y < 0 ? "-" : plus) + percent(Math.abs(share));
  return {kind: isSignificant ? "" : "unsure", cells: [
    name, plus + withInterval(y, half) + (isSignificant ? "\u00a0*" : "\u2007\u00a0"),
    change.replace(/^.</, "<"),
    share === null ? "" : intervalBar(share / scale, (half ?? 0) / size / scale)]};
}

export function addDifferences(parent, study) {
  const all = differencesIn(study);
  if (all.length === 0) return;
  const {name, value} = study.baseline;
  const section = addSection(parent, `Differences from ${settingOf(name, value)}`,
      "Each is the mean over pairs of replications with the same random numbers. " +
      "It is significant (*) if its confidence interval does not hold 0.");
  const byPoint = groupsOf(all, ({point}) => point);
  if (byPoint.size > MOST_WITHOUT_PLOTS) {
    addGallery(section, [...groupsOf(all, one => one.name)].map(([title, own]) => (
      {title, draw: plots => plotOverSweep(addFigure(plots, title), study, own, [{y: 0}])})));
  }
  const scale = greatest(all.filter(({share}) => share !== null)
      .map(({y, half, size}) => (Math.abs(y) + (half ?? 0)) / size)) || 1;
  addTable(section, [["measure"], ["difference", "number"], ["", "number"], ["", "with-bar spare"]],
           [...byPoint].flatMap(([point, own]) => [{kind: "group", cells: [point.label]},
                                                   ...own.map(one => rowOf(one, scale))]));
}

export function findDifferences(study) {
  const all = differencesIn(study);
  if (all.length === 0) return null;
  const against = `Against ${settingOf(study.baseline.name, study.baseline.value)}, `;
  if (!all.some(({half}) => isNumber(half)))
    return [against, "no difference has an interval: that takes two replications or more."];
  const clear = all.filter(one => one.isSignificant);
  if (clear.length === 0) return [against, {strong: "no difference is significant"}, "."];
  const main = clear.filter(one => one.name === nameOf(mainMeasureOf(one.point.result)));
  const {name, point, y, half, share} =
      bestBy(main.length > 0 ? main : clear, one => Math.abs(one.share ?? 0));
  const by = share === null ? "" : `, or ${percent(Math.abs(share))},`;
  return [against, {strong: `${name} is ${y > 0 ? "higher" : "lower"}`},
          ` by ${withInterval(Math.abs(y), half)}${by}${placeOf(point)}. `,
          `Of ${counted(all.length, "difference")}, ${clear.length} `,
          `${clear.length === 1 ? "is" : "are"} significant.`];
}
