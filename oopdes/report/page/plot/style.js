// The colours and shapes of plots, and their legends. Colours are the page's CSS variables.
import {add} from "../dom.js";

const COLOURS = 8;
const SHAPES = [["circle", "●"], ["triangle", "▲"], ["rect", "■"], ["rectRot", "◆"]];

export function colourOf(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

// More lines than colours get a ramp, in their order. Shapes tell neighbours apart.
export function styleOf(index, count = 1) {
  const [shape, sign] = SHAPES[index % SHAPES.length];
  const colour = count <= COLOURS ? colourOf(`line-${index}`)
                                  : `hsl(${Math.round(270 - 270 * index / (count - 1))}, 60%, 56%)`;
  return {colour, shape, sign};
}

// An entry is {label, colour, sign}.
export function addLegend(parent, entries) {
  const legend = add(parent, "div", "", "legend");
  for (const {label, colour, sign = "■"} of entries) {
    const entry = add(legend, "span");
    add(entry, "i", sign).style.color = colour;
    entry.append(label);
  }
}
