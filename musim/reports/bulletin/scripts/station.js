// A station's page, one variable at a time.

// The share inside the 80% range under which it is called too narrow, and how long a held value is announced. Judgements.
const TOO_FEW_INSIDE = 0.65;
const HELD_MONTHS_TOLD = 12;
const details = new Map();

/** What each script in stations/ calls. One from another run would put its numbers under this run's headings. */
window.musimStations = (stamp, pages) => {
  if (stamp === DATA.stamp) for (const page of pages) details.set(page.station, page);
};

const part = (title, ...children) => el("section", null, el("h2", null, say(title)), children);

function joined(series, page) {
  const own = page.series.find(({ variable }) => variable === series.variable.name);
  const names = ["forecast", "analysis", "track", "accuracy", "fits", "bands", "trust"];
  const tables = names.map((name) => [name, records(own[name])]);
  return {
    ...series,
    ...own,
    ...Object.fromEntries(tables),
    variable: series.variable,
    record: recordOf(own.history),
  };
}

function stationHeading(station, shown) {
  const { latitude, longitude, elevation } = station;
  const degrees = (value, plus, minus) => `${number(Math.abs(value), 2)}°\u00a0${say(value < 0 ? minus : plus)}`;
  const facts = [
    station.name !== station.station && station.station,
    [station.district, station.province].filter(Boolean).join(", "),
    known(latitude + longitude) && `${degrees(latitude, "north", "south")}, ${degrees(longitude, "east", "west")}`,
    known(elevation) && say("elevation", { metres: elevation }),
  ];
  const choice = (series) =>
    el(
      "a",
      { href: linkTo(station, series.variable), "aria-current": series === shown ? "page" : undefined },
      labelOf(series.variable),
      series.alerted && el("span.alerted", { title: alertWords() }, "!"),
    );
  return [
    el("h2.name", { tabindex: -1 }, station.name),
    el(
      "p.facts",
      null,
      facts.map((fact) => fact && el("span", null, fact)),
    ),
    el("nav.choice", null, station.series.map(choice)),
  ];
}

function alertCard(alert, series) {
  const holder = el("template");
  holder.innerHTML = alert.html[language]; // Made by the front page's own template, which escapes every value.
  const card = holder.content.firstElementChild;
  if (alert.drift && series) card.append(el(".pair", null, driftCharts(alert.drift, series)));
  return card;
}

function alertsPart(page, series) {
  if (!isForOperator) return {};
  const alerts = page.alerts.filter(({ variable }) => !variable || !series || variable === series.variable.name);
  const [open, past] = [true, false].map((isOpen) =>
    alerts.filter((alert) => alert.open === isOpen).map((alert) => alertCard(alert, series)),
  );
  const earlier =
    past.length > 0 &&
    el(
      "details.fold",
      null,
      el("summary", null, say("alerts_earlier"), " ", el("span.count", null, past.length)),
      past,
    );
  return { open: open.length > 0 && part("attention", open), earlier };
}

/** A forecast that follows a broken gauge beats the normal easily, so a series in doubt gets no verdict. */
function trustSentence(series) {
  if (series.doubted) return el(".trust", null, el("p", null, say("advice_doubted")));
  const [trust] = series.trust;
  const isJudged = series.verdict !== "unknown";
  const sentences = [
    say(`advice_${series.verdict}`),
    isJudged && say("record", { skill: skillWords(trust.skill), cover: percent(trust.cover80) }),
    isJudged && trust.cover80 < TOO_FEW_INSIDE && say("range_narrow"),
  ];
  const basis = !DATA.isSeasonal ? "basis_months" : trust?.region_series ? "basis_region" : "basis_alone";
  return el(
    ".trust",
    null,
    el("p.lede", null, verdictMark(series.verdict)),
    el("p", null, sentences.filter(Boolean).join(" ")),
    trust && el("p.note", null, say(basis, { n: trust.n, others: trust.region_series, kind: say(`kind_${series.kind}`) })),
  );
}

