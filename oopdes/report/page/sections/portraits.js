// What a report measures besides the estimates: histograms, and the course of the batch means.
import {addFigure, addSection} from "../dom.js";
import {addGallery} from "../gallery.js";
import {nameOf} from "../names.js";
import {isNumber} from "../numbers.js";
import {plotHistogram} from "../plot/bars.js";
import {plotLines} from "../plot/lines.js";
import {styleOf} from "../plot/style.js";
import {sourceOf} from "./model.js";

// A plot says so if it has fewer replications than the section's note promises.
function exceptionOf(replications, result) {
  return replications < result.replications ? sourceOf(replications, result) : "";
}

function noteOn(result, text) {
  const source = sourceOf(result.replications, result);
  return source ? `${text} They are means over ${source}, unless a plot says otherwise.` : text;
}

export function addHistograms(parent, {result, illustration}) {
  const portraits = new Map(illustration.portraits.map(portrait => [portrait.measure, portrait]));
  const items = result.measures.flatMap((measure, i) => {
    const own = measure.frequency ? null : portraits.get(i);
    const bins = measure.frequency ?? own?.histogram ?? [];
    // Two equal bins, such as "busy" and "idle", say no more than the mean.
    if (bins.filter(bin => isNumber(bin.share)).length < (own ? 3 : 1)) return [];
    const title = nameOf(measure);
    const note = own ? exceptionOf(own.histogram_replications, result) : "FREQUENCY";
    return {title, draw: plots => plotHistogram(addFigure(plots, title, note), bins, !!own)};
  });
  if (items.length === 0) return;
  const note = noteOn(result, "Shares of the observations, or of the time.");
  addGallery(addSection(parent, "Histograms", note), items);
}

function plotWarmUp(figure, {start, width, means, dropped}, mean) {
  const points = means.map((y, i) => ({x: start + (i + 0.5) * width, y}));
  const rules = [dropped > 0 ? {x: start + dropped * width, label: "START AUTO"}
                             : {x: start, label: "START"}, ...isNumber(mean) ? [{y: mean}] : []];
  const lines = [{points: points.slice(Math.floor(dropped)), ...styleOf(0)}];
  if (dropped > 0) lines.push({points: points.slice(0, Math.floor(dropped) + 1), ...styleOf(1)});
  const span = [0, start + means.length * width];
  plotLines(figure, lines, {along: "model time", overTime: true, span, rules, hasDots: false});
}

export function addWarmUp(parent, {result, illustration}) {
  const items = illustration.portraits.filter(({means}) => means.length > 1).map(portrait => {
    const measure = result.measures[portrait.measure];
    const note = exceptionOf(portrait.means_replications, result);
    return {title: nameOf(measure),
            draw: plots => plotWarmUp(addFigure(plots, nameOf(measure), note), portrait,
                                      measure.mean)};
  });
  if (items.length === 0) return;
  const note = noteOn(result, "The means of the batches, which should show no trend after START, " +
                              "around the result as a dashed line.");
  addGallery(addSection(parent, "Warm-up", note), items);
}
