"""Reconstructing the gaps in a record. A filled value is an estimate: it has limits, and the flag `filled`."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from musim.arrays import Floats, Mask
from musim.columns.base import NAME, OWN_UNIT, PERIOD, STATION, UNIT, VARIABLE, Column, Table
from musim.columns.forecasts import LIMITS, QUANTILES
from musim.columns.observations import FLAG
from musim.errors import ModelError, MusimWarning, SettingError
from musim.models.arima import FEWEST_VALUES
from musim.models.arima.gaps import Smoothed, smooth_by_anomalies, smooth_by_arima
from musim.models.base import ModelSpec, require_values
from musim.models.boxcox import back_transform, choose_lambda, transformed
from musim.models.registry import with_season
from musim.models.spec import parse_model
from musim.periods import Frequency
from musim.reading import Frame
from musim.seasons import YEAR
from musim.series import Series
from musim.splitting import Season, as_observations, known_variables, split_series
from musim.translations.text import Text
from musim.variables import Variables

FILLED = Table(
    "filled",
    "Every period from a series' first observation to its last",
    (
        *(STATION, NAME, VARIABLE, PERIOD),
        Column("value", "number", "The observation, or the expected value where the flag says filled", OWN_UNIT),
        *LIMITS,
        Column("model", "string", "What made a filled value"),
        *(UNIT, FLAG),
    ),
)
_SQUARE_ROOT = 0.5  # As a Box-Cox parameter.
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(21)


def fill(
    table: Frame,
    model: str = "auto",
    *,
    variables: Variables | None = None,
    frequency: Frequency | None = None,
    season: Season | None = None,
    keep_suspect: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Estimate each gap in the series from the observations on both sides.

    Args:
        table: Observations as `musim.read` returns them, or any DataFrame or Series that it could read.
        model: "auto" (a seasonal cycle, and ARIMA for the anomalies from it), or any "arima" text.
        variables: The known variables, if the table has declared ones.
        frequency: "month", "year" or "day". By default that of the table's periods.
        season: The season's length in periods, or "acf" to read it from the autocorrelations. By default a year.
        keep_suspect: Use the values that would be held as very probably wrong. By default they are gaps too.
        **options: How to read the table, as for `musim.read`: `variable`, `unit`, `columns` and so on.

    Returns:
        Every period from a series' first observation to its last. Observations are unchanged, and an estimate has
        limits and the flag `filled`. A series that cannot be modelled keeps its gaps as `missing`, with a warning.

    >>> import musim
    >>> years = [str(year) for year in range(2011, 2021)]
    >>> flow = [50, 54, 59, 61, None, 71, 74, 80, 83, 88]
    >>> table = pd.DataFrame({"station": "A", "variable": "discharge", "period": years, "value": flow})
    >>> gap = musim.fill(table).iloc[4]
    >>> gap["period"], round(gap["value"]), gap["flag"]
    ('2015', 66, 'filled')
    """
    spec = parse_model(model)
    if spec.family not in ("auto", "arima"):
        raise SettingError.of(Text("classical.model", text=model), "comparing.cannot_fill", model=spec.family)
    rows = as_observations(table, variables=variables, frequency=frequency, keep_suspect=keep_suspect, **options)
    found = split_series(rows, variables=known_variables(variables, options), season=season, keep_suspect=keep_suspect)
    if not found:
        return FILLED.empty()
    return FILLED.conform(_with_earlier_flags(pd.concat([_rows(series, spec) for series in found]), rows))


