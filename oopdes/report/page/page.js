// Builds the report from its data. A model's text only ever becomes a text node.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const MOST_PLOTS = 12;
const COLOURS = ["#1f6fb2", "#d9731a", "#2f9457", "#b23a48", "#7a5bb0", "#7a6652", "#c94f9b", "#666666"];
const RAMP = [[24, 20, 82], [42, 96, 160], [32, 160, 140], [140, 210, 80], [255, 236, 64]];
const TASKS = ["event execution", "event management", "context switching", "checkpoints", "rollback",
               "fossil collection", "communication and GVT", "waiting"];

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.plugins.legend.display = false;
Chart.defaults.locale = "en-US";

function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), {textContent: text, className}));
}

function shown(value, digits = 6) {
  if (value === null || value === undefined) return "–";
  if (typeof value === "string") return value;
  if (typeof value !== "number") return JSON.stringify(value);
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(digits)));
}

function addTable(parent, heads, rows) {
  const table = add(add(parent, "div", "", "scroll"), "table");
  const head = add(table, "tr");
  heads.forEach(text => add(head, "th", text));
  for (const cells of rows) {
    const row = add(table, "tr");
    cells.forEach(text => add(row, "td", text));
  }
}

function addFigure(plots, title, note) {
  const figure = add(plots, "figure");
  add(add(figure, "figcaption", title + " "), "span", note);
  return figure;
}

function addPlot(plots, title, config, note = "") {
  new Chart(add(add(addFigure(plots, title, note), "div", "", "frame"), "canvas"), config);
}

function axis(title, more = {}) {
  return {type: "linear", title: {display: title !== "", text: title}, ticks: {maxTicksLimit: 7}, ...more};
}

// Of many items, the first are plotted at once and any other on request.
function addPlots(parent, heading, note, items, titleOf, plot) {
  if (items.length === 0) return;
  add(parent, "h2", heading);
  if (note) add(parent, "p", note, "note");
  const choice = items.length > MOST_PLOTS ? add(parent, "select") : null;
  const plots = add(parent, "div", "", "plots");
  items.slice(0, MOST_PLOTS).forEach(item => plot(plots, item));
  if (!choice) return;
  add(choice, "option", `add one of ${items.length - MOST_PLOTS} more`);
  items.slice(MOST_PLOTS).forEach(item => add(choice, "option", titleOf(item)));
  choice.onchange = () => choice.selectedIndex && plot(plots, items[MOST_PLOTS + choice.selectedIndex - 1]);
}

function nameOf(measure) {
  return `${measure.stream} at ${measure.object}` + (measure.due_to ? ` due to ${measure.due_to}` : "");
}

// The parameters that differ between results, the swept ones first.
const varying = [...new Set([...data.sweeps, ...data.results.flatMap(result => Object.keys(result.parameters))])]
    .filter(name => new Set(data.results.map(result => JSON.stringify(result.parameters[name]))).size > 1);

function labelOf(result, names) {
  return names.map(name => `${name} = ${shown(result.parameters[name])}`).join(", ");
}

// Draws each point's confidence interval.
const whiskers = {
  id: "whiskers",
  afterDatasetDraw({ctx, scales}, {meta}) {
    const dataset = meta.controller.getDataset();
    ctx.strokeStyle = dataset.borderColor;
    ctx.lineWidth = 1.5;
    meta.data.forEach(({x}, i) => {
      const {y, half} = dataset.data[i];
      if (y === null || !half) return;
      const [low, high] = [y - half, y + half].map(value => scales.y.getPixelForValue(value));
      ctx.stroke(new Path2D(`M${x} ${low}V${high}M${x - 4} ${low}h8M${x - 4} ${high}h8`));
    });
  },
};

function estimatesIn(result) {
  const numbers = Object.entries(result.values).filter(([, value]) => typeof value === "number" && !result.replications);
  return new Map([...result.measures.map(m => [nameOf(m), {y: m.mean, half: m.confidence?.half_width}]),
                  ...numbers.map(([name, value]) => [name, {y: value}])]);
}

