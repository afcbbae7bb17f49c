"""The outlooks' skill by time of year, with each station's short record shrunk toward that of its region.

Series are pooled through the forecast's share of the squared errors, e² / (e² + climatology's e²). Unlike their ratio
it has bounds and treats both alike, so neither a wet station nor one lucky season outweighs the rest.
"""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.columns.base import SERIES_KEY
from musim.columns.outlook_scores import SEASON_TOTALS, SEASONAL_SKILL
from musim.geography import distances_km
from musim.periods import month_numbers
from musim.verification.accuracy import squared_errors
from musim.verification.sums import summed

SEASON_KEY = [*SERIES_KEY, "kind", "lead", "month"]
LAST_LEAD = 3  # A bulletin's headline is one of the first three outlooks.
# A series' weight in another's region falls by e over this distance, as when the response to El Niño is pooled.
REGION_KM = 600.0
# How many of a series' own outlooks weigh as much as its region: ten years of three each. A judgement.
REGION_WORTH = 30.0
# Three outlooks a month apart share most of their months. With normal errors their squares are worth 1.8 of 3.
INDEPENDENT_SHARE = 0.6
# The correlation of two stations' gains over the normal in one season, which limits what many add. A judgement.
STATION_CORRELATION = 0.15
ROWS_AT_ONCE = 500  # Of the matrix of distances, to bound its memory.


def season_totals(scores: pd.DataFrame) -> pd.DataFrame:
    """`SEASON_TOTALS` of the first published outlooks among `OUTLOOK_SCORES`."""
    rows = scores[scores["published"] & (scores["lead"] <= LAST_LEAD)].dropna(subset=["actual", "mean", "climatology"])
    terms = rows.assign(month=(month_numbers(rows["period"]) - 2) % 12 + 1, n=1, **squared_errors(rows))
    return summed(terms, SEASON_TOTALS, SEASON_KEY)


def seasonal_skill(
    totals: pd.DataFrame, stations: pd.DataFrame, series: pd.DataFrame, in_doubt: Collection[tuple[str, str]] = ()
) -> pd.DataFrame:
    """`SEASONAL_SKILL` of each of `series`, scored or not, and of the whole network, in the months that have scores.

    The scores of series `in_doubt` are left out: a forecast that follows a leaking gauge beats the normal easily.
    """
    totals = totals[~pd.MultiIndex.from_frame(totals[SERIES_KEY]).isin(list(in_doubt))]
    places = stations.set_index("station")[["latitude", "longitude"]]
    parts = []
    for variable, own in totals.groupby("variable"):
        wanted = series.loc[series["variable"] == variable, "station"]
        names = pd.Index(sorted({*own["station"], *wanted}))
        cells = pd.MultiIndex.from_product(
            [sorted(set(own["kind"])), sorted(set(own["lead"])), range(1, 13)], names=SEASON_KEY[2:]
        )
        record = _record(own, names, cells)
        region = _pooled(record, _weights(places.reindex(names).to_numpy(float)))
        network = _pooled(record, iter([np.ones((1, len(names)))]))
        of_series = _rows(names, cells, _shrunk(record, region))
        parts += [of_series[of_series["station"].isin(wanted)].assign(variable=variable)]
        parts += [_rows(pd.Index([""]), cells, _whole(record, network)).assign(variable=variable)]
    return SEASONAL_SKILL.conform(pd.concat(parts)) if parts else SEASONAL_SKILL.empty()


Arrays = dict[str, Floats]


def _record(totals: pd.DataFrame, names: pd.Index, cells: pd.MultiIndex) -> Arrays:
    """Stations by cells, each month with the one on either side. `share` and `inside80` are sums over `n` outlooks."""
    at = names.get_indexer(pd.Index(totals["station"])), cells.get_indexer(totals.set_index(SEASON_KEY[2:]).index)

    def window(column: str) -> Floats:
        values = np.zeros((len(names), len(cells)))
        values[at] = totals[column].to_numpy()
        years = values.reshape(len(names), -1, 12)
        return np.array([np.roll(years, shift, axis=2).reshape(values.shape) for shift in (-1, 0, 1)])

    own, reference = window("paired_squared").sum(axis=0), window("climatology_squared").sum(axis=0)
    n = window("n").sum(axis=0)
    share = np.where(own + reference > 0, _over(own, own + reference), 0.5)  # Two perfect forecasts are as good.
    return {"n": n, "share": n * share, "inside80": window("inside80").sum(axis=0), "years": window("n").max(axis=0)}


def _weights(places: Floats) -> Iterator[Floats]:
    """Rows of each station's weights for the others. A station with no position counts as `REGION_KM` away."""
    for first in range(0, len(places), ROWS_AT_ONCE):
        rows = np.arange(first, min(first + ROWS_AT_ONCE, len(places)))
        weights = np.exp(-np.nan_to_num(distances_km(places[rows], places) / REGION_KM, nan=1.0))
        weights[rows - first, rows] = 0.0
        yield weights


def _pooled(record: Arrays, weights: Iterator[Floats]) -> Arrays:
    """Weighted means of the series' records, with their number and the independent outlooks that they are worth."""
    n, blocks = record["n"], []
    for weight in weights:
        total = weight @ n
        # The variance of a weighted mean whose terms all have one correlation with each other.
        variance = (1 - STATION_CORRELATION) * (weight**2 @ n) + STATION_CORRELATION * (weight @ np.sqrt(n)) ** 2
        means = {name: _over(weight @ record[name], total) for name in ("share", "inside80")}
        evidence = INDEPENDENT_SHARE * _over(total**2, variance)
        blocks.append({"n": total, "series": (weight > 0) @ (n > 0).astype(float), "evidence": evidence, **means})
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def _shrunk(record: Arrays, region: Arrays) -> Arrays:
    """Each series' columns. A region with few outlooks of its own is worth less than `REGION_WORTH`."""
    n = record["n"]
    worth = REGION_WORTH * region["n"] / (REGION_WORTH + region["n"])
    share, cover80 = (
        _over(record[name] + worth * np.nan_to_num(region[name]), n + worth) for name in ("share", "inside80")
    )
    own_variance, region_variance = n / INDEPENDENT_SHARE, np.nan_to_num(_over(worth**2, region["evidence"]))
    shared = 2 * STATION_CORRELATION * np.sqrt(own_variance * region_variance)
    return {
        "n": n,
        "years": record["years"],
        "own_skill": _skill(_over(record["share"], n)),
        "region_series": region["series"],
        "region_skill": _skill(region["share"]),
        "skill": _skill(share),
        "evidence": _over((n + worth) ** 2, own_variance + region_variance + shared),
        "cover80": cover80,
    }


def _whole(record: Arrays, network: Arrays) -> Arrays:
    """The whole network's columns."""
    skill = _skill(network["share"])
    return {
        "n": network["n"],
        "years": record["years"].max(axis=0),
        "region_series": network["series"],
        **dict.fromkeys(("own_skill", "region_skill", "skill"), skill),
        "evidence": network["evidence"],
        "cover80": network["inside80"],
    }


def _rows(names: pd.Index, cells: pd.MultiIndex, columns: Arrays) -> pd.DataFrame:
    keys = pd.DataFrame({"station": names}).merge(cells.to_frame(index=False), how="cross")
    return keys.assign(**{name: values.ravel() for name, values in columns.items()}).dropna(subset="evidence")


def _skill(share: Floats) -> Floats:
    return 1 - np.sqrt(_over(share, 1 - share))


def _over(numerator: Floats, denominator: Floats) -> Floats:
    return numerator / np.where(denominator > 0, denominator, np.nan)
