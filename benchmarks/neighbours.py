"""What neighbours add to forecasts of monthly rain, for long records and for one of only five years.

    python benchmarks/neighbours.py FILE... [--index FILE]... [--stations FILE] [--years 10] [--step 5] [--auto]
    python benchmarks/neighbours.py --scale 10000 [--index FILE]...

Every station is forecast from origins `step` months apart, alone and with its neighbours. For the five-year rows a
sixth of the stations at a time are cut to their last 60 months while the others keep theirs. RMSE is relative to that
of the calendar-month mean of the same record, with each station's errors in units of its own standard deviation. Only
the anomaly regression borrows, so that is what is scored unless --auto asks for the whole combination, which takes ten
times as long.
"""

import argparse
import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import musim
from musim.arrays import Floats
from musim.forecasting import Job
from musim.forecasting.arguments import given_indices, given_stations
from musim.models.auto import anomaly
from musim.models.auto.indices import Indices
from musim.models.auto.neighbours import Positions, positions_of
from musim.models.auto.pooling import with_neighbours
from musim.seasons import means_by_season
from musim.series import Series
from musim.splitting import split_series
from musim.variables import Variables

HORIZON, SHORT_MONTHS, FEWEST_PER_MONTH, GROUPS = 12, 60, 3, 6
SPANS = {"lead 1": (0, 1), "1-3": (0, 3), "4-6": (3, 6), "7-12": (6, 12), "total 1-3": (12, 13)}


def can_be_scored(series: Series) -> bool:
    seen = np.isfinite(series.values)
    return bool(seen[-3:].any() and min(seen[month::12].sum() for month in range(12)) >= FEWEST_PER_MONTH)


def shortened(series: Series) -> Series:
    values = series.values[-SHORT_MONTHS:]
    first = int(np.isfinite(values).argmax())
    return replace(series, start=series.origin + 1 - len(values) + first, values=values[first:])


def variants(network: Sequence[Series], indices: Indices, positions: Positions) -> Iterator[tuple[str, str, Series]]:
    """Each record's length, the way in which it uses its neighbours, and the series as it is then fitted."""
    ways: dict[str, Positions] = (
        {"by position": positions, "by correlation": {}} if positions else {"by correlation": {}}
    )
    yield from (("whole", "alone", series) for series in network)
    for way, known in ways.items():
        yield from (("whole", way, series) for series in with_neighbours(network, indices, known))
    for group in range(GROUPS):
        short = [shortened(series) for series in network[group::GROUPS] if len(series.values) > SHORT_MONTHS]
        others = [series for number, series in enumerate(network) if number % GROUPS != group]
        yield from (("five years", "alone", series) for series in short)
        for way, known in ways.items():
            pooled = with_neighbours([*short, *others], indices, known)
            yield from (("five years", way, series) for series in pooled[: len(short)])


def forecast(series: Series, indices: Indices, auto: bool) -> Floats:
    if auto:
        return Job(series).fit(indices, HORIZON, also=()).predictions["auto"].mean
    count = len(series.values)
    return np.maximum(anomaly.method(series, indices)[0](series, count, np.array([count - 1]), HORIZON).means[0], 0.0)


def squared_errors(means: Floats, actuals: Floats) -> Floats:
    """For each row of means: by lead, and last for the total of leads 1 to 3."""
    errors = means - actuals
    return np.column_stack([errors, errors[:, :3].sum(axis=1)]) ** 2


def scores(cases: pd.DataFrame) -> "pd.Series[float]":
    """Relative RMSE for each span, from rows of `own` and `plain` squared errors."""
    own, plain = (np.nansum(np.stack(list(cases[kind])), axis=0) for kind in ("own", "plain"))
    spans = {name: np.sqrt(own[first:last].sum() / plain[first:last].sum()) for name, (first, last) in SPANS.items()}
    return pd.Series({"forecasts": len(cases), **spans})


def time_pooling(count: int, indices: Indices) -> None:
    random, start = np.random.default_rng(0), pd.Period("1991-01", "M")
    shared = (200 + 120 * np.cos(np.arange(372) * np.pi / 6)) * random.gamma(10, 0.1, 372)
    network = [
        Series(str(n), Variables()["rainfall"], start, shared * random.gamma(8, 1 / 8, 372)) for n in range(count)
    ]
    placed = {series.station: (random.uniform(-10, 5), random.uniform(95, 140)) for series in network}
    for way, positions in (("by position", placed), ("by correlation", {})):
        began = time.process_time()
        with_neighbours(network, indices, positions)
        print(f"{count:,} stations of 31 years, {way}: {time.process_time() - began:.1f} s of CPU")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--index", action="append", type=Path, default=[])
    parser.add_argument("--stations", type=Path)
    parser.add_argument("--years", type=int, default=10, help="how far back the origins go")
    parser.add_argument("--step", type=int, default=5, help="months between origins")
    parser.add_argument("--auto", action="store_true")
    parser.add_argument("--scale", type=int, help="time the pooling of so many simulated stations instead")
    options = parser.parse_args()
    if options.scale:
        time_pooling(options.scale, given_indices(options.index))
        return
    warnings.simplefilter("ignore", musim.MusimWarning)
    table = musim.read(options.files, variable="rainfall", only_variables=["rainfall"])
    indices, positions = given_indices(options.index), positions_of(given_stations(options.stations))
    whole = {series.station: pd.Series(series.values, series.periods()) for series in split_series(table)}
    rows = []
    for back in range(3, 12 * options.years, options.step):
        origin = pd.Period(table["period"].max(), "M") - back
        season = "June to October" if 6 <= (origin + 1).month <= 10 else "November to May"
        for record, way, series in variants(split_series(table, origin=str(origin)), indices, positions):
            if can_be_scored(series):
                count, actuals = len(series.values), whole[series.station].reindex(series.ahead(HORIZON)).to_numpy()
                plain = np.roll(means_by_season(series.values, np.arange(count) % 12, 12), -count)
                errors = squared_errors(np.array([forecast(series, indices, options.auto), plain]), actuals)
                rows.append((record, season, way, *(errors / whole[series.station].var())))
    cases = pd.DataFrame(rows, columns=["record", "starting", "neighbours", "own", "plain"])
    cases = pd.concat([cases.assign(starting="all year"), cases])
    print(cases.groupby(["starting", "record", "neighbours"]).apply(scores).round(3).to_string())


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
