"""An alert in words: what happened, with numbers and units, and what to check."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from musim.alerts.alert import Alert
from musim.quality.notes import how_to_release
from musim.settings.alerts import SPI3
from musim.translations import Language, month_name, number, texts, translate
from musim.translations.text import Text, edited, from_data, say
from musim.variables import Variable, Variables

STATIONS_NAMED = 5  # How many of a region's stations a message names; more would not be read.
_INDICES = Variables([Variable(SPI3, decimals=1, label_en="SPI-3", label_id="SPI-3")])


class _Words(NamedTuple):
    """An alert's sentences. An open one has `facts` and `advice`, and one that is simply gone has `over`.

    One with an ending has the facts, or `past` if they read badly afterwards, and then how it ended.
    """

    facts: Sequence[str]
    advice: Sequence[str]
    over: Sequence[str] = ()
    past: Sequence[str] = ()


@dataclass(frozen=True)
class _Writer:
    """The words for one alert in one language."""

    alert: Alert
    language: Language
    variables: Variables
    station: str

    @property
    def variable(self) -> Variable:
        return self.variables[self.alert.variable]

    def say(self, key: str, **values: object) -> str:
        common = {"station": self.station, "variable": self.label(self.alert.variable)}
        return translate("alerts", key, self.language, **common, id=self.alert.id, subject=self.alert.subject, **values)

    def amount(self, value: float | None, signed: bool = False) -> str:
        """A value with its unit, to a tenth of a degree or a whole millimetre; small ones get more decimals."""
        if value is None:
            return "∞"
        is_temperature = self.variable.unit == "°C"
        decimals = min(
            self.variable.decimals, 0 if abs(value) >= 100 else 1 if abs(value) >= 0.1 or is_temperature else 3
        )
        if not is_temperature and 0 < abs(value) < 10:
            decimals = self.variable.decimals
        sign = "+" if signed and round(value, decimals) > 0 else ""
        return f"{sign}{number(value, decimals, self.language)} {self.variable.unit}".strip()

    def percent(self, share: float, signed: bool = False) -> str:
        return f"{'+' if signed and round(100 * share) > 0 else ''}{number(100 * share, 0, self.language)}%"

    def month(self, period: str) -> str:
        return month_name(period, self.language)

    def stations(self) -> str:
        names = self.alert.fault.stations[:STATIONS_NAMED]
        return ", ".join(names) + (", …" if self.alert.details["count"] > len(names) else "")

    def reason(self) -> str:
        details = self.alert.details
        text = from_data(details.get("text", details["reason"]))
        return say(text if self.language == "en" else self._labelled(text), self.language).rstrip(". ")

    def label(self, name: str) -> str:
        """A variable's label as it is written inside a sentence. An undeclared one has only its name."""
        label = self.variables[name].label(self.language)
        return label if label[:2].isupper() else label[:1].lower() + label[1:]

    def _labelled(self, what: Any) -> Any:
        """A text with labels in place of the variables' names, which are English words."""
        if isinstance(what, list):
            return [self._labelled(item) for item in what]
        if not isinstance(what, Text):
            return what
        values = {name: self._labelled(value) for name, value in what.values.items()}
        for name in values.keys() & {"variable", "variables"}:
            values[name] = edited(values[name], lambda word: self.label(word) if word in self.variables else word)
        return Text(what.key, **values)


def message(row: Mapping[Any, Any], language: Language, variables: Variables, station_name: str = "") -> str:
    """The `message` column of a row of `ALERTS`, in that language."""
    return describe(Alert.from_row(row), language, variables, station_name)


def describe(alert: Alert, language: Language, variables: Variables, station_name: str = "") -> str:
    """An alert in words: what happened and what to do, or how it ended. One with no details keeps its words."""
    if not alert.details or alert.kind not in _WRITERS:
        return alert.message
    station = f"{station_name} ({alert.station})" if station_name not in ("", alert.station) else alert.station
    writer = _Writer(alert, language, variables, station)
    words = _WRITERS[alert.kind](writer)
    if alert.is_open:
        sentences = [*words.facts, *words.advice]
    elif alert.fault.ending:
        until = writer.month(alert.fault.until) if alert.fault.until else ""
        ending = "reversed" if alert.details.get("reversed") else alert.fault.ending
        sentences = [*(words.past or words.facts), writer.say(ending, until=until)]
    else:
        sentences = list(words.over or words.facts)
    return " ".join([writer.say("at_station"), *sentences] if alert.station and alert.variable else sentences)


