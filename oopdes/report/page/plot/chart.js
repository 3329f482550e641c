// Puts a chart of Chart.js into the page, and takes it out. `Chart` must be a global.
import {add, isOnPaper} from "../dom.js";
import {colourOf} from "./style.js";

const PIXELS_PER_POINT_ON_PAPER = 3;

export function addChart(figure, {options, ...config}, tooltip) {
  Chart.defaults.color = colourOf("faint");
  Chart.defaults.borderColor = colourOf("grid");
  Chart.defaults.font.family = getComputedStyle(figure).fontFamily;
  Chart.defaults.font.size = isOnPaper() ? 10 : 11;
  const canvas = add(add(figure, "div", "", "frame"), "canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", figure.querySelector("figcaption")?.textContent ?? "plot");
  return new Chart(canvas, {...config, options: {
    animation: false, maintainAspectRatio: false, locale: "en-US",
    devicePixelRatio: isOnPaper() ? PIXELS_PER_POINT_ON_PAPER : undefined,
    interaction: {mode: "nearest", intersect: false},
    plugins: {legend: {display: false}, tooltip: {displayColors: false, callbacks: tooltip}},
    ...options}});
}

export function clear(parent) {
  parent.querySelectorAll("canvas").forEach(canvas => Chart.getChart(canvas)?.destroy());
  parent.replaceChildren();
}
