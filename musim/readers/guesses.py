"""Guesses at what a file does not say. They are only offered, in a refusal's remedy, and never applied."""

from collections.abc import Sequence

import numpy as np

from musim.arrays import Floats
from musim.readers.dates import YEARS, stamp_of
from musim.readers.grid import AnyIntegers, Grid, as_text
from musim.readers.headings import role_of, variables_in
from musim.readers.numbers import is_number, whole_number
from musim.readers.units import conversion, split_unit
from musim.readers.words import words
from musim.variables import Variables

_BUILT_IN = Variables()
_HINTS = {
    "water_level": {"level", "pasut", "tide", "pintu", "awlr", "pda", "stage", "duga"},
    "fish_landings": {"ikan", "fish", "species", "vessel", "kapal", "tpi", "ppn", "produksi", "panen", "berat"},
}
_BY_UNIT = ("rainfall", "temp_mean", "humidity", "wind_speed", "discharge", "fish_landings", "water_level")


def likely_variable(texts: Sequence[str], unit: str, numbers: Floats) -> str:
    """The variable that a file's name and headings hint at, or else that its unit or its columns suit best."""
    said = tuple(word for text in texts for word in words(text))
    hinted = [name for name, _ in variables_in(said, _BUILT_IN)] + [name for name in _HINTS if _HINTS[name] & set(said)]
    unit = unit or next(filter(None, (split_unit(text)[1] for text in texts[1:])), "")
    hinted += ["water_level"] * (unit == "cm")
    hinted += [name for name in _BY_UNIT if unit and conversion(unit, _BUILT_IN[name].unit)]
    columns = [column[np.isfinite(column)] for column in numbers.T if np.isfinite(column).any()]
    if hinted or not columns:
        return hinted[0] if hinted else "rainfall"
    # Rain is the one that often comes near zero; the other ranges are those of the tropics, and a judgement.
    lows, middles, highs = np.array([np.quantile(column, [0.05, 0.5, 0.95]) for column in columns]).T
    low, middle, high = np.median(lows), np.median(middles), highs.max()
    if low < 0.4 * middle or middle <= 0:
        return "rainfall" if middle < 1500 else "fish_landings"
    return "temp_mean" if low > 14 and high < 38 else "humidity" if low > 40 and high <= 100 else "water_level"


def likely_unit(variable: str, numbers: Floats) -> str:
    """The unit that the size of landings or of a water level suggests. The limits are a judgement."""
    middle = np.median(np.abs(numbers[np.isfinite(numbers)])) if np.isfinite(numbers).any() else 0
    if variable == "water_level":
        return "cm" if middle > 20 else "m"
    return "ton" if middle < 1000 and (np.nan_to_num(numbers) % 1 != 0).mean() > 0.5 else "kg"


def likely_time_columns(grid: Grid) -> dict[str, str]:
    """The roles of the columns whose cells look like dates, or like a year, a month and a day, by their headings."""
    top, rows = int(grid.filled_rows[0]), grid.filled_rows[1:400]
    roles: dict[str, str] = {}
    for column, heading in enumerate(grid.row(top)[:12] if len(rows) > 1 else []):
        texts = [as_text(cell) for cell in grid.distinct(rows, column)[0] if cell != ""]
        if heading and not is_number(heading) and texts and (role := _time_role(texts, list(roles.values()))):
            roles[heading] = role
    return roles if set(roles.values()) - {"year"} else {}


def _time_role(texts: list[str], earlier: list[str]) -> str:
    numbers = [whole_number(text) or 0 for text in texts]
    if not earlier and all(number in YEARS for number in numbers):
        return "year"
    if earlier in (["year"], ["year", "month"]) and min(numbers) > 0:
        role, most = ("month", 12) if len(earlier) == 1 else ("day", 31)
        return role if max(numbers) <= most and max(numbers) - min(numbers) < len(numbers) else ""
    in_order = numbers == sorted(numbers)  # amounts of five digits look like Excel's dates too
    dated = all((stamp := stamp_of(text)) and stamp.year and stamp.month for text in texts)
    return "date" if not earlier and in_order and dated else ""


def likely_station_column(grid: Grid, rows: AnyIntegers, keys: AnyIntegers) -> str:
    """The heading of a column with few labels that tells apart the rows that share a key; empty if there is none."""
    above = grid.rows_between(0, int(rows.min()))[-1:]
    for column, heading in enumerate(grid.row(int(above[0])) if len(above) else []):
        labels = grid.codes[rows, column]
        is_few = 2 * len(np.unique(labels)) <= len(rows) and labels.all()
        is_free = heading and role_of(heading) in ("", "ignore", "region", "part")
        if is_free and is_few and len(np.unique(np.column_stack([keys, labels]), axis=0)) == len(rows):
            return heading
    return ""
