"""A publication's rows as readers get them: named, sorted and rounded. Every format draws on these."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.columns.base import SERIES_KEY
from musim.quality.flags import HELD, has_flag
from musim.reports.feeds.catalogue import Feed, station_names
from musim.reports.feeds.rounding import rounded, series_decimals
from musim.reports.publication import Publication
from musim.reports.table_files import in_chunks


class Contents:
    """The finished rows of a publication's tables."""

    def __init__(self, publication: Publication) -> None:
        self.publication = publication
        self.names = station_names(publication)
        self._decimals = series_decimals(publication)
        self.series_count = len(publication.fits.drop_duplicates(SERIES_KEY))

    def chunks(self, feed: Feed) -> Iterator[pd.DataFrame]:
        """The table's rows in the order of its key, a chunk at a time. There is at least one."""
        rows, is_empty = feed.rows(self.publication), True
        for batch in [rows] if isinstance(rows, pd.DataFrame) else rows:
            if len(batch):
                is_empty = False
                yield from self._in_order(batch, feed)
        if is_empty:
            yield feed.table.empty()

    def _in_order(self, rows: pd.DataFrame, feed: Feed) -> Iterator[pd.DataFrame]:
        """Finished chunks of some rows, with no sorted copy of them all.

        Text is coded first: picking rows from a text column that is stored in pieces would copy all of it each time.
        """
        rows = rows[[name for name in feed.table.names if name in rows]]
        texts = [name for name, column in rows.items() if column.dtype == "str"]
        coded = rows.astype(dict.fromkeys(texts, "category"))
        order = np.lexsort([coded[name].cat.codes if name in texts else coded[name] for name in reversed(feed.key)])
        for positions in in_chunks(pd.DataFrame({"row": order}, copy=False)):
            yield self._finished(_decoded(coded.take(positions["row"].to_numpy())), feed)

    def whole(self, feed: Feed, **where: Sequence[Any]) -> pd.DataFrame:
        """The table's rows in one piece, or only those that have one of the given values in a column."""
        pieces = []
        for rows in self.chunks(feed):
            kept = np.logical_and.reduce([rows[name].isin(values) for name, values in where.items()])
            pieces.append(rows[kept] if where else rows)
        return pd.concat(pieces, ignore_index=True)

    def decimals(self, rows: pd.DataFrame) -> Floats:
        """The decimals of each row's series."""
        series = rows.groupby(SERIES_KEY, sort=False)
        keys = series.size().index
        usual = [self.publication.variables[name].decimals for name in keys.get_level_values("variable")]
        own = self._decimals.reindex(keys).to_numpy(float)
        return np.where(np.isnan(own), usual, own)[series.ngroup().to_numpy()]

    @cached_property
    def held(self) -> pd.DataFrame:
        """The rows of `observations` that are held, unrounded, in order of series and month."""
        rows = self.publication.observations
        return rows[has_flag(rows["flag"], HELD)].sort_values([*SERIES_KEY, "period"], ignore_index=True)

    def last_usable(self) -> dict[tuple[str, str], str]:
        """Each series' last month with a usable value, up to the origin."""
        last: dict[tuple[str, str], str] = {}
        for rows in in_chunks(self.publication.observations):
            usable = rows.loc[rows["usable"] & (rows["period"] <= self.publication.origin), [*SERIES_KEY, "period"]]
            latest = usable.sort_values("period").drop_duplicates(SERIES_KEY, keep="last")
            for station, variable, period in latest.itertuples(index=False):
                last[station, variable] = max(period, last.get((station, variable), ""))
        return last

    def _finished(self, rows: pd.DataFrame, feed: Feed) -> pd.DataFrame:
        wanted = feed.table.names
        if "name" in wanted:
            rows = rows.assign(name=rows["station"].map(self.names).fillna(rows["station"]))
        if "unit" in wanted:
            codes, variables = pd.factorize(rows["variable"])
            rows = rows.assign(unit=pd.array([self.publication.variables[name].unit for name in variables]).take(codes))
        holds_values = "mean" in wanted or ("value" in wanted and "station" in wanted)
        return rounded(feed.table.conform(rows), feed.table, self.decimals(rows) if holds_values else None)


def _decoded(rows: pd.DataFrame) -> pd.DataFrame:
    texts = {
        str(name): column.cat.categories.array.take(column.cat.codes.to_numpy(), allow_fill=True)
        for name, column in rows.items()
        if column.dtype == "category"
    }
    return rows.assign(**texts)
