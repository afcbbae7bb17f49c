// Building the page. The scripts in this folder are joined into one and share its scope.

/** An element. Children that are strings become text, never markup; null and false are left out. */
function el(tag, properties, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name || "div");
  if (classes.length) element.classList.add(...classes);
  for (const [key, value] of Object.entries(properties ?? {})) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== undefined) element.setAttribute(key, value);
  }
  return fill(element, ...children);
}

function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

/** Columns of equal length, as one object per row. */
function records(columns) {
  const names = Object.keys(columns);
  return (columns[names[0]] ?? []).map((_, row) => Object.fromEntries(names.map((name) => [name, columns[name][row]])));
}

const known = Number.isFinite;
const range = (first, last) => Array.from({ length: Math.max(0, last - first + 1) }, (_, step) => first + step);

/** A style from marks.py, drawn small for a key or a table's cell. */
function swatch({ colour, mark, shape, dash, hollow }) {
  const draw = (tag, attributes, ...children) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
    return fill(node, ...children);
  };
  const half = mark === "point" ? 7 : 13;
  const outline = { stroke: colour, "stroke-width": 0.28, fill: hollow ? "white" : colour };
  return draw(
    "svg",
    { class: "swatch", width: 2 * half, height: 14, viewBox: `${-half} -7 ${2 * half} 14`, "aria-hidden": true },
    mark === "band" && draw("path", { d: "M-11,-6H11V6H-11Z", fill: colour }),
    mark === "line" &&
      draw("path", { d: "M-13,0H13", stroke: colour, "stroke-width": 2, "stroke-dasharray": dash.join(" ") }),
    shape && draw("path", { d: shape, transform: `scale(${mark === "point" ? 5.5 : 4})`, ...outline }),
  );
}

const fold = (title, ...content) => el("details", null, el("summary", null, title), content);

const key = (entries) =>
  el(
    "ul.key",
    null,
    entries.map(([style, label]) => el("li", null, swatch(style), label)),
  );

/** A table's row of headings. `attributes(column)` gives each cell's further attributes. */
function tableHead(headings, attributes = () => null) {
  const cells = headings.map((heading, column) => el("th", { scope: "col", ...attributes(column) }, heading));
  return el("thead", null, el("tr", null, cells));
}

/** A table whose first cell in a row is its heading. Rows past `shown` wait behind a button, but are printed. */
function table(caption, headings, rows, { shown = Infinity, look = "listing" } = {}) {
  const cell = (content, column) => (column ? el("td", null, content) : el("th", { scope: "row" }, content));
  const box = el(
    `.tabled.${look}`,
    null,
    caption && el("h4", null, caption),
    el(
      ".scroll",
      { tabindex: 0 },
      el(
        "table",
        { "aria-label": caption || undefined },
        tableHead(headings),
        el(
          "tbody",
          null,
          rows.map((row, number) => el(number < shown ? "tr" : "tr.later", null, row.map(cell))),
        ),
      ),
    ),
  );
  const unfold = (event) => {
    box.classList.add("whole");
    event.target.remove();
  };
  if (rows.length > shown)
    box.append(el("button.more", { type: "button", onclick: unfold }, say("show_all", { n: rows.length })));
  return box;
}

const loading = new Map();

/** Run another script of the bulletin, once. The stamp keeps a browser from using last month's copy. */
function load(path) {
  if (!loading.has(path)) {
    const arrival = new Promise((resolve) => {
      const failed = () => {
        loading.delete(path);
        resolve(false);
      };
      document.head.append(
        el("script", { src: `${path}?${DATA.stamp}`, onload: () => resolve(true), onerror: failed }),
      );
    });
    loading.set(path, arrival);
  }
  return loading.get(path);
}
