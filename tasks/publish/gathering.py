"""Gathering an origin's publication from the store."""

from collections.abc import Iterator
from datetime import datetime
from functools import partial
from zoneinfo import ZoneInfo

import pandas as pd

from musim.alerts.serious import series_in_doubt
from musim.batches import station_batches
from musim.climate.analysis import ANALYSED_MONTHS
from musim.climate.dry_spells import dry_spells
from musim.climate.spi import RAINFALL
from musim.columns.base import SERIES_KEY
from musim.columns.forecasts import published_outlooks
from musim.columns.scores import ACCURACY, ACCURACY_RECENT
from musim.periods import add_months, months_between
from musim.reports.publication import Publication
from musim.verification.seasonal_skill import seasonal_skill
from storage import queries, tables
from storage.accuracy import Accuracy, read_accuracy, read_outlook_accuracy
from storage.store import Store
from tasks.context.project import Project
from tasks.fetch.sources import credit
from tasks.publish.office_files import read_office_files

# Months of daily rain that are read before the first analysed one, for a dry spell that began earlier. A spell that
# is longer still is marked as a lower bound.
DRY_SPELL_MONTHS = 9


def gather(project: Project, store: Store, checked: pd.DataFrame, origin: str) -> Publication:
    """The publication of an origin, as the store's last run left it."""
    settings = project.settings
    last = store.read(tables.RUNS).iloc[-1]
    created = datetime.fromisoformat(last["created"])
    revisions = queries.standing_revisions(store, origin, checked)
    stations = queries.stations(store, set(checked["station"].unique()))
    published = queries.of_revisions(store, tables.FORECASTS, revisions, "published")
    accuracy, outlooks = read_accuracy(store, origin), read_outlook_accuracy(store)
    inputs, indices = store.read(tables.INPUTS).sort_values("arrival"), store.read(tables.INDICES).drop(columns="run")
    alerts = store.read(tables.ALERTS).drop(columns="run")
    daily_months = months_between(add_months(origin, 1 - ANALYSED_MONTHS - DRY_SPELL_MONTHS), origin)
    office_files, _ = read_office_files(project)  # The stage reports their faults, also when nothing is gathered.
    return Publication(
        origin=origin,
        run=int(last["run"]),
        created=created,
        today=settings.as_of or created.astimezone(ZoneInfo(settings.timezone)).date(),
        version=last["version"],
        title=settings.title,
        language=settings.language,
        # One agency need not learn where another's copy goes.
        settings={key: value for key, value in settings.recorded().items() if key != "destinations"},
        credits=tuple(dict.fromkeys(filter(None, (*settings.credits, *map(credit, settings.sources))))),
        variables=settings.known_variables,
        stations=stations,
        inputs=inputs.loc[~inputs["withdrawn"], ["arrival", "file", "checksum"]],
        arrivals=queries.arrivals(store, checked),
        observations=checked,
        dry_spells=dry_spells(queries.daily(store, RAINFALL, daily_months, settings.months)),
        indices=indices[indices["period"] <= origin].sort_values(["index", "period"], ignore_index=True),
        forecasts=published,
        outlooks=published_outlooks(queries.of_revisions(store, tables.OUTLOOKS, revisions)),
        fits=queries.of_revisions(store, tables.FITS, revisions),
        accuracy=_shown_accuracy(accuracy, published),
        accuracy_recent=ACCURACY_RECENT.empty(),
        accuracy_network=accuracy.network,
        accuracy_classes=accuracy.classes,
        class_table=accuracy.class_table,
        accuracy_outlooks=outlooks.whole,
        seasonal_skill=seasonal_skill(outlooks.season_totals, stations, revisions[SERIES_KEY], series_in_doubt(alerts)),
        reliability=outlooks.reliability,
        track_record=queries.track_record(store),
        alerts=alerts,
        drift=store.read(tables.DRIFT).drop(columns="run"),
        bulletin=settings.bulletin,
        boundaries=office_files.get("boundaries"),
        template=office_files.get("template"),
        long_tables={
            "forecasts": partial(_forecasts, store, revisions),
            "accuracy": accuracy.by_series.batches,
            "accuracy_recent": accuracy.recent.batches,
        },
    )


def _forecasts(store: Store, revisions: pd.DataFrame) -> Iterator[pd.DataFrame]:
    for stations in station_batches(revisions["station"]):
        yield queries.of_revisions(store, tables.FORECASTS, revisions, station=stations)


def _shown_accuracy(accuracy: Accuracy, published: pd.DataFrame) -> pd.DataFrame:
    """The rows that the bulletin shows: each series' published model, and every model at its first lead."""
    key = [*SERIES_KEY, "model"]
    in_use = pd.MultiIndex.from_frame(published[key].drop_duplicates())
    first_leads = accuracy.network.groupby("model")["lead"].min()
    shown = (
        rows[pd.MultiIndex.from_frame(rows[key]).isin(in_use) | (rows["lead"] == rows["model"].map(first_leads))]
        for rows in accuracy.by_series.batches()
    )
    return pd.concat([ACCURACY.empty(), *shown], ignore_index=True)