function addSweep(parent) {
  if (varying.length === 0) return;
  const [along, ...others] = varying;
  const isNumeric = data.results.every(result => typeof result.parameters[along] === "number");
  const estimates = data.results.map(estimatesIn);
  const names = [...new Set(estimates.flatMap(byName => [...byName.keys()]))];
  const note = "Bars are confidence intervals.";
  addPlots(parent, `Over ${along}`, note, names, name => name, (plots, name) => {
    const lines = new Map();
    data.results.forEach((result, i) => {
      if (!estimates[i].has(name)) return;
      const label = labelOf(result, others);
      const x = isNumeric ? result.parameters[along] : shown(result.parameters[along]);
      lines.set(label, [...lines.get(label) ?? [], {x, ...estimates[i].get(name)}]);
    });
    const datasets = [...lines].map(([label, points], i) => ({
      label, data: isNumeric ? points.sort((a, b) => a.x - b.x) : points, borderWidth: 1.5,
      borderColor: COLOURS[i % COLOURS.length], backgroundColor: COLOURS[i % COLOURS.length]}));
    const ends = datasets.flatMap(line => line.data).filter(p => p.y !== null).flatMap(p => [p.y - (p.half ?? 0), p.y + (p.half ?? 0)]);
    const y = axis("", {suggestedMin: ends.reduce((a, b) => Math.min(a, b), Infinity), suggestedMax: ends.reduce((a, b) => Math.max(a, b), -Infinity)});
    addPlot(plots, name, {type: "line", data: {datasets}, plugins: [whiskers], options: {
      plugins: {legend: {display: others.length > 0 && lines.size <= COLOURS.length, labels: {boxWidth: 10}}},
      scales: {x: axis(along, isNumeric ? {grace: "3%"} : {type: "category", offset: true, ticks: {}}), y}}});
  });
}

function addMeasures(parent, result) {
  add(parent, "h2", "Measures");
  const about = [result.model_time === null ? "steady state" : `model time ${shown(result.model_time, 10)}`,
                 result.replications && `${result.replications} replications`, labelOf(result, Object.keys(result.parameters))];
  add(parent, "p", about.filter(Boolean).join(", "), "note");
  const rows = result.measures.map(m => [
    m.object, m.stream + (m.due_to ? ` due to ${m.due_to}` : ""), shown(m.mean),
    typeof m.confidence?.half_width === "number" ? `± ${shown(m.confidence.half_width, 2)} (${m.confidence.level}%)` : "–",
    [...["stddev", "variance", "min", "max"].filter(name => name in m).map(name => `${name} ${shown(m[name], 4)}`),
     ...(m.quantiles ?? []).map(({p, value}) => `${p}-quantile ${shown(value, 4)}`)].join(", ")]);
  if (rows.length > 0) addTable(parent, ["object", "stream", "mean", "confidence interval", ""], rows);
  const values = Object.entries(result.values).map(([name, value]) => [name, shown(value)]);
  if (values.length > 0) addTable(parent, ["value", ""], values);
}

// An image runs no script and loads nothing, whatever is in it.
function addPicture(parent, {picture, no_picture: problem}) {
  if (!picture && !problem) return;
  add(parent, "h2", "The model");
  add(parent, "p", problem ?? "Under each component: the share of time that it is busy, and the mean number of " +
      "processes that wait there. Bottlenecks, where the most wait, are marked in red.", "note");
  if (!picture) return;
  const image = add(parent, "img", "", "picture");
  image.alt = "the components of the model, with their services";
  image.src = "data:image/svg+xml;charset=utf-8," + encodeURIComponent(picture);
}

function addHistograms(parent, result, portraits) {
  const own = new Map(portraits.map(portrait => [portrait.measure, portrait.histogram]));
  const items = result.measures.map((m, i) => ({name: nameOf(m), bins: m.frequency ?? own.get(i) ?? []}))
      .filter(item => item.bins.length > 2 || item.bins.some(bin => bin.share > 0 && bin.to - bin.from !== 1));
  addPlots(parent, "Histograms", "Shares of the observations, or of the time. A bar is labelled with its lower end.",
           items, item => item.name, (plots, {name, bins}) => addPlot(plots, name, {
    type: "bar",
    data: {labels: bins.map(bin => shown(bin.from, 3)),
           datasets: [{data: bins.map(bin => bin.share), backgroundColor: COLOURS[0], barPercentage: 1, categoryPercentage: 0.92}]},
    options: {scales: {x: {grid: {display: false}, ticks: {maxTicksLimit: 8, maxRotation: 0}}, y: axis("")},
              plugins: {tooltip: {callbacks: {title: ([{dataIndex: i}]) => `${shown(bins[i].from)} to ${shown(bins[i].to)}`}}}}}));
}

function addWarmUp(parent, result, portraits) {
  const note = "The mean of each batch from START on, and the result as a dashed line. What START AUTO has dropped is orange.";
  const name = portrait => nameOf(result.measures[portrait.measure]);
  addPlots(parent, "Warm-up", note, portraits.filter(p => p.means.length > 1), name, (plots, portrait) => {
    const points = portrait.means.map((y, i) => ({x: portrait.start + (i + 0.5) * portrait.width, y}));
    const mean = result.measures[portrait.measure].mean;
    const line = (part, borderColor, more) => ({data: part, borderColor, borderWidth: 1.2, pointRadius: 0, spanGaps: true, ...more});
    addPlot(plots, name(portrait), {type: "line", data: {datasets: [
      line([points[0], points.at(-1)].map(({x}) => ({x, y: mean})), "#222222", {borderDash: [5, 4]}),
      line(points.slice(0, portrait.dropped + 1), COLOURS[1]), line(points.slice(portrait.dropped), COLOURS[0])]},
      options: {scales: {x: axis("model time", {ticks: {maxTicksLimit: 5, maxRotation: 0}}), y: axis("")}}});
  });
}

