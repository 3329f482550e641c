// How the results relate: along which parameter they lie, and on which line each is.
//
// A point is a result with its place in the study: {result, illustration, number, x, line, label}.
import {settingOf} from "./names.js";
import {groupsOf} from "./numbers.js";

function valuesOf({result}, names) {
  return JSON.stringify(names.map(name => result.parameters[name]));
}

function varies(points, name) {
  return groupsOf(points, point => valuesOf(point, [name])).size > 1;
}

function variesWithin(groups, name) {
  return [...groups.values()].some(group => varies(group, name));
}

// The swept parameters, or else those that the experiment's own series changes. One that only
// follows from those before it is no axis.
function axesOf(points, sweeps, varying) {
  const swept = sweeps.filter(name => varying.includes(name));
  if (swept.length > 0) return swept;
  const axes = [];
  for (const name of varying) {
    const isEverywhere = points.every(({result}) => name in result.parameters);
    if (isEverywhere && variesWithin(groupsOf(points, point => valuesOf(point, axes)), name))
      axes.push(name);
  }
  return axes;
}

function settingsOf({result}, names) {
  return names.filter(name => name in result.parameters)
      .map(name => settingOf(name, result.parameters[name]));
}

// Results that agree on all axes come from different EVALUATEs. Those are named by the parameters
// that set them apart, or else by their order.
function nameEvaluations(points, axes, varying) {
  const trials = groupsOf(points, point => valuesOf(point, axes) + point.result.replication);
  trials.forEach(trial => trial.forEach((point, i) => point.evaluation = i));
  const evaluations = groupsOf(points, point => point.evaluation);
  if (evaluations.size <= 1) return [[]];
  const own = varying.filter(name => !variesWithin(evaluations, name));
  const names = [...evaluations.values()].map(([point]) => settingsOf(point, own));
  const areApart = new Set(names.map(String)).size === names.length && names.every(n => n.length);
  return areApart ? names : names.map((settings, i) => [`evaluation\u00a0${i + 1}`, ...settings]);
}

export function studyOf(data) {
  const points = data.results.map((result, number) => (
    {result, number, illustration: data.illustrations[number]}));
  const names = new Set(data.results.flatMap(result => Object.keys(result.parameters)));
  const varying = [...names].filter(name => varies(points, name));
  const sweeps = data.search ? [...new Set([data.search.name, ...data.sweeps])] : data.sweeps;
  const axes = axesOf(points, sweeps, varying);
  const evaluations = nameEvaluations(points, axes, varying);
  const isEach = data.results.some(result => result.replication > 1);
  for (const point of points) {
    const {parameters, replication} = point.result;
    const evaluation = evaluations[point.evaluation];
    point.x = axes.length > 0 ? parameters[axes[0]] : replication;
    point.line = [...settingsOf(point, axes.slice(1)), ...evaluation].join(", ");
    point.label = [...settingsOf(point, axes), ...evaluation,
                   ...isEach ? [`replication\u00a0${replication}`] : []].join(", ");
  }
  return {...data, points, isEach, along: axes[0] ?? (isEach ? "replication" : null),
          lines: [...new Set(points.map(point => point.line))], leading: points[data.leading]};
}

// For the end of a sentence.
export function placeOf(point) {
  const word = point.label.startsWith("replication\u00a0") ? "in" : "with";
  return point.label && ` ${word} ${point.label}`;
}

// The response time that most probably matters: one with a breakdown is that of a whole request.
export function mainMeasureOf({measures}) {
  const known = measures.filter(measure => measure.mean !== null);
  return known.find(measure => measure.breakdown) ??
         known.find(measure => measure.stream === "turnaroundtime") ?? known[0];
}
