// A grid of plots. Of many, the first are drawn at once and any other on request.
import {add, addNote, isOnPaper} from "./dom.js";
import {counted} from "./numbers.js";

const MOST_ON_SCREEN = 12;
const MOST_ON_PAPER = 48;

// It outlasts the page's redrawing.
const requested = new Set();

// An item is {title, draw(parent)}.
export function addGallery(section, items, kind = "") {
  const plots = add(section, "div", "", `plots ${kind}`);
  const most = isOnPaper() ? MOST_ON_PAPER : MOST_ON_SCREEN;
  const keyOf = item => section.firstChild.textContent + item.title;
  const isDrawn = (item, i) => i < most || requested.has(keyOf(item));
  const others = items.filter((item, i) => !isDrawn(item, i));
  items.filter(isDrawn).forEach(item => item.draw(plots));
  if (others.length === 0) return;
  if (isOnPaper()) return addNote(section, `The page has ${counted(others.length, "more plot")}.`);
  const choice = Object.assign(add(section, "select"), {autocomplete: "off", ariaLabel: "add"});
  add(choice, "option", "Add another plot…");
  others.forEach(item => add(choice, "option", item.title));
  choice.onchange = () => {
    if (choice.selectedIndex === 0) return;
    const [item] = others.splice(choice.selectedIndex - 1, 1);
    requested.add(keyOf(item));
    item.draw(plots);
    choice.remove(choice.selectedIndex);
    choice.selectedIndex = 0;
  };
}
