"""What the operator's page shows besides alerts: held values, missing months, arrivals, and what the bulletin lacks."""

from collections import Counter
from dataclasses import dataclass
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from musim.columns.arrivals import ARRIVALS
from musim.periods import add_months, month_numbers, months_between
from musim.quality.flags import HELD, SUSPECT_FLAGS, has_flag
from musim.quality.notes import how_to_release
from musim.reports.bulletin.edition import RAIN, Edition
from musim.reports.maps.atlas import placed

# The months in the chart of what is missing, and the rows that each list holds. Judgements.
MONTHS_CHARTED = 24
MOST_HELD, MOST_CHARTED, MOST_ARRIVALS = 100, 200, 100


@dataclass(frozen=True)
class Listing:
    """The first `rows` of a list of `count`."""

    rows: list[dict[Any, Any]]
    count: int


class Upkeep:
    """`held` and `arrivals` have the newest first, and `missing` the stations that lack the most."""

    def __init__(self, edition: Edition) -> None:
        publication, network = edition.publication, edition.network
        self.stations = len(network.open_stations)
        self.months = months_between(add_months(publication.origin, 1 - MONTHS_CHARTED), publication.origin)
        self.years = Counter(month[:4] for month in self.months)
        self.held = _held(edition)
        self.missing = _missing(edition, self.months)
        arrivals = ARRIVALS.conform(publication.arrivals).sort_values("number", ascending=False)
        zone = publication.settings.get("timezone", "UTC")
        days = pd.to_datetime(arrivals["time"], utc=True, format="ISO8601").dt.tz_convert(zone).dt.date
        self.arrivals = Listing(arrivals.assign(time=days).head(MOST_ARRIVALS).to_dict("records"), len(arrivals))
        self.made_on = publication.created.astimezone(ZoneInfo(zone)).date()
        self.hints = _hints(edition)


def _held(edition: Edition) -> Listing:
    """Every held value, also those after the origin, with its reasons and how to release it."""
    network, rows = edition.network, edition.publication.observations
    rows = rows[has_flag(rows["flag"], HELD)]
    rows = rows.assign(series=network.owners(rows)).join(network.series[["place", "digits"]], on="series")
    rows = rows.join(network.stations["name"], on="place").sort_values(["period", "series"], ascending=[False, True])
    listed = rows.head(MOST_HELD).to_dict("records")
    for row in listed:
        row["reasons"] = [word for word in row["flag"].split(";") if word in SUSPECT_FLAGS]
        row["release"] = how_to_release(row["station"], row["variable"], row["period"])
    return Listing(listed, len(rows))


def _missing(edition: Edition, months: list[str]) -> Listing:
    """Each open station's months: `whole`, `partial`, `absent`, `held`, or `before` its record began."""
    network, rows = edition.network, edition.publication.observations
    series = network.series[~network.series["ended"]]
    rows = rows[rows["period"].between(months[0], months[-1]) & rows["value"].notna()]
    at = network.owners(rows), month_numbers(rows["period"]) - network.origin - 1
    is_usable, is_held = np.zeros((2, len(network.series), len(months)), dtype=bool)
    is_usable[at], is_held[at] = rows["usable"], has_flag(rows["flag"], HELD)
    is_due = network.series["first"].to_numpy()[:, None] <= network.origin + np.arange(1 - len(months), 1)
    places = series["place"].to_numpy()
    usable, held, due = (pd.DataFrame(one[series.index]).groupby(places).sum() for one in (is_usable, is_held, is_due))
    rules = {"held": held > 0, "before": due == 0, "whole": usable >= due, "partial": usable > 0}
    states = np.select(list(rules.values()), list(rules), "absent")
    counts = {"absent": (states == "absent").sum(axis=1), "lacking": (due - usable).sum(axis=1)}
    stations = network.stations.loc[usable.index, ["station", "name"]].assign(states=states.tolist(), **counts)
    stations = stations.sort_values(list(counts), ascending=False, kind="stable")
    return Listing(stations.head(MOST_CHARTED).to_dict("records"), len(stations))


def _hints(edition: Edition) -> list[tuple[str, int]]:
    """The key and the count of each thing that the operator could do for a better bulletin."""
    network = edition.network
    has_verdict = edition.trust.verdict_on(edition.main_variable) != "unknown"
    is_mapped = edition.is_regional(RAIN)
    counts = {
        "hint_positions": (len(network.stations) - len(placed(network.stations))) * is_mapped,
        "hint_backfill": int(not has_verdict and edition.main_variable is not None),
        "hint_indices": int(edition.publication.indices.empty),
        "hint_boundaries": int(is_mapped and edition.settings.boundaries is None),
    }
    return [(key, count) for key, count in counts.items() if count]
