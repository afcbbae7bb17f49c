"""The store's tables. Every row also has `run`, the number of the run that wrote it."""

from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa

from musim.columns import alerts, class_scores, forecasts, guidance, observations, outbox, outlook_scores, scores
from musim.columns.base import KIND, MODEL, ORIGIN, PERIOD, STATION, VARIABLE, Column, Table
from musim.columns.observations import ARRIVAL
from musim.columns.stations import REGISTER
from musim.quality import decisions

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
    def is_computed(self) -> bool:
        """Whether it holds forecasts or their scores, whose numbers are stored `trimmed`."""
        return "mean" in self.table.names

    @cached_property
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
    Column("command", "string", "run, backfill, alerts, withdraw, repair, or rerun (a run with an earlier --origin)"),
    ORIGIN,
    Column("created", "string", "When, in UTC"),
    Column("version", "string", "Musim's version"),
    Column("settings", "string", "Every setting in force, as a JSON object"),
)
# A column that is added to a released table must be text or a number, which older files can lack.
INPUTS = _stored(
    "inputs",
    "Each file and download, in order of arrival",
    ARRIVAL,
    Column("file", "string", "Its path in the project when it came, or the source's name and the download's"),
    CHECKSUM,
    Column("options", "string", "A checksum of the version and the settings that it was last read with"),
    Column("reading", "string", "A checksum of what was read from it"),
    Column("problem", "string", "Why parts of it were refused"),
    Column("withdrawn", "boolean", "Whether it has been taken back, so that its rows do not count"),
    Column("holds", "string", "observations, indices or guidance"),
    Column("received", "string", "When it came, in UTC"),
    Column("day", "string", "The project's date then, by which its own dates are judged"),
    Column("follows", "number", "The arrival that it is the next version of; 0 if none"),
    Column("read_in", "number", "The run that last read it. Its rows from earlier runs do not count"),
    Column("path", "string", "Where it was last seen"),
    Column("read_as", "string", "The path that it is read under, which tidying the inbox does not change"),
    Column("rule", "string", "The options that it is read with, as a JSON object; empty if they are not known"),
    Column("void", "string", "For Musim 0.1's entries that are no arrivals: copy or read_again"),
    Column("problem_text", "string", "`problem` in a form that can be translated"),
    Column("added", "number", "Values that no earlier arrival had given"),
    Column("changed", "number", "Values that differ from what an earlier arrival had given"),
    key="arrival",
)
PATHS = _stored(
    "paths",
    "Which arrival each path last held. A renamed or copied file is the same arrival",
    Column("file", "string", "A path in the project, or a source's name and a download's"),
    ARRIVAL,
    Column("read_as", "string", "The path whose folders and rules apply to it"),
    Column("rule", "string", "The options that those gave, as a JSON object"),
    Column("modified", "string", "The file's own time, by which one that is sent again unchanged is known"),
    Column("moved", "boolean", "Whether the file has since been found at another path"),
    key="file",
)
_RAW = (*observations.RAW.columns, PERIOD, ARRIVAL)
OBSERVATIONS = _stored("observations", "Observations at the resolution they came in", *_RAW, index="period")
REPEATS = _stored("repeats", "Observations that changed nothing when they were read", *_RAW, index="period")
SET_ASIDE = _stored("set_aside", "Observations that were not taken, because of their date", *_RAW)
RETRACTED = _stored(
    "retracted",
    "Observations whose date or station a later version of their file has put right",
    *_RAW,
    Column("by", "integer", "The arrival that put it right"),
)
REBUILT = _stored(
    "rebuilt",
    "The months whose observations were chosen anew. Only those written in that run or later are current",
    PERIOD,
    key="period",
)
CHANGES = _stored(
    "changes",
    "Each monthly value that an arrival has overruled",
    *(ARRIVAL, STATION, VARIABLE, PERIOD),
    Column("old", "number", "The value before"),
    Column("new", "number", "The value after"),
    Column("history", "boolean", "Whether the month was older than the last few, so that an alert is due"),
)
GUIDANCE = _from(guidance.GUIDANCE, ARRIVAL, KIND)
MONTHLY = _from(observations.MONTHLY, key="station variable period")
CONFLICTS = _from(observations.CONFLICTS, index="period")
DECISIONS = _from(decisions.DECISIONS)
_SITE = observations.STATIONS.columns
STATIONS = _stored("stations", "What files said of their stations, up to Musim 0.1", *_SITE, key="station")
DESCRIBED = _stored("described", "What each arrival says of its stations", *_SITE, ARRIVAL)
STATION_LIST = _stored("station_list", "The register of stations, as stations.csv last gave it", *REGISTER.columns)
FIRST_STATIONS = _stored("first_stations", "The stations that the project began with, which are never new", STATION)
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
    *scores.TOTALS.columns,
    PERIOD,
)
OUTLOOK_SCORES = _from(outlook_scores.OUTLOOK_SCORES, key="station variable period model kind lead", index="period")
OUTLOOKS_SCORED = _stored("outlooks_scored", "The same for the three months up to each", PERIOD, CHECKSUM, key="period")
CLASS_COUNTS = _from(class_scores.CLASS_COUNTS)
OUTLOOK_TOTALS = _from(outlook_scores.OUTLOOK_TOTALS)
SEASON_TOTALS = _from(outlook_scores.SEASON_TOTALS)
RELIABILITY_TOTALS = _from(outlook_scores.RELIABILITY_TOTALS)
ARCHIVED = _stored(
    "archived",
    "Up to which month each table of sums over old scores, such as `settled`, is complete",
    Column("sums", "string", "The name of the table"),
    PERIOD,
    key="sums",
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
