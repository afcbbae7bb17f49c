"""Which series need a forecast at an origin: those whose inputs differ from the last one's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from musim import __version__
from musim.columns.base import SERIES_KEY
from musim.disk import checksum
from musim.forecasting import Job
from musim.guidance import guidance_by_series
from musim.models.auto.indices import Indices
from musim.models.auto.neighbours import positions_of
from musim.models.auto.pooling import with_neighbours
from tasks.refit.known import Known


@dataclass(frozen=True)
class Planned:
    """A forecast to be made: its kind, issued or hindcast, and a checksum of all that it is made from."""

    job: Job
    kind: str
    checksum: str


def plan_run(known: Known, newest: pd.DataFrame) -> list[Planned]:
    """The forecasts whose inputs differ from those of `newest`, which is each series' last revision.

    A forecast is issued unless its series already has a later month.
    """
    made, later = newest.set_index(SERIES_KEY)[["checksum", "kind"]].to_dict("index"), known.with_later_months()
    plans = []
    for hindcast in _hindcasts(known):
        key = hindcast.job.series.key
        plan, last = hindcast if key in later else replace(hindcast, kind="issued"), made.get(key)
        if not last or last["checksum"] != plan.checksum or (last["kind"], plan.kind) == ("hindcast", "issued"):
            plans.append(plan)
    return plans


def plan_backfill(known: Known, newest: pd.DataFrame) -> list[Planned]:
    """Hindcasts for the series with no forecast at that origin, or only a hindcast from other inputs."""
    issued = set(newest.loc[newest["kind"] == "issued", SERIES_KEY].itertuples(index=False, name=None))
    made = newest.set_index(SERIES_KEY)["checksum"].to_dict()
    plans = ((plan.job.series.key, plan) for plan in _hindcasts(known))
    return [plan for key, plan in plans if key not in issued and made.get(key) != plan.checksum]


def _hindcasts(known: Known) -> Iterator[Planned]:
    """A plan for every series that has not ended. Those that have still serve as neighbours."""
    settings, indices, positions = known.settings, Indices.of(known.indices), positions_of(known.stations)
    shared = f"{__version__} {settings.horizon} {known.indices.to_csv(index=False, lineterminator=' ')}"
    shared = checksum(shared.encode())
    network = with_neighbours(known.series(), indices, positions)
    guidance = guidance_by_series(network, known.guidance, indices, positions)
    for series in network:
        if series.key not in known.ended:
            job = Job(series, settings.model_for(*series.key), guidance.get(series.key))
            yield Planned(job, "hindcast", _checksum(job, shared))


def _checksum(job: Job, shared: str) -> str:
    series, variable = job.series, job.series.variable
    text = f"{shared} {job.model} {variable.aggregation} {variable.bounds} {series.start} {series.step} {series.notes}"
    arrays = [series.values]
    if series.borrowed:
        arrays += [*series.borrowed.responses.values(), series.borrowed.anomalies, series.borrowed.cycle]
    if job.guidance:
        blend = job.guidance.blend
        text += f" {job.guidance.notes} {blend.notes}"
        arrays += [*job.guidance.given.values(), *blend.by_source.values(), blend.pull, blend.overlap, blend.remaining]
    return checksum(b"".join([text.encode(), *(array.tobytes() for array in arrays)]))
