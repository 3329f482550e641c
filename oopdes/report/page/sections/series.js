// Measures over model time, window by window.
import {addFigure, addSection} from "../dom.js";
import {addGallery} from "../gallery.js";
import {estimatesOf, nameOf} from "../names.js";
import {bestBy, greatest, groupsOf, isNumber, least, shown, withInterval} from "../numbers.js";
import {plotLines} from "../plot/lines.js";
import {styleOf} from "../plot/style.js";
import {mainMeasureOf, placeOf} from "../study.js";

// So many results are drawn into one plot. More would hide each other's bands.
export const MOST_COMPARED = 8;

function hasSeries(measure) {
  return measure.series?.length > 0;
}

function spanOf({from, to}) {
  return `from ${shown(from, 10)} to ${shown(to, 10)}`;
}

// One for the mean, and one for each quantile and share. Their points are made when needed.
function curvesOf(measure, point) {
  const name = nameOf(measure);
  const {series} = measure;
  return estimatesOf(name, series[0]).map(({name: title}, i) => ({
    title, point, from: series[0].from, to: series.at(-1).to,
    points: () => series.map(window => ({...estimatesOf(name, window)[i], title: spanOf(window),
                                         x: (window.from + window.to) / 2}))}));
}

function plotCurves(figure, curves, points) {
  const lines = curves.map(curve => ({
    label: points.length > 1 ? curve.point.label : "", points: curve.points(),
    ...styleOf(points.indexOf(curve.point), points.length)}));
  const span = [least(curves.map(({from}) => from)), greatest(curves.map(({to}) => to))];
  plotLines(figure, lines, {along: "model time", overTime: true, span});
}

export function addSeries(parent, points) {
  const measured = points.flatMap(point => point.result.measures.filter(hasSeries)
      .map(measure => ({measure, point})));
  if (measured.length === 0) return;
  const hasBands = measured.some(({measure}) => (
    measure.series.some(window => isNumber(window.confidence?.half_width))));
  const section = addSection(parent, "Over time", hasBands
      ? "Bands are the confidence intervals of the windows, over the replications."
      : "A single run gives a window no confidence interval; --replications does.");
  const curves = measured.flatMap(({measure, point}) => curvesOf(measure, point));
  addGallery(section, [...groupsOf(curves, curve => curve.title)].map(([title, own]) => (
    {title, draw: plots => plotCurves(addFigure(plots, title), own, points)})), "wide");
}

function areApart(one, other) {
  const halfOf = window => window.confidence?.half_width ?? 0;
  return Math.abs(one.mean - other.mean) > halfOf(one) + halfOf(other);
}

export function findCourse({leading}) {
  const measures = leading?.result.measures.filter(hasSeries) ?? [];
  const measure = mainMeasureOf({measures});
  const windows = measure?.series.filter(window => isNumber(window.mean)) ?? [];
  if (windows.length < 2) return null;
  const told = window => withInterval(window.mean, window.confidence?.half_width, 3);
  const [first, last] = [windows[0], windows.at(-1)];
  const [peak, dip] = [1, -1].map(sign => bestBy(windows, window => sign * window.mean));
  const rise = peak.mean - Math.max(first.mean, last.mean);
  const fall = Math.min(first.mean, last.mean) - dip.mean;
  const [verb, turn] = rise >= fall ? ["peaks at", peak] : ["falls to", dip];
  const isTurn = areApart(turn, first) && areApart(turn, last);
  if (!isTurn && !areApart(first, last)) {
    return ["Over time, ", {strong: nameOf(measure)}, ` shows no clear change${placeOf(leading)}: `,
            `its windows lie between ${told(dip)} and ${told(peak)}.`];
  }
  return ["Over time, ", {strong: nameOf(measure)}, ` starts at ${told(first)}`,
          isTurn ? `, ${verb} ${told(turn)} in the window ${spanOf(turn)},` : "",
          ` and ends at ${told(last)}${placeOf(leading)}.`];
}
