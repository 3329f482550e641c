// The table of one result, with every estimate that was asked for.
import {addSection, addTable} from "../dom.js";
import {nameOf, quantileName, rangeName, settingOf} from "../names.js";
import {counted, partsOf, shown} from "../numbers.js";

const USUAL_LEVEL = 95;
const FURTHER = {stddev: "standard deviation", variance: "variance", min: "min", max: "max"};

function rowsOf(measure) {
  const {level = USUAL_LEVEL, half_width: half} = measure.confidence ?? {};
  const remarks = [measure.elements && `over ${counted(measure.elements, "element")}`,
                   measure.replications && `from ${counted(measure.replications, "replication")}`,
                   level !== USUAL_LEVEL && `at ${level}%`].filter(Boolean);
  const name = nameOf(measure) + (remarks.length > 0 ? ` (${remarks.join(", ")})` : "");
  const further = [
    ...(measure.quantiles ?? []).map(q => [quantileName(q.p), ...partsOf(q.value, q.half_width)]),
    ...Object.keys(FURTHER).filter(key => key in measure)
        .map(key => [FURTHER[key], shown(measure[key]), ""]),
    ...(measure.frequency ?? []).map(bin => [`share in ${rangeName(bin)}`, shown(bin.share), ""])];
  return [{cells: [name, ...partsOf(measure.mean, half)]},
          ...further.map(cells => ({kind: "further", cells}))];
}

function aboutOf({model_time: time, replications, seed, verdict, parameters}) {
  return [time === null ? "steady state" : `model time ${shown(time, 10)}`,
          replications && counted(replications, "replication"),
          seed !== undefined && `seed ${seed}`, verdict && `verdict: ${verdict}`,
          ...Object.entries(parameters).map(entry => settingOf(...entry))].filter(Boolean);
}

export function addMeasures(parent, {result}, heading = "Measures") {
  const section = addSection(parent, heading, aboutOf(result).join(", "));
  const hasIntervals = result.measures.some(measure => measure.confidence);
  if (result.measures.length > 0) {
    addTable(section, [["measure"], ["mean", "number"],
                       [hasIntervals ? `${USUAL_LEVEL}% interval` : "", "number"]],
             result.measures.flatMap(rowsOf));
  }
  const values = Object.entries(result.values);
  const areNumbers = values.every(([, value]) => typeof value === "number");
  if (values.length > 0) {
    addTable(section, [["value"], ["", areNumbers ? "number" : ""]],
             values.map(([name, value]) => ({cells: [name, cell => cell.append(shown(value))]})));
  }
}