def _drift_numbers(writer: _Writer) -> dict[str, object]:
    details = writer.alert.details
    numbers = {name: writer.amount(details[name]) for name in ("observed", "expected", "mae", "mae_before")}
    share = writer.percent(details["observed"] / details["expected"]) if details["expected"] > 0 else "-"
    size, since = writer.amount(abs(details["size"])), writer.month(writer.alert.since)
    return {**numbers, "size": size, "share": share, "since": since, "months": details["months"]}


def _level_shift(writer: _Writer) -> _Words:
    details, variable = writer.alert.details, writer.variable
    shape = "share" if variable.is_amount else "above" if writer.alert.fault.direction > 0 else "below"
    close = details.get("against_neighbours")
    numbers = {**_drift_numbers(writer), "baseline": writer.say("by_neighbours" if close else "by_season")}
    change, past = writer.say(f"level_{shape}", **numbers), [writer.say(f"level_{shape}_past", **numbers)]
    if not writer.alert.station:
        return _Words([_region(writer), change], [writer.say("check_region")], past=[_region(writer), *past])
    neighbours = writer.say("no_neighbours")
    if close:
        neighbours = writer.say("close_neighbours")
    elif "neighbour_change" in details:
        theirs = (writer.percent if variable.is_amount else writer.amount)(details["neighbour_change"], signed=True)
        key = "neighbours_partly" if details.get("partly_shared") else "neighbours"
        neighbours = writer.say(key, count=details["neighbours"], change=theirs)
    check = "check_thermometer" if variable.name.startswith("temp_") else f"check_{variable.name}"
    check = check if check in texts("alerts", writer.language) else "check_instrument"
    facts = [change]
    if worse := details.get("worse"):
        amounts = {name: writer.amount(worse[name]) for name in ("observed", "expected")}
        facts.append(writer.say("worse", since=writer.month(worse["since"]), **amounts))
    return _Words(facts, [neighbours, writer.say(check), writer.say("accept_change")], past=past)


def _accuracy_drift(writer: _Writer) -> _Words:
    alert, numbers = writer.alert, _drift_numbers(writer)
    if alert.fault.test == "guidance":
        change = writer.say("guidance_higher" if alert.fault.direction > 0 else "guidance_lower", **numbers)
        return _Words([change], [writer.say("check_guidance"), writer.say("accept_change")])
    scattered = alert.fault.test == "errors" and abs(alert.details["size"]) < 0.8 * alert.details["mae"]
    change = writer.say(
        f"forecasts_{'worse' if scattered else 'low' if alert.details['size'] > 0 else 'high'}", **numbers
    )
    if not alert.station:
        return _Words([_region(writer), change], [writer.say("check_regional_forecasts")])
    return _Words([change], [writer.say("check_forecasts")])


def _region(writer: _Writer) -> str:
    return writer.say("at_region", count=writer.alert.details["count"], stations=writer.stations())


def _suspect_value(writer: _Writer) -> _Words:
    alert, known = writer.alert, texts("alerts", writer.language)
    if not alert.station:
        return _old_values(writer)
    details, held = alert.details, alert.fault.held
    period = details.get("period", alert.since)
    numbers = {"value": writer.amount(details["value"]), "period": writer.month(period)}
    reasons = "; ".join(known[f"flag_{flag}"] for flag in details["flags"] if f"flag_{flag}" in known)
    facts = [writer.say("suspect", reasons=reasons or known["flag_held"], **numbers)]
    if len(held) > 1:
        facts.append(writer.say("held_months", count=len(held), first=writer.month(held[0])))
    release = say(how_to_release(alert.station, alert.variable, period), writer.language)
    key = "suspect_held" if held else "suspect_used" if details["used"] else "suspect_left_out"
    return _Words(facts, [writer.say(key, release=release)], [writer.say("suspect_over", **numbers)])


