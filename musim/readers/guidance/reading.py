"""A file or a DataFrame of guidance to GUIDANCE rows: one per station, variable, origin and period."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from musim.columns.guidance import GUIDANCE, GUIDANCE_KEY
from musim.errors import InputError
from musim.periods import month_text
from musim.readers.context import Context, ReadError, quoted, some
from musim.readers.files import files_in
from musim.readers.formats import cpt, grids_of, netcdf, text
from musim.readers.formats.structured import frame_grid
from musim.readers.grid import Grid
from musim.readers.guidance.gridded import cpt_rows, netcdf_rows
from musim.readers.guidance.tables import table_rows
from musim.readers.headings import quantity_of, variable_named
from musim.readers.register import Register
from musim.readers.stations import wanted
from musim.readers.units import conversion
from musim.readers.words import words
from musim.settings.files import ReadOptions
from musim.translations.text import Text
from musim.variables import Variables

_NO_OPTIONS = ReadOptions()
# Judgements. A model's wettest season brings about 25 mm a day, and no month of rain is often below zero.
_WETTEST_RATE, _MOST_NEGATIVE = 50, 0.25


@dataclass(frozen=True)
class GuidanceReading:
    """`table` is GUIDANCE, and `notes` are warnings to show."""

    table: pd.DataFrame
    notes: list[str] = field(default_factory=list)


def read_guidance(
    data: bytes,
    place: str,
    source: str,
    stations: pd.DataFrame,
    variables: Variables,
    options: ReadOptions = _NO_OPTIONS,
) -> GuidanceReading:
    """The guidance in a file, which messages call `place`. Raises InputError.

    Grids and tables by position are interpolated to `stations`; those off the grid get no row. An ensemble gives its
    mean. A table that names its models gives the sources `source/model`.
    """
    context, refused = Context(options, variables, path=place, filename=place), list[InputError]()
    parts = [
        _rows(content, replace(context, filename=name), stations) for name, content in files_in(data, place, refused)
    ]
    if refused or not parts:
        raise refused[0] if refused else InputError.of(place, "readers.empty_archive")
    return _finished(pd.concat(parts, ignore_index=True), source, stations, context)


def guidance_from_table(
    table: pd.DataFrame, source: str, stations: pd.DataFrame, variables: Variables, options: ReadOptions = _NO_OPTIONS
) -> GuidanceReading:
    """What `read_guidance` gives, for a DataFrame."""
    place = Text("guidance_files.the_guidance", source=source)
    context = Context(options, variables, path=place, medium="DataFrame")
    return _finished(_sheet_rows([frame_grid(table, place)], context, stations), source, stations, context)


def _rows(data: bytes, context: Context, stations: pd.DataFrame) -> pd.DataFrame:
    """Rows of model, station, variable, unit, anomaly, origin, period, months and value; the months are numbers."""
    file = context.filename
    if data.startswith(netcdf.SIGNATURES):
        return netcdf_rows(data, context, stations)
    if cpt.is_cpt(data[:100].decode("utf-8-sig", errors="ignore").lstrip()):
        return cpt_rows(data.decode("utf-8-sig", errors=text.STRAY_BYTES), context, stations)
    return _sheet_rows(grids_of(data, file, context), context, stations)


def _sheet_rows(grids: list[Grid], context: Context, stations: pd.DataFrame) -> pd.DataFrame:
    parts, faults, name = [], [], context.options.sheet
    for grid in grids:
        is_chosen = grid.sheet.casefold() == name.casefold() if name and grid.sheet else not grid.hidden
        try:
            parts += [table_rows(grid, context, stations)] if is_chosen and len(grid.filled_rows) else []
        except InputError as fault:
            faults.append(fault)
    if not parts:
        raise faults[0] if faults else InputError.of(context.path, "readers.no_cells")
    for each in faults:
        context.warn(each.place, Text("readers.skipped", cause=each.cause))
    return pd.concat(parts, ignore_index=True)


def _finished(rows: pd.DataFrame, source: str, stations: pd.DataFrame, context: Context) -> GuidanceReading:
    place, rows = context.path, rows[np.isfinite(rows["value"])]
    if rows.empty:
        raise InputError.of(place, "readers.no_values")
    rows = _in_time(rows, context)
    rows = pd.concat([_converted(own, context) for _, own in rows.groupby(["variable", "unit", "anomaly"])])
    register = Register(stations)
    for fault in register.shared(rows["station"], place):
        context.notes.append(fault.text)
    rows = register.applied(rows)
    rows = rows[rows["station"].isin([each for each in rows["station"].unique() if wanted(each, context)])]
    rows["source"] = rows["model"].map({model: _source_of(model, source) for model in rows["model"].unique()})
    for name in ("origin", "period"):
        rows[name] = rows[name].map({number: month_text(number) for number in rows[name].unique()})
    rows = rows.drop_duplicates([*GUIDANCE_KEY, "value"])
    if len(twice := rows[rows.duplicated(GUIDANCE_KEY)]):
        what = " ".join(twice[["station", "variable", "period"]].iloc[0])
        raise InputError.of(place, "guidance_files.twice", what=what, origin=twice["origin"].iloc[0])
    return GuidanceReading(GUIDANCE.conform(rows.sort_values(GUIDANCE_KEY)), list(dict.fromkeys(context.notes)))


def _source_of(model: str, source: str) -> str:
    """A model's name as a source. It does not depend on which other models came in the same file."""
    model = model.removeprefix(f"{source}/")
    return source if model.casefold() in ("", source.casefold()) else f"{source}/{model}"