/** What a reader must know before the forecast: that its months are past, or that a recent value is held. */
function notices(series) {
  const passed = series.forecast.filter((row) => row.month < DATA.now);
  const held = series.record.slice(-HELD_MONTHS_TOLD).filter((row) => row.held);
  const values = held.map((row) => `${month(row.month)} (${amount(row.value, series)})`).join(", ");
  return [
    passed.length > 0 && el("p.notice", null, say("passed_until", { month: month(passed.at(-1).month) })),
    held.length > 0 && el("p.notice", null, say("held_values", { n: held.length, values })),
  ];
}

function forecastPart(series) {
  const late =
    series.last < DATA.origin &&
    el("p.note", null, series.last < 0 ? say("never_reported") : say("last_value", { month: month(series.last) }), ".");
  const heading = el(
    "h2",
    null,
    labelOf(series.variable),
    " ",
    el("small", null, DATA.spans[language], series.hindcast && ` (${say("hindcast")})`),
  );
  const lean = el("p.lede", null, swatch(leanStyle(series.lean, series.variable)), leanAndChance(series));
  if (!series.forecast.length) return el("section", null, heading, notices(series), lean, late, analysisTable(series), fitNotes(series));
  const values = {
    mean: amount(series.mean, series),
    low: number(series.lo80, series.digits),
    high: amount(series.hi80, series),
    normal: amount(series.normal, series),
  };
  const { normal_years: years, normal_period: period } = series.forecast[0];
  const outlook = el(
    ".card",
    null,
    lean,
    known(series.mean) && el("p", null, say(`outlook_${series.variable.aggregation}`, values)),
    late,
  );
  return el(
    "section",
    null,
    heading,
    notices(series),
    el(".pair", null, outlook, el(".card", null, trustSentence(series))),
    analysisTable(series),
    fanChart(series),
    years < DATA.fullNormal &&
      el("p.note", null, say("short_normal", { n: years, period: period ? ` (${period})` : "" })),
    forecastTable(series),
  );
}

function detailParts(series) {
  const chances = Object.keys(CLASSES)
    .map((group) => chanceTable(series, group))
    .filter(Boolean);
  const members = membersOf(series);
  return [
    chances.length > 0 && part("chances", el(".pair", null, chances)),
    trackPart(series),
    part(
      "members",
      el("p", null, say("members_intro")),
      membersChart(series, members),
      membersTable(series, members),
      members.some(({ model }) => model.startsWith("guidance:")) && el("p.note", null, say("members_guidance")),
      accuracyFold(series),
      fitNotes(series),
    ),
  ];
}

function trackPart(series) {
  if (!series.track.length)
    return part("track", el("p", null, say("track_none")), el(".pair", null, trustTables(series)));
  return part("track", el("p", null, say("track_intro")), trackChart(series), el(".pair", null, trustTables(series)));
}

function historyPart(series) {
  if (!series.record.length) return null;
  const values = {
    first: month(series.history.first),
    count: series.record.filter((row) => known(row.value)).length,
    n: series.record.length,
  };
  return part("history", el("p", null, say("history_intro", values)), historyChart(series), flagTable(series));
}

async function stationPage(id, variable) {
  const back = el("p.back", null, el("a", { href: isForOperator ? "#" : "#outlook" }, say("back")));
  const station = STATIONS.find((candidate) => candidate.station === id);
  if (!station) return [back, el("p.empty", null, say("station_unknown", { station: id }))];
  const shown = station.series.find((series) => series.variable.name === variable) ?? station.series[0];
  const isThere = await load(`stations/${station.file}.js`);
  const page = details.get(id);
  if (!page)
    return [
      back,
      stationHeading(station, shown),
      el("p.empty", null, say(isThere ? "files_changed" : "files_missing")),
    ];
  const series = shown && joined(shown, page);
  const alerts = alertsPart(page, series);
  const parts = series
    ? [
        alerts.open,
        forecastPart(series),
        series.forecast.length ? detailParts(series) : series.track.length > 0 && trackPart(series),
        historyPart(series),
      ]
    : [el("p.empty", null, say("never_reported"), "."), alerts.open];
  return [back, stationHeading(station, shown), parts, alerts.earlier];
}
