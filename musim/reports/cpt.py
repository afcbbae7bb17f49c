"""Observations in the station format of the IRI's Climate Predictability Tool, version 10."""

import re
from collections.abc import Iterator

import pandas as pd

from musim.errors import MusimError
from musim.periods import PANDAS_CODES, frequency_of
from musim.quality.flags import HELD, has_flag

MISSING = -999
_UNITS = {"°C": "C", "m³/s": "m3/s"}  # CPT reads ASCII


def cpt_text(table: pd.DataFrame, stations: pd.DataFrame, place: str) -> str:
    """The table that `musim.read` gives, as one field for each variable. Held and impossible values are missing."""
    frequency = frequency_of(table["period"].iloc[0])
    if frequency not in ("month", "day"):
        raise MusimError.of(place, "reading.cpt_of_years")
    periods = pd.period_range(table["period"].min(), table["period"].max(), freq=PANDAS_CODES[frequency]).astype(str)
    table = table.assign(value=table["value"].mask(has_flag(table["flag"], HELD, "impossible")))
    lines = ["xmlns:cpt=http://iri.columbia.edu/CPT/v10/", f"cpt:nfields={table['variable'].nunique()}"]
    for _, rows in table.groupby("variable"):
        lines += _field(rows, periods, stations.set_index("station"))
    return "\n".join(lines) + "\n"


def _field(rows: pd.DataFrame, periods: "pd.Index[str]", stations: pd.DataFrame) -> Iterator[str]:
    wide = rows.pivot(index="period", columns="station", values="value").reindex(periods)
    name, unit = rows[["variable", "unit"]].iloc[0]
    tags = {"field": _word(name), "nrow": len(wide), "ncol": wide.shape[1], "row": "T", "col": "station"}
    tags |= {"units": _UNITS.get(unit, unit), "missing": MISSING}
    yield ", ".join(f"cpt:{tag}={value}" for tag, value in tags.items())
    yield "\t".join(["", *map(_word, wide.columns)])
    positions = stations.reindex(wide.columns)[["longitude", "latitude"]].set_axis(["cpt:X", "cpt:Y"], axis="columns")
    for label, values in pd.concat([positions.T, wide]).fillna(MISSING).iterrows():
        yield "\t".join([str(label), *(f"{value:.10g}" for value in values)])


def _word(text: str) -> str:
    """CPT parts its fields at spaces and commas."""
    return re.sub(r"[\s,]", "_", text)
