"""Files and folders to a table of observations, with no project."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel, ValidationError

from musim.errors import InputError, MusimWarning, SettingError, suggest
from musim.periods import EXAMPLES, Frequency
from musim.quality.checks import flag_values, usable_values
from musim.quality.flags import add_flags
from musim.quality.monthly import to_daily, to_monthly
from musim.quality.yearly import to_yearly
from musim.readers import MAX_FILE_BYTES, is_clutter
from musim.readers.context import Context, some
from musim.readers.files import read_compact
from musim.readers.observations import stacked
from musim.readers.size_limits import check_limit
from musim.readers.stations import merged_stations, read_stations
from musim.settings.files import MonthRules, ReadOptions
from musim.variables import Variable, Variables

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
COLUMNS = ["station", "name", "variable", "period", "value", "unit", "flag"]
_Settings = TypeVar("_Settings", bound=BaseModel)


@dataclass
class Loaded:
    """All that reading some files gave. `table` is empty only if something was refused."""

    variables: Variables
    frequency: Frequency = "month"
    table: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS))
    stations: pd.DataFrame = field(default_factory=lambda: merged_stations([]))
    files: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    explanation: list[str] = field(default_factory=list)
    refused: list[InputError] = field(default_factory=list)


def read(path_or_paths: Paths, *, frequency: str | None = None, **options: Any) -> pd.DataFrame:
    """Read the observations in files or folders, and flag the doubtful ones.

    Args:
        path_or_paths: A file, a folder, or several of either. Of two files that disagree, the later wins.
        frequency: `month`, `year` or `day`. By default month, and year for files of years.
        station: The station, if a file names none. By default the file's name.
        variable: The variable, if a file names none, such as `rainfall`.
        unit: The unit, if a file names none, such as `ton` or `cm`.
        year: The year, if a file names none.
        date_order: `dmy` or `mdy`, where no date of a column settles it.
        decimal: `.` or `,`, which settles what 1.234 is.
        resolution: What one dated value covers: `day`, `dasarian`, `month` or `year`.
        encoding: A text file's encoding, such as `cp1252`.
        sheet: The one sheet of a workbook to read.
        columns: What columns hold, by heading: `{"X1": "rainfall (inch)", "Tgl": "date", "X2": "ignore"}`.
        only_stations: The ids to keep; `96*` is a pattern.
        only_variables: The variables to keep.
        declare: New variables, each a `Variable` or a text like `evaporation:sum:mm`.
        strict: Apply WMO's rule: a total needs every day, and blank rain is missing.
        missing_days: The days that a month's total may lack. By default 2.

    Returns:
        One row per series and period: station, name, variable, period, value, unit and flag.

    Raises:
        InputError: If nothing could be read. A file that is refused while others read is a `MusimWarning`.

    >>> _ = Path("Curug.csv").write_text("Bulan;Curah hujan (cm)\\nJan 2024;31,2\\nPeb 2024;28,0\\n")
    >>> read("Curug.csv")[["station", "variable", "period", "value", "unit"]]
      station  variable   period  value unit
    0   Curug  rainfall  2024-01  312.0   mm
    1   Curug  rainfall  2024-02  280.0   mm
    """
    loaded = load(path_or_paths, frequency=frequency, **options)
    if loaded.table.empty:
        raise loaded.refused[0]
    for note in (*loaded.notes, *loaded.refused):
        warnings.warn(str(note), MusimWarning, stacklevel=2)
    return loaded.table


def load(
    paths: Paths,
    *,
    frequency: str | None = None,
    declare: Iterable[str | Variable] = (),
    only_variables: Sequence[str] = (),
    strict: bool = False,
    missing_days: int = MonthRules().missing_days,
    **options: Any,
) -> Loaded:
    """Read files in the order given, and a folder's in order of name. Of two that disagree, the later wins."""
    frequencies: dict[str | None, Frequency] = {name: name for name in EXAMPLES}
    if frequency is not None and frequency not in frequencies:
        raise SettingError("--frequency", f"'{frequency}' is not known", suggest(frequency, EXAMPLES))
    rules = _checked(MonthRules, strict=strict, missing_days=missing_days)
    loaded = Loaded(Variables(map(_declared, declare)))
    given = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
    raw = _without_future(_read_all(given, _checked(ReadOptions, **options), loaded), loaded)
    if only_variables:
        raw = raw[raw["variable"].isin(only_variables)]
    if len(raw):
        loaded.frequency = frequencies.get(frequency) or ("year" if (raw["resolution"] == "year").all() else "month")
        loaded.table = _table(raw, rules, loaded)
    if loaded.table.empty and (loaded.files or not loaded.refused):
        held = " or ".join(sorted(raw["resolution"].unique()))
        cause = f"values by {held} give none by {loaded.frequency}" if held else "no observations were found"
        remedy = "Give another --frequency" if held else "Check the files, and any --only-station or --only-variable"
        loaded.refused.append(InputError(some(list(map(str, given))) or "musim.read", cause, remedy))
    return loaded


def _checked(kind: type[_Settings], **given: Any) -> _Settings:
    try:
        return kind(**given)
    except ValidationError as error:
        fault = error.errors()[0]
        flag = "--" + str(fault["loc"][0]).replace("_", "-")
        raise SettingError(flag, fault["msg"][0].lower() + fault["msg"][1:], "See musim read --help") from None


