// Each estimate over the first parameter that varies, with a line for each value of the others.
import {addFigure, addSection} from "../dom.js";
import {addGallery} from "../gallery.js";
import {estimatesOf, nameOf, quantileName} from "../names.js";
import {groupsOf, isNumber, shown, withInterval} from "../numbers.js";
import {plotLines} from "../plot/lines.js";
import {styleOf} from "../plot/style.js";
import {mainMeasureOf, placeOf} from "../study.js";

function isKnown({y}) {
  return isNumber(y);
}

// With replications, a number among the values is a measure already.
function estimatesIn({measures, values, replications}) {
  const numbers = Object.entries(values).filter(([, value]) => isNumber(value) && !replications);
  const all = [...measures.flatMap(measure => estimatesOf(nameOf(measure), measure)),
               ...numbers.map(([name, y]) => ({name, y}))];
  return [...groupsOf(all, estimate => estimate.name).values()].map(([first]) => first);
}

// By name, lists of {point, y, half}.
export function estimatesOver(study) {
  const all = study.points.flatMap(point => estimatesIn(point.result).map(e => ({...e, point})));
  return groupsOf(all, estimate => estimate.name);
}

export function plotOverSweep(figure, study, estimates, rules = []) {
  const isNumeric = study.points.every(point => isNumber(point.x));
  const lines = [...groupsOf(estimates, ({point}) => point.line)].map(([label, own]) => {
    const points = own.map(({point, y, half, colour}) => (
      {x: isNumeric ? point.x : shown(point.x), y, half, colour, title: point.label}));
    if (isNumeric) points.sort((a, b) => a.x - b.x);
    return {label, points, ...styleOf(study.lines.indexOf(label), study.lines.length)};
  });
  plotLines(figure, lines, {along: study.along, isJoined: isNumeric && !study.isEach, rules});
}

export function addSweep(parent, study) {
  const all = [...study.along ? estimatesOver(study) : []]
      .filter(([, estimates]) => estimates.some(isKnown));
  if (all.length === 0) return;
  const hasBars = all.some(([, estimates]) => estimates.some(({half}) => isNumber(half)));
  const note = hasBars ? "Bars are confidence intervals." : "";
  addGallery(addSection(parent, `Over ${study.along}`, note), all.map(([title, estimates]) => (
    {title, draw: plots => plotOverSweep(addFigure(plots, title), study, estimates)})));
}

function tailOf(measure) {
  const tail = measure?.quantiles?.findLast(quantile => quantile.value !== null);
  return tail ? `, and its ${quantileName(tail.p)} is ${withInterval(tail.value, tail.half_width)}`
              : "";
}

// The main measure, or else the first number that the model reports: its range over the results.
export function findLevel(study) {
  const {leading} = study;
  if (!leading || study.baseline || study.search || leading.illustration.panels.length > 0)
    return null;
  const measure = mainMeasureOf(leading.result);
  const name = measure ? nameOf(measure) : estimatesIn(leading.result).find(isKnown)?.name;
  const known = (estimatesOver(study).get(name) ?? []).filter(isKnown).sort((a, b) => a.y - b.y);
  if (known.length === 0) return null;
  const [low, high] = [known[0], known.at(-1)];
  const told = ({y, half, point}, more = "") => withInterval(y, half) + more + placeOf(point);
  return [measure ? "Mean " : "The reported ", {strong: name},
          low === high ? ` is ${told(low, tailOf(measure))}.`
          : low.y === high.y ? ` is ${shown(low.y, 4)} in all results.`
          : ` ranges from ${told(low)} to ${told(high)}.`];
}
