"""From a user's table to calendar-aligned series: the one way in for `forecast`, `compare` and `fill`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, cast

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers
from musim.columns.base import SERIES_KEY
from musim.errors import InputError, SettingError
from musim.periods import PANDAS_CODES, Frequency, frequency_of, parse_period
from musim.quality.checks import flag_values
from musim.quality.flags import CONTRADICTS_REPORT, HELD, SUSPECT_FILE, SUSPECT_FLAGS, has_flag, without_flags
from musim.quality.notes import held_notes
from musim.readers.context import note
from musim.readers.headings import variable_named
from musim.reading import COLUMNS, THE_TABLE, Frame, declared, load, warn
from musim.seasons import season_from_acf, usual_season
from musim.series import Series
from musim.translations.text import Text
from musim.variables import Variables

Season = int | Literal["acf"]
_LONGEST_SEASON = 1000
_NUMPY_UNITS: dict[Frequency, str] = {"year": "datetime64[Y]", "month": "datetime64[M]", "day": "datetime64[D]"}


def split_series(
    table: Frame,
    *,
    variables: Variables | None = None,
    origin: str | None = None,
    frequency: Frequency | None = None,
    season: Season | None = None,
    keep_suspect: bool = False,
    **options: Any,
) -> list[Series]:
    """One series per station and variable, from its first usable value to the origin (by default, its last value).

    The table is read as `as_observations` reads it. Values that are impossible or held become gaps, with a warning,
    and `Series.notes` says what is held. Filled values are gaps too.
    """
    if season not in (None, "acf") and not (isinstance(season, int | np.integer) and 1 <= season <= _LONGEST_SEASON):
        raise SettingError.of("--season", "reading.wrong_season", text=str(season), most=_LONGEST_SEASON)
    variables = known_variables(variables, options)
    rows, frequency = _read(table, variables, frequency, options)
    every = sorted(rows[SERIES_KEY].drop_duplicates().itertuples(index=False, name=None))
    rows = _checked(rows, variables, frequency, origin, keep_suspect)
    notes = held_notes(rows, in_project=False)
    _warn_of_gaps(rows, notes)
    ordinals, values, usable = _ordinals(rows["period"], frequency), rows["value"].to_numpy(), rows["usable"].to_numpy()
    reported, names, units = usable | has_flag(rows["flag"], HELD), rows["name"].to_numpy(), rows["unit"].to_numpy()
    last = None if origin is None else parse_period(str(origin), frequency, "--origin").ordinal
    positions = cast("dict[tuple[str, str], Integers]", rows.groupby(SERIES_KEY).indices)
    found = []
    for station, name in every:
        own = positions.get((station, name), np.zeros(0, dtype=np.int64))
        if not len(kept := own[usable[own]]):
            until = Text("reading.up_to", origin=origin) if origin else ""
            warn(note(f"{station} {name}", Text("reading.no_usable_value", until=until)))
            continue
        first = int(ordinals[kept].min())
        aligned = np.full((int(ordinals[own[reported[own]]].max()) if last is None else last) - first + 1, np.nan)
        aligned[ordinals[kept] - first] = values[kept]
        start = pd.Period(ordinal=first, freq=PANDAS_CODES[frequency])
        variable = replace(variables[name], unit=units[own[0]] or variables[name].unit)
        series = Series(station, variable, start, aligned, _season(aligned, frequency, season), names[own[-1]])
        found.append(replace(series, notes=(notes[station, name],)) if (station, name) in notes else series)
    return found


def as_observations(
    table: Frame,
    *,
    variables: Variables | None = None,
    frequency: Frequency | None = None,
    origin: str | None = None,
    keep_suspect: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """The table that `musim.read` gives, from any DataFrame or Series, up to the origin.

    It is read by the same code as a file, with `musim.read`'s `options`. A table that `musim.read` returned keeps its
    values. Either is then checked on the rows up to the origin alone, so that nothing later says what to believe.
    """
    variables = known_variables(variables, options)
    rows, frequency = _read(table, variables, frequency, options)
    return _checked(rows, variables, frequency, origin, keep_suspect)[COLUMNS]


def known_variables(variables: Variables | None, options: Mapping[str, Any]) -> Variables:
    """Those variables, or the built-in ones, with any that the option `declare` adds."""
    return Variables([*(variables or ()), *map(declared, options.get("declare", ()))])


def _read(
    table: Frame, variables: Variables, frequency: Frequency | None, options: dict[str, Any]
) -> tuple[pd.DataFrame, Frequency]:
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError.of(THE_TABLE, "reading.not_a_frame", kind=type(table).__name__)
    if table.empty:
        raise InputError.of(THE_TABLE, "reading.no_rows")
    if isinstance(table, pd.DataFrame) and options.keys() <= {"declare"}:
        own = _own_frequency(table, variables)
        if own and frequency in (None, own):
            return table[COLUMNS].fillna({"name": "", "unit": "", "flag": ""}), own
    loaded = load(table, frequency=frequency, **{**options, "declare": list(variables), "keep_suspect": True})
    if loaded.table.empty:
        raise loaded.refused[0]
    for message in loaded.notes:
        warn(message)
    return loaded.table, loaded.frequency


def _own_frequency(table: pd.DataFrame, variables: Variables) -> Frequency | None:
    """The frequency of a table that is as `musim.read` returns it; None for any other."""
    texts = [name for name in COLUMNS if name != "value"]
    if list(table.columns) != COLUMNS or table["value"].dtype != "float64":
        return None
    if not all(pd.api.types.is_string_dtype(table[name]) for name in texts) or table[
        [*SERIES_KEY, "period"]
    ].isna().any(axis=None):
        return None
    for name, unit in table[["variable", "unit"]].drop_duplicates().itertuples(index=False):
        if variable_named(name, variables) != name or variables[name].unit not in ("", unit):
            return None
    periods = table["period"].unique()
    frequency, *others = set(map(frequency_of, periods))
    is_sound = not others and pd.to_datetime(periods, format="ISO8601", errors="coerce").notna().all()
    return frequency if is_sound and not table.duplicated([*SERIES_KEY, "period"]).any() else None


def _checked(
    rows: pd.DataFrame, variables: Variables, frequency: Frequency, origin: str | None, keep_suspect: bool
) -> pd.DataFrame:
    """The rows up to the origin, with the flags that they earn by themselves, and with `usable`."""
    if origin is not None:
        parse_period(str(origin), frequency, "--origin")
        rows = rows[rows["period"] <= str(origin)]
    # What a report said of itself, and which rows came in one file, cannot be worked out again.
    afresh = without_flags(rows["flag"], SUSPECT_FLAGS - {CONTRADICTS_REPORT, SUSPECT_FILE})
    flags = rows["flag"].where(has_flag(rows["flag"], CONTRADICTS_REPORT), afresh)
    return flag_values(rows.assign(flag=flags), variables, frequency, keep_suspect=keep_suspect)


def _warn_of_gaps(rows: pd.DataFrame, held: dict[tuple[str, str], Text]) -> None:
    for (station, name), own in rows[has_flag(rows["flag"], "impossible") & ~rows["usable"]].groupby(SERIES_KEY):
        text = Text("reading.impossible", count=len(own), value=own["value"].iloc[0], period=own["period"].iloc[0])
        warn(note(f"{station} {name}", text))
    for series, text in held.items():
        warn(note(" ".join(series), text))


def _ordinals(periods: "pd.Series[str]", frequency: Frequency) -> Integers:
    """Periods counted from 1970, as pandas and numpy both count them."""
    codes, distinct = pd.factorize(periods)
    return np.array(distinct.tolist(), dtype=_NUMPY_UNITS[frequency]).astype(np.int64)[codes]


def _season(values: Floats, frequency: Frequency, wanted: Season | None) -> int:
    if wanted == "acf":
        return season_from_acf(values, frequency)
    return int(wanted or usual_season(len(values), frequency))
