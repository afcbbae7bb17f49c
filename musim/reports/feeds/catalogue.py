"""The tables of a feed: their columns, their keys, and where their rows come from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from musim.alerts.wording import message
from musim.batches import in_station_batches
from musim.columns.alerts import ALERTS, DRIFT
from musim.columns.base import KIND, NAME, SERIES_KEY, UNIT, Column, Table
from musim.columns.class_scores import ACCURACY_CLASSES, CLASS_TABLE
from musim.columns.climate import ANALYSIS, Q80, SPI_FORECASTS
from musim.columns.forecasts import FITS, FITS_STORED_ONLY, FORECASTS, LIMITS, MEAN, OUTLOOKS
from musim.columns.observations import CHECKED, STATIONS
from musim.columns.outlook_scores import ACCURACY_OUTLOOKS, RELIABILITY, SEASONAL_SKILL
from musim.columns.scores import ACCURACY, ACCURACY_NETWORK, ACCURACY_RECENT, SCORES
from musim.columns.stations import REGISTER
from musim.periods import month_number, month_numbers
from musim.reports.publication import Publication


@dataclass(frozen=True)
class Feed:
    """One table of a feed, whose rows are unique by `key` and sorted by it.

    `rows` gives them in one piece, or in batches of stations in order.
    A table of detail is long and wanted by few. By default it is Parquet, and CSV too in a project of up to
    `csv_up_to` series. Series are counted, not rows, so that a file does not vanish merely as years go by.
    """

    table: Table
    key: tuple[str, ...]
    rows: Callable[[Publication], pd.DataFrame | Iterable[pd.DataFrame]]
    csv_up_to: int | None = None

    @property
    def detail(self) -> bool:
        """Whether it is a table of detail."""
        return self.csv_up_to is not None


def station_names(publication: Publication) -> dict[str, str]:
    """Each station's name by its id."""
    return dict(zip(publication.stations["station"], publication.stations["name"], strict=True))


def _published(publication: Publication) -> pd.DataFrame:
    """The published forecasts, each with its note, its month's dependable flow, and whether that month has passed."""
    rows, fits = publication.published, publication.fits
    rows = rows.assign(passed=rows["period"] < publication.current_month, month=month_numbers(rows["period"]) % 12 + 1)
    rows = rows.merge(fits.loc[fits["published"], [*SERIES_KEY, "note"]].drop_duplicates(SERIES_KEY), how="left")
    return rows.merge(publication.dependable_flow, how="left")


def _outlooks(publication: Publication) -> pd.DataFrame:
    rows = publication.outlooks
    return rows.assign(
        months_passed=(month_number(publication.current_month) - month_numbers(rows["first_period"])).clip(0, 3)
    )


def _alerts_in_language(publication: Publication) -> pd.DataFrame:
    names = station_names(publication)
    messages = [
        message(row, publication.language, publication.variables, names.get(row["station"], ""))
        for row in publication.alerts.to_dict("records")
    ]
    return publication.alerts.assign(message=pd.array(messages, dtype="str"))


def _columns(source: Table, first: str, *, rest: bool = True, without: str = "") -> tuple[Column, ...]:
    """The columns named `first`, then the rest of the source's, so that one added there reaches the feed."""
    known = {column.name: column for column in (*source.columns, NAME, UNIT, KIND)}
    others = [name for name in source.names if rest and name not in (*first.split(), *without.split())]
    return tuple(known[name] for name in (*first.split(), *others))


_RUN = Column("run", "integer", "The number of the run that made the forecast")
_PASSED = Column("passed", "boolean", "Whether the month had already ended when the forecast was published")
_MONTHS_PASSED = Column("months_passed", "integer", "How many of the three had ended by publication", "months")
_NOTE = Column("note", "string", "What to know of this series' forecast, such as a held value or a late index")
_EFFECTS = "nino34_effect dmi_effect"
_INNER_QUANTILES = "q05 q20 q30 q40 q60 q70 q80 q95"
_VALUES = " ".join(column.name for column in (MEAN, *LIMITS))
_FORECAST = f"station name variable origin period lead model {_VALUES} unit kind"
_OUTLOOK = f"station name variable origin first_period last_period lead model {_VALUES} unit kind"

