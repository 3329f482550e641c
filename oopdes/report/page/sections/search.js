// The search for the least or greatest value that meets the requirements.
import {add, addFigure, addSection, addTable} from "../dom.js";
import {addGallery} from "../gallery.js";
import {listed, nameOf, quantileName, settingOf} from "../names.js";
import {shown, withInterval} from "../numbers.js";
import {addLegend, colourOf} from "../plot/style.js";
import {estimatesOver, plotOverSweep} from "./sweep.js";

const VERDICTS = {met: "good", missed: "bad", undecided: "unsure"};

// From "m.turnaroundtime.p99<0.5", the name of that estimate and its bound.
function boundOf(requirement) {
  const text = requirement.trim().toLowerCase().replace(/\.mean(?=\s*[<>])/, "");
  const [, path, p, relation, limit] = /^(.*?)(?:\.p([\d.]+))?\s*([<>]=?)\s*(.*)$/.exec(text) ?? [];
  const [, object, stream, cause] = /^([^(]+)\.(\w+)(?:\((.+)\))?$/.exec(path ?? "") ?? [];
  const name = nameOf({object, stream, due_to: cause});
  return {title: p ? `${quantileName(p / 100)} of ${name}` : name,
          rule: {y: Number(limit), label: `required: ${relation} ${limit}`}};
}

// Measures with DUE TO count only where there is none without.
function boundsIn({search}, estimates) {
  return search.requirements.map(boundOf).flatMap(({title, rule}) => (
    estimates.has(title) ? [title]
                         : [...estimates.keys()].filter(name => name.startsWith(`${title} due to `))
  ).map(name => ({title: name, rule})));
}

function addRequirements(section, study) {
  const all = estimatesOver(study);
  addGallery(section, boundsIn(study, all).map(({title, rule}) => ({title, draw(plots) {
    const figure = addFigure(plots, title);
    const verdicts = new Set(study.points.map(({result}) => result.verdict));
    plotOverSweep(figure, study, all.get(title).map(estimate => (
      {...estimate, colour: colourOf(VERDICTS[estimate.point.result.verdict])})), [rule]);
    addLegend(figure, Object.entries(VERDICTS).filter(([label]) => verdicts.has(label))
        .map(([label, name]) => ({label, colour: colourOf(name), sign: "●"})));
  }})), "wide");
}

export function addSearch(parent, study) {
  if (!study.search) return;
  const {name, value: answer, points} = study.search;
  const section = addSection(parent, "The search", "A verdict is on all requirements together. " +
      "It is undecided if an interval still holds its bound.");
  addRequirements(section, study);
  const rows = [...points].sort((a, b) => a.value - b.value).map(point => ({cells: [
    cell => add(cell, point.value === answer ? "strong" : "span", shown(point.value, 12)),
    cell => add(cell, "span", point.verdict + (point.value === answer ? ": the answer" : ""),
                point.verdict),
    shown(point.replications)]}));
  addTable(section, [[name, "word"], ["verdict", "word"], ["replications", "number"]], rows);
}

// What the requirements are about, at the answer.
function marginsIn(study) {
  const all = estimatesOver(study);
  const titles = new Set(boundsIn(study, all).map(({title}) => title));
  const told = [...titles].flatMap(title => all.get(title)
      .filter(({point}) => point === study.leading)
      .map(({y, half}) => `${title} is ${withInterval(y, half)}`));
  return told.length === 0 ? "" : ` There, ${listed(told)}.`;
}

export function findAnswer(study) {
  if (!study.search) return null;
  const {name, goal, value, points, requirements} = study.search;
  const wanted = listed(requirements, Infinity);
  const isBetter = point => value === null || (point.value < value) === (goal === "least");
  const open = points.filter(point => point.verdict === "undecided" && isBetter(point));
  const doubt = open.length === 0 ? "" : ` ${listed(open.map(p => settingOf(name, p.value)))} ` +
      "may do as well: the runs could not decide.";
  if (value === null)
    return [{strong: `No value of ${name} that was tried`}, ` is known to meet ${wanted}.`,
            doubt.replace(" as well", "")];
  return [`The ${goal === "least" ? "least" : "greatest"} value that meets ${wanted} is `,
          {strong: settingOf(name, value)}, ".", marginsIn(study), doubt];
}
