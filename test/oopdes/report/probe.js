// What a reader sees on the report page, and what is wrong with it on any page.
(() => {
  const all = (selector, parent = document) => [...parent.querySelectorAll(selector)];
  const textOf = element => element.innerText.replaceAll("\u00a0", " ").trim();
  const rowsOf = parent => all("tbody tr", parent).map(row => all("td", row).map(textOf));

  // Chromium warns if one canvas is read twice.
  function coloursIn(canvas) {
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const {data} = copy.getImageData(0, 0, canvas.width, canvas.height);
    return new Set(new Uint32Array(data.buffer)).size;
  }

  function plotOf(chart) {
    const {title, label} = chart.options.plugins.tooltip.callbacks;
    const [dataset] = chart.data.datasets;
    const item = {dataset, dataIndex: 0, raw: dataset.data[0]};
    return {lines: chart.data.datasets.map(({data}) => data),
            rules: chart.config.plugins?.find(({id}) => id === "rules").list,
            ticks: ["x", "y"].map(axis => chart.scales[axis].ticks.map(tick => tick.label)),
            tooltip: `${title([item])}: ${label(item)}`.replaceAll("\u00a0", " ")};
  }

  function figureOf(figure) {
    const canvas = figure.querySelector("canvas");
    const chart = canvas && Chart.getChart(canvas);
    return {section: textOf(figure.closest("section").firstChild),
            title: figure.firstChild.firstChild.data.trim(), rows: rowsOf(figure),
            legend: all(".legend span", figure).map(textOf),
            colours: canvas && coloursIn(canvas), ...chart && plotOf(chart)};
  }

  function hasBrokenNumber(element) {
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    for (let node; (node = walker.nextNode());) {
      for (const {0: digits, index} of node.data.matchAll(/\d[\d.]*\d/g)) {
        const range = new Range();
        range.setStart(node, index);
        range.setEnd(node, index + digits.length);
        if (new Set([...range.getClientRects()].map(({top}) => top)).size > 1) return true;
      }
    }
    return false;
  }

  const figures = all("figure").map(figureOf);
  const faults = [
    ...figures.filter(({colours}) => colours === 1).map(({title}) => `${title} is blank`),
    ...figures.filter(({ticks = []}) => ticks.some(labels => new Set(labels).size < labels.length))
        .map(({title}) => `${title} repeats a label`),
    ...all("td, li").filter(hasBrokenNumber).map(one => `${textOf(one)} has a broken number`),
    ...all("html, .scroll").filter(one => one.scrollWidth > one.clientWidth)
        .map(one => `${one.tagName} is too wide`),
    ...all("img").filter(one => one.naturalWidth === 0).map(() => "an image is missing"),
    ...textOf(document.body).match(/\b(NaN|undefined|null)\b/g) ?? []];
  return {faults, figures, text: textOf(document.body), rows: rowsOf(document),
          findings: all(".findings li").map(textOf), headings: all("h2").map(textOf),
          picture: decodeURIComponent(document.images[0]?.src ?? ""),
          chosen: document.getElementById("result")?.value.replaceAll("\u00a0", " "),
          background: getComputedStyle(document.body).backgroundColor,
          labelColour: Chart.defaults.color};
})()
