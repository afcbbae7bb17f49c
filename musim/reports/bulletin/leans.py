"""Which way each series leans over the next three months, or the next one where the horizon is shorter."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from musim.periods import add_months
from musim.reports.bulletin.network import Network
from musim.reports.bulletin.trust import Trust
from musim.variables import Variable

LEANS = ("above", "near", "below", "unclear")
# The chance at which a tercile is named: the lowest step of the usual tercile maps.
FAVOURED = 0.4
# The length of a climatological normal, by the WMO's definition.
FULL_NORMAL_YEARS = 30
_CHANCES = {"below": "p_below", "near": "p_near", "above": "p_above"}
AMOUNTS = ("mean", "lo80", "hi80", "normal")


@dataclass(frozen=True)
class Leans:
    """`rows` has one row per series, in the network's order, for the months `first` to `last`."""

    first: str
    last: str
    rows: pd.DataFrame

    def counts(self, variable: str) -> dict[str, int]:
        """How many of a variable's series lean each way, the most first. Those in doubt are left out."""
        counts = self.rows.loc[(self.rows["variable"] == variable) & ~self.rows["doubted"], "lean"].value_counts()
        return {
            lean: int(counts[lean]) for lean in sorted(LEANS, key=lambda one: -counts.get(one, 0)) if lean in counts
        }

    @property
    def hindcasts(self) -> int:
        """How many of the forecasts are hindcasts, made when a later month was already known."""
        return int(self.rows["hindcast"].sum())

    @property
    def short_normals(self) -> int:
        """How many stations have a normal that rests on fewer years than a full one."""
        return self.rows.loc[self.rows["normal_years"] < FULL_NORMAL_YEARS, "place"].nunique()


def leans_of(network: Network, trust: Trust) -> Leans:
    """The first three-month outlook, or the first month where the horizon is too short to have one."""
    months = _first_lead(network, network.published)
    ahead = _first_lead(network, network.publication.outlooks) if network.has_outlooks else months
    rows = network.series.join(ahead[[*AMOUNTS, *_CHANCES.values()]]).join(months["normal_years"])
    rows = rows.join(_leans(rows)).join(trust.series[["verdict", "kind"]])
    rows = rows.fillna({"verdict": "unknown", "kind": ""}).assign(
        status=_statuses(network).mask(rows["ended"], "ended")
    )
    rows["hindcast"] = rows.index.isin(months.index[months["kind"] == "hindcast"]) if len(months) else False
    origin = network.publication.origin
    return Leans(add_months(origin, 1), add_months(origin, 3 if network.has_outlooks else 1), rows)


def vocabulary(variable: Variable) -> str:
    """Which words say more and less of it: wetter, warmer or just higher."""
    if variable.name == "rainfall":
        return "rain"
    return "heat" if variable.unit == "°C" else "other"


def _first_lead(network: Network, table: pd.DataFrame) -> pd.DataFrame:
    rows = table[table["lead"] == 1]
    return rows.set_axis(pd.Index(network.owners(rows)))


def _leans(rows: pd.DataFrame) -> pd.DataFrame:
    """The likeliest third of past years, if its chance is well above the one in three that it has anyway."""
    chances = rows[list(_CHANCES.values())].fillna(0).to_numpy(float)
    best = chances.max(axis=1)
    is_clear = (best >= FAVOURED) & ((chances == best[:, None]).sum(axis=1) == 1)
    lean = np.where(is_clear, np.array(list(_CHANCES))[chances.argmax(axis=1)], "unclear")
    return pd.DataFrame(
        {"lean": np.where(rows["mean"].isna(), "none", lean), "chance": np.where(is_clear, best, np.nan)}
    )


def _statuses(network: Network) -> "pd.Series[str]":
    """Why a series has no forecast, if it has none."""
    fits = network.publication.fits
    skipped = fits[fits["status"].isin(["too_short", "silent"])]
    reasons = dict(zip(network.owners(skipped).tolist(), skipped["status"], strict=True))
    return pd.Series([reasons.get(number, "none") for number in network.series.index], dtype="str")