FORECAST_FEED = Feed(
    Table(
        "forecasts",
        "The published forecast, one row per series and lead, with its quantiles and probabilities",
        (
            *_columns(FORECASTS, _FORECAST, without=f"published weight weights scale {_EFFECTS}"),
            # A new column goes last, since a spreadsheet's formulas find the others by their place.
            *(_RUN, _PASSED, Q80, _NOTE, *FORECASTS.pick(_EFFECTS)),
        ),
    ),
    (*SERIES_KEY, "lead"),
    _published,
)
OUTLOOK_FEED = Feed(
    Table(
        "outlooks",
        OUTLOOKS.meaning,
        (*_columns(OUTLOOKS, _OUTLOOK, without=f"role {_INNER_QUANTILES}"), _MONTHS_PASSED),
    ),
    (*SERIES_KEY, "lead"),
    _outlooks,
)
ANALYSIS_FEED = Feed(
    Table(ANALYSIS.name, ANALYSIS.meaning, (*ANALYSIS.columns, NAME, UNIT)),
    (*SERIES_KEY, "period"),
    lambda publication: publication.analysis,
)
SPI_FEED = Feed(
    Table(
        SPI_FORECASTS.name,
        SPI_FORECASTS.meaning,
        _columns(
            SPI_FORECASTS, "station name variable origin period lead spi3 lo80 hi80", without=f"q50 {_INNER_QUANTILES}"
        ),
    ),
    (*SERIES_KEY, "lead"),
    lambda publication: publication.spi_forecasts,
)
OBSERVATION_FEED = Feed(
    Table("observations", CHECKED.meaning, _columns(CHECKED, "station variable period value unit", without="days")),
    (*SERIES_KEY, "period"),
    lambda publication: in_station_batches(publication.observations),
)
ALERT_FEED = Feed(ALERTS, ("id",), _alerts_in_language)
FEEDS = (
    FORECAST_FEED,
    OUTLOOK_FEED,
    SPI_FEED,
    ANALYSIS_FEED,
    Feed(ACCURACY, (*SERIES_KEY, "model", "kind", "lead"), lambda publication: publication.in_batches("accuracy")),
    Feed(
        ACCURACY_NETWORK,
        ("variable", "model", "kind", "lead", "window"),
        lambda publication: publication.accuracy_network,
    ),
    Feed(ACCURACY_OUTLOOKS, (*SERIES_KEY, "model", "kind", "lead"), lambda publication: publication.accuracy_outlooks),
    Feed(ACCURACY_CLASSES, ("model", "kind", "lead", "period"), lambda publication: publication.accuracy_classes),
    ALERT_FEED,
    Feed(DRIFT, ("id", "period"), lambda publication: publication.drift),
    Feed(
        Table(STATIONS.name, STATIONS.meaning, REGISTER.columns), ("station",), lambda publication: publication.stations
    ),
    OBSERVATION_FEED,
    Feed(
        Table("fits", FITS.meaning, _columns(FITS, "station name variable", without=" ".join(FITS_STORED_ONLY))),
        (*SERIES_KEY, "model"),
        lambda publication: publication.fits,
    ),
    Feed(
        Table(
            "members",
            "Every model's forecast, one row per series, model and lead",
            _columns(
                FORECASTS, f"station variable origin period lead model {_VALUES} unit kind published weight", rest=False
            ),
        ),
        (*SERIES_KEY, "model", "lead"),
        lambda publication: publication.in_batches("forecasts"),
        csv_up_to=1000,
    ),
    Feed(
        Table(
            "track_record",
            "Earlier published forecasts at lead 1, beside what happened",
            _columns(SCORES, f"station variable origin period model kind actual {_VALUES} climatology", rest=False),
        ),
        (*SERIES_KEY, "period", "kind"),
        lambda publication: publication.track_record,
        csv_up_to=100,
    ),
    Feed(
        Table("accuracy_recent", "Accuracy over the last 12 and the last 36 months", ACCURACY_RECENT.columns),
        (*SERIES_KEY, "model", "kind", "lead", "window"),
        lambda publication: publication.in_batches("accuracy_recent"),
        csv_up_to=100,
    ),
    Feed(
        SEASONAL_SKILL,
        (*SERIES_KEY, "kind", "lead", "month"),
        lambda publication: publication.seasonal_skill,
        csv_up_to=100,
    ),
    Feed(
        RELIABILITY,
        ("variable", "kind", "lead", "tercile", "bin"),
        lambda publication: publication.reliability,
        csv_up_to=1000,
    ),
    Feed(
        CLASS_TABLE,
        ("model", "kind", "lead", "forecast_class", "observed_class"),
        lambda publication: publication.class_table,
        csv_up_to=1000,
    ),
)
