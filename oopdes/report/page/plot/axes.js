// Axes whose labels neither collide nor repeat.
import {greatest, isNumber, least, tickLabels} from "../numbers.js";

const LONGEST_LABEL = 18;

function axisOf(type, title, more, ticks) {
  return {type, title: {display: title !== "", text: title, padding: 0}, ...more,
          ticks: {maxRotation: 0, autoSkipPadding: 14, ...ticks}};
}

function labelOfTick(value, index, ticks) {
  return tickLabels(ticks.map(tick => tick.value))[index];
}

// `values` must all be in sight. A range that is only rounding error is not blown up.
export function linearAxis(title, values, more = {}) {
  const known = values.filter(isNumber);
  const [low, high] = known.length > 0 ? [least(known), greatest(known)] : [0, 1];
  const margin = high - low <= Math.abs(high) * 1e-11 ? Math.abs(high) / 20 : 0;
  const precision = high > low && known.every(Number.isInteger) ? 0 : undefined;
  return axisOf("linear", title, {suggestedMin: low - margin, suggestedMax: high + margin, ...more},
                {maxTicksLimit: 7, includeBounds: false, precision, callback: labelOfTick});
}

export function categoryAxis(title, labels) {
  const shorten = text => text.length > LONGEST_LABEL
      ? `${text.slice(0, LONGEST_LABEL / 2 - 1)}…${text.slice(-LONGEST_LABEL / 2)}` : text;
  return axisOf("category", title, {labels, offset: true, grid: {display: false}},
                {maxRotation: 60, autoSkipPadding: 4, callback: index => shorten(labels[index])});
}

// Values that grow by factors, such as 1, 10, 100, would crowd at the left of a linear axis.
export function sweepAxis(title, values) {
  const sorted = [...new Set(values)].sort((a, b) => a - b);
  const [low, middle, high] = [sorted[0], sorted[(sorted.length - 1) >> 1], sorted.at(-1)];
  if (sorted.length < 3 || !(low > 0 && high >= 30 * low && middle <= high / 5))
    return linearAxis(title, sorted);
  const afterBuildTicks = scale => scale.ticks = sorted.map(value => ({value}));
  return axisOf("logarithmic", `${title} (logarithmic)`, {min: low, max: high, afterBuildTicks},
                {callback: value => tickLabels([value])[0]});
}
