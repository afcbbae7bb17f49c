// The explorer's map. It shows the stations that the table holds, and closes in on them.

const MOST_SYMBOLS_IN_SVG = 1500;
// The least that the map shows around one station, and around several. Judgements.
const AROUND_ONE_DEGREES = 3;
const NARROWEST_DEGREES = 0.5;
const FINGER_PIXELS = 24;
const RADIAN = Math.PI / 180;

const isPlaced = ({ station }) => Math.abs(station.latitude) <= 90 && Math.abs(station.longitude) <= 360;
const PLACED = SERIES.filter(isPlaced);
const isUnproven = (series) => series.lean !== "none" && !series.doubted && (series.verdict === "same" || series.verdict === "worse");

/** Degrees east of a meridian, by the shorter way round. */
const eastOf = (meridian, longitude) => ((((longitude - meridian + 180) % 360) + 360) % 360) - 180;

function stretch(degrees) {
  const [least, greatest] = [Math.min, Math.max].map((pick) => degrees.reduce((a, b) => pick(a, b)));
  const narrowest = degrees.length > 1 ? NARROWEST_DEGREES : AROUND_ONE_DEGREES;
  return { middle: (least + greatest) / 2, size: Math.max(narrowest, greatest - least) };
}

/** The degrees that stations span, across the Pacific if that brings them closer together. */
function spanOf(list) {
  const [greenwich, pacific] = [0, 180].map((middle) =>
    stretch(list.map(({ station }) => middle + eastOf(middle, station.longitude))),
  );
  return {
    across: pacific.size < greenwich.size ? pacific : greenwich,
    down: stretch(list.map(({ station }) => station.latitude)),
  };
}

/** The centre, and the pixels to a degree, that show every station. The height suits the network, whatever is searched. */
function framing(list, width) {
  const whole = spanOf(PLACED);
  const { across, down } = list.length ? spanOf(list) : whole;
  const margin = width < 500 ? 28 : 80;
  const height = Math.round(Math.max(210, Math.min(420, (width * whole.down.size) / whole.across.size + margin / 2)));
  const scale = Math.min((width - margin) / across.size, (height - margin) / down.size);
  return { centre: [across.middle, down.middle], scale, fitted: scale, width, height };
}

function mapSymbol(series) {
  const { colour, shape, hollow } = leanStyle(series.lean, series.variable);
  const { longitude, latitude, place } = series.station;
  return { longitude, latitude, place, colour, shape, fill: hollow || isUnproven(series) ? "white" : colour };
}

function describeLean(series) {
  if (series.lean === "none" || series.doubted) return [leanAndChance(series)];
  return [
    leanAndChance(series),
    `${say("forecast")} ${amount(series.mean, series)}; ${say("normal").toLowerCase()} ${amount(series.normal, series)}`,
    say(`verdict_${series.verdict}`) + (series.kind && `, ${say(`by_${series.kind}`)}`),
  ];
}

function mapKey(list, variable) {
  const leans = Object.keys(DATA.styles.leans).filter((lean) => list.some((series) => series.lean === lean));
  const entries = leans.map((lean) => [leanStyle(lean, variable), leanWords(lean, variable)]);
  const hollow = { ...DATA.styles.leans.above, colour: DATA.styles.leans.unclear.colour, hollow: true };
  return key(list.some(isUnproven) ? [...entries, [hollow, say("map_hollow")]] : entries);
}

/** The series whose symbol is nearest to a point of the map, if one is within a finger's width, and where it is. */
function nearest(list, frame, x, y) {
  let best = { distance: FINGER_PIXELS };
  for (const series of list) {
    const left = frame.width / 2 + eastOf(frame.centre[0], series.station.longitude) * frame.scale;
    const top = frame.height / 2 - (series.station.latitude - frame.centre[1]) * frame.scale;
    const distance = Math.hypot(left - x, top - y);
    if (distance < best.distance) best = { series, distance, left, top };
  }
  return best;
}

function leanMap(all, variable) {
  const list = all.filter(isPlaced);
  if (!PLACED.length) return null;
  const canvas = el(".canvas", { "aria-hidden": true });
  const tip = el(".tip", { hidden: "" });
  const picked = el("p.picked", { role: "status" }, el("span.note", null, say("map_hint")));
  let frame, grip, chosen;

  const sights = () => {
    const crowding = (frame.width * frame.height * (frame.scale / frame.fitted)) / (list.length + 1) / 16;
    plot.classList.toggle("zoomed", frame.scale > frame.fitted);
    return {
      symbol: Math.max(14, Math.min(frame.width / 3, 280, crowding / 1.5)),
      zoom: frame.scale / RADIAN,
      centre: frame.centre,
    };
  };
  const aim = () => {
    for (const [signal, value] of Object.entries(sights())) drawing.view.signal(signal, value);
    drawing.view.runAsync();
  };
  const prepare = (width) => {
    frame = framing(list, width);
    return {
      height: frame.height,
      datasets: {
        rows: [...list].sort((a, b) => isDirected(a.lean) - isDirected(b.lean)).map(mapSymbol),
        land: musimCharts.land,
      },
      signals: sights(),
    };
  };
  const drawing = drawIn(canvas, "map", prepare, list.length > MOST_SYMBOLS_IN_SVG ? "canvas" : "svg");

  const under = (event) => {
    const box = canvas.getBoundingClientRect();
    return drawing.view ? nearest(list, frame, event.clientX - box.left, event.clientY - box.top) : {};
  };
  const hover = (event) => {
    const { series, left, top } = under(event);
    tip.hidden = true;
    if (series && event.pointerType === "mouse")
      showTip(tip, [series.station.name, ...describeLean(series)], left, Math.max(0, top - 80));
  };
  const drag = (event) => {
    const [across, down] = [event.clientX - grip.x, event.clientY - grip.y];
    frame.centre = [grip.centre[0] - across / frame.scale, grip.centre[1] + down / frame.scale];
    aim();
  };
  const pick = (event) => {
    const { series } = under(event);
    if (!series || (grip && Math.hypot(event.clientX - grip.x, event.clientY - grip.y) > 6)) return;
    chosen = series.station;
    drawing.view.signal("cursor", series.place).runAsync();
    fill(
      picked,
      el("a", { href: linkTo(series.station, variable) }, series.station.name),
      describeLean(series).map((line) => el("span", null, line)),
    );
  };
  const zoom = (factor) => () => {
    if (!drawing.view) return;
    frame.scale = Math.min(frame.scale * factor, 8000);
    if (chosen) frame.centre = [chosen.longitude, chosen.latitude];
    if (frame.scale <= frame.fitted) frame = framing(list, frame.width);
    aim();
  };
  const listeners = {
    onpointerdown: (event) =>
      (grip = frame?.scale > frame?.fitted && { x: event.clientX, y: event.clientY, centre: frame.centre }),
    onpointermove: (event) => (grip && event.buttons ? drag(event) : hover(event)),
    onpointerleave: () => (tip.hidden = true),
    onclick: pick,
  };
  const plot = el(".plot", listeners, canvas, tip);
  const button = (sign, name, factor) =>
    el("button", { type: "button", "aria-label": say(name), onclick: zoom(factor) }, sign);
  return el(
    "figure.map",
    { "data-chart": "map" },
    el("figcaption", null, `${labelOf(variable)}, ${DATA.spans[language]}`),
    plot,
    el(".zoom", null, button("+", "zoom_in", 2), button("−", "zoom_out", 0.5)),
    mapKey(list, variable),
    picked,
    list.length < all.length && el("p.note", null, say("map_unplaced", { n: all.length - list.length })),
  );
}
