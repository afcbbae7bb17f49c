"""What guidance adds to `auto`: simulated guidance of known skill for lead 1, or real guidance for the outlook.

    python benchmarks/guidance.py FILE... [--index FILE]... [--stations FILE] [--years 10] [--step 5]
    python benchmarks/guidance.py FILE... --guidance FILE [--index FILE]... [--stations FILE] [--years 10]

Both call `musim.forecast` on real monthly rain, with and without the guidance. The simulated guidance is 40% too wet,
and has a correlation of 0, 0.3 or 0.6 with the true anomaly. Its noise is shared between nearby stations, as a model's
is. RMSE is relative to that without guidance, with each station's errors in units of its own standard deviation;
`rmse_by_station` averages the ratios of stations with eight cases or more.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import musim
from musim.forecasting.arguments import given_guidance, given_stations
from musim.geography import distances_km
from musim.splitting import split_series

CORRELATIONS, TOO_WET, NOISE_REACH_KM = (0.0, 0.3, 0.6), 1.4, 300
FEWEST_VALUES, FEWEST_CASES = 60, 8


def simulated(rain: pd.DataFrame, stations: pd.DataFrame, r: float) -> pd.DataFrame:
    """Guidance for lead 1, from rain with a row per month and a column per station."""
    by_month = rain.groupby(pd.PeriodIndex(rain.index).month)
    mean, sd = by_month.transform("mean"), by_month.transform("std")
    places = stations.set_index("station").reindex(rain.columns)[["latitude", "longitude"]].to_numpy(float)
    alike = np.nan_to_num(np.exp(-distances_km(places, places) / NOISE_REACH_KM))
    np.fill_diagonal(alike, 1 + 1e-9)
    noise, unobserved = np.random.default_rng(round(10 * r)).normal(size=(2, *rain.shape)) @ np.linalg.cholesky(alike).T
    anomaly = ((rain - mean) / sd).where(rain.notna(), unobserved)
    values = (TOO_WET * (mean + sd * (r * anomaly + np.sqrt(1 - r**2) * noise))).clip(lower=0)
    rows = values.reset_index(names="period").melt("period", var_name="station").dropna()
    origins = (pd.PeriodIndex(rows["period"]) - 1).astype(str)
    return rows.assign(variable="rainfall", origin=origins, period=rows["period"].astype(str))


def scores(rows: pd.DataFrame) -> "pd.Series[float]":
    squares = rows[["mean", "mean_without"]].sub(rows["value"], axis=0).pow(2)
    scaled = squares.div(rows["variance"], axis=0).sum()
    each = squares.groupby(rows["station"]).sum()[rows["station"].value_counts().sort_index() >= FEWEST_CASES]
    return pd.Series(
        {
            "n": len(rows),
            "rmse": np.sqrt(scaled["mean"] / scaled["mean_without"]),
            "rmse_by_station": np.sqrt((each["mean"] / each["mean_without"]).mean()),
            **{f"cover{n}": rows["value"].between(rows[f"lo{n}"], rows[f"hi{n}"]).mean() for n in (80, 95)},
            "width80": (rows["hi80"] - rows["lo80"]).sum() / (rows["hi80_without"] - rows["lo80_without"]).sum(),
            "moved": (rows["mean"] != rows["mean_without"]).mean(),
            "weight": rows["weight"].mean(),
        }
    )


def forecasts(table: pd.DataFrame, origin: str, span: tuple[int, int], **given: object) -> pd.DataFrame:
    """The published forecast of the months from one lead to another, with the weight that guidance has in it."""
    first, last = span
    counts = table[table["period"] <= origin].groupby("station")["value"].count()
    show = "forecasts" if first == last else "outlooks"
    rows = musim.forecast(table, last, origin, show=show, **given)  # type: ignore[arg-type]
    rows = rows[(rows["lead"] == first) & (rows["station"].map(counts) >= FEWEST_VALUES)]
    if first < last:
        return rows.assign(weight=np.nan)
    shares = rows["weights"].str.extractall(r"guidance:\S+ ([0-9.]+)")[0].astype(float).groupby(level=0).sum()
    return rows.assign(weight=shares.reindex(rows.index, fill_value=0.0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--index", action="append", type=Path, default=[])
    parser.add_argument("--stations", type=Path)
    parser.add_argument("--guidance", type=Path, help="real guidance for three months, in place of the simulated")
    parser.add_argument("--years", type=int, default=10, help="how far back the origins go")
    parser.add_argument("--step", type=int, default=5, help="months between origins")
    options = parser.parse_args()
    warnings.simplefilter("ignore", musim.MusimWarning)
    table, stations = musim.read(options.files, only_variables=["rainfall"]), given_stations(options.stations)
    rain = table.pivot(index="period", columns="station", values="value")
    months = pd.period_range(rain.index[0], rain.index[-1], freq="M")
    rain = rain.reindex(months.astype(str)).set_axis(months)
    origins = months[-12 * options.years - 1 : -1].astype(str)
    sources: dict[str, pd.DataFrame | Path]
    if options.guidance:
        rows, _ = given_guidance({"real": options.guidance}, stations, split_series(table))
        lead = (pd.Period(rows["period"][0], "M") - pd.Period(rows["origin"][0], "M")).n
        sources, span, origins = (
            {"real": options.guidance},
            (lead, lead + 2),
            origins.intersection(rows["origin"].unique()),
        )
        scored = set(rows["station"])
    else:
        sources = {f"r = {r}": simulated(rain, stations, r) for r in CORRELATIONS}
        span, origins, scored = (1, 1), origins[:: -options.step], set(rain.columns)
    results = []
    for origin in origins:
        start, given = pd.Period(origin, "M"), {"indices": options.index, "stations": stations}
        actual = rain.reindex(pd.period_range(start + span[0], start + span[1])).sum(skipna=False).rename("value")
        plain = forecasts(table, origin, span, **given)
        season = "June to October" if 6 <= (start + span[0]).month <= 10 else "November to May"
        for name, source in sources.items():
            rows = forecasts(table, origin, span, guidance={"given": source}, **given)
            rows = rows.merge(plain, on="station", suffixes=("", "_without")).join(actual, on="station")
            results.append(rows[rows["station"].isin(scored)].assign(guidance=name, months=season))
    cases = pd.concat(results).dropna(subset="value").join(rain.var().rename("variance"), on="station")
    size = np.where(cases["normal"] < cases["normal"].median(), "the drier half", "the wetter half")
    parts = [cases.assign(months="all")] if options.guidance else [cases.assign(months="all"), cases]
    print(
        pd.concat([*parts, cases.assign(months=size)])
        .groupby(["guidance", "months"])
        .apply(scores)
        .round(3)
        .to_string()
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
