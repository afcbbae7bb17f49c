"""The store's tables. Every row also has `run`, the number of the run that wrote it."""

from dataclasses import dataclass

import pyarrow as pa

from musim.columns import alerts, forecasts, observations, outbox, scores
from musim.columns.base import KIND, MODEL, ORIGIN, PERIOD, STATION, VARIABLE, Column, Table
from musim.columns.observations import ARRIVAL
from musim.quality import decisions
from musim.verification import accuracy

RUN = Column("run", "integer", "The run that wrote the row")
CHECKSUM = Column("checksum", "string", "The SHA-256 of the content")
_ARROW = {
    "string": pa.string(),
    "integer": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
    "date": pa.timestamp("ms"),
}


@dataclass(frozen=True)
class Stored:
    """A table, and how its rows from many runs combine.

    A later row replaces an earlier one with the same `key`; with no key, all rows count. A table with `index`
    columns is read a few of their values at a time. One without is read whole, and is compacted now and then.
    """

    table: Table
    key: tuple[str, ...] = ()
    index: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """The table's name, which is also its files'."""
        return self.table.name

    @property
    def schema(self) -> pa.Schema:
        """The columns as Arrow types."""
        return pa.schema([(column.name, _ARROW[column.type]) for column in self.table.columns])


def _stored(name: str, meaning: str, *columns: Column, key: str = "", index: str = "") -> Stored:
    return Stored(Table(name, meaning, (*columns, RUN)), tuple(key.split()), tuple(index.split()))


def _from(table: Table, *extra: Column, key: str = "", index: str = "") -> Stored:
    return _stored(table.name, table.meaning, *table.columns, *extra, key=key, index=index)


RUNS = _stored(
    "runs",
    "One row for each run that changed what is published",
    Column("command", "string", "run, backfill, alerts, or rerun for a run with an --origin before the published one"),
    ORIGIN,
    Column("created", "string", "When, in UTC"),
    Column("version", "string", "Musim's version"),
    Column("settings", "string", "Every setting in force, as a JSON object"),
)
INPUTS = _stored(
    "inputs",
    "Each input file, in order of arrival",
    ARRIVAL,
    Column("file", "string", "Its path in the project, or the source's name and the download's"),
    CHECKSUM,
    Column("options", "string", "A checksum of the settings that it was read with"),
    Column("reading", "string", "A checksum of what was read from it"),
    Column("problem", "string", "Why parts of it were refused"),
    Column("withdrawn", "boolean", "Whether it has since been read another way, so that this reading is void"),
    key="arrival",
)
_RAW = (*observations.RAW.columns, PERIOD, ARRIVAL)
OBSERVATIONS = _stored("observations", "Observations at the resolution they came in", *_RAW, index="period")
REPEATS = _stored("repeats", "Observations that only repeat what an earlier file gave", *_RAW, index="period")
SET_ASIDE = _stored("set_aside", "Observations that were dated in the future when they arrived", *_RAW)
MONTHLY = _from(observations.MONTHLY, key="station variable period")
CONFLICTS = _from(observations.CONFLICTS, index="period")
DECISIONS = _from(decisions.DECISIONS)
STATIONS = _from(observations.STATIONS, key="station")
STATION_LIST = _stored(
    "station_list", "The register of stations, as stations.csv last gave it", *observations.STATIONS.columns
)
INDICES = _from(observations.INDICES, key="index period")
FETCHED = _stored(
    "fetched",
    "What each source has already given",
    Column("source", "string", "The source's name"),
    Column("key", "string", "What was fetched"),
    Column("stamp", "string", "How to tell whether it has changed"),
    key="source key",
)
REVISIONS = _stored(
    "revisions",
    "Each forecast of a series, with a checksum of everything that it was made from",
    *(STATION, VARIABLE, ORIGIN, KIND, MODEL, CHECKSUM),
    key="station variable origin kind",
    index="origin",
)
FORECASTS = _from(forecasts.FORECASTS, KIND, index="period origin")
OUTLOOKS = _from(forecasts.OUTLOOKS, KIND, index="origin")
FITS = _from(forecasts.FITS, KIND, index="origin")
SCORES = _from(scores.SCORES, key="station variable period model kind lead", index="period")
SCORED = _stored("scored", "A checksum of each month's actuals as last scored", PERIOD, CHECKSUM, key="period")
TRACK_RECORD = _stored(
    "track_record",
    "The scores of published forecasts at lead 1",
    *scores.SCORES.columns,
    key="station variable period kind",
)
SETTLED = _stored(
    "settled",
    "The sums behind the accuracy of all months up to `period`",
    *accuracy.TOTALS.columns,
    PERIOD,
)
ALERTS = _from(alerts.ALERTS)
DRIFT = _from(alerts.DRIFT)
OUTBOX = _from(outbox.OUTBOX, key="id")
OWN_FEED = "feeds/"
PUBLISHED = _stored(
    "published",
    "Which run the project's feeds and each destination show",
    Column("target", "string", f"{OWN_FEED}, or a destination's name"),
    ORIGIN,
    Column("shows", "integer", "The run whose results were published; 0 after a failure"),
    key="target origin",
)

ALL = tuple(value for value in list(globals().values()) if isinstance(value, Stored))
