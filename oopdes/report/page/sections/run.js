// How the execution went. No result depends on anything here.
import {add, addFigure, addNote, addSection, addTable} from "../dom.js";
import {greatest, percent, shown} from "../numbers.js";
import {stackedBar} from "../plot/bars.js";
import {plotLines} from "../plot/lines.js";
import {styleOf} from "../plot/style.js";

const TASKS = ["event execution", "event management", "context switching", "checkpoints",
               "rollback", "fossil collection", "communication and GVT", "waiting"];
const FEWEST_SAMPLES = 20;
const MOST_NAMED = 10;

function addBars(figure, entries, textOf) {
  const longest = greatest(entries.map(([, value]) => value));
  const {colour} = styleOf(0);
  addTable(figure, [[""], ["", "with-bar"], ["", "number"]], entries.map(([name, value]) => (
    {cells: [name, stackedBar([{share: value / longest, colour}]), textOf(value)]})));
}

function addCourse(plots, {course, run}) {
  if (course.length < 2) return;
  const figure = addFigure(plots, "GVT over wall time", run.runs > 1 ? "of the first run" : "");
  plotLines(figure, [{points: course, ...styleOf(0)}], {
    along: "seconds", unit: "model time", overTime: true, hasDots: false,
    span: [0, course.at(-1).x]});
}

function addRollbacks(plots, {rollbacks}) {
  const most = Object.entries(rollbacks).sort((a, b) => b[1] - a[1]).slice(0, MOST_NAMED);
  if (most.length > 0)
    addBars(addFigure(plots, "Rollbacks", "by the receiver of the late message"), most, shown);
}

function addTimeSplit(plots, {samples, run}) {
  const total = samples.reduce((a, b) => a + b, 0);
  if (total >= FEWEST_SAMPLES) {
    addBars(addFigure(plots, "Time split", `of all LSMs, from ${total} samples`),
            TASKS.map((task, i) => [task, samples[i] / total]).filter(([, share]) => share > 0),
            percent);
  } else if (!run.method) {
    addNote(plots.parentNode, "The run was too short for a split of its time.");
  }
}

function rowOf([key, value]) {
  if (key === "peak_memory_bytes") return {cells: ["peak memory", `${shown(value / 1e6, 3)} MB`]};
  const name = key.replaceAll("_", " ").replace("lsms", "LSMs").replace("gvt", "GVT");
  return {cells: [name, Number.isInteger(value) ? value.toLocaleString("en-US") : shown(value, 3)]};
}

export function addRun(parent, study) {
  const {advice = [], ...figures} = study.run;
  const section = addSection(parent, "How the run went");
  advice.forEach(line => add(section, "pre", line));
  const plots = add(section, "div", "", "plots");
  const counts = Object.assign(addFigure(plots, "Counts and times"), {className: "tall"});
  addTable(counts, [[""], ["", "number"]],
           Object.entries(figures).filter(([, value]) => value !== 0).map(rowOf));
  addCourse(plots, study);
  addTimeSplit(plots, study);
  addRollbacks(plots, study);
}

export function findInexactness({run}) {
  return run.exact === false ? [{strong: "The results are approximate"},
                                `: the protocol ${run.protocol} lets events slip.`] : null;
}
