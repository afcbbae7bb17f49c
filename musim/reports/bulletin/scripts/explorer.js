// The explorer: each station's lean, one variable at a time, on the map and in a table that is searched, sorted and paged.

const ROWS_ON_A_PAGE = 10;
const MOST_PRINTED_ROWS = 500;

const exploring = {
  variable:
    DATA.variables.find((variable) => SERIES.some((s) => s.variable === variable && s.lean !== "none")) ??
    DATA.variables[0],
  search: "",
  filter: "all",
  column: "station",
  descending: false,
  page: 0,
};

const FILTERS = {
  all: () => true,
  alerted: (series) => series.alerted,
  silent: isLate,
};
/** What each column is sorted by. A series that has no such value goes last, in either direction. */
const ORDERS = {
  station: (series) => series.place,
  lean: (series) =>
    ({ above: series.chance, near: 0.1 * series.chance, unclear: 0, below: -series.chance })[series.lean],
  forecast: (series) => series.mean,
  normal: (series) => series.normal,
  trust: (series) => (series.lean === "none" || series.doubted ? NaN : DATA.verdicts.indexOf(series.verdict)),
};

const plainText = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function searched() {
  const words = plainText(exploring.search).split(/\s+/).filter(Boolean);
  const matches = (station) => {
    station.plain ??= plainText(`${station.name} ${station.station}`);
    return words.every((word) => station.plain.includes(word));
  };
  return SERIES.filter((series) => matches(series.station) && FILTERS[exploring.filter](series));
}

function sorted(list) {
  const [order, direction] = [ORDERS[exploring.column], exploring.descending ? -1 : 1];
  return [...list].sort(
    (a, b) => known(order(b)) - known(order(a)) || direction * (order(a) - order(b)) || a.place - b.place,
  );
}

const trustCell = ({ verdict, kind }) => [verdictMark(verdict), kind && el("small", null, say(`by_${kind}`))];

function leanRow(series) {
  const { station, variable } = series;
  const remarks = [
    station.name !== station.station && station.station,
    series.hindcast && say("hindcast"),
    series.alerted && alertWords(),
    FILTERS.silent(series) && say("not_reported"),
  ];
  const link = el("a", { href: linkTo(station, variable) }, station.name);
  const name = el("th", { scope: "row" }, link, el("small", null, remarks.filter(Boolean).join(" · ")));
  const lean = [swatch(leanStyle(series.lean, variable)), leanAndChance(series)];
  if (series.lean === "none") return el("tr", null, name, el("td.lean", { colspan: 4 }, lean));
  return el(
    "tr",
    null,
    name,
    el("td.lean", null, lean),
    el(
      "td.amount",
      null,
      el("b", null, amount(series.mean, series)),
      el("small", null, between(series.lo80, series.hi80, series)),
    ),
    el("td.normal", { "data-label": say("normal") }, amount(series.normal, series)),
    el("td.trust", null, !series.doubted && trustCell(series)),
  );
}

function sortButton(column, refresh) {
  const isSorted = column === exploring.column;
  const onclick = () => {
    const startsHigh = column !== "station" && column !== "trust";
    refresh({ column, descending: isSorted ? !exploring.descending : startsHigh, page: 0 }, `[data-sort=${column}]`);
  };
  return el("button", { type: "button", "data-sort": column, onclick }, say(column));
}

function sortableHead(refresh, isFixed) {
  const columns = Object.keys(ORDERS);
  const direction = exploring.descending ? "descending" : "ascending";
  return tableHead(
    columns.map((column) => (isFixed ? say(column) : sortButton(column, refresh))),
    (column) => columns[column] === exploring.column && { "aria-sort": direction },
  );
}

function pager(count, refresh) {
  const first = exploring.page * ROWS_ON_A_PAGE;
  const last = Math.min(count, first + ROWS_ON_A_PAGE);
  const turn = (name, pages, isPossible) => {
    const onclick = () => refresh({ page: exploring.page + pages }, `[data-turn=${name}]`);
    return (
      count > ROWS_ON_A_PAGE &&
      el("button", { type: "button", "data-turn": name, disabled: isPossible ? undefined : "", onclick }, say(name))
    );
  };
  const position = el("span", { role: "status" }, say("rows_shown", { first: first + 1, last, n: count }));
  return el(".pager", null, turn("previous", -1, first > 0), position, turn("next", 1, last < count));
}

