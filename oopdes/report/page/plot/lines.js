// Estimates with their intervals, over a parameter or over time.
//
// A line is {label, colour, shape, sign, points}. A point is {x, y, half}, and may have a `title`
// for its tooltip and a `colour`; `y` and `half` may be null.
import {greatest, isNumber, least, shown, withInterval} from "../numbers.js";
import {categoryAxis, linearAxis, sweepAxis} from "./axes.js";
import {addChart} from "./chart.js";
import {intervals, rules} from "./marks.js";
import {addLegend} from "./style.js";

const MOST_DOTS = 40;
const MOST_STRETCHES = 500;

function withEnds(point) {
  const hasInterval = isNumber(point.y) && isNumber(point.half);
  return hasInterval ? {...point, low: point.y - point.half, high: point.y + point.half} : point;
}

// Of each stretch, the lowest and the highest point stay, so no peak is lost.
function thinned(points) {
  const length = Math.ceil(points.length / MOST_STRETCHES);
  if (length <= 2) return points;
  const kept = [];
  for (let i = 0; i < points.length; i += length) {
    const known = points.slice(i, i + length).filter(point => isNumber(point.y));
    const low = least(known.map(point => point.low).filter(isNumber));
    const high = greatest(known.map(point => point.high).filter(isNumber));
    known.sort((a, b) => a.y - b.y);
    const ends = known.length > 0 ? [...new Set([known[0], known.at(-1)])] : [points[i]];
    kept.push(...ends.sort((a, b) => a.x - b.x).map(point => ({...point, low, high})));
  }
  return kept;
}

function datasetOf({label, colour, shape, points}, how) {
  const {isJoined = true, overTime, hasDots = !isJoined || points.length <= MOST_DOTS} = how;
  const isAlone = i => !isNumber(points[i - 1]?.y) && !isNumber(points[i + 1]?.y);
  const colours = points.map(point => point.colour ?? colour);
  return {label, data: points, showLine: isJoined, borderColor: colour, clip: 8,
          borderWidth: hasDots ? 1.75 : 1.25, pointStyle: shape, pointBorderWidth: 1,
          pointRadius: points.map((point, i) => point.colour ? 4.5
              : hasDots && !overTime ? 3 : hasDots || isAlone(i) ? 1.75 : 0),
          pointBackgroundColor: colours, pointBorderColor: colours};
}

function horizontalAxis(points, {along, overTime, span}) {
  const places = points.map(point => point.x);
  if (overTime) return linearAxis(along, span, {min: span[0], max: span[1]});
  if (places.every(isNumber)) return sweepAxis(along, places);
  return categoryAxis(along, [...new Set(places)]);
}

function tooltipOf(along) {
  return {title: ([{raw}]) => raw.title ?? `${along} = ${shown(raw.x, 12)}`,
          label: ({raw, dataset}) => [dataset.label, withInterval(raw.y, raw.half, 6)]
              .filter(Boolean).join(": ")};
}

// `how` has `along`, the title of the x axis, and may have:
//   overTime, span   intervals are bands, and the axis goes from span[0] to span[1]
//   isJoined         false for dots alone
//   hasDots          false for lines alone
//   rules            see marks.js
//   unit             the title of the y axis
export function plotLines(figure, given, how) {
  const lines = given.map(line => {
    const points = line.points.map(withEnds);
    return {...line, points: how.overTime ? thinned(points) : points};
  });
  const points = lines.flatMap(line => line.points);
  const heights = [...points.flatMap(({y, low, high}) => [y, low, high]),
                   ...(how.rules ?? []).map(rule => rule.y)];
  const scales = {x: horizontalAxis(points, how), y: linearAxis(how.unit ?? "", heights)};
  addChart(figure, {type: "line", data: {datasets: lines.map(line => datasetOf(line, how))},
                    plugins: [intervals(lines, how.overTime), rules(how.rules ?? [])],
                    options: {scales, layout: {padding: {top: 4, right: 6}}}},
           tooltipOf(how.along));
  const named = lines.filter(line => line.label);
  if (named.length > 0) addLegend(figure, named);
}
