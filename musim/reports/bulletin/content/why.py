"""Why: the state of El Niño and the Indian Ocean Dipole, where they are expected to go, and what they add."""

from collections.abc import Iterator

import pandas as pd

from musim.reports.bulletin.blocks import Block, Cell, Paragraph, Points, Section, Table, cells
from musim.reports.bulletin.content.figures import indices_figure
from musim.reports.bulletin.content.phrases import month_cell, sentences
from musim.reports.bulletin.edition import Edition, trusted
from musim.reports.bulletin.wording import Wording

# The anomaly in °C from which each index is called positive or negative, as NOAA and Australia's BoM have set them.
THRESHOLDS = {"nino34": 0.5, "dmi": 0.4}


def why(edition: Edition, say: Wording) -> Section:
    """The section, which is one line where the project has no index."""
    return Section("why", say("why"), list(_blocks(edition, say)), say("menu_why"))


def state_of_the_oceans(edition: Edition, say: Wording) -> str:
    """Each index that the forecasts use, in a short sentence."""
    told = []
    for index in THRESHOLDS:
        path = _path(edition, index)
        if path["used"].any():
            last = path[~path["expected"]].iloc[-1]
            phase, value = _phase(index, last["value"], say), _value(last["value"], say)
            told.append(say(f"brief_{index}", phase=phase, value=value, month=say.month(last["period"])))
    return sentences(*told)


def _blocks(edition: Edition, say: Wording) -> Iterator[Block]:
    if edition.forecasts.empty:
        return
    if edition.publication.indices.empty:
        yield Paragraph(say("indices_absent"))
        return
    yield Points([(say(f"index_{index}"), _told(edition, index, say)) for index in THRESHOLDS])
    used = edition.indices[edition.indices["used"]]
    if not used.empty:
        yield indices_figure(used, say)
        yield _effects(edition, [index for index in THRESHOLDS if index in set(used["index"])], say)


def _path(edition: Edition, index: str) -> pd.DataFrame:
    return edition.indices[edition.indices["index"] == index].dropna(subset="value").sort_values("period")


def _phase(index: str, value: float, say: Wording) -> str:
    shown, limit = round(value, 1), THRESHOLDS[index]
    return say(f"phase_{index}_{'positive' if shown >= limit else 'negative' if shown <= -limit else 'neutral'}")


def _value(value: float, say: Wording) -> str:
    return f"{say.number(value, 1, signed=True)}\u00a0°C"


def _told(edition: Edition, index: str, say: Wording) -> str:
    """Where the index stands, whether it is late, and where it is expected to go."""
    known = edition.publication.indices
    known = known[(known["index"] == index) & (known["period"] <= edition.publication.origin)].dropna(subset="value")
    if known.empty:
        return say("index_absent")
    last, path = known.sort_values("period").iloc[-1], _path(edition, index)
    month = say.month(last["period"])
    if not path["used"].any():
        return say("index_too_late", month=month)
    now = say("index_now", month=month, value=_value(last["value"], say), phase=_phase(index, last["value"], say))
    late = say("index_late") if last["period"] < edition.publication.origin else ""
    end = path.iloc[-1]
    expected = {"value": _value(end["value"], say), "phase": _phase(index, end["value"], say)}
    limits = say("index_range", low=say.number(end["lo80"], 1, signed=True), high=_value(end["hi80"], say))
    ahead = say("index_ahead", month=say.month(end["period"]), **expected)
    return sentences(now, late, ahead, limits if pd.notna(end["lo80"]) else "")


def _effects(edition: Edition, indices: list[str], say: Wording) -> Block:
    """What each index adds to the main variable's forecasts: the stations' median, and their range."""
    variable = edition.main_variable or ""
    forecasts = trusted(edition.forecasts, variable)
    is_amount, digits = edition.publication.variables[variable].is_amount, max(forecasts["digits"], default=0)
    if forecasts[[f"{index}_effect" for index in indices]].isna().all(axis=None):
        return Paragraph(say("indices_unused", noun=say.noun(variable)))

    def shown(effect: float) -> str:
        return say.percent(effect, signed=True) if is_amount else say.amount(effect, variable, digits + 1, signed=True)

    def cell(rows: pd.DataFrame, index: str) -> Cell:
        effects = rows[f"{index}_effect"] / (rows["normal"].where(rows["normal"] > 0) if is_amount else 1)
        if (effects := effects.dropna()).empty:
            return Cell("–")
        low, high = (shown(float(effects.quantile(level))) for level in (0.1, 0.9))
        return Cell(shown(float(effects.median())), say("from_to", low=low, high=high) if low != high else "")

    rows = [
        cells(month_cell(edition, period, say), *(cell(forecasts[forecasts["lead"] == lead], one) for one in indices))
        for lead, period in zip(edition.leads, edition.periods, strict=True)
    ]
    caption = say("effects_share" if is_amount else "effects", noun=say.noun(variable))
    note = say("effects_means", n=forecasts["series"].nunique())
    return Table(caption, cells(say("month"), *(say(f"index_{index}") for index in indices)), rows, note=note)
