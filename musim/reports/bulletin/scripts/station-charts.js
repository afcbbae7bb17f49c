// One series' charts. `series` is its row of the front page, joined with what its station's script holds.

const RECENT_MONTHS = 24;
const TRACKED_MONTHS = 60;

const marks = (...names) => names.map((name) => [DATA.styles.marks[name], say(`key_${name}`)]);
const told = (name, value, series) => known(value) && `${say(name)}: ${amount(value, series)}`;
const toldRange = (name, low, high, series) =>
  known(low) && `${say(name)}: ${withUnit(between(low, high, series), series.variable)}`;
const flagWords = (flags) =>
  flags.flatMap((flag) => (flag === DATA.held ? [] : sayOr("flag", flag))).join("; ");
const fateWords = (row) => (row.held ? say("key_held") : row.unused && say("key_unused"));
const modelName = (model) =>
  model.startsWith("guidance:") ? say("model_guidance", { name: model.slice("guidance:".length) }) : sayOr("model", model);

/** Each month of the record. `observed` is what the fits use; `value` is what was reported. */
function recordOf({ first, values, flags, unused }) {
  const leftOut = new Set(unused);
  return values.map((value, position) => {
    const words = flags[position]?.split(";") ?? [];
    const isUnused = leftOut.has(position);
    const held = words.includes(DATA.held);
    const suspect = !isUnused && words.some((word) => DATA.suspect.includes(word));
    return {
      month: first + position,
      value,
      observed: isUnused ? NaN : value,
      flags: words,
      held,
      unused: isUnused && !held,
      suspect,
    };
  });
}

function describeMonth(row, series) {
  return [
    told("key_observed", row.value, series) || say("key_gap"),
    flagWords(row.flags),
    fateWords(row),
  ];
}

function seriesChart(name, series, { rows, describe, ...rest }) {
  const byMonth = new Map(rows.map((row) => [row.month, row]));
  const title = titled(labelOf(series.variable), series.variable);
  return timeChart(name, {
    title,
    rows,
    fromZero: series.variable.fromZero,
    describe: (count) => describe(byMonth.get(count)),
    ...rest,
  });
}

function fanChart(series) {
  const normals = new Map(series.forecast.map((row) => [row.month % 12, row.normal]));
  const recent = series.record.slice(innerWidth < 600 ? -RECENT_MONTHS / 2 : -RECENT_MONTHS);
  const past = recent.map((row) => ({ ...row, dot: true, normal: normals.get(row.month % 12) }));
  const lone = series.forecast.length === 1;
  const ahead = series.forecast.map((row) => ({ ...row, forecast: row.mean, marked: true, lone }));
  const describe = (row) => [
    ...(row.flags ? describeMonth(row, series) : [told("forecast", row.mean, series)]),
    toldRange("range80", row.lo80, row.hi80, series),
    toldRange("range95", row.lo95, row.hi95, series),
    told("normal", row.normal, series),
  ];
  const entries = marks("observed", "forecast", "normal", "range80", "range95", ...(past.some((row) => row.held) ? ["held"] : []));
  return seriesChart("fan", series, { rows: [...past, ...ahead], entries, describe, height: 280 });
}

function historyChart(series) {
  const rows = series.record.map((row) => ({ ...row, gap: 0 }));
  let opening;
  for (const row of rows) {
    opening = known(row.value) ? null : (opening ?? row);
    if (opening) opening.gap += 1;
  }
  const entries = marks("observed", ...["gap", "suspect", "held", "unused"].filter((name) => rows.some((row) => row[name])));
  return seriesChart("history", series, { rows, entries, describe: (row) => describeMonth(row, series) });
}

function trackChart(series) {
  const scored = new Map(series.track.map((row) => [row.month, row]));
  const last = series.track.at(-1).month;
  const first = Math.max(series.track[0].month, last + 1 - (innerWidth < 600 ? RECENT_MONTHS : TRACKED_MONTHS));
  const rows = range(first, last).map((count) => {
    const row = scored.get(count);
    return {
      ...row,
      month: count,
      forecast: row?.mean,
      observed: row?.actual ?? series.record[count - series.history.first]?.observed,
    };
  });
  const describe = (row) => [
    told("key_observed", row.observed, series) || say("key_gap"),
    row.kind && told(`key_${row.kind}`, row.forecast, series),
    toldRange("range80", row.lo80, row.hi80, series),
  ];
  const kinds = ["issued", "hindcast"].filter((kind) => rows.some((row) => row.kind === kind));
  return seriesChart("track", series, { rows, describe, entries: marks("observed", ...kinds, "range80") });
}

/** The published model first, then the others by their weight. */
function membersOf(series) {
  const published = series.forecast[0].model;
  const rank = (member) => (member.model === published ? 2 : member.weight.find(known) || 0);
  return [...series.members]
    .sort((a, b) => rank(b) - rank(a))
    .map((member, order) => {
      const style = order ? DATA.styles.members[(order - 1) % DATA.styles.members.length] : DATA.styles.marks.forecast;
      return { ...member, style, isPublished: !order };
    });
}

function membersChart(series, members) {
  const rows = [...members].reverse().flatMap(({ model, mean, style: { colour, shape, dash, hollow }, isPublished }) =>
    mean.map((value, step) => {
      const look = { colour, shape, dash, fill: hollow ? "white" : colour, width: isPublished ? 2.8 : 1.2 };
      return { month: DATA.origin + 1 + step, step, model, forecast: value, ...look };
    }),
  );
  const describe = ({ step }) =>
    members.map(({ model, mean, weight }) => {
      const share = known(weight[step]) ? ` (${say("weight").toLowerCase()} ${percent(weight[step])})` : "";
      return `${modelName(model)}: ${amount(mean[step], series)}${share}`;
    });
  return seriesChart("members", series, {
    rows,
    describe,
    fromZero: false,
    entries: members.map(({ style, model }) => [style, modelName(model)]),
  });
}

/** What a monitor saw: the values beside what it expected, and its evidence beside the level that opens an alert. */
function driftCharts(drift, series) {
  const path = new Map(records(drift).map((row) => [row.month, row]));
  const rows = range(drift.month[0], drift.month.at(-1)).map((count) => ({
    ...path.get(count),
    month: count,
    observed: path.get(count)?.value,
  }));
  const values = (row) => [
    told("key_observed", row.observed, series) || say("key_gap"),
    told("key_expected", row.expected, series),
  ];
  const evidence = (count) =>
    ["statistic", "threshold"].map((name) => `${say(`key_${name}`)}: ${number(path.get(count)?.[name], 1)}`);
  return [
    seriesChart("drift", series, { rows, describe: values, entries: marks("observed", "expected"), height: 190 }),
    timeChart("monitor", {
      title: say("drift_evidence"),
      rows: [...path.values()],
      describe: evidence,
      entries: marks("statistic", "threshold"),
      fromZero: true,
      height: 190,
    }),
  ];
}
