// One series' tables.

const MONTHS_SHOWN = 3;
const CLASSES = {
  amount: ["p_rendah", "p_menengah", "p_tinggi", "p_sangat_tinggi"],
  sifat: ["p_bawah_normal", "p_normal", "p_atas_normal"],
  tercile: ["p_below", "p_near", "p_above"],
};

const leadWords = ({ first_lead: first, last_lead: last }) =>
  first === last ? say("lead_one", { n: first }) : say("leads", { first, last });
const kindsIn = (rows) => ["issued", "hindcast"].filter((kind) => rows.some((row) => row.kind === kind));

function forecastTable(series) {
  const hasFlow = "dependable_flow" in series.forecast[0];
  const rows = series.forecast.map((row) => [
    monthAhead(row.month),
    el("b", null, number(row.mean, series.digits)),
    between(row.lo80, row.hi80, series),
    number(row.normal, series.digits),
    ...(hasFlow ? [number(row.dependable_flow, series.digits)] : []),
  ]);
  const headings = [say("month"), titled(say("forecast"), series.variable), say("range80"), say("normal")];
  return table(null, hasFlow ? [...headings, say("q80")] : headings, rows, { shown: 2 * MONTHS_SHOWN, look: "months" });
}

/** The origin month against the station's record. */
function analysisTable(series) {
  const [row] = series.analysis;
  if (!known(row?.anomaly)) return null;
  const columns = [
    ["key_observed", amount(series.record.at(-1).value, series)],
    ["normal", amount(row.normal, series)],
    known(row.percent_of_normal)
      ? ["share_of_normal", percent(row.percent_of_normal / 100)]
      : ["anomaly", (row.anomaly > 0 ? "+" : "") + amount(row.anomaly, series)],
    ["rank", say("rank_of", { rank: row.rank, n: row.rank_years })],
    known(row.spi3) && ["spi3", number(row.spi3, 1)],
    known(row.dry_days) && ["theme_dry_days", (row.dry_days_at_least ? "≥ " : "") + number(row.dry_days)],
  ].filter(Boolean);
  const item = ([name, value]) => el("div", null, el("dt", null, say(name)), el("dd", null, value));
  return [el("h4", null, say("analysis_of", { month: month(DATA.origin) })), el("dl.figures", null, columns.map(item))];
}

/** A bar behind each chance, and the likeliest class in bold unless another is about as likely. */
function chanceTable(series, group) {
  const names = CLASSES[group];
  if (!(names[0] in series.forecast[0])) return null;
  const rows = series.forecast.map((row) => {
    const isBest = (share) => names.filter((name) => row[name] > share - 0.02).length === 1;
    const cell = (share) =>
      el(isBest(share) ? "b.chance" : "span.chance", { style: `--share:${100 * (share || 0)}%` }, chance(share));
    return [monthAhead(row.month), ...names.map((name) => cell(row[name]))];
  });
  const headings = names.map((name) => [say(name), el("small", null, say(`${name}_means`))]);
  return table(say(`classes_${group}`), [say("month"), ...headings], rows, { shown: MONTHS_SHOWN, look: "chances" });
}

function trustTables(series) {
  const headings = ["ahead", "months_tested", "error_against_normal", "inside_range"].map((name) => say(name));
  const row = (band) => [leadWords(band), number(band.months), skillWords(band.skill), percent(band.cover80)];
  return kindsIn(series.bands).map((kind) =>
    table(say(`term_${kind}`), headings, series.bands.filter((band) => band.kind === kind).map(row), { look: "bands" }),
  );
}

function membersTable(series, members) {
  const months = series.forecast.slice(0, MONTHS_SHOWN);
  const rows = members.map(({ model, mean, weight, isPublished }) => {
    const name = [modelName(model), isPublished && el("small", null, say("published"))];
    const cell = (_, step) => [
      number(mean[step], series.digits),
      known(weight[step]) && el("small", null, percent(weight[step])),
    ];
    return [name, ...months.map(cell)];
  });
  return table(
    titled(say("members_table"), series.variable),
    [say("model"), ...months.map((row) => monthAhead(row.month))],
    rows,
  );
}

function accuracyFold(series) {
  const headings = [say("model"), "n", "MAE", "RMSE", "MAPE", say("error_against_normal")];
  const error = (value) => number(value, series.digits && series.digits + 1);
  const row = ({ model, lead, n, mae, rmse, mape, skill }) => [
    [modelName(model), lead > 1 && el("small", null, say("at_lead", { n: lead }))],
    number(n),
    error(mae),
    error(rmse),
    percent(mape / 100),
    skillWords(skill),
  ];
  const tables = kindsIn(series.accuracy).map((kind) => {
    const rows = series.accuracy.filter((scores) => scores.kind === kind).sort((a, b) => b.skill - a.skill);
    return table(
      titled(say("members_accuracy", { kind: say(`by_${kind}`) }), series.variable),
      headings,
      rows.map(row),
    );
  });
  return tables.length > 0 && fold(say("members_errors"), el(".pair", null, tables));
}

/** What each model fitted and assumed, or why it dropped out. */
function fitNotes(series) {
  const remarks = (fit) => [fit.description !== fit.model && fit.description, fit.note?.[language]].filter(Boolean).join("; ");
  const name = (fit) => el("b", null, modelName(fit.model), ["failed", "defect"].includes(fit.status) && ` (${say("fit_failed")})`, ": ");
  const note = (fit) => el("li", null, fit.model && name(fit), remarks(fit));
  const notes = series.fits.filter(remarks).map(note);
  return notes.length > 0 && fold(say("fit_notes"), el("ul.note", null, notes));
}

function flagTable(series) {
  const flagged = series.record.filter((row) => row.suspect || row.held || row.unused).reverse();
  const row = (one) => [
    shortMonth(one.month),
    amount(one.value, series),
    [flagWords(one.flags), el("small", null, fateWords(one))],
  ];
  return (
    flagged.length > 0 &&
    table(say("flagged"), [say("month"), say("key_observed"), say("remark")], flagged.map(row), { shown: MONTHS_SHOWN })
  );
}
