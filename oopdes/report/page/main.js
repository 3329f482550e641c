// Lays out the report, and does so anew for another colour scheme and for paper.
import {add, addNote, addSection, isOnPaper} from "./dom.js";
import {addFindings} from "./findings.js";
import {clear} from "./plot/chart.js";
import {addBreakdowns} from "./sections/breakdown.js";
import {addDifferences} from "./sections/differences.js";
import {addMeasures} from "./sections/measures.js";
import {addMessages} from "./sections/messages.js";
import {addModel} from "./sections/model.js";
import {addHistograms, addWarmUp} from "./sections/portraits.js";
import {addRun} from "./sections/run.js";
import {addSearch} from "./sections/search.js";
import {addSeries, MOST_COMPARED} from "./sections/series.js";
import {addSpaces} from "./sections/spaces.js";
import {addSweep} from "./sections/sweep.js";
import {studyOf} from "./study.js";

const study = studyOf(JSON.parse(document.getElementById("data").textContent));
const main = document.querySelector("main");

// The address keeps the choice, so it outlasts leaving the page and can be passed on.
function pointInAddress() {
  return study.points[/^#result-(\d+)$/.exec(location.hash)?.[1] - 1];
}

let chosen = pointInAddress() ?? study.leading;

function addResult(parent) {
  addMeasures(parent, chosen);
  if (study.points.length > MOST_COMPARED) addSeries(parent, [chosen]);
  for (const addPart of [addBreakdowns, addModel, addSpaces, addHistograms, addWarmUp])
    addPart(parent, chosen);
  addNote(parent, chosen.illustration.left_out);
}

// A browser that restored the list on its own would leave the figures as they are.
function addChoice(section, onChange) {
  const choice = add(section, "select");
  Object.assign(choice, {id: "result", autocomplete: "off", ariaLabel: "the result to show"});
  study.points.forEach(point => add(choice, "option", point.label));
  choice.selectedIndex = chosen.number;
  choice.onchange = () => {
    chosen = study.points[choice.selectedIndex];
    keepingPlace(onChange);
    history.replaceState(null, "", `#result-${chosen.number + 1}`);
  };
}

function addResults() {
  if (study.points.length <= 1) return chosen && addResult(main);
  const section = addSection(main, isOnPaper() ? `The result with ${chosen.label}` : "One result");
  addChoice(section, () => {
    clear(one);
    addResult(one);
  });
  const one = add(section, "div");
  addResult(one);
  if (!isOnPaper()) return;
  const others = addSection(main, "The other results");
  study.points.filter(point => point !== chosen)
      .forEach(point => addMeasures(others, point, point.label));
}

function addLinks(nav) {
  for (const heading of main.querySelectorAll("h2")) {
    Object.assign(add(nav, "a", heading.textContent), {href: "#", onclick(event) {
      event.preventDefault();
      heading.scrollIntoView();
    }});
  }
}

function addHeading() {
  add(main, "h1", study.title);
  addNote(main, `Hitwarp ${study.version}, ${study.date}`);
  const options = add(main, "p", "", "note");
  study.options.forEach(option => options.append(add(options, "span", option, "option"), " "));
}

function layOut() {
  clear(main);
  addHeading();
  addFindings(main, study);
  const nav = add(main, "nav");
  addSearch(main, study);
  addDifferences(main, study);
  if (study.points.length <= MOST_COMPARED) addSeries(main, study.points);
  addSweep(main, study);
  addResults();
  addMessages(main, study);
  addRun(main, study);
  addLinks(nav);
}

// While it is being filled the page is short, and the browser would scroll up.
function keepingPlace(change) {
  main.style.minHeight = `${main.offsetHeight}px`;
  change();
  main.style.minHeight = "";
}

function layOutFor(isPaper) {
  document.documentElement.classList.toggle("paper", isPaper);
  keepingPlace(layOut);
}

document.title = `${study.title} – Hitwarp`;
layOut();
addEventListener("beforeprint", () => layOutFor(true));
addEventListener("afterprint", () => layOutFor(false));
addEventListener("hashchange", () => {
  chosen = pointInAddress() ?? chosen;
  keepingPlace(layOut);
});
// Printing changes the scheme too, when it is too late to draw.
matchMedia("(prefers-color-scheme: dark)").onchange = () => isOnPaper() || keepingPlace(layOut);
