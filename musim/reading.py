"""Files, folders and DataFrames to a table of observations, with no project."""

import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel, ValidationError

from musim.errors import InputError, MusimWarning, SettingError, suggest
from musim.periods import EXAMPLES, NAMES, Frequency
from musim.quality.checks import flag_values
from musim.quality.monthly import to_daily, to_monthly
from musim.quality.notes import held_notes, suspect_files
from musim.quality.yearly import to_yearly
from musim.readers.context import Context, Reading, note, quoted, some
from musim.readers.files import read_compact, read_frame
from musim.readers.headings import variable_named
from musim.readers.misdated import misdated, misdated_note
from musim.readers.observations import stacked
from musim.readers.paths import content_of, files_at, is_register
from musim.readers.register import Register, read_register
from musim.readers.stations import merged_stations, wanted
from musim.readers.table_notes import FINE_TO_COARSE, conflict_notes, empty_notes, resolution_notes
from musim.settings.files import MonthRules, ReadOptions
from musim.settings.validation import explained
from musim.translations.text import Text
from musim.variables import Variable, Variables

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
Frame: TypeAlias = "pd.DataFrame | pd.Series[Any]"
COLUMNS = ["station", "name", "variable", "period", "value", "unit", "flag"]
THE_TABLE = Text("reading.the_table")
_Settings = TypeVar("_Settings", bound=BaseModel)


@dataclass
class Loaded:
    """All that reading some files gave. `table` is empty only if something was refused.

    `held` says of each series what is held. It stands apart from `notes`, since an origin may change it.
    """

    variables: Variables
    frequency: Frequency = "month"
    table: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS))
    stations: pd.DataFrame = field(default_factory=lambda: merged_stations([]))
    files: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    held: list[str] = field(default_factory=list)
    explanation: list[str] = field(default_factory=list)
    refused: list[InputError] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)


