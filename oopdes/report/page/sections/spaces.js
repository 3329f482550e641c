// The cell spaces at the end of a run.
import {addFigure, addNote, addSection} from "../dom.js";
import {addGallery} from "../gallery.js";
import {counted, shown} from "../numbers.js";
import {plotCells} from "../plot/cells.js";
import {placeOf} from "../study.js";

function noteOn({rows, columns, step, is_close_up: isCloseUp}) {
  const part = isCloseUp ? `close-up of rows ${rows.join("..")}, columns ${columns.join("..")}`
                         : `${rows[1] + 1} × ${columns[1] + 1} cells`;
  return step > 1 ? `${part}; a dot is the most unusual of ${step}\u00a0×\u00a0${step}` : part;
}

export function addSpaces(parent, {result, illustration: {panels, planes_left_out: more}}) {
  if (panels.length === 0) return;
  const mean = result.replications > 1 ? `, as means of ${result.replications} replications` : "";
  const section = addSection(parent, "Cell spaces",
                             `The values at the end of the run${mean}. Undefined cells are grey.`);
  addGallery(section, panels.map(panel => ({
    title: panel.name + (panel.is_close_up ? ", close-up" : ""),
    draw: plots => plotCells(addFigure(plots, panel.name, noteOn(panel)), panel)})));
  if (more > 0) addNote(section, `The page leaves out ${counted(more, "more plane")}.`);
}

export function findCells({leading}) {
  const panel = leading?.illustration.panels.find(({low}) => low !== null);
  if (!panel) return null;
  const values = panel.low === panel.high ? `are all ${shown(panel.low)}`
      : `range from ${shown(panel.low)} to ${shown(panel.high)}`;
  return ["At the end, the cells of ", {strong: panel.name}, ` ${values}${placeOf(leading)}.`];
}
