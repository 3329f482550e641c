// Where a response time goes: waiting and service at each component below it.
import {addFigure, addSection, addTable} from "../dom.js";
import {addGallery} from "../gallery.js";
import {nameOf} from "../names.js";
import {bestBy, greatest, groupsOf, isNumber, percent, shown} from "../numbers.js";
import {stackedBar} from "../plot/bars.js";
import {addLegend, styleOf} from "../plot/style.js";
import {placeOf} from "../study.js";

const MOST_PARTS = 12;
const ALL = {title: "mean", total: "mean", waiting: "waiting", service: "service"};
const SLOWEST = {title: "mean of the slowest 1%", total: "slowest_mean",
                 waiting: "slowest_waiting", service: "slowest_service"};

function hasBreakdown(measure) {
  return measure.breakdown?.mean > 0 && measure.breakdown.parts.length > 0;
}

function timeOf(part, view) {
  return part[view.waiting] + part[view.service];
}

// In one order for both views. The smallest become one part, so that the sum still holds.
function partsOf(breakdown) {
  const weightOf = part => timeOf(part, ALL) / breakdown.mean +
                           (timeOf(part, SLOWEST) / breakdown.slowest_mean || 0);
  const parts = breakdown.parts.filter(part => weightOf(part) > 0)
      .sort((a, b) => weightOf(b) - weightOf(a));
  if (parts.length <= MOST_PARTS) return parts;
  const rest = parts.splice(MOST_PARTS - 1);
  const sums = [ALL, SLOWEST].flatMap(view => [view.waiting, view.service])
      .map(key => [key, rest.reduce((sum, part) => sum + part[key], 0)]);
  return [...parts, {component: `${rest.length} others`, ...Object.fromEntries(sums)}];
}

function addView(plots, measure, view) {
  const total = measure.breakdown[view.total];
  const figure = addFigure(plots, nameOf(measure), `${view.title}: ${shown(total, 4)}`);
  const parts = partsOf(measure.breakdown);
  const longest = greatest(parts.map(part => timeOf(part, view)));
  const kinds = [{label: "service", ...styleOf(0)}, {label: "waiting", ...styleOf(1)}];
  const rows = parts.map(part => ({cells: [
    part.component,
    stackedBar(kinds.map(({label, colour}) => ({colour, share: part[view[label]] / longest,
                                                title: shown(part[view[label]], 4)}))),
    ...kinds.map(({label}) => percent(part[view[label]] / total))]}));
  addTable(figure, [[""], ["", "with-bar"], ["service", "number"], ["waiting", "number"]], rows);
  addLegend(figure, kinds.map(({label, colour}) => ({label, colour})));
}

export function addBreakdowns(parent, {result}) {
  const items = result.measures.filter(hasBreakdown).flatMap(measure => [ALL, SLOWEST]
      .filter(view => measure.breakdown[view.total] > 0)
      .map(view => ({title: `${nameOf(measure)}, ${view.title}`,
                     draw: plots => addView(plots, measure, view)})));
  if (items.length === 0) return;
  const note = "The shares of a response time at each component. They add up to 100%.";
  addGallery(addSection(parent, "Where the time goes", note), items, "wide");
}

// The elements of an array count together, since each has only its share of the requests.
function largestOf(breakdown, view) {
  const arrays = groupsOf(breakdown.parts, part => part.component.replace(/\[-?\d+]/g, "[*]"));
  const pieces = [...arrays].flatMap(([all, parts]) => ["waiting", "service"].map(kind => ({
    where: `${kind} at ${parts.length > 1 ? all : parts[0].component}`,
    time: parts.reduce((sum, part) => sum + part[view[kind]], 0)})));
  const {where, time} = bestBy(pieces, piece => piece.time);
  return {where, share: time / breakdown[view.total]};
}

export function findTime({leading}) {
  const measure = leading?.result.measures.find(hasBreakdown);
  if (!measure) return null;
  const [all, slowest] = [ALL, SLOWEST].map(view => largestOf(measure.breakdown, view));
  const tail = !isNumber(slowest.share) ? ""
      : slowest.where === all.where ? ` For the slowest 1% that is ${percent(slowest.share)}.`
      : ` For the slowest 1% it is ${slowest.where} (${percent(slowest.share)}).`;
  return [`The largest part of ${nameOf(measure)} is `, {strong: all.where},
          ` (${percent(all.share)})${placeOf(leading)}.`, tail];
}
