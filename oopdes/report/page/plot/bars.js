// Histograms, and the small bars that stand in a table's cell.
import {add} from "../dom.js";
import {rangeName} from "../names.js";
import {shown} from "../numbers.js";
import {categoryAxis, linearAxis} from "./axes.js";
import {addChart} from "./chart.js";
import {styleOf} from "./style.js";

// Bins of width 1 hold whole numbers as a rule, so their bars stand on the number.
function layOutEqual(bins) {
  const width = bins[0].to - bins[0].from;
  const places = bins.map(bin => bin.from + (width === 1 ? 0 : width / 2));
  const [min, max] = [places[0] - width / 2, places.at(-1) + width / 2];
  const more = {min, max, offset: false, grid: {display: false}};
  return {places, axis: linearAxis("", bins.map(bin => bin.from), more)};
}

function layOutGiven(bins) {
  const places = bins.map(rangeName);
  return {places, axis: categoryAxis("", [...new Set(places)])};
}

// A bin is {from, to, share}. Unless they are equal and adjacent, each bar has its own label.
export function plotHistogram(figure, bins, areEqual) {
  const {places, axis} = (areEqual ? layOutEqual : layOutGiven)(bins);
  const data = bins.map((bin, i) => ({x: places[i], y: bin.share}));
  const dataset = {data, backgroundColor: styleOf(0).colour, barPercentage: 1,
                   categoryPercentage: 0.88, maxBarThickness: 64};
  const scales = {x: axis, y: linearAxis("", [0, ...bins.map(bin => bin.share)])};
  addChart(figure, {type: "bar", data: {datasets: [dataset]}, options: {scales}},
           {title: ([{dataIndex}]) => rangeName(bins[dataIndex]),
            label: ({raw}) => `share ${shown(raw.y, 4)}`});
}

function addPiece(bar, from, length, kind = "") {
  const piece = add(bar, "i", "", kind);
  piece.style.left = `${100 * from}%`;
  if (length !== null) piece.style.width = `${100 * length}%`;
  return piece;
}

// Pieces are {share, colour}, with shares of the cell's width.
export function stackedBar(pieces) {
  return cell => {
    const bar = add(cell, "div", "", "bar");
    let from = 0;
    for (const {share, colour, title = ""} of pieces) {
      const length = Math.min(Math.max(share || 0, 0), 1 - from);
      Object.assign(addPiece(bar, from, length), {title}).style.background = colour;
      from += length;
    }
  };
}

// An estimate and its interval, on a scale from -1 to 1.
export function intervalBar(value, half) {
  const placeOf = at => (Math.min(Math.max(at, -1), 1) + 1) / 2;
  return cell => {
    const bar = add(cell, "div", "", "bar");
    addPiece(bar, 0.5, null, "zero");
    addPiece(bar, placeOf(value - half), placeOf(value + half) - placeOf(value - half), "interval");
    addPiece(bar, placeOf(value), null, "dot");
  };
}
