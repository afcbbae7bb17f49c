"""CLIMAT, the monthly reports that weather services send to the WMO, as the Deutscher Wetterdienst publishes them."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers, Mask
from musim.errors import InputError
from musim.readers import calendar
from musim.readers.context import Context
from musim.readers.grid import AnyIntegers, Grid, as_text
from musim.readers.numbers import to_number
from musim.readers.observations import observations
from musim.readers.stations import station_records, wanted
from musim.readers.table import relabelled
from musim.translations.text import Text

Field = Callable[[str], Floats]
_TRACE = 9999
_RAIN_DAY_CLASSES = {"R01": 1, "R05": 5, "R10": 10, "R50": 50, "R100": 100, "R150": 150}
_DRIZZLE_DAYS = 7  # days under 1 mm, which count as neither rain days nor dry ones: a judgement
_SIGNED = {"T", "Tx", "Tn", "Txd", "Tnd", "Tax", "Tan"}
_FLAGS = ["", "inconsistent;contradicts_report", "unit_slip;contradicts_report", "inconsistent"]
# How far a mean may lie from the middle of the maximum and the minimum, in °C: a judgement. An extreme in place of
# either moves that middle by more.
_MIDRANGE_SLACK = 1.25


def read(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """The rain and temperatures in a file of reports."""
    header = grid.row(int(grid.filled_rows[0]))
    if not {"year", "month", "IIiii", "T", "Tx", "Tn", "R1"} <= set(header):
        return None
    rows = grid.filled_rows[1:]
    rows = rows[~grid.is_words[grid.codes[rows, 0]]]  # the service ends each file with a stray \c
    if grid.widths is not None and len(rows) and grid.widths[rows[-1]] < grid.widths[grid.filled_rows[0]]:
        raise InputError.of(grid.place(rows[-1]), "readers.report_cut_short")
    cells, positions = grid.distinct(rows, header.index("IIiii"))
    ids = [as_text(cell).zfill(5) for cell in cells]
    chosen = np.array([each.isdecimal() and wanted(each, context) for each in ids], dtype=bool)[positions]
    rows, stations = rows[chosen], relabelled(positions[chosen], ids)

    def column(index: int) -> Floats:
        cells, positions = grid.distinct(rows, index)
        return np.asarray(np.array([to_number(cell)[0] for cell in cells])[positions], dtype=np.float64)

    def field(name: str) -> Floats:
        """The first column of that name; later ones are normals. Temperatures are tenths, after their sign."""
        if name not in header:
            return np.full(len(rows), np.nan)
        if name not in _SIGNED:
            return column(header.index(name))
        sign = column(header.index(name) - 1)
        return np.asarray(column(header.index(name)) / 10 * np.select([sign == 0, sign == 1], [1, -1], np.nan))

    times = np.zeros((len(rows), 4), dtype=np.int16)
    times[:, :2] = np.clip(np.nan_to_num(np.column_stack([field("year"), field("month")])), 0, 2200)
    start, resolution, length = calendar.periods_of(times, stations, "days", context)
    frames = []
    for variable, (value, missing, flags) in _values(field, length).items():
        days = length - np.clip(np.nan_to_num(missing), 0, length).astype(np.int16)
        frame = observations(stations, variable, resolution, start, value, relabelled(flags, _FLAGS), days)
        frames.append(frame.assign(row=rows)[np.isfinite(value) & ~np.isnat(start) & (times[:, 1] > 0)])
    context.explain(Text("explain.climat_columns"))
    return frames


def _values(field: Field, length: AnyIntegers) -> dict[str, tuple[Floats, Floats, Integers]]:
    """For each variable its values, its missing days, and its position in `_FLAGS`."""
    rain = np.where(field("R1") == _TRACE, 0, field("R1"))
    mean, high, low = field("T"), field("Tx"), field("Tn")
    # A mean lies within the month's extremes, and equals one only if the extreme was sent in its place.
    wrong_mean = (mean > field("Txd") + 0.5) | (mean < field("Tnd") - 0.5)
    wrong_high = (high >= field("Tax")) & (field("Tax") > mean)
    wrong_low = (low <= field("Tan")) & (field("Tan") < mean)
    # The extremes are as often the wrong part, so a temperature is only held if the other two tell against it too.
    fault = np.where(np.abs((high + low) / 2 - mean) > _MIDRANGE_SLACK, 1, 3)
    return {
        "rainfall": (rain, _missing_rain_days(field, length), _rain_faults(rain, field, length)),
        "temp_mean": (mean, field("mT"), fault * (wrong_mean & (field("Txd") > field("Tnd")))),
        "temp_max": (high, field("mTx"), fault * wrong_high),
        "temp_min": (low, field("mTn"), fault * wrong_low),
    }


def _missing_rain_days(field: Field, length: AnyIntegers) -> Floats:
    """The days that a rain total lacks. Several BMKG stations put their dry days in `mR`, and their totals are whole.

    That shows where no temperature is missing, and `mR` and the rain days make up the month.
    """
    unaccounted = length - field("mR") - np.fmax(field("nr"), field("R01"))
    return np.where((field("mT") == 0) & (unaccounted <= _DRIZZLE_DAYS), 0, field("mR"))


def _rain_faults(total: Floats, field: Field, length: AnyIntegers) -> Integers:
    """Each total's position in `_FLAGS`: whether the rain days and the wettest day rule it out, or all but a tenth.

    Each day in a class brought at least its threshold, and at most the next one or the wettest day. The counts are used
    only where they agree with each other and with the wettest day, since they are often the wrong part.
    """
    counts = np.array([field(name) for name in _RAIN_DAY_CLASSES])
    counts[3:] = np.nan_to_num(counts[3:])
    floors = np.array(list(_RAIN_DAY_CLASSES.values()), dtype=np.float64)[:, None]
    in_class = counts - np.vstack([counts[1:], np.zeros(len(total))])
    wettest = field("Rx") / 10
    highest = np.where(counts > 0, floors, 0).max(axis=0)
    next_floor = np.where(counts > 0, np.inf, floors).min(axis=0)
    sound = (in_class >= 0).all(axis=0) & (counts[0] <= length) & (highest <= wettest) & (wettest < next_floor)
    least = (in_class * floors).sum(axis=0) - highest + wettest
    most = (in_class * np.minimum(np.vstack([floors[1:], [[np.inf]]]), wettest)).sum(axis=0) + length - counts[0]

    def fits(amount: Floats) -> Mask:
        return np.asarray((amount >= 0.9 * least - 2) & (amount <= 1.1 * most + 2))

    wrong = sound & ~fits(total)
    return np.select([wrong & fits(total / 10), wrong], [2, 1], 0)


def read_station_list(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """Note the stations in the service's list, which holds no observations."""
    if grid.text(int(grid.filled_rows[0]), 0) != "WMO-Station ID":
        return None
    context.stations.extend(station_records(grid))
    return []
