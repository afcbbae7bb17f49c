"""Whether three years of outlooks tell a station's skill better alone, or shrunk toward its region's.

    python benchmarks/seasonal_skill.py FILE --first 2012 --last 2020 [--stations FILE] [--index FILE]...

The next three months' rain is hindcast from every month of those years. Each block of three years then gives every
station a skill for each time of year, which is set against the skill of its outlooks in the other years.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import musim
from musim.columns.base import SERIES_KEY
from musim.periods import add_months, months_between
from musim.readers.register import read_register
from musim.variables import Variables
from musim.verification.outlooks import score_outlooks, three_month_actuals
from musim.verification.seasonal_skill import season_totals, seasonal_skill

BLOCK_YEARS = 3
FEWEST_OUTLOOKS = 6  # In the other years, for a station's skill there to be worth predicting.


def hindcast_scores(rain: pd.DataFrame, options: argparse.Namespace) -> pd.DataFrame:
    origins = [add_months(month, -1) for month in months_between(f"{options.first}-01", f"{options.last}-12")]
    given = {"indices": options.index or None, "stations": options.stations, "show": "outlooks"}
    outlooks = pd.concat(musim.forecast(rain, 3, origin, **given) for origin in origins)
    return score_outlooks(outlooks.assign(kind="hindcast"), three_month_actuals(rain, Variables()))


def compared(scores: pd.DataFrame, stations: pd.DataFrame, first: int) -> pd.DataFrame:
    """Each block's estimates beside the other years' own skill."""
    blocks = (scores["period"].map(lambda last: int(add_months(last, -2)[:4])) - first) // BLOCK_YEARS
    parts = []
    for block in blocks.unique():
        inside, outside = (
            seasonal_skill(season_totals(rows), stations, rows[SERIES_KEY]).query("station != '' and n > 0")
            for rows in (scores[blocks == block], scores[blocks != block])
        )
        outside = outside[outside["n"] >= FEWEST_OUTLOOKS].rename(columns={"own_skill": "later"})
        parts.append(inside.merge(outside[["station", "month", "later"]]))
    return pd.concat(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--first", type=int, required=True)
    parser.add_argument("--last", type=int, required=True)
    parser.add_argument("--stations", type=Path)
    parser.add_argument("--index", action="append", type=Path, default=[])
    options = parser.parse_args()
    warnings.simplefilter("ignore", musim.MusimWarning)
    scores = hindcast_scores(musim.read(options.file).query("variable == 'rainfall'"), options)
    stations = read_register(options.stations.read_bytes() if options.stations else b"station\n", "stations.csv")
    network = seasonal_skill(season_totals(scores), stations, scores[SERIES_KEY]).query("station == ''")
    print(f"{scores['station'].nunique()} stations, {len(scores):,} outlooks")
    print(network.set_index("month")[["n", "skill", "cover80"]].T.round(2).to_string())
    rows = compared(scores, stations, options.first)
    print(f"RMS difference from the other years' skill, over {len(rows):,} stations, months and blocks:")
    for name in ("own_skill", "region_skill", "skill"):
        print(f"  {name}: {np.sqrt(((rows[name] - rows['later']) ** 2).mean()):.3f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
