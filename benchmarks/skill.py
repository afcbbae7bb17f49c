"""Skill on unseen months, for any monthly records that `musim read` takes.

    python benchmarks/skill.py [FILE...] [--index FILE]... [--stations FILE] [--origins 24] [--earlier 0] [--peers]

With no file it uses the Pacific sea temperatures that come with statsmodels. Each series is forecast 12 months ahead
from several origins, on at most 30 years. RMSE is relative to climatology's, with every series counting the same.
"""

import argparse
import warnings
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd
from peer import HOME, HORIZON, peer_forecasts
from threadpoolctl import threadpool_limits

import musim
from musim.columns.forecasts import published_outlooks
from musim.forecasting import Job, refit
from musim.models.auto import Indices
from musim.models.auto.neighbours import positions_of
from musim.models.auto.pooling import with_neighbours
from musim.readers.indices import read_index
from musim.series import Series
from musim.splitting import split_series

LONGEST, FEWEST_PER_MONTH = 360, 3
KEY = ["station", "variable", "period"]


def sea_temperatures() -> pd.DataFrame:
    from statsmodels.datasets import elnino

    years = elnino.load_pandas().data.set_index("YEAR")
    periods = pd.period_range(f"{years.index[0]:.0f}-01", periods=years.size, freq="M").astype(str)
    return pd.DataFrame({"station": "Pacific", "variable": "sst", "period": periods, "value": years.to_numpy().ravel()})


def histories(table: pd.DataFrame, origins: int, step: int, earlier: int) -> list[Series]:
    """Series that reported in the origin's quarter and have three of each calendar month."""
    ends = sorted(table.dropna(subset="value").groupby(["station", "variable"])["period"].max())
    found = []
    for back in range(origins):
        origin = pd.Period(ends[len(ends) // 2], "M") - 3 - earlier - step * back
        for series in split_series(table, origin=str(origin)):
            seen = np.isfinite(series.values[-LONGEST:])
            if seen[-3:].any() and min(seen[month::12].sum() for month in range(12)) >= FEWEST_PER_MONTH:
                found.append(replace(series, start=origin + 1 - len(seen), values=series.values[-LONGEST:]))
    return found


def peer_rows(every: list[Series], home: Path) -> pd.DataFrame:
    parts = []
    for series, models in zip(every, peer_forecasts([series.values for series in every], home), strict=True):
        key = {"station": series.station, "variable": series.variable.name, "origin": str(series.origin)}
        for model, columns in models.items():
            bounded = pd.DataFrame(columns).drop(columns="cpu").clip(*series.variable.bounds)
            parts.append(bounded.assign(**key, model=model, period=series.ahead(HORIZON).astype(str)))
    return pd.concat(parts)


def scores(rows: pd.DataFrame) -> dict[str, float]:
    """Skill, coverage, and how far the mean chance of an outer tercile is from how often it came."""
    squares = rows[["mean", "climatology"]].sub(rows["value"], axis=0) ** 2
    each = squares.groupby(rows["station"]).sum()
    cover = {f"cover{n}": rows["value"].between(rows[f"lo{n}"], rows[f"hi{n}"]).mean() for n in (80, 95)}
    known = rows[rows["tercile_low"].abs() > 0]
    below, above = known["value"] < known["tercile_low"], known["value"] > known["tercile_high"]
    gap = max(abs((below - known["p_below"]).mean()), abs((above - known["p_above"]).mean()))
    rmse = np.sqrt((each["mean"] / each["climatology"]).mean())
    return {"n": len(rows), "rmse": rmse, **cover, "tercile_gap": gap}


def by_season(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each station's four lowest, middle and highest calendar months."""
    rank = rows.groupby(["station", "origin"])["climatology"].rank(method="first") - 1
    return {f"{name} season": rows[rank // 4 == third] for third, name in enumerate(("low", "middle", "high"))}


def first_outlooks(outlooks: pd.DataFrame, months: pd.DataFrame, adds_up: bool) -> pd.DataFrame:
    """Each origin's first outlook, beside what happened and what climatology said."""
    first = months[months["lead"] <= 3].groupby(["station", "origin"])[["value", "climatology"]].sum(min_count=3)
    rows = published_outlooks(outlooks).query("lead == 1")
    return rows.join(first / (1 if adds_up else 3), on=["station", "origin"])


def parts_to_score(rows: pd.DataFrame, outlooks: pd.DataFrame, adds_up: bool) -> dict[str, pd.DataFrame]:
    """`auto` by lead, by season and as an outlook, and then every other model over all leads."""
    auto = rows[rows["model"] == "auto"]
    totals = first_outlooks(outlooks, auto, adds_up)
    dry_half = totals["first_period"].str[5:].between("06", "10")
    return {
        **{f"leads {a}-{b}": auto[auto["lead"].between(a, b)] for a, b in ((1, 3), (4, 12), (1, 12))},
        **by_season(auto),
        "outlook": totals,
        "outlook from Jun-Oct": totals[dry_half],
        "outlook from Nov-May": totals[~dry_half],
        **{str(model): part for model, part in rows[rows["model"] != "auto"].groupby("model")},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--index", action="append", type=Path, default=[])
    parser.add_argument("--origins", type=int, default=24)
    parser.add_argument("--step", type=int, default=5, help="months between origins")
    parser.add_argument("--earlier", type=int, default=0, help="months by which to move every origin back")
    parser.add_argument("--stations", type=Path, help="a table with station, latitude and longitude")
    parser.add_argument("--peers", nargs="?", type=Path, const=HOME, help="add statsforecast: seconds per forecast")
    options = parser.parse_args()
    indices = pd.concat(read_index(path.read_bytes(), path.name) for path in options.index) if options.index else None
    known = Indices.of(indices)
    positions = positions_of(pd.read_csv(options.stations, dtype={"station": str})) if options.stations else {}
    warnings.simplefilter("ignore", musim.MusimWarning)
    observed = musim.read(options.files) if options.files else sea_temperatures()
    for variable, table in observed.groupby("variable"):
        every = histories(table, options.origins, options.step, options.earlier)
        origins = groupby(every, key=lambda series: series.origin)
        pooled = [series for _, same in origins for series in with_neighbours(list(same), known, positions)]
        result = refit([Job(series) for series in pooled], indices, HORIZON)
        rows = result.forecasts
        if options.peers:
            shared = rows.loc[rows["published"], [*KEY, "origin", "lead", "climatology"]]
            rows = pd.concat([rows, peer_rows(every, options.peers).merge(shared)])
        rows = rows.merge(table[[*KEY, "value"]], how="left")
        parts = parts_to_score(rows, result.outlooks, every[0].variable.aggregation == "sum")
        figures = pd.DataFrame({name: scores(part.dropna(subset="value")) for name, part in parts.items()}).T
        print(f"\n{variable}, {rows['station'].nunique()} series\n{figures.round(3).to_string()}", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
