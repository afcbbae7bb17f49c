"""How much inverse distance knows of a month's rain, by the distance to the nearest station.

python -m benchmarks.map_reach FOLDER

The folder has observations.csv (station, variable, month, value) and stations.csv. Each station's share of its normal
is estimated from the others', in every month, and the error is set against that of assuming the normal.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from musim.climate.interpolation import Weights

BANDS_KM = [0, 25, 75, 150, 300, np.inf]
# Months whose normal is under this many mm are left out, since a share of so little is mostly noise.
LEAST_NORMAL = 50


def errors(folder: Path) -> pd.DataFrame:
    rain = pd.read_csv(folder / "observations.csv").query("variable == 'rainfall'").dropna()
    rain["normal"] = rain.groupby(["station", rain["month"].str[5:]])["value"].transform("mean")
    rain = rain[rain["normal"] >= LEAST_NORMAL].merge(pd.read_csv(folder / "stations.csv"))
    parts = []
    for _, month in rain.groupby("month"):
        if len(month) > 2:
            weights = Weights.leaving_out(month[["longitude", "latitude"]].to_numpy())
            share = (100 * month["value"] / month["normal"]).to_numpy()
            found = {"map": abs(weights.apply(share) - share), "normal": abs(100 - share), "km": weights.nearest_km}
            parts.append(pd.DataFrame(found).assign(station=month["station"].to_numpy()))
    return pd.concat(parts, ignore_index=True)


if __name__ == "__main__":
    table = errors(Path(sys.argv[1]))
    bands = table.groupby(pd.cut(table["km"], BANDS_KM, include_lowest=True))
    summary = bands.agg(months=("km", "size"), stations=("station", "nunique"), map=("map", "mean"))
    print(summary.assign(normal=bands["normal"].mean()).round(1))
