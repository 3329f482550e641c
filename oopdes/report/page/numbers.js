// Numbers as text. None is rounded to 0, and none has more digits than its interval warrants.

export function isNumber(value) {
  return Number.isFinite(value);
}

function rounded(value, digits) {
  const number = Number(value.toPrecision(digits));
  const size = Math.abs(number);
  const isPlain = size === 0 || (size >= 1e-4 && size < 1e15);
  return isPlain ? String(number) : number.toExponential().replace("e+", "e");
}

// Any value of the JSON. A whole part keeps all its digits.
export function shown(value, digits = 6) {
  if (value === null || value === undefined) return "–";
  if (typeof value === "string") return value;
  if (typeof value !== "number") return JSON.stringify(value);
  if (Number.isSafeInteger(value)) return String(value);
  const whole = Math.abs(value) < 1e15 ? magnitudeOf(value) + 1 : 0;
  return rounded(value, Math.max(digits, whole));
}

function magnitudeOf(value) {
  return Math.floor(Math.log10(Math.abs(value)));
}

// The value and its half-width, both down to the second digit of the half-width.
export function partsOf(value, half, digits = 6) {
  if (!isNumber(value) || !isNumber(half)) return [shown(value, digits), ""];
  if (half <= Math.abs(value) * 1e-12) return [shown(value, digits), "± 0"];
  const place = magnitudeOf(Number(half.toPrecision(2))) - 1;
  const own = value === 0 ? place : magnitudeOf(value);
  const decimals = Math.max(-Math.min(place, own), 0);
  if (decimals <= 7 && Math.max(own, place) < 15)
    return [value.toFixed(decimals), `± ${half.toFixed(Math.max(-place, 0))}`];
  return [rounded(value, Math.max(own - place + 1, 1)), `± ${rounded(half, 2)}`];
}

// It stays on one line.
export function withInterval(value, half, digits = 4) {
  return partsOf(value, half, digits).join(" ").trim().replaceAll(" ", "\u00a0");
}

export function percent(share) {
  const size = Math.abs(100 * share);
  if (size > 0 && size < 0.1) return "<0.1%";
  return `${(100 * share).toFixed(size < 9.95 && size > 0 ? 1 : 0)}%`;
}

export function counted(count, noun) {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

// With the fewest digits that tell the ticks of an axis apart.
export function tickLabels(values) {
  const gaps = values.slice(1).map((value, i) => Math.abs(value - values[i]));
  const slack = Math.min(...gaps) / 100;
  const isClose = digits => values.every(v => Math.abs(v.toPrecision(digits) - v) <= slack);
  let digits = 3;
  while (digits < 17 && !isClose(digits)) ++digits;
  const largest = Math.max(...values.map(Math.abs));
  const [unit, suffix] = largest >= 1e15 || digits > 4 ? [1, ""]
      : [[1e12, "T"], [1e9, "G"], [1e6, "M"]].find(([size]) => largest >= size) ??
        (largest >= 1e4 ? [1e3, "k"] : [1, ""]);
  return values.map(value => Math.abs(value) < slack && gaps.length > 0 ? "0"
      : Math.abs(value) < unit / 10 ? rounded(value, digits)
      : rounded(value / unit, digits) + suffix);
}

// These take lists of any length, which Math.min does not.
export function least(values) {
  return values.reduce((a, b) => Math.min(a, b), Infinity);
}

export function greatest(values) {
  return values.reduce((a, b) => Math.max(a, b), -Infinity);
}

export function bestBy(items, score) {
  return items.reduce((best, item) => score(item) > score(best) ? item : best, items[0]);
}

export function groupsOf(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}
