// Words and numbers in the reader's language, and the network that they are about.

let language = DATA.language;

const STATIONS = records(DATA.stations).map((station, place) => ({ ...station, place, series: [] }));
const VARIABLES = new Map(DATA.variables.map((variable) => [variable.name, variable]));
const SERIES = records(DATA.series).map((row) => {
  // A series in doubt is not said to lean: its lean may be only its fault.
  const lean = row.doubted && row.lean !== "none" ? "doubted" : row.lean;
  const marks = Object.fromEntries(["hindcast", "doubted", "ended", "alerted"].map((name) => [name, row[name] > 0]));
  const series = { ...row, ...marks, lean, station: STATIONS[row.place], variable: VARIABLES.get(row.variable) };
  series.station.series.push(series);
  return series;
});

/** A text with its placeholders filled. One written `singular|plural` is chosen by `n`. */
function say(name, values = {}) {
  const forms = DATA.texts[language][name].split("|");
  const shown = (value) => (typeof value === "number" ? number(value) : value);
  return forms[values.n === 1 ? 0 : forms.length - 1].replace(/\{(\w+)\}/g, (_, place) => shown(values[place]));
}

/** The text for a word that comes from the data, such as a flag or a model, or else the word itself. */
const sayOr = (prefix, word) => DATA.texts[language][`${prefix}_${word.replaceAll("-", "_")}`] ?? word;

const separators = () => (language === "id" ? { thousands: ".", decimal: "," } : { thousands: ",", decimal: "." });

function number(value, digits = 0) {
  if (!known(value)) return "–";
  const text = Math.abs(value).toFixed(digits);
  const [whole, part] = text.split(".");
  const { thousands, decimal } = separators();
  const sign = value < 0 && Number(text) ? "−" : "";
  return sign + whole.replace(/\B(?=(\d{3})+$)/g, thousands) + (part ? decimal + part : "");
}

const percent = (share) => (known(share) ? `${number(100 * share)}%` : "–");
/** No forecast is certain, so rounding must not make one look it. */
const chance = (share) => (share < 0.01 ? "<1%" : share > 0.99 ? ">99%" : percent(share));

const withUnit = (text, variable) => `${text}\u00a0${variable.unit}`.trim();
const amount = (value, series) => (known(value) ? withUnit(number(value, series.digits), series.variable) : "–");
const between = (low, high, series) =>
  [low, high].map((value) => number(value, series.digits)).join(low < 0 ? " … " : "–");
const titled = (title, variable) => (variable.unit ? `${title} (${variable.unit})` : title);
const labelOf = (variable) => variable.labels[language];

const monthNames = (list) => DATA.texts[language][list].split(" ");
const month = (count, list = "months") => `${monthNames(list)[count % 12]} ${Math.floor(count / 12)}`;
const shortMonth = (count) => month(count, "short_months").replace(" ", "\u00a0");

/** A forecast's month, marked if it was already over at publication. */
const monthAhead = (count) => [shortMonth(count), count < DATA.now && el("small", null, say("passed"))];
const isLate = (series) => series.last < DATA.origin && !series.ended;
const isForOperator = DATA.audience === "operator";
const alertWords = () => say(isForOperator ? "has_alert" : "under_review");

const isDirected = (lean) => lean === "above" || lean === "below";
const leanWords = (lean, variable) => say(isDirected(lean) ? `lean_${lean}_${variable.vocabulary}` : `lean_${lean}`);
const leanStyle = (lean, variable) => DATA.styles[variable.vocabulary === "heat" ? "heatLeans" : "leans"][lean];
const verdictMark = (verdict) => el(`span.verdict.${verdict}`, null, say(`verdict_${verdict}`));

function leanAndChance(series) {
  if (series.lean === "none") return say(`skipped_${series.status}`);
  const words = leanWords(series.lean, series.variable);
  return known(series.chance) && !series.doubted ? `${words} (${chance(series.chance)})` : words;
}

function skillWords(skill) {
  if (!known(skill)) return "–";
  if (Math.abs(skill) <= 0.005) return say("skill_equal");
  return say(skill > 0 ? "skill_smaller" : "skill_larger", { percent: percent(Math.abs(skill)) });
}

const linkTo = (station, variable) =>
  `#${new URLSearchParams({ station: station.station, ...(variable && { variable: variable.name }) })}`;
