"""Skill on unseen months, for any monthly records that `musim read` takes.

    python benchmarks/skill.py [FILE...] [--index FILE]... [--origins 6] [--step 13] [--peers]

With no file it uses the Pacific sea temperatures that come with statsmodels. Each series is forecast 12 months ahead
from several origins, on at most 30 years. RMSE is relative to climatology's, with every series counting the same.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from peer import HOME, HORIZON, peer_forecasts
from threadpoolctl import threadpool_limits

import musim
from musim.forecasting import Job, refit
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


def histories(table: pd.DataFrame, origins: int, step: int) -> list[Series]:
    """Series that reported in the origin's quarter and have three of each calendar month."""
    ends = sorted(table.dropna(subset="value").groupby(["station", "variable"])["period"].max())
    found = []
    for back in range(origins):
        origin = pd.Period(ends[len(ends) // 2], "M") - HORIZON - step * back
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
    def relative_rmse(part: pd.DataFrame) -> float:
        squares = part[["mean", "climatology"]].sub(part["value"], axis=0) ** 2
        each = squares.groupby(part["station"]).sum()
        return float(np.sqrt((each["mean"] / each["climatology"]).mean()))

    cover = {f"cover{n}": rows["value"].between(rows[f"lo{n}"], rows[f"hi{n}"]).mean() for n in (80, 95)}
    spans = {f"rmse_{a}_{b}": relative_rmse(rows[rows["lead"].between(a, b)]) for a, b in ((1, 3), (4, 12), (1, 12))}
    return {"n": len(rows), **spans, **cover}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--index", action="append", type=Path, default=[])
    parser.add_argument("--origins", type=int, default=6)
    parser.add_argument("--step", type=int, default=13, help="months between origins")
    parser.add_argument("--peers", nargs="?", type=Path, const=HOME, help="add statsforecast: seconds per forecast")
    options = parser.parse_args()
    indices = pd.concat(read_index(path.read_bytes(), path.name) for path in options.index) if options.index else None
    warnings.filterwarnings("ignore", ".*no usable value", musim.MusimWarning)
    observed = musim.read(options.files) if options.files else sea_temperatures()
    for variable, table in observed.groupby("variable"):
        every = histories(table, options.origins, options.step)
        rows = refit([Job(series) for series in every], indices, HORIZON).forecasts
        if options.peers:
            shared = rows.loc[rows["published"], [*KEY, "origin", "lead", "climatology"]]
            rows = pd.concat([rows, peer_rows(every, options.peers).merge(shared)])
        rows = rows.merge(table[[*KEY, "value"]].dropna())
        result = pd.DataFrame.from_dict({model: scores(part) for model, part in rows.groupby("model")}, orient="index")
        print(f"\n{variable}, {rows['station'].nunique()} series\n{result.round(3).to_string()}", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
