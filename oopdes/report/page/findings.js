// The sentences with which the page opens. Each section says what it has found, as a list of
// words: texts, and {strong: text} for what the sentence is about.
import {add} from "./dom.js";
import {findTime} from "./sections/breakdown.js";
import {findDifferences} from "./sections/differences.js";
import {findMessages} from "./sections/messages.js";
import {findBottleneck} from "./sections/model.js";
import {findInexactness} from "./sections/run.js";
import {findAnswer} from "./sections/search.js";
import {findCourse} from "./sections/series.js";
import {findCells} from "./sections/spaces.js";
import {findLevel} from "./sections/sweep.js";

const FINDERS = [findAnswer, findDifferences, findLevel, findCourse, findBottleneck, findTime,
                 findCells];

export function addFindings(parent, study) {
  const messages = findMessages(study);
  const findings = [...messages.filter(({kind}) => kind === "error"),
                    ...FINDERS.map(find => ({words: find(study)})),
                    {kind: "warning", words: findInexactness(study)},
                    ...messages.filter(({kind}) => kind !== "error")].filter(({words}) => words);
  if (findings.length === 0) return;
  const list = Object.assign(add(parent, "ul", "", "findings"), {ariaLabel: "findings"});
  for (const {kind, words} of findings) {
    const item = add(list, "li", "", kind);
    words.forEach(word => word.strong ? add(item, "strong", word.strong) : item.append(word));
  }
}
