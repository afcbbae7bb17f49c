"""Saying what is held, why, and how to release it."""

import csv
import io
from dataclasses import dataclass
from typing import Any

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.quality.flags import CONTRADICTS_REPORT, HELD, SUSPECT_FILE, has_flag
from musim.translations.text import Text, join
from musim.variables import Variables

LISTED = 3  # Values that a note names, the latest first.


@dataclass(frozen=True)
class SuspectFile:
    """One variable's held values from a file that is suspect as a whole.

    `factor` is their median over what is usual. `text` gives the cause, without the file's name or a remedy.
    """

    arrival: int
    variable: str
    first: str
    last: str
    stations: list[str]
    values: int
    factor: float
    text: Text


def held_notes(checked: pd.DataFrame, *, in_project: bool) -> dict[tuple[str, str], Text]:
    """For each station and variable with held values: which they are, and how to release them."""
    held = checked[has_flag(checked["flag"], HELD)].sort_values("period", ascending=False, kind="stable")
    by_series: dict[tuple[str, str], list[dict[Any, Any]]] = {}
    for row in held.to_dict("records"):
        by_series.setdefault((row["station"], row["variable"]), []).append(row)
    return {series: _note(rows, in_project) for series, rows in sorted(by_series.items())}


def how_to_release(station: str, variable: str, period: str) -> Text:
    """What an operator writes in a project to release one held value."""
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow([station, variable, period, "accept"])
    return Text("quality.release_in_project", line=line.getvalue())


def suspect_files(checked: pd.DataFrame, variables: Variables) -> list[SuspectFile]:
    """The files that have values held because of the file as a whole, once for each variable."""
    chosen = has_flag(checked["flag"], SUSPECT_FILE) & has_flag(checked["flag"], HELD)
    if not chosen.any():
        return []
    nearby = checked["station"].isin(checked.loc[chosen, "station"].unique()).to_numpy()
    rows = checked[nearby]
    rows = rows.assign(month=rows["period"].str[5:7], arrival=rows.get("arrival", 0))
    held, others = rows[chosen[nearby]], rows[rows["usable"]]
    usual = others.groupby([*SERIES_KEY, "month"])["value"].median().rename("usual")
    held = held.join(usual, on=[*SERIES_KEY, "month"])
    return [_suspect_file(own, variables) for _, own in held.groupby(["arrival", "variable"])]


def _suspect_file(rows: pd.DataFrame, variables: Variables) -> SuspectFile:
    example = rows.sort_values("usual", ascending=False, kind="stable").iloc[0]
    variable, first, last = variables[example["variable"]], rows["period"].min(), rows["period"].max()
    stations, when = sorted(rows["station"].unique()), first if first == last else f"{first} – {last}"
    label = Text("quality.label", english=variable.label("en").lower(), indonesian=variable.label("id").lower())
    text = Text("quality.suspect_file", count=len(rows), variable=label, when=when)
    if pd.notna(example["usual"]):
        shown = {name: example[name] for name in ("station", "period", "value")}
        usual = join(" ", [Text("quality.number", value=float(f"{example['usual']:.3g}")), *variable.unit.split()])
        text = Text("quality.suspect_file_example", cause=text, usual=usual, **shown)
    factor = float((rows["value"] / rows["usual"].where(rows["usual"] != 0)).median())
    return SuspectFile(int(example["arrival"]), variable.name, first, last, stations, len(rows), factor, text)


def _note(rows: list[dict[Any, Any]], in_project: bool) -> Text:
    listed = (
        Text("quality.held_value", value=row["value"], period=row["period"], reason=_reason(row["flag"].split(";")))
        for row in rows[:LISTED]
    )
    values = join(", ", listed)
    if len(rows) > LISTED:
        values = Text("common.and_more", shown=values, count=len(rows) - LISTED)
    station, variable, period = (rows[0][name] for name in (*SERIES_KEY, "period"))
    remedy = how_to_release(station, variable, period) if in_project else Text("quality.release_in_files")
    return Text("quality.held", values=values, remedy=remedy)


def _reason(flags: list[str]) -> Text:
    if SUSPECT_FILE in flags:
        return Text("quality.because_of_file")
    if CONTRADICTS_REPORT in flags:
        return Text("quality.because_of_report")
    if "unit_slip" in flags:
        return Text("quality.because_of_unit")
    if "min_above_max" in flags or "inconsistent" in flags:
        return Text("quality.because_of_others")
    return Text("quality.because_of_record")
