"""NOAA's files of the Niño 3.4 and Dipole Mode indices, in the layouts that PSL and CPC publish."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from musim.columns.observations import INDICES
from musim.errors import InputError
from musim.translations.text import Text

SEASONS = ("DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ")
NAMES = {
    "nino34": re.compile(r"ni[nñ][oa][ _.a-z]{0,10}3[._]?4|(?<![a-z])oni(?![a-z])|climadjust|seas +yr +total", re.I),
    "dmi": re.compile(r"(?<![a-z])(dmi|iod)(?![a-z])|dipole", re.I),
}
# The Dipole Mode Index is the western box less the eastern. NOAA also publishes each box, under names with DMI in them.
POLES = (
    re.compile(r"(dmi|iod)[ _.-]*east|(?<![a-z])(iode|setio)(?![a-z])", re.I),
    re.compile(r"(dmi|iod)[ _.-]*west|(?<![a-z])(iodw|wtio)(?![a-z])", re.I),
)
# No anomaly has come near 6 °C, and Niño 3.4's water is always 20-35 °C. Missing-value codes are known by lying
# outside both ranges, because a file's header can name one code while its rows use another.
LARGEST_ANOMALY = 6.0
TEMPERATURES = (20.0, 35.0)
MISSING_CODE = re.compile(r"-9+(\.9*0*)?|9{2,}(\.9*0*)?|nan?|", re.I)
BASE_YEARS, FEWEST_BASE_YEARS = 30, 10
REMEDY = Text("indices.as_downloaded")


class Cell(NamedTuple):
    year: int
    month: int
    text: str


LineReader = Callable[[list[str]], Iterable[Cell]]


def read_index(data: bytes, filename: str) -> pd.DataFrame:
    """The monthly anomalies in an index file, as `INDICES`. Missing months have no row.

    A value is dated by the last month that went into it, so that no forecast sees past its origin: ONI's December
    to February mean belongs to February, and a temperature becomes an anomaly against its own past 30 years.
    """
    text = data.decode("utf-8-sig", errors="replace")
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    values = _values(lines, filename)
    index = _which_index(text, filename)
    if index == "nino34" and values.between(*TEMPERATURES).all():
        values = _anomalies(values, filename)
    if (wild := values[values.abs() > LARGEST_ANOMALY]).size:
        raise InputError(f"{filename}, {wild.index[0]}", Text("indices.wild", value=wild.iloc[0]), REMEDY)
    return INDICES.conform(pd.DataFrame({"index": index, "period": values.index, "value": values.to_numpy()}))


def _values(lines: list[tuple[int, str]], filename: str) -> "pd.Series[float]":
    found: dict[str, float] = {}
    for place, cell in _cells(lines, filename):
        if MISSING_CODE.fullmatch(cell.text):
            continue
        if not re.fullmatch(r"[-+]?[0-9]*\.?[0-9]+", cell.text):
            raise InputError(place, Text("indices.not_a_number", text=cell.text[:20]), REMEDY)
        period = f"{cell.year:04d}-{cell.month:02d}"
        if found.setdefault(period, float(cell.text)) != float(cell.text):
            raise InputError(place, Text("indices.two_values", period=period), REMEDY)
    if not found:
        raise InputError(filename, Text("indices.empty"), REMEDY)
    return pd.Series(found).sort_index()


def _cells(lines: list[tuple[int, str]], filename: str) -> Iterator[tuple[str, Cell]]:
    rows = [(number, re.split(r"\s*,\s*|\s+", line)) for number, line in lines]
    if not rows:
        return
    header = [word.upper() for word in rows[0][1]]
    read_line = _layout(header, filename)
    for number, words in rows if _is_date(header[0]) else rows[1:]:
        if read_line is _year_row and not re.fullmatch(r"[0-9]{4}", words[0]):
            return  # PSL's table ends with its missing-value code and its credits.
        place = Text("common.at_line", file=filename, line=number)
        try:
            cells = list(read_line(words))
        except (ValueError, IndexError) as error:
            raise InputError(place, Text("indices.odd_line"), REMEDY) from error
        if not all(1 <= cell.month <= 12 and 1800 <= cell.year <= 2200 for cell in cells):
            raise InputError(place, Text("indices.odd_date"), REMEDY)
        yield from ((place, cell) for cell in cells)


def _layout(header: list[str], filename: str) -> LineReader:
    if header[0] in ("DATE", "PERIOD", "MONTH") or _is_date(header[0]):
        return _dated_row
    if len(header) == 2 and all(word.isdigit() for word in header):
        return _year_row
    if header[:2] == ["SEAS", "YR"] and "ANOM" in header:
        return lambda words: _season_row(words, header.index("ANOM"))
    after = header.index("NINO3.4") if "NINO3.4" in header else 0
    if header[:2] == ["YR", "MON"] and "ANOM" in header[after:]:
        return lambda words: [Cell(int(words[0]), int(words[1]), words[header.index("ANOM", after)])]
    raise InputError(Text("common.at_line", file=filename, line=1), Text("indices.odd_heading"), REMEDY)


def _is_date(word: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{4}-[0-9]{2}(-[0-9]{2})?", word))


def _dated_row(words: list[str]) -> list[Cell]:
    date, value = words
    if not _is_date(date):
        raise ValueError(date)
    return [Cell(int(date[:4]), int(date[5:7]), value)]


def _year_row(words: list[str]) -> list[Cell]:
    return [Cell(int(words[0]), month, text) for month, text in zip(range(1, 13), words[1:], strict=True)]


def _season_row(words: list[str], column: int) -> list[Cell]:
    carry, last_month = divmod(SEASONS.index(words[0].upper()) + 1, 12)
    return [Cell(int(words[1]) + carry, last_month + 1, words[column])]


def _which_index(text: str, filename: str) -> str:
    """The index that a file holds, by its own words or else by its name."""
    if _is_one_pole(filename) or _is_one_pole(text):
        raise InputError.of(filename, "indices.one_pole")
    for evidence in (text, filename):
        named = [index for index, pattern in NAMES.items() if pattern.search(evidence)]
        if len(named) == 1:
            return named[0]
    raise InputError.of(filename, "indices.unnamed")


def _is_one_pole(words: str) -> bool:
    """Whether they name one box alone. The index's own description may name both."""
    return sum(bool(pole.search(words)) for pole in POLES) == 1


def _anomalies(temperatures: "pd.Series[float]", filename: str) -> "pd.Series[float]":
    by_month = temperatures.groupby(temperatures.index.str[5:])
    base = by_month.transform(lambda years: years.rolling(BASE_YEARS, min_periods=FEWEST_BASE_YEARS).mean())
    anomalies = (temperatures - base).dropna()
    if anomalies.empty:
        raise InputError.of(filename, "indices.too_few_years", years=FEWEST_BASE_YEARS)
    return anomalies
