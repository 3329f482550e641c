// A plane of cells as an image, with its scale of colours.
import {add} from "../dom.js";
import {shown, tickLabels} from "../numbers.js";

const RAMP = [[24, 20, 82], [42, 96, 160], [32, 160, 140], [140, 210, 80], [255, 236, 64]];
const UNDEFINED = [160, 160, 160];

function colourAt(share) {
  const place = share * (RAMP.length - 1);
  const step = Math.min(Math.floor(place), RAMP.length - 2);
  return RAMP[step].map((low, i) => low + (RAMP[step + 1][i] - low) * (place - step));
}

function addScale(figure, low, high) {
  const legend = add(figure, "div", "", "legend");
  if (low === null) return add(legend, "span", "no cell has a finite value");
  if (low === high) return add(legend, "span", `all are ${shown(low)}`);
  const [first, last] = tickLabels([low, high]);
  add(legend, "span", first);
  add(legend, "span", "", "ramp").style.background =
      `linear-gradient(to right, ${RAMP.map(colour => `rgb(${colour})`)})`;
  add(legend, "span", last);
}

// `levels` go row by row, from 0 for `low` to 255 for `high`; null is undefined.
export function plotCells(figure, {columns: [first, last], step, levels, low, high}) {
  const columns = Math.ceil((last - first + 1) / step);
  const canvas = add(figure, "canvas", "", "cells");
  Object.assign(canvas, {width: columns, height: levels.length / columns});
  const image = new ImageData(canvas.width, canvas.height);
  levels.forEach((level, i) => image.data.set(
      [...level === null ? UNDEFINED : colourAt(level / 255), 255], 4 * i));
  canvas.getContext("2d").putImageData(image, 0, 0);
  addScale(figure, low, high);
}