/** On screen one page of rows; on paper all of them, within reason. */
function leanTable(list, refresh, isPrinting) {
  if (!list.length) return el("p.empty", { role: "status" }, say("no_match"));
  const first = isPrinting ? 0 : exploring.page * ROWS_ON_A_PAGE;
  const rows = sorted(list).slice(first, first + (isPrinting ? MOST_PRINTED_ROWS : ROWS_ON_A_PAGE));
  return [
    el(
      "p.note",
      null,
      `${say(`amounts_${exploring.variable.aggregation}`, { span: DATA.spans[language] })}. ${say("range_under")}`,
    ),
    el("table.outlooks", null, sortableHead(refresh, isPrinting || STATIONS.length < 2), el("tbody", null, rows.map(leanRow))),
    isPrinting
      ? rows.length < list.length && el("p.note", null, say("rows_rest", { n: list.length - rows.length }))
      : list.length > 1 && pager(list.length, refresh),
  ];
}

/** A station that was searched for must be found, even if it does not measure the variable on show. */
function foundElsewhere(found) {
  const others = new Set(
    found
      .map(({ station }) => station)
      .filter((station) => !station.series.some((s) => s.variable === exploring.variable)),
  );
  if (!exploring.search.trim() || !others.size) return null;
  const links = [...others].slice(0, ROWS_ON_A_PAGE).map((station) => el("a", { href: linkTo(station) }, station.name));
  return el("p.facts", null, el("span", null, say("found_elsewhere")), links);
}

function searchBar(change) {
  let pause;
  const oninput = (event) => {
    clearTimeout(pause);
    pause = setTimeout(() => change({ search: event.target.value }), 150);
  };
  const options = Object.keys(FILTERS).map((name) =>
    el("option", { value: name, selected: name === exploring.filter ? "" : undefined }, say(`filter_${name === "alerted" && !isForOperator ? "doubted" : name}`)),
  );
  return el(
    ".search",
    null,
    el("input", {
      type: "search",
      value: exploring.search,
      placeholder: say("search"),
      "aria-label": say("search"),
      oninput,
    }),
    el("select", { "aria-label": say("filter"), onchange: (event) => change({ filter: event.target.value }) }, options),
  );
}

/** Puts the explorer in its place, and returns what lays its table out for paper or for the screen. */
function explore(place) {
  if (!exploring.variable) return () => {};
  const [map, rows] = [el(".mapped"), el(".rows")];
  const listRows = (isPrinting = false) => {
    const found = searched();
    const list = found.filter((series) => series.variable === exploring.variable);
    fill(rows, leanTable(list, refresh, isPrinting), foundElsewhere(found));
    return list;
  };
  const refresh = (changes, focus) => {
    Object.assign(exploring, changes);
    listRows();
    rows.querySelector(focus)?.focus({ preventScroll: true });
  };
  const change = (changes) => {
    Object.assign(exploring, changes, { page: 0 });
    // The map keeps its room while it is drawn again, so that the search box does not jump under the reader's finger.
    const room = map.querySelector(".canvas")?.clientHeight;
    fill(map, leanMap(listRows(), exploring.variable));
    if (room) map.querySelector(".canvas")?.style.setProperty("min-height", `${room}px`);
    choices.forEach((button, order) =>
      button.setAttribute("aria-pressed", DATA.variables[order] === exploring.variable),
    );
    forgetRemovedCharts();
  };
  const choices = DATA.variables.map((variable) =>
    el("button", { type: "button", onclick: () => change({ variable }) }, labelOf(variable)),
  );
  fill(place, choices.length > 1 && el(".choice", null, choices), map, STATIONS.length > 1 && searchBar(change), rows);
  change({});
  return listRows;
}
