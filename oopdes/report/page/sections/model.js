// The model's picture, and the load of its components.
import {addNote, addSection, addTable} from "../dom.js";
import {listed} from "../names.js";
import {bestBy, counted, groupsOf, percent, shown} from "../numbers.js";
import {stackedBar} from "../plot/bars.js";
import {colourOf} from "../plot/style.js";
import {placeOf} from "../study.js";

// A new image would not be decoded in time for printing.
const images = new WeakMap();

// An image runs no script and loads nothing, whatever is in it.
function imageOf(illustration) {
  if (!images.has(illustration)) {
    images.set(illustration, Object.assign(new Image(), {
      className: "picture", alt: "the components of the model, with their services",
      src: `data:image/svg+xml;charset=utf-8,${encodeURIComponent(illustration.picture)}`}));
  }
  return images.get(illustration);
}

// `replications` says from how many a part of the page was pooled.
export function sourceOf(replications, result) {
  if (!(result.replications > 1)) return "";
  if (replications === result.replications) return `${replications} replications`;
  return replications === 1 ? "the first replication only"
                            : `${replications} of ${result.replications} replications`;
}

function rowOf({path, among, use, share, waiting, is_bottleneck: isMarked}) {
  const colour = colourOf(isMarked ? "bad" : "line-0");
  return {kind: isMarked ? "marked" : "", cells: [
    path + (among > 1 ? ` (worst\u00a0of\u00a0${among})` : ""),
    share === null ? "" : stackedBar([{share, colour}, {share: 1, colour: colourOf("grid")}]),
    use, waiting.toFixed(2)]};
}

export function addModel(parent, {result, illustration}) {
  const {picture, no_picture: problem, loads, loads_left_out: more} = illustration;
  if (!picture && !problem && loads.length === 0) return;
  const source = sourceOf(illustration.load_replications, result);
  const section = addSection(parent, "The model", loads.length === 0 ? "" :
      `How much each component is used, and how many processes wait there: means over ${
        source || "the run"}. Bottlenecks, where the most wait, are red.`);
  if (picture) section.append(imageOf(illustration));
  addNote(section, problem);
  if (loads.length === 0) return;
  addTable(section, [["component"], ["", "with-bar spare"], ["use", "number"],
                     ["waiting", "number"]], loads.map(rowOf));
  if (more > 0) addNote(section, `Fewer wait at ${counted(more, "other")}.`);
}

function worstOf(point) {
  return point.illustration.loads[0];
}

function useOf({places, share, utilization}) {
  if (share === null) return `it serves ${shown(utilization, 3)} at a time`;
  return places === 1 ? `it is busy ${percent(share)} of the time`
                      : `${shown(utilization, 3)} of its ${places} places are in use`;
}

// Elements of one array count as one bottleneck, since chance picks the worst of them.
function othersThan(worst, points) {
  const others = points.filter(p => worstOf(p)?.is_bottleneck && worstOf(p).box !== worst.box);
  const told = [...groupsOf(others, point => worstOf(point).box).values()].map(group => {
    const point = bestBy(group, one => worstOf(one).waiting);
    return worstOf(point).path + placeOf(point);
  });
  return told.length === 0 ? "" : ` It moves to ${listed(told)}.`;
}

export function findBottleneck({leading, points, messages}) {
  const worst = leading && worstOf(leading);
  // A deadlock ends the run, so the means know nothing of it.
  if (!worst || messages.some(message => message.includes("warning: deadlock"))) return null;
  if (!worst.is_bottleneck)
    return [{strong: "Hardly a process waits"}, ` at any component${placeOf(leading)}.`];
  const close = leading.illustration.loads.slice(1).filter(load => load.is_bottleneck);
  return ["The bottleneck is ", {strong: worst.path},
          worst.among > 1 ? `, the worst of ${worst.among} like it` : "",
          `:${placeOf(leading)}${leading.label ? "," : ""} ${useOf(worst)}, and on average `,
          `${shown(worst.waiting, 3)} processes wait there.`,
          close.length > 0 ? ` Nearly as many wait at ${listed(close.map(l => l.path))}.` : "",
          othersThan(worst, points)];
}