def read(path_or_paths: "Paths | Frame", *, frequency: str | None = None, **options: Any) -> pd.DataFrame:
    """Read the observations in files or folders, and flag the doubtful ones.

    Args:
        path_or_paths: A file, a folder, or several of either; or a DataFrame or a Series. Of two files that
            disagree, the later wins. A stations.csv among them is the register that turns names into ids.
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
        rain: `interval` or `running`: whether a logger gives amounts or a running count, where its data do not show.
        time_zone: The zone in which days are counted, such as `WIB` or `Asia/Jakarta`. By default, as written.
        written_in: The zone of times that state none, such as `UTC`.
        only_stations: The ids to keep; `96*` is a pattern.
        only_variables: The variables to keep.
        declare: New variables, each a `Variable` or a text like `evaporation:sum:mm`.
        strict: Apply WMO's rule: a total needs every day, and blank rain is missing.
        missing_days: The days that a month's total may lack. By default 2.
        keep_suspect: Do not flag very doubtful values as `held`.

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
    for message in (*loaded.notes, *loaded.held, *(error.text for error in loaded.refused)):
        warn(message)
    return loaded.table


def warn(message: str) -> None:
    """Give a `MusimWarning` that can still be said in either language."""
    warnings.warn(MusimWarning(message), stacklevel=3)


def load(
    paths: "Paths | Frame",
    *,
    frequency: str | None = None,
    declare: Iterable[str | Variable] = (),
    only_variables: Sequence[str] = (),
    strict: bool = False,
    missing_days: int = MonthRules().missing_days,
    keep_suspect: bool = False,
    **options: Any,
) -> Loaded:
    """What `read` reads, with its warnings and refusals as lists, and with the stations."""
    frequencies: dict[str | None, Frequency] = {name: name for name in EXAMPLES}
    if frequency is not None and frequency not in frequencies:
        raise SettingError("--frequency", Text("reading.not_known", text=frequency), suggest(frequency, EXAMPLES))
    rules = _checked(MonthRules, strict=strict, missing_days=missing_days)
    loaded = Loaded(Variables(map(declared, declare)))
    context = Context(_checked(ReadOptions, **options), loaded.variables)
    if isinstance(paths, pd.DataFrame | pd.Series):
        place: str = THE_TABLE
        raw = _read_frame(paths, context, loaded)
    else:
        given = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
        place = some(list(map(str, given))) if given else "musim.read"
        raw = _without_future(_read_files(given, context, loaded), loaded)
    if loaded.files and (absent := [each for each in context.options.columns if each not in context.found_columns]):
        loaded.notes.append(note(place, Text("reading.no_such_column", headings=some(list(map(quoted, absent))))))
    raw = _without_misdated(raw, loaded)
    if only_variables:
        raw = raw[raw["variable"].isin([variable_named(name, loaded.variables) for name in only_variables])]
    if len(raw):
        loaded.frequency = frequencies.get(frequency) or _usual_frequency(raw, paths)
        loaded.table = _table(raw, rules, keep_suspect, loaded)
    if loaded.table.empty and len(raw):
        given_by = some([name for key, name in FINE_TO_COARSE.items() if (raw["resolution"] == key).any()])
        loaded.refused.append(
            InputError.of(place, "reading.too_coarse", given=given_by, wanted=NAMES[loaded.frequency])
        )
    elif loaded.table.empty and (loaded.files or not loaded.refused):
        loaded.refused.append(InputError.of(place, "reading.nothing_found"))
    return loaded


def _checked(kind: type[_Settings], **given: Any) -> _Settings:
    try:
        return kind(**given)
    except ValidationError as error:
        fault = error.errors()[0]
        cause, remedy = explained(fault)
        flag = "--" + str(fault["loc"][0]).replace("_", "-")
        raise SettingError(flag, cause, remedy or Text("reading.see_help")) from None


def declared(text: str | Variable) -> Variable:
    """The variable that a text like `evaporation:sum:mm` declares."""
    if isinstance(text, Variable):
        return text
    name, aggregation, unit = [*text.split(":", 2), "", ""][:3]
    if not name or aggregation not in ("sum", "mean") or name in Variables():
        raise SettingError.of("--declare", "reading.wrong_declaration", text=text)
    return Variable(name, unit, "sum" if aggregation == "sum" else "mean")


def _read_files(paths: list[Path], context: Context, loaded: Loaded) -> pd.DataFrame:
    """The RAW rows of all files, with the ids that a register among them gives."""
    files, listed = [], []
    for path in files_at(paths):
        try:
            if is_register(path):
                listed.append(read_register(content_of(path), str(path)))
            else:
                files.append(path)
        except InputError as error:
            loaded.refused.append(error)
    register = Register(merged_stations(listed))
    loaded.notes += register.faults()
    # A file may know a wanted station by another name, so with a register all are read and chosen afterwards.
    options = context.options.model_copy(update={"only_stations": ()}) if listed else context.options
    frames, described = [], []
    for path in files:
        try:
            own = replace(context.anew(), options=options, path=str(path))
            reading = read_compact(content_of(path), str(path), own, path.stem)
        except InputError as error:
            loaded.refused.append(error)
            continue
        rows = _take(reading, str(path), loaded)
        frames.append(_with_ids(rows, register, context, loaded) if listed else rows)
        described.append(register.applied(reading.stations))
    loaded.stations = merged_stations(described + listed)
    return stacked(frames)


def _with_ids(rows: pd.DataFrame, register: Register, context: Context, loaded: Loaded) -> pd.DataFrame:
    loaded.refused += register.shared(rows["station"], loaded.files[-1])
    ids = register.resolve(rows["station"])
    kept = [station for station in ids.unique() if station and wanted(station, context)]
    is_kept = ids.isin([*kept, *map(register.id_of, context.options.only_stations)]) & (ids != "")
    return rows.assign(station=ids.astype("category"))[is_kept]


def _read_frame(table: Frame, context: Context, loaded: Loaded) -> pd.DataFrame:
    try:
        reading = read_frame(table, THE_TABLE, context)
    except InputError as error:
        loaded.refused.append(error)
        return stacked([])
    loaded.stations = merged_stations([reading.stations])
    raw = _take(reading, THE_TABLE, loaded)
    # Simulations and examples run on past today. A mistyped year stands apart from the rest.
    years = np.unique(raw["start"].dt.year)
    is_apart = ((np.diff(years) > 1) & (years[1:] > date.today().year)).any()
    return _without_future(raw, loaded) if is_apart else raw


def _take(reading: Reading, file: str, loaded: Loaded) -> pd.DataFrame:
    """Note what a file said, and give its rows the next arrival's number."""
    loaded.files.append(file)
    loaded.notes += reading.notes
    loaded.explanation += reading.explanation
    loaded.refused += reading.refused
    loaded.units |= reading.units
    return reading.observations.assign(arrival=np.int32(len(loaded.files) - 1))


