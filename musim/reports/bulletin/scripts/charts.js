// Drawing the charts that charts.py defines, and showing their values to a pointer, a finger or the arrow keys.

const drawings = new Map();

/** Draw again at the new width when a phone is turned, and for the first time once a chart is in the page. */
const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const drawing = drawings.get(target);
    if (!drawing || !target.clientWidth || target.clientWidth === drawing.width) continue;
    drawing.width = target.clientWidth;
    drawing.draw();
  }
});

function forgetRemovedCharts() {
  for (const [canvas, drawing] of drawings) {
    if (canvas.isConnected) continue;
    resizing.unobserve(canvas);
    drawing.view?.finalize();
    drawings.delete(canvas);
  }
}

/** Draws `specify(width)` in a canvas. The result has a `view` once it is drawn. */
function drawSpecified(canvas, name, specify, renderer = "svg") {
  const draw = async () => {
    if (!(await load("charts.js"))) return fill(canvas, el("p.note", null, say("files_missing")));
    if (!drawings.has(canvas)) return;
    const formatLocale = { ...separators(), grouping: [3], currency: ["", ""] };
    const options = { renderer, formatLocale, actions: false, tooltip: false, hover: false, defaultStyle: false };
    drawing.view?.finalize();
    drawing.view = (await vegaEmbed(canvas, { ...specify(drawing.width), width: drawing.width }, options)).view;
    canvas.dataset.drawn = name;
  };
  const drawing = { draw: () => (drawing.queue = drawing.queue.then(draw)), queue: Promise.resolve() };
  drawings.set(canvas, drawing);
  resizing.observe(canvas);
  return drawing;
}

/** One of the charts of charts.py. `prepare(width)` gives its height, datasets and signals. */
function drawIn(canvas, name, prepare, renderer) {
  const specify = (width) => {
    const { signals, ...sized } = prepare(width);
    const blank = musimCharts.charts[name];
    const params = blank.params.map((param) => ({ ...param, value: signals[param.name] ?? param.value }));
    return { ...blank, ...sized, params };
  };
  return drawSpecified(canvas, name, specify, renderer);
}

/** A chart of the bulletin's text, which brings its own data and words. */
const drawWhole = (canvas) => drawSpecified(canvas, "figure", () => JSON.parse(canvas.dataset.specification));

/** Months to label: as many as fit, at steps that divide a year or count whole years. */
function ticksFor(first, last, width) {
  const room = Math.max(2, Math.floor((width - 40) / 44));
  const steps = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600];
  const step = steps.find((months) => (last - first + 1) / months <= room) ?? 1200;
  return { ticks: range(first, last).filter((count) => count % step === 0), byYear: step >= 12 };
}

/** The least and the greatest value that any layer of a chart draws, kept apart even if nothing varies. */
function extentOf(name, rows, fromZero) {
  const fields = musimCharts.charts[name].layer.flatMap(({ encoding }) => [encoding.y?.field, encoding.y2?.field]);
  const values = fields
    .flatMap((field) => rows.map((row) => row[field]))
    .filter(known)
    .sort((a, b) => a - b);
  const [least, greatest] = [values[0] ?? 0, values.at(-1) ?? 0];
  const room = least === greatest ? Math.abs(least) / 20 || 1 : 0;
  return [fromZero ? Math.min(0, least) : least - room, greatest + room];
}

/** Lines of text in a box, near a point of a chart but never outside it. */
function showTip(tip, lines, x, y = 0) {
  fill(
    tip,
    lines.filter(Boolean).map((line, order) => el(order ? "span" : "strong", null, line)),
  );
  tip.hidden = false;
  const room = tip.parentElement.clientWidth - tip.offsetWidth;
  const left = x > tip.parentElement.clientWidth / 2 ? x - tip.offsetWidth - 14 : x + 14;
  Object.assign(tip.style, { left: `${Math.max(0, Math.min(left, room))}px`, top: `${y}px` });
}

/** A chart over months. `describe(month)` gives the lines to show for one. */
function timeChart(name, { title, rows, entries, describe, fromZero = false, height = 230 }) {
  const first = rows.reduce((least, row) => Math.min(least, row.month), Infinity);
  const last = rows.reduce((most, row) => Math.max(most, row.month), -Infinity);
  const canvas = el(".canvas", { style: `min-height:${height}px`, "aria-hidden": true });
  const tip = el(".tip", { hidden: "", role: "status" });
  const drawing = drawIn(canvas, name, (width) => ({
    height,
    datasets: { rows },
    signals: {
      ...ticksFor(first, last, width),
      months: monthNames("short_months"),
      span: [first - 0.5, last + 0.5],
      extent: extentOf(name, rows, fromZero),
    },
  }));
  const inset = () => drawing.view.origin()[0] + drawing.view.padding().left;
  const point = (count) => {
    const cursor = Math.max(first, Math.min(last, Math.round(count)));
    drawing.view.signal("cursor", cursor).runAsync();
    showTip(tip, [month(cursor), ...describe(cursor)], inset() + drawing.view.scale("x")(cursor));
  };
  const follow = (event) =>
    drawing.view &&
    point(drawing.view.scale("x").invert(event.clientX - canvas.getBoundingClientRect().left - inset()));
  const leave = () => {
    tip.hidden = true;
    drawing.view?.signal("cursor", -1).runAsync();
  };
  const step = (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move && drawing.view) point(tip.hidden ? last : drawing.view.signal("cursor") + move);
  };
  const listeners = {
    onpointermove: follow,
    onclick: follow,
    onpointerleave: (event) => event.pointerType === "mouse" && leave(),
    onpointercancel: leave,
    onblur: leave,
    onkeydown: step,
  };
  const plot = el(".plot", { tabindex: 0, role: "group", "aria-label": title, ...listeners }, canvas, tip);
  return el("figure", { "data-chart": name }, el("figcaption", null, title), plot, key(entries));
}