def _old_values(writer: _Writer) -> _Words:
    details, named = writer.alert.details, []
    for station, variable, period, value in details["values"][:STATIONS_NAMED]:
        own = replace(writer, alert=replace(writer.alert, variable=variable), station=station)
        named.append(own.say("old_value", value=own.amount(value), period=own.month(period)))
    values = "; ".join(named) + ("; …" if details["count"] > len(named) else "")
    facts = [writer.say("old_values", count=details["count"], values=values)]
    return _Words(facts, [writer.say("check_old_values")], [writer.say("old_values_over")])


def _stale(writer: _Writer) -> _Words:
    alert = writer.alert
    scope = "series" if alert.station else "outage" if alert.subject else "project"
    numbers = {"last": writer.month(alert.details["last"]), "months": alert.details["months"]}
    if scope == "outage":
        numbers |= {"count": alert.details["count"], "stations": writer.stations()}
    return _three_texts(writer, f"stale_{scope}", **numbers)


def _input_fault(writer: _Writer) -> _Words:
    alert, cause = writer.alert, from_data(writer.alert.details.get("text"))
    values = {"reason": writer.reason(), "file": alert.details.get("file", alert.subject)}
    words = _three_texts(writer, alert.kind, **values)
    if alert.kind in ("refused_file", "source_failed") and isinstance(cause, Text) and "remedy" in cause.values:
        # An error names its own place and remedy, which need not be said twice.
        return words._replace(facts=[writer.say(f"{alert.kind}_error", **values)], advice=[])
    return words._replace(past=[writer.say(f"{alert.kind}_past", **values)]) if alert.accepted else words


def _three_texts(writer: _Writer, key: str, **values: object) -> _Words:
    return _Words(*([writer.say(f"{key}{part}", **values)] for part in ("", "_advice", "_over")))


def _model_fallback(writer: _Writer) -> _Words:
    wanted, used = writer.alert.details["wanted"], writer.alert.details["used"]
    instead = writer.say("fallback_used", used=used) if used else writer.say("fallback_none")
    what = writer.say("fallback", wanted=wanted, reason=writer.reason())
    return _Words([what], [instead, writer.say("check_model")], [writer.say("fallback_over", wanted=wanted)])


def _outlook(writer: _Writer) -> _Words:
    details = writer.alert.details
    when = writer.month(details["first"])
    if "index" in details:
        when = writer.say("season", first=when, last=writer.month(details["last"]))
        writer = replace(writer, alert=replace(writer.alert, variable=details["index"]), variables=_INDICES)
    elif details["last"] != details["first"]:
        when = writer.say(f"season_{writer.variable.aggregation}", first=when, last=writer.month(details["last"]))
    chance = writer.percent(min(details["chance"], 0.99))  # no forecast is certain
    what = writer.say(f"outlook_{details['side']}", chance=chance, limit=writer.amount(details["limit"]), when=when)
    expected = writer.say("outlook_expected", mean=writer.amount(details["mean"]))
    normal = [writer.say("outlook_normal", normal=writer.amount(details["normal"]))] if "normal" in details else []
    name = writer.alert.subject
    if name.startswith(f"{writer.alert.variable} {details['side']} {details['limit']:g}"):  # A rule with no name.
        name = writer.say(f"unnamed_rule_{details['side']}", limit=writer.amount(details["limit"]))
    rule = writer.say("outlook_rule", rule=name, chance=writer.percent(details["rule_chance"]))
    doubt = [writer.say("outlook_in_doubt")] if details.get("in_doubt") else []
    return _Words([what, expected, *normal], [*doubt, rule], [writer.say("outlook_over", rule=name)])


_WRITERS: dict[str, Callable[[_Writer], _Words]] = {
    "level_shift": _level_shift,
    "accuracy_drift": _accuracy_drift,
    "suspect_value": _suspect_value,
    "stale": _stale,
    "model_fallback": _model_fallback,
    "outlook": _outlook,
    **dict.fromkeys(("refused_file", "source_failed", "history_changed", "new_station", "suspect_file"), _input_fault),
}