def _in_time(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The rows of one or three months that lie after their origin. Others are left out, or refuse a file of them."""
    odd = ~rows["months"].isin((1, 3))
    for wrong, fault in (
        (
            odd,
            InputError.of(
                context.path, "guidance_files.other_length", months=some(rows["months"][odd].unique().tolist())
            ),
        ),
        (rows["period"] <= rows["origin"], InputError.of(context.path, "guidance_files.not_after_origin")),
    ):
        kept = rows[~wrong[rows.index]]
        if kept.empty:
            raise fault
        if len(kept) < len(rows):
            context.warn(context.path, Text("guidance_files.left_out", count=len(rows) - len(kept), cause=fault.cause))
        rows = kept
    return rows


def _converted(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """Rows of one variable and unit, in the variable's own unit. A daily rate and an anomaly stay what they are."""
    name, unit, anomaly = rows[["variable", "unit", "anomaly"]].iloc[0]
    heading, supplied = quantity_of(name, context.variables), context.options.variable
    name = heading.variable or (variable_named(supplied, context.variables) if supplied else name)
    unit, variable = unit or heading.unit or context.options.unit or "", context.variables[name]
    if not name:
        raise ReadError.of(context.path, "guidance_files.no_variable", how=context.how(variable="rainfall"))
    if (how := conversion(unit, variable.unit)) is None:
        raise InputError.of(context.path, "readers.other_unit", variable=name, unit=quoted(unit), own=variable.unit)
    anomaly = anomaly or any(word.startswith("anom") for word in heading.rest)
    is_monthly = variable.aggregation == "sum" and not {"month", "bulan", "bln"}.isdisjoint(words(unit))
    value = (rows["value"] + how.shift * (not anomaly)) * how.factor * (rows["months"] if is_monthly else 1)
    per_day = how.per_day | rows.get("per_day", pd.Series(False, index=rows.index)).fillna(False).astype(bool)
    rows = rows.assign(variable=name, value=value, anomaly=anomaly, per_day=per_day)
    if not anomaly:
        _check_size(rows, context)
    return rows


def _check_size(rows: pd.DataFrame, context: Context) -> None:
    """Refuse amounts that must be anomalies, or in another unit than they say."""
    variable, value = context.variables[rows["variable"].iloc[0]], rows["value"]
    low, high = variable.possible
    is_small_change = variable.unit == "°C" and len(value) > 10 and value.abs().max() < 5
    if (variable.is_amount and (value < 0).mean() > _MOST_NEGATIVE) or is_small_change:
        raise InputError.of(context.path, "guidance_files.unmarked_anomalies", variable=variable.name)
    is_rain_rate = variable.name == "rainfall" and rows["per_day"].all()
    if (
        not low
        <= (value / rows["months"] if variable.aggregation == "sum" else value).median()
        <= (_WETTEST_RATE if is_rain_rate else high)
    ):
        raise InputError.of(context.path, "guidance_files.implausible", variable=variable.name, value=value.median())
