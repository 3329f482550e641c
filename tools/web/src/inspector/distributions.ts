// The distributions that a form offers for a time or an amount of work.
import { asCall, callText, denominatorOf, reciprocal } from "../state/expression";

export interface Distribution {
  title: string;
  /** Empty for a value that is fixed. */
  name: string;
  fields: string[];
  /** The first field is a mean, where the function takes a rate. */
  takesReciprocal: boolean;
  startWith: (mean: string) => string[];
}

export interface Reading { distribution: Distribution; values: string[] }

function times(factor: number, mean: string): string {
  const product = Number((factor * Number(mean)).toPrecision(12));
  return Number.isNaN(product) ? `${factor} * (${mean})` : String(product);
}

function inverse(text: string): string {
  return Number(text) > 0 ? times(1 / Number(text), "1") : reciprocal(text);
}

const FIXED: Distribution =
  { title: "fixed, or a formula", name: "", fields: ["Value"], takesReciprocal: false,
    startWith: mean => [mean] };

export const DISTRIBUTIONS: Distribution[] = [
  { title: "exponential", name: "negexp", fields: ["Mean"], takesReciprocal: true,
    startWith: mean => [mean] },
  { title: "exponential by rate", name: "negexp", fields: ["Rate"], takesReciprocal: false,
    startWith: mean => [inverse(mean)] },
  { title: "Erlang", name: "erlang", fields: ["Mean", "Phases"], takesReciprocal: true,
    startWith: mean => [mean, "2"] },
  { title: "Cox", name: "cox", fields: ["Mean", "Variation"], takesReciprocal: true,
    startWith: mean => [mean, "2"] },
  { title: "uniform", name: "uniform", fields: ["From", "To"], takesReciprocal: false,
    startWith: mean => [times(0.5, mean), times(1.5, mean)] },
  FIXED,
];

export function read(text: string): Reading {
  const call = asCall(text);
  const [first = "", ...rest] = call?.values ?? [];
  const mean = denominatorOf(first);
  const distribution = DISTRIBUTIONS.find(({ name, fields, takesReciprocal }) => (
    name === call?.name && fields.length === call.values.length &&
    (!takesReciprocal || mean !== null)));
  if (!distribution) return { distribution: FIXED, values: [text] };
  return { distribution, values: [distribution.takesReciprocal ? mean ?? first : first, ...rest] };
}

export function write({ distribution: { name, takesReciprocal }, values }: Reading): string {
  const [first = "", ...rest] = values;
  return name ? callText({ name, values: [takesReciprocal ? reciprocal(first) : first, ...rest] })
    : first;
}

/** Another distribution keeps it. A formula has none that is known. */
export function meanOf({ distribution: { fields: [field] }, values }: Reading): string {
  const [first = "", second = ""] = values;
  if (field === "Rate") return inverse(first);
  if (field === "From") {
    const sum = Number(first) + Number(second);
    return times(0.5, Number.isNaN(sum) ? `${first} + ${second}` : String(sum));
  }
  return first;
}
