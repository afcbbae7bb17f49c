"""A publication's stations and series, numbered once, so that any table can be cut by series in linear time."""

import re
from collections.abc import Callable, Collection, Iterable
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.alerts.accepted import ended_series
from musim.alerts.serious import series_in_doubt
from musim.arrays import Floats, Integers, Mask
from musim.climate.history import Numbers, RowsBySeries, compact_months, numbered
from musim.columns.stations import REGISTER
from musim.periods import month_number
from musim.reports.publication import Publication

Columns = dict[str, npt.NDArray[Any]]
NEVER = -1
LEADING_VARIABLES = ("rainfall", "discharge", "fish_landings")
# Stations' pages share files, so that a large network makes neither thousands of them nor huge ones. Judgements.
MOST_FILES = 128
FEWEST_SERIES_IN_A_FILE = 40


class BySeries:
    """Some columns of a table, cut by series and in order of the column `within`. Numbers are not copied."""

    def __init__(self, table: pd.DataFrame, owners: Numbers, names: Iterable[str], within: str | None = None) -> None:
        self._rows, self._within = RowsBySeries(owners), None if within is None else table[within].to_numpy()
        self._columns = {name: _reader(table[name]) for name in names}

    def __getitem__(self, series: int) -> Columns:
        rows = self._rows[series]
        if self._within is not None:
            rows = rows[np.argsort(self._within[rows], kind="stable")]
        return {name: read(rows) for name, read in self._columns.items()}


