"""An alert in words: what happened, with numbers and units, and what to check."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from musim.alerts.alert import Alert, Fault
from musim.translations import Language, month_name, number, texts, translate
from musim.variables import Variable, Variables

STATIONS_NAMED = 5  # How many of a region's stations a message names; more would not be read.


@dataclass(frozen=True)
class _Writer:
    """The words for one alert in one language."""

    alert: Alert
    language: Language
    variable: Variable
    station: str

    def say(self, key: str, **values: object) -> str:
        label = self.variable.label(self.language)
        common = {"station": self.station, "variable": label[:1].lower() + label[1:]}
        return translate("alerts", key, self.language, **common, id=self.alert.id, subject=self.alert.subject, **values)

    def amount(self, value: float, signed: bool = False) -> str:
        """A value with its unit, to a tenth of a degree or a whole millimetre; small ones get more decimals."""
        decimals = min(self.variable.decimals, 0 if abs(value) >= 100 else 1 if abs(value) >= 0.1 else 3)
        if self.variable.unit != "°C" and 0 < abs(value) < 10:
            decimals = self.variable.decimals
        sign = "+" if signed and value > 0 else ""
        return f"{sign}{number(value, decimals, self.language)} {self.variable.unit}".strip()

    def percent(self, share: float, signed: bool = False) -> str:
        return f"{'+' if signed and share > 0 else ''}{number(100 * share, 0, self.language)}%"

    def month(self, period: str) -> str:
        return month_name(period, self.language)

    def stations(self) -> str:
        names = self.alert.fault.stations[:STATIONS_NAMED]
        return ", ".join(names) + (", …" if self.alert.details["count"] > len(names) else "")

    def reason(self) -> str:
        return str(self.alert.details["reason"]).rstrip(". ")


def message(row: Mapping[Any, Any], language: Language, variables: Variables, station_name: str = "") -> str:
    """The `message` column of a row of `ALERTS`, in that language."""
    return describe(Alert.from_row(row), language, variables, station_name)


def describe(alert: Alert, language: Language, variables: Variables, station_name: str = "") -> str:
    """An alert in words. One that has no details keeps the words that it has."""
    if not alert.details or alert.kind not in _WRITERS:
        return alert.message
    station = f"{station_name} ({alert.station})" if station_name not in ("", alert.station) else alert.station
    sentences = _WRITERS[alert.kind](_Writer(alert, language, variables[alert.variable], station))
    return " ".join([*sentences, ending(alert.fault, language)]).strip()


def ending(fault: Fault, language: Language) -> str:
    """How a drift or stale alert came to be resolved; empty where that needs no words."""
    if fault.ending == "recovered":
        return translate("alerts", "ended", language, until=month_name(fault.until, language))
    return translate("alerts", fault.ending, language) if fault.ending else ""


def _drift_numbers(writer: _Writer) -> dict[str, object]:
    details = writer.alert.details
    numbers = {name: writer.amount(details[name]) for name in ("observed", "expected", "mae", "mae_before")}
    share = writer.percent(details["observed"] / details["expected"]) if details["expected"] > 0 else "-"
    size = writer.amount(abs(details["size"]))
    return {
        **numbers,
        "size": size,
        "share": share,
        "since": writer.month(writer.alert.since),
        "months": details["months"],
    }


def _level_shift(writer: _Writer) -> list[str]:
    details, variable = writer.alert.details, writer.variable
    shape = "share" if variable.is_amount else "above" if writer.alert.fault.direction > 0 else "below"
    change = writer.say(f"level_{shape}", **_drift_numbers(writer))
    if not writer.alert.station:
        return [_region(writer), change, writer.say("check_region")]
    company = writer.say("no_neighbours")
    if "neighbour_change" in details:
        theirs = (writer.percent if variable.is_amount else writer.amount)(details["neighbour_change"], signed=True)
        key = "neighbours_partly" if details.get("partly_shared") else "neighbours"
        company = writer.say(key, count=details["neighbours"], change=theirs)
    check = "check_thermometer" if variable.name.startswith("temp_") else f"check_{variable.name}"
    check = check if check in texts("alerts", writer.language) else "check_instrument"
    advice = [] if writer.alert.fault.ending else [writer.say(check), writer.say("accept_change")]
    return [writer.say("at_station"), change, company, *advice]


def _accuracy_drift(writer: _Writer) -> list[str]:
    details = writer.alert.details
    scattered = writer.alert.fault.test == "errors" and abs(details["size"]) < 0.8 * details["mae"]
    shape = "worse" if scattered else "low" if details["size"] > 0 else "high"
    change = writer.say(f"forecasts_{shape}", **_drift_numbers(writer))
    if not writer.alert.station:
        return [_region(writer), change, writer.say("check_regional_forecasts")]
    return [writer.say("at_station"), change, writer.say("check_forecasts")]


def _region(writer: _Writer) -> str:
    return writer.say("at_region", count=writer.alert.details["count"], stations=writer.stations())


def _suspect_value(writer: _Writer) -> list[str]:
    details, known = writer.alert.details, texts("alerts", writer.language)
    reasons = "; ".join(known.get(f"flag_{flag}", flag) for flag in details["flags"])
    value = "∞" if details["value"] is None else writer.amount(details["value"])
    what = writer.say("suspect", value=value, period=writer.month(writer.alert.since), reasons=reasons)
    return [writer.say("at_station"), what, writer.say("suspect_used" if details["used"] else "suspect_left_out")]


def _stale(writer: _Writer) -> list[str]:
    numbers = {"last": writer.month(writer.alert.details["last"]), "months": writer.alert.details["months"]}
    if writer.alert.station:
        return [writer.say("at_station"), writer.say("stale_series", **numbers)]
    if writer.alert.subject:
        return [writer.say("stale_outage", count=writer.alert.details["count"], stations=writer.stations(), **numbers)]
    return [writer.say("stale_project", **numbers)]


def _input_fault(writer: _Writer) -> list[str]:
    return [writer.say(writer.alert.kind, reason=writer.reason())]


def _model_fallback(writer: _Writer) -> list[str]:
    wanted, used = writer.alert.details["wanted"], writer.alert.details["used"]
    instead = writer.say("fallback_used", used=used) if used else writer.say("fallback_none")
    what = writer.say("fallback", wanted=wanted, reason=writer.reason())
    return [writer.say("at_station"), what, instead, writer.say("check_model")]


def _outlook(writer: _Writer) -> list[str]:
    details = writer.alert.details
    when = writer.month(details["first"])
    if details["last"] != details["first"]:
        when = writer.say(
            f"season_{writer.variable.aggregation}", first=when, last=writer.month(writer.alert.details["last"])
        )
    chance = writer.percent(min(details["chance"], 0.99))  # no forecast is certain
    what = writer.say(f"outlook_{details['side']}", chance=chance, limit=writer.amount(details["limit"]), when=when)
    expected = writer.say("outlook_expected", mean=writer.amount(details["mean"]))
    normal = [writer.say("outlook_normal", normal=writer.amount(details["normal"]))] if "normal" in details else []
    rule = writer.say("outlook_rule", chance=writer.percent(details["rule_chance"]))
    return [writer.say("at_station"), what, expected, *normal, rule]


_WRITERS: dict[str, Callable[[_Writer], list[str]]] = {
    "level_shift": _level_shift,
    "accuracy_drift": _accuracy_drift,
    "suspect_value": _suspect_value,
    "stale": _stale,
    "refused_file": _input_fault,
    "source_failed": _input_fault,
    "model_fallback": _model_fallback,
    "outlook": _outlook,
}