def _declared(text: str | Variable) -> Variable:
    if isinstance(text, Variable):
        return text
    name, aggregation, unit = [*text.split(":", 2), "", ""][:3]
    if not name or aggregation not in ("sum", "mean") or name in Variables():
        cause = f"'{text}' does not give a new name, and sum or mean"
        raise SettingError("--declare", cause, "Write it like --declare evaporation:sum:mm")
    return Variable(name, unit, "sum" if aggregation == "sum" else "mean")


def _files(paths: list[Path]) -> Iterator[Path]:
    for path in paths:
        if path.is_dir():
            inside = sorted(each for each in path.rglob("*") if each.is_file())
            yield from (each for each in inside if not is_clutter(each.relative_to(path).as_posix()))
        elif not path.name.startswith(("~$", ".~lock")):
            yield path


def _content(path: Path) -> bytes:
    try:
        check_limit(str(path), path.stat().st_size, MAX_FILE_BYTES, "bytes")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(str(path), "there is no such file", "Check the name and the folder") from None
    except OSError as error:
        raise InputError(str(path), f"it cannot be opened ({error.strerror})", "Close it in other programs") from None


def _read_all(paths: list[Path], options: ReadOptions, loaded: Loaded) -> pd.DataFrame:
    frames, described, listed = [], [], []
    for path in _files(paths):
        try:
            if path.name.casefold() == "stations.csv" and (stations := _station_list(path)) is not None:
                listed.append(stations)
                continue
            reading = read_compact(_content(path), str(path), Context(options, loaded.variables), path.stem)
        except InputError as error:
            loaded.refused.append(error)
            continue
        frames.append(reading.observations.assign(arrival=np.int32(len(loaded.files))))
        described.append(reading.stations)
        loaded.files.append(str(path))
        loaded.notes += reading.notes
        loaded.explanation += reading.explanation
        loaded.refused += reading.refused
    loaded.stations = merged_stations(described + listed)
    return stacked(frames)


def _station_list(path: Path) -> pd.DataFrame | None:
    """The stations that a file named stations.csv describes; None if it holds values instead."""
    data = _content(path)
    return None if b"value" in data[:200].lower() or b"date" in data[:200].lower() else read_stations(data, str(path))


def _without_future(raw: pd.DataFrame, loaded: Loaded) -> pd.DataFrame:
    future = raw["start"] > pd.Timestamp(date.today())
    if not future.any():
        return raw
    for arrival, starts in raw.loc[future & raw["value"].notna()].groupby("arrival")["start"]:
        text = f"{len(starts):,} values dated in the future, from {starts.min():%Y-%m-%d} on, are left out"
        loaded.notes.append(f"{loaded.files[int(str(arrival))]}: {text}.")
    return raw[~future]


def _table(raw: pd.DataFrame, rules: MonthRules, loaded: Loaded) -> pd.DataFrame:
    variables, frequency = loaded.variables, loaded.frequency
    rows, conflicts = (to_daily if frequency == "day" else to_monthly)(raw, variables, rules)
    rows = _flag_impossible(rows, variables, "day") if frequency == "day" else flag_values(rows, variables)
    if frequency == "year":
        rows, of_years = to_yearly(raw, rows, variables)
        rows, conflicts = _flag_impossible(rows, variables, "year"), pd.concat([conflicts, of_years])
    _report(raw, conflicts, loaded)
    names = loaded.stations.set_index("station")["name"]
    units = {name: variables[name].unit for name in rows["variable"].unique()}
    rows = rows.assign(name=rows["station"].map(names).astype("str").fillna(""), unit=rows["variable"].map(units))
    return rows[COLUMNS].astype({"name": "str", "unit": "str"})


def _flag_impossible(rows: pd.DataFrame, variables: Variables, frequency: Frequency) -> pd.DataFrame:
    impossible = rows["value"].notna().to_numpy().copy()
    for name, own in rows.groupby("variable").indices.items():
        impossible[own] &= ~usable_values(rows["value"].to_numpy()[own], variables[str(name)], frequency)
    return rows.assign(flag=add_flags(rows["flag"], {"impossible": impossible}))


def _report(raw: pd.DataFrame, conflicts: pd.DataFrame, loaded: Loaded) -> None:
    for _, pair in conflicts.groupby(["kept_arrival", "other_arrival"]):
        first = pair.iloc[0]
        kept, other = loaded.files[first["kept_arrival"]], loaded.files[first["other_arrival"]]
        example = (
            f"{first['station']} {first['variable']} {first['period']} is {first['kept']:g}, not {first['other']:g}"
        )
        loaded.notes.append(f"{kept}: overrules {other} on {len(pair):,} values; {example}.")
    held = raw[["variable", "resolution"]].drop_duplicates()
    order = ["day", "dasarian", "month", "year"]
    for name, resolution in held.itertuples(index=False):
        step = order.index(resolution) - order.index(loaded.frequency)
        if step > 0 and not held[held["variable"] == name]["resolution"].isin(order[: order.index(resolution)]).any():
            loaded.notes.append(f"{name}: given by {resolution}, so it is left out of a table by {loaded.frequency}.")
        elif step < 0 and name not in loaded.variables:
            remedy = f"If it adds up, give --declare {name}:sum"
            loaded.notes.append(f"{name}: not a known variable, so each {loaded.frequency} is a mean. {remedy}.")