class Network:
    """`stations` is in order of name and `series` in order of station; a row's number is its index.

    `stations.file` numbers the script that holds the station's page. A series has its station's number as `place`,
    the `first` and `last` months with a value up to the origin, and the `digits` worth showing. It is `doubted` under
    an open serious alert, and has `ended` once its station is closed or its silence accepted. `has_outlooks` is false
    where the horizon is under three months.
    """

    def __init__(self, publication: Publication) -> None:
        self.publication = publication
        self.origin = month_number(publication.origin)
        self.stamp = f"{publication.origin}-{publication.run}"
        self.published = publication.published
        tables = (publication.observations, publication.fits, self.published)
        keys = pd.concat([numbered(table)[0] for table in tables]).drop_duplicates()
        self.stations = _stations(publication.stations, keys["station"])
        self.variables = _variables(publication, set(keys["variable"]))
        self._slots = np.sort(self._slots_of(keys))
        self.has_outlooks = self.published.empty or not publication.outlooks.empty
        self.series = self._list_series()
        self.series["doubted"] = self._among(series_in_doubt(publication.alerts))
        self.stations["file"] = self._files()
        self.observations = self.until_origin(publication.observations, ("value", "flag", "usable"))
        self.series[["first", "last", "digits"]] = self._describe_records()
        self.series["ended"] = self._ended()

    def owners(self, table: pd.DataFrame) -> Numbers:
        """The number of each row's series, or -1 if the publication has no such series."""
        series, numbers = numbered(table)
        return pd.Index(self._slots).get_indexer(pd.Index(self._slots_of(series))).astype(np.int32)[numbers]

    def by_series(self, table: pd.DataFrame, names: Iterable[str], within: str | None = None) -> BySeries:
        """Some columns of a table, ready to be cut by series."""
        return BySeries(table, self.owners(table), names, within)

    def until_origin(self, table: pd.DataFrame, names: Iterable[str], needing: str | None = None) -> BySeries:
        """The same for a table of months: those up to the origin, in order, that have a value in `needing`."""
        table, owners = with_months(table), self.owners(table)
        owners[table["month"].to_numpy() > self.origin] = -1
        if needing:
            owners[table[needing].isna().to_numpy()] = -1
        return BySeries(table, owners, ["month", *names], "month")

    @property
    def open_stations(self) -> pd.DataFrame:
        """The stations that are still expected to report."""
        has_ended = self.series.groupby("place")["ended"].all().reindex(self.stations.index, fill_value=False)
        return self.stations[~has_ended & ~self._is_closed()]

    def _is_closed(self) -> "pd.Series[bool]":
        return self.stations["closed"].between("0", self.publication.origin)

    def _ended(self) -> Mask:
        accepted = ended_series(self.publication.alerts, self.publication.observations, self.publication.origin)
        return self._among(accepted) | self._is_closed().to_numpy()[self.series["place"]]

    def _among(self, keys: Collection[tuple[str, str]]) -> Mask:
        ids = self.stations["station"].to_numpy()[self.series["place"]]
        return np.array([key in keys for key in zip(ids, self.series["variable"], strict=True)], dtype=bool)

    def _slots_of(self, table: pd.DataFrame) -> Integers:
        place = _positions(table["station"], self.stations["station"])
        variable = _positions(table["variable"], self.variables)
        return np.where((place < 0) | (variable < 0), -1, place * len(self.variables) + variable)

    def _list_series(self) -> pd.DataFrame:
        place, variable = np.divmod(self._slots, max(len(self.variables), 1))
        return pd.DataFrame({"place": place, "variable": [self.variables[number] for number in variable]})

    def _files(self) -> Integers:
        per_file = max(FEWEST_SERIES_IN_A_FILE, len(self.series) // MOST_FILES + 1)
        series_before = self.series["place"].to_numpy().searchsorted(self.stations.index.to_numpy())
        return (series_before // per_file).astype(np.int64)

    def _describe_records(self) -> Integers:
        described = np.empty((len(self.series), 3), dtype=np.int64)
        for number, variable in enumerate(self.series["variable"]):
            record = self.observations[number]
            most = self.publication.variables[variable].decimals
            months = record["month"][~np.isnan(record["value"])]
            first, last = months.min(initial=self.origin), months.max(initial=NEVER)
            described[number] = first, last, min(most, _digits(record["value"][record["usable"]]))
        return described


def with_months(table: pd.DataFrame) -> pd.DataFrame:
    """The table with `month`, the number of its period, which is how the page counts time."""
    return table.assign(month=pd.Series(compact_months(table["period"]), table.index, copy=False))


def _digits(values: Floats) -> int:
    """Decimals that show three figures of the largest value and two of the range: 312 mm, 27.4 °C, 650.32 m."""
    values = values[np.isfinite(values)]
    if not values.any():
        return 0
    sizes = {3: np.abs(values).max(), 2: np.ptp(values)}
    return max(0, *(figures - 1 - int(np.floor(np.log10(size))) for figures, size in sizes.items() if size > 0))


def name_order(name: str) -> str:
    """What names are sorted by: in any case, and with Pos 2 before Pos 10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), name.casefold())


def _stations(listed: pd.DataFrame, in_use: "pd.Series[str]") -> pd.DataFrame:
    stations = pd.concat([REGISTER.conform(listed), REGISTER.conform(in_use.to_frame())]).drop_duplicates("station")
    stations["name"] = stations["name"].where(stations["name"] != "", stations["station"])
    ordered = stations.assign(order=stations["name"].map(name_order)).sort_values(["order", "station"])
    return ordered[REGISTER.names].reset_index(drop=True)


def _variables(publication: Publication, in_use: set[str]) -> list[str]:
    """The variables, with those first that an office exists for: a port's catch comes before its sea temperature."""
    known = [variable.name for variable in publication.variables if variable.name in in_use]
    names = [*known, *sorted(in_use.difference(known))]
    return sorted(names, key=lambda name: name not in LEADING_VARIABLES)


def _positions(column: "pd.Series[str]", known: Iterable[str]) -> Integers:
    codes, distinct = pd.factorize(column)
    return pd.Index(list(known), dtype="str").get_indexer(distinct).astype(np.int64)[codes]


def _reader(column: "pd.Series[Any]") -> Callable[[Integers], npt.NDArray[Any]]:
    """What gives some rows of a column. Text is kept as small numbers for its few distinct values."""
    if column.dtype.kind in "biuf":
        return column.to_numpy().take
    codes, distinct = pd.factorize(column)
    texts, small = np.array(list(distinct), dtype=object), codes.astype(np.min_scalar_type(-len(distinct) - 1))
    return lambda rows: texts[small[rows]]
