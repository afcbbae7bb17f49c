"""Where the climate indices stand, and where the forecasts expect them to go."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from musim.arrays import Floats
from musim.models.auto.index_forecast import LEARNING_MONTHS, PARTS, IndexStates, index_states
from musim.models.auto.indices import INDEX_NAMES, Indices
from musim.models.auto.regression import later
from musim.periods import month_number, month_text

SHOWN_MONTHS = 24  # Enough to show the last El Niño's rise and fall.
FEWEST_YEARS = 10  # With fewer past paths from this calendar month, no limits are given. A judgement.


def index_outlook(indices: pd.DataFrame | None, origin: str, horizon: int) -> pd.DataFrame:
    """For each index, its last 24 months (leads up to 0) and the path that the forecasts from `origin` rest on.

    The columns are index, period, lead, value, expected, lo80, hi80, last_known and used. `expected` marks what was
    not observed, including the stand-ins for a late index. An index that is absent, or too late to be `used`, has
    values only where it was observed. The limits come from the same path's past errors from that calendar month.

    >>> nino = pd.DataFrame({"index": "nino34", "period": ["2023-10", "2023-11"], "value": [1.6, 2.0]})
    >>> rows = index_outlook(nino, "2023-12", 1).query("index == 'nino34' and -1 <= lead <= 0")
    >>> rows[["period", "value", "expected", "last_known"]].values.tolist()
    [['2023-11', 2.0, False, '2023-11'], ['2023-12', 1.7, True, '2023-11']]
    """
    known, end = Indices.of(indices), month_number(origin)
    return pd.concat([_path(known, name, end, horizon) for name in INDEX_NAMES], ignore_index=True)


def _path(indices: Indices, name: str, origin: int, horizon: int) -> pd.DataFrame:
    leads = np.arange(1 - SHOWN_MONTHS, horizon + 1)
    months, values = indices.records.get(name, (np.zeros(0, np.int64), np.zeros(0)))
    observed = pd.Series(values, months, np.float64).reindex(origin + leads).where(leads <= 0).to_numpy()
    path, error = observed.copy(), np.full(len(leads), np.nan)
    states, last = index_states(indices, origin + 1, origin), indices.last_known(name, origin)
    used = states is not None and name in states.names
    if states and used:
        past = indices.usable(origin)[name][1:][-SHOWN_MONTHS:]
        path[SHOWN_MONTHS - len(past) : SHOWN_MONTHS] = past
        path[SHOWN_MONTHS:], error[SHOWN_MONTHS:] = _ahead(states, name, int(origin - months[0]), horizon)
    columns = {
        "index": name,
        "period": [month_text(origin + lead) for lead in leads.tolist()],
        "lead": leads,
        "value": path,
    }
    limits = {"lo80": path + ndtri(0.1) * error, "hi80": path + ndtri(0.9) * error}
    last_known = "" if last is None else month_text(last)
    return pd.DataFrame(columns | {"expected": np.isnan(observed), **limits, "last_known": last_known, "used": used})


def _ahead(states: IndexStates, name: str, recorded: int, horizon: int) -> tuple[Floats, Floats]:
    """The expected index by lead, and its root mean squared error, for states whose month -1 is the origin."""
    part, size = states.names.index(name), PARTS[name][2]
    time = np.arange(-1 - min(recorded, LEARNING_MONTHS), 0)
    paths = size * states.ahead(0, time[::-12], horizon)[:, :, part]
    errors = size * later(states.at(time)[:, part], horizon)[::-12] - paths
    counts = np.isfinite(errors).sum(axis=0)
    return paths[0], np.sqrt(np.nansum(errors**2, axis=0) / np.where(counts >= FEWEST_YEARS, counts, np.nan))