function colourAt(share) {
  const place = share * (RAMP.length - 1);
  const step = Math.min(Math.floor(place), RAMP.length - 2);
  return RAMP[step].map((low, i) => low + (RAMP[step + 1][i] - low) * (place - step));
}

function addPanel(plots, {name, shape, columns, cells}) {
  const defined = cells.filter(value => value !== null);
  const low = defined.reduce((a, b) => Math.min(a, b), Infinity);
  const high = defined.reduce((a, b) => Math.max(a, b), -Infinity);
  const range = defined.length > 0 ? `blue ${shown(low, 4)}, yellow ${shown(high, 4)}` : "all undefined";
  const canvas = add(addFigure(plots, name, `${shape[0]} × ${shape[1]}; ${range}`), "canvas", "", "cells");
  Object.assign(canvas, {width: columns, height: cells.length / columns});
  const image = new ImageData(canvas.width, canvas.height);
  cells.forEach((value, i) => image.data.set(
      [...value === null ? [160, 160, 160] : colourAt((value / 2 - low / 2) / (high / 2 - low / 2) || 0), 255], 4 * i));
  canvas.getContext("2d").putImageData(image, 0, 0);
}

function showResult(parent, number) {
  parent.querySelectorAll("canvas").forEach(canvas => Chart.getChart(canvas)?.destroy());
  parent.replaceChildren();
  const result = data.results[number];
  const illustration = data.illustrations[number];
  addPicture(parent, illustration);
  addMeasures(parent, result);
  addPlots(parent, "Cell spaces", "At the end of the run. Undefined cells are grey.", illustration.panels, panel => panel.name, addPanel);
  addHistograms(parent, result, illustration.portraits);
  addWarmUp(parent, result, illustration.portraits);
}

function addResults(parent) {
  if (data.results.length > 1) {
    add(parent, "h2", "One result");
    const choice = add(parent, "select");
    data.results.forEach((result, i) => add(choice, "option", labelOf(result, varying) || `result ${i + 1}`));
    choice.onchange = () => showResult(one, choice.selectedIndex);
  }
  const one = add(parent, "div");
  if (data.results.length > 0) showResult(one, 0);
}

function addBars(plots, title, entries, unit, note) {
  addPlot(plots, title, {
    type: "bar",
    data: {labels: entries.map(([name]) => name.length > 28 ? "…" + name.slice(-27) : name),
           datasets: [{data: entries.map(([, value]) => value), backgroundColor: COLOURS[0]}]},
    options: {indexAxis: "y", scales: {x: axis(unit), y: {grid: {display: false}, ticks: {autoSkip: false}}}}}, note);
}

function addRun(parent) {
  const {advice = [], ...figures} = data.run;
  add(parent, "h2", "How the run went");
  advice.forEach(line => add(parent, "p", line, "alert"));
  const plots = add(parent, "div", "", "plots");
  if (data.course.length > 1) {
    addPlot(plots, "GVT over wall time", {
      type: "line", data: {datasets: [{data: data.course, borderColor: COLOURS[0], borderWidth: 1.5, pointRadius: 0}]},
      options: {scales: {x: axis("seconds"), y: axis("model time")}}}, data.run.runs > 1 ? "of the first run" : "");
  }
  const rollbacks = Object.entries(data.rollbacks).sort((a, b) => b[1] - a[1]).slice(0, 10);
  if (rollbacks.length > 0) addBars(plots, "Rollbacks", rollbacks, "rollbacks", "by the receiver of the late message");
  const samples = data.samples.reduce((a, b) => a + b, 0);
  if (samples >= 20) {
    addBars(plots, "Time split", TASKS.map((task, i) => [task, 100 * data.samples[i] / samples]), "% of all LSMs' time", `${samples} samples`);
  } else if (!data.run.method) {
    add(parent, "p", "The run was too short for a split of its time.", "note");
  }
  const listed = Object.entries(figures).filter(([, value]) => value !== 0);
  addTable(parent, [], listed.map(([name, value]) => [name.replaceAll("_", " "), shown(value, 3)]));
}

document.title = `${data.title} – Hitwarp`;
add(document.body, "h1", data.title);
add(document.body, "p", data.options.join(" "), "note");
const messages = add(document.body, "div", "", "scroll");
data.messages.forEach(message => add(messages, "pre", message.trimEnd(), "alert"));
addSweep(document.body);
addResults(document.body);
addRun(document.body);