def _without_future(raw: pd.DataFrame, loaded: Loaded) -> pd.DataFrame:
    future = raw["start"] >= pd.Timestamp(date.today()) + pd.Timedelta(days=1)
    if not future.any():
        return raw
    for arrival, starts in raw.loc[future & raw["value"].notna()].groupby("arrival")["start"]:
        text = Text("reading.future", count=len(starts), first=f"{starts.min():%Y-%m-%d}")
        loaded.notes.append(note(loaded.files[int(str(arrival))], text))
    return raw[~future]


def _without_misdated(raw: pd.DataFrame, loaded: Loaded) -> pd.DataFrame:
    wrong = misdated(raw)
    if not wrong.any():
        return raw
    for arrival, rows in raw[wrong].groupby("arrival"):
        loaded.notes.append(misdated_note(loaded.files[int(str(arrival))], rows))
    return raw[~wrong]


def _usual_frequency(raw: pd.DataFrame, given: object) -> Frequency:
    """Months, but years for years, and days for a DataFrame of days with Musim's own columns."""
    if (raw["resolution"] == "year").all():
        return "year"
    is_tidy = isinstance(given, pd.DataFrame) and {"station", "variable", "value"} <= set(given.columns)
    return "day" if is_tidy and (raw["resolution"] == "day").all() else "month"


def _table(raw: pd.DataFrame, rules: MonthRules, keep_suspect: bool, loaded: Loaded) -> pd.DataFrame:
    variables, by_day = loaded.variables, loaded.frequency == "day"
    rows, conflicts = (to_daily if by_day else to_monthly)(raw, variables, rules)
    rows = flag_values(rows, variables, "day" if by_day else "month", keep_suspect=keep_suspect)
    for file in suspect_files(rows, variables):
        loaded.notes.append(note(loaded.files[file.arrival], Text("reading.suspect_file", cause=file.text)))
    held = held_notes(rows, in_project=False)
    if loaded.frequency == "year":
        rows, of_years = to_yearly(raw, rows, variables)
        rows, conflicts = (
            flag_values(rows, variables, "year", keep_suspect=keep_suspect),
            pd.concat([conflicts, of_years]),
        )
        loaded.notes += [note(" ".join(series), text) for series, text in held.items()]  # of months, so they cost years
        held = held_notes(rows, in_project=False)
    loaded.held = [note(" ".join(series), text) for series, text in held.items()]
    loaded.notes += conflict_notes(conflicts, loaded.files)
    loaded.notes += resolution_notes(raw, loaded.frequency, variables)
    loaded.notes += empty_notes(rows, loaded.frequency, loaded.files)
    names = loaded.stations.set_index("station")["name"]
    units = {name: variables[name].unit or loaded.units.get(name, "") for name in rows["variable"].unique()}
    rows = rows.assign(name=rows["station"].map(names).astype("str").fillna(""), unit=rows["variable"].map(units))
    return rows[COLUMNS].astype({"name": "str", "unit": "str"})
