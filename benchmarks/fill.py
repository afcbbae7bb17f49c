"""How well `musim.fill` recovers real values that were hidden from it.

    python benchmarks/fill.py FILE...

Each FILE is a CSV of station,variable,month,value. `gaps` hides runs of three months, about a fifth of the last 20
years. `sparse` keeps the first 30 months of the first ten years and an eighth of the rest. `rmse` is relative to
filling with the calendar-month mean, each series weighing the same; `cover` is the share inside the limits.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import musim
from musim.series import Series
from musim.splitting import split_series


def hide(series: Series, pattern: str, random: np.random.Generator) -> pd.DataFrame:
    rows = pd.DataFrame({"period": series.periods().astype(str), "actual": series.values})
    if pattern == "gaps":
        rows = rows.tail(240)
        hidden = np.convolve(random.random(len(rows)) < 0.07, np.ones(3), "same") > 0
    else:
        rows = rows.head(120)
        hidden = (np.arange(len(rows)) >= 30) & (random.random(len(rows)) > 1 / 8)
    return rows.assign(station=series.station, variable=series.variable.name, value=rows["actual"].mask(hidden))


def score(rows: pd.DataFrame) -> dict[str, float]:
    normal = rows.groupby(rows["period"].str[5:])["value"].transform("mean").fillna(rows["value"].mean())
    both = musim.fill(rows).query("flag == 'filled'").merge(rows[["period", "actual"]].assign(normal=normal)).dropna()
    actual = both["actual"]
    return {
        "rmse": ((both["value"] - actual) ** 2).mean() / ((both["normal"] - actual) ** 2).mean(),
        **{f"cover{n}": actual.between(both[f"lo{n}"], both[f"hi{n}"]).mean() for n in (80, 95)},
    }


def main(paths: list[Path]) -> None:
    results = {}
    for path in paths:
        found, random = split_series(pd.read_csv(path, dtype={"station": str})), np.random.default_rng(0)
        for pattern in ("gaps", "sparse"):
            cases = [hide(series, pattern, random) for series in found]
            each = pd.DataFrame(score(rows) for rows in cases if rows["value"].count() >= 24)
            results[path.stem, pattern] = {"series": len(each), **each.mean(), "rmse": np.sqrt(each["rmse"].mean())}
    print(pd.DataFrame.from_dict(results, orient="index").round(2).to_string())


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]] or sys.exit(__doc__))