def _rows(series: Series, spec: ModelSpec) -> pd.DataFrame:
    gaps = np.isnan(series.values)
    names = {"station": series.station, "name": series.name, "variable": series.variable.name}
    rows = pd.DataFrame({**names, "period": series.periods().astype(str), "value": series.values})
    rows = rows.assign(unit=series.variable.unit, flag=np.where(gaps, "missing", ""))
    if not gaps.any():
        return rows
    try:
        estimates, description = _estimate(with_season(series.with_evident_bounds(), spec), spec, gaps)
    except ModelError as error:
        warnings.warn(Text("comparing.gaps_left", fault=error), MusimWarning, stacklevel=2)
        return rows
    filled = gaps & ~_unknown_times_of_year(with_season(series, spec))
    rows.loc[filled, ["value", *(limit.name for limit in LIMITS)]] = estimates[filled[gaps]]
    return rows.assign(model=np.where(filled, description, ""), flag=rows["flag"].mask(filled, "filled"))


def _unknown_times_of_year(series: Series) -> Mask:
    """The periods that cannot be filled, with a warning: their month and one beside it were never observed.

    One month between two that were observed is estimated from them, also with a warning.
    """
    by_month = series.season == YEAR[series.frequency] > 1
    count = 12 if by_month else series.season
    part = np.asarray(series.periods().month) - 1 if by_month else np.arange(len(series.values)) % count
    seen = np.bincount(part[np.isfinite(series.values)], minlength=count) > 0
    between = np.roll(seen, 1) & np.roll(seen, -1)
    bridged, unknown = (~seen & between)[part], (~seen & ~between)[part]
    for chosen in (bridged, unknown):
        if chosen.any():
            values = {"series": series.place, "count": chosen.sum(), "first": series.start + int(chosen.argmax())}
            text = Text("comparing.bridged", **values) if chosen is bridged else Text("comparing.never_seen", **values)
            warnings.warn(text, MusimWarning, stacklevel=2)
    return np.asarray(unknown)


def _estimate(series: Series, spec: ModelSpec, gaps: Mask) -> tuple[Floats, str]:
    """The mean and the limits of each gap. Amounts are smoothed as square roots, as their spread grows with size."""
    require_values(series, FEWEST_VALUES, Text("comparing.filling"))
    lam = choose_lambda(series, spec)
    if lam is None and spec.family == "auto" and series.variable.is_amount:
        lam = _SQUARE_ROOT
    scaled = series if lam is None else transformed(series, lam)
    smoothed = smooth_by_anomalies(scaled) if spec.family == "auto" else smooth_by_arima(scaled, spec)
    estimates = _summarise(smoothed, lam, bool(spec.arguments.get("biasadj", True)))[gaps]
    description = smoothed.description + ("" if lam is None else f" with lambda={lam:g}")
    if not np.isfinite(estimates).all():
        raise ModelError.of(series.place, "comparing.no_limits", model=description)
    return np.clip(estimates, *series.variable.bounds), description


def _summarise(smoothed: Smoothed, lam: float | None, adjust_bias: bool) -> Floats:
    """A column for the mean, and one for each limit. Under a transform the mean comes from Gauss-Hermite quadrature."""
    centre, spread = smoothed.mean[:, None], smoothed.spread[:, None]
    limits = centre + spread * stdtrit(smoothed.freedom, [QUANTILES[limit.name] for limit in LIMITS])
    if lam is None:
        return np.hstack([centre, limits])
    mean = back_transform(centre + adjust_bias * spread * _NODES, lam) @ _WEIGHTS / _WEIGHTS.sum()
    limits = back_transform(limits, lam)
    # In a month that is nearly always dry, the rare shower would lift the mean above its own 80% limits.
    return np.column_stack([np.minimum(mean, limits[:, 1]), limits])


def _with_earlier_flags(rows: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Keep what reading and quality control said of each period, such as why it is a gap."""
    key = ["station", "variable", "period"]
    earlier = rows[key].merge(table[[*key, "flag"]], how="left")["flag"].fillna("")
    words = (
        dict.fromkeys([word for word in old.split(";") if word not in ("", "filled", "missing")] + [new] * bool(new))
        for old, new in zip(earlier, rows["flag"], strict=True)
    )
    return rows.assign(flag=[";".join(each) for each in words])
