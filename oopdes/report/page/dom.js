// Makes elements. A model's text only ever becomes a text node.

const MOST_LINES_IN_FULL = 60;

export function add(parent, tag, text = "", className = "") {
  const element = Object.assign(document.createElement(tag), {textContent: text});
  if (className) element.className = className;
  return parent.appendChild(element);
}

// In a narrow column, a path breaks between its steps.
function addName(cell, text) {
  text.split(/(?=\.[a-z_])/i).forEach((step, i) => {
    if (i > 0) add(cell, "wbr");
    cell.append(step);
  });
}

function addCell(row, content, kind) {
  const cell = add(row, "td", "", kind);
  typeof content === "function" ? content(cell) : addName(cell, content);
  return cell;
}

// Only a long list scrolls on its own, since a phone does not show that it can.
export function addBox(parent, lines) {
  return add(parent, "div", "", lines > MOST_LINES_IN_FULL ? "scroll long" : "scroll");
}

// A column is [heading, class of its cells]. A row is {cells, kind}, and a cell is a text or a
// function that fills it. A row of one cell spans the table.
export function addTable(parent, columns, rows) {
  const table = add(addBox(parent, rows.length), "table");
  if (columns.some(([heading]) => heading)) {
    const head = add(add(table, "thead"), "tr");
    columns.forEach(([heading, kind]) => add(head, "th", heading, kind));
  }
  const body = add(table, "tbody");
  for (const {cells, kind} of rows) {
    const row = add(body, "tr", "", kind);
    const added = cells.map((content, i) => addCell(row, content, columns[i][1]));
    if (added.length === 1) added[0].colSpan = columns.length;
  }
}

export function addNote(parent, text) {
  if (text) add(parent, "p", text, "note");
}

// One within another gets a smaller heading.
export function addSection(parent, heading, note = "") {
  const section = add(parent, "section");
  add(section, parent.closest("section") ? "h3" : "h2", heading);
  addNote(section, note);
  return section;
}

export function addFigure(parent, title, note = "") {
  const figure = add(parent, "figure");
  add(add(figure, "figcaption", title + " "), "span", note);
  return figure;
}

export function isOnPaper() {
  return document.documentElement.classList.contains("paper");
}
