// What the page calls measures, their estimates and settings.
import {shown} from "./numbers.js";

export function nameOf({object, stream, due_to: cause}) {
  return object === "values" ? stream : `${stream} at ${object}${cause ? ` due to ${cause}` : ""}`;
}

export function quantileName(p) {
  return `p${shown(100 * p, 12)}`;
}

export function rangeName({from, to}) {
  return `${from === null ? "-∞" : shown(from, 12)}..${to === null ? "∞" : shown(to, 12)}`;
}

export function settingOf(name, value) {
  return `${name}\u00a0=\u00a0${shown(value, 12)}`;
}

// What can be plotted of a measure, or of one window of its series.
export function estimatesOf(name, {mean, confidence, quantiles = [], frequency = []}) {
  return [
    {name, y: mean, half: confidence?.half_width},
    ...quantiles.map(({p, value, half_width: half}) => (
      {name: `${quantileName(p)} of ${name}`, y: value, half})),
    ...frequency.map(bin => ({name: `share of ${name} in ${rangeName(bin)}`, y: bin.share}))];
}

// "a, b and c", or "a, b and 5 more".
export function listed(texts, most = 3) {
  const named = texts.length > most
      ? [...texts.slice(0, most - 1), `${texts.length - most + 1} more`] : texts;
  return [named.slice(0, -1).join(", "), named.at(-1)].filter(Boolean).join(" and ");
}
