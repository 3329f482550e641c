// What Chart.js does not draw itself, as plugins: confidence intervals, and rules with a label.
import {isNumber} from "../numbers.js";
import {colourOf} from "./style.js";

function pixelsOf(scale, point) {
  const isKnown = isNumber(point.low) && isNumber(point.high);
  return isKnown ? [point.low, point.high].map(value => scale.getPixelForValue(value)) : null;
}

function drawWhiskers(ctx, spans) {
  ctx.lineWidth = 1.25;
  for (const [x, low, high] of spans.filter(Boolean))
    ctx.stroke(new Path2D(`M${x} ${low}V${high}M${x - 4} ${low}h8M${x - 4} ${high}h8`));
}

// A point without an interval breaks the band.
function drawBand(ctx, spans) {
  const runs = [[]];
  spans.forEach(span => span ? runs.at(-1).push(span) : runs.push([]));
  ctx.globalAlpha = 0.22;
  for (const run of runs.filter(one => one.length > 1)) {
    const outline = [...run.map(([x, low]) => `${x} ${low}`),
                     ...run.map(([x, , high]) => `${x} ${high}`).reverse()];
    ctx.fill(new Path2D(`M${outline.join("L")}Z`));
  }
  ctx.globalAlpha = 1;
  drawWhiskers(ctx, runs.filter(one => one.length === 1).flat());
}

export function intervals(lines, asBands) {
  return {id: "intervals", beforeDatasetDraw({ctx, scales}, {index, meta}) {
    const spans = lines[index].points.map((point, i) => {
      const ends = pixelsOf(scales.y, point);
      return ends && [meta.data[i].x, ...ends];
    });
    ctx.save();
    ctx.strokeStyle = ctx.fillStyle = lines[index].colour;
    (asBands ? drawBand : drawWhiskers)(ctx, spans);
    ctx.restore();
  }};
}

function drawLabel(ctx, label, x, y, align) {
  Object.assign(ctx, {textAlign: align, lineWidth: 3, strokeStyle: colourOf("page")});
  ctx.setLineDash([]);
  ctx.strokeText(label, x, y);
  ctx.fillText(label, x, y);
}

function drawRule({ctx, scales, chartArea: {left, right, top, bottom}}, rule) {
  if ("y" in rule) {
    const y = scales.y.getPixelForValue(rule.y);
    ctx.stroke(new Path2D(`M${left} ${y}H${right}`));
    return drawLabel(ctx, rule.label ?? "", right - 3, y < top + 16 ? y + 13 : y - 5, "right");
  }
  const x = scales.x.getPixelForValue(rule.x);
  ctx.stroke(new Path2D(`M${x} ${top}V${bottom}`));
  const fits = x + 8 + ctx.measureText(rule.label).width < right;
  drawLabel(ctx, rule.label, fits ? x + 4 : x - 4, top + 11, fits ? "left" : "right");
}

// A rule is {x, label} or {y, label}.
export function rules(list) {
  return {id: "rules", list, afterDatasetsDraw(chart) {
    const {size, family} = Chart.defaults.font;
    for (const rule of list) {
      chart.ctx.save();
      Object.assign(chart.ctx, {strokeStyle: colourOf("ink"), fillStyle: colourOf("ink"),
                                lineWidth: 1, font: `${size}px ${family}`});
      chart.ctx.setLineDash([4, 4]);
      drawRule(chart, rule);
      chart.ctx.restore();
    }
  }};
}
