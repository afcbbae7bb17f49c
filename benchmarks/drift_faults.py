"""What the two drift benchmarks share: plant faults, forecast, run the monitors month by month, and count."""

from collections.abc import Callable, Sequence
from datetime import date

import numpy as np
import pandas as pd
from scipy.special import ndtr

from musim.alerts.monitor import Evidence, monitor
from musim.columns.alerts import ALERTS
from musim.columns.base import SERIES_KEY
from musim.columns.scores import SCORES
from musim.periods import add_months, month_number, month_numbers, months_between
from musim.settings.alerts import AlertSettings
from musim.variables import Variables

DRIFT_KINDS = ["level_shift", "accuracy_drift"]
CATCH, STEP, WITHIN = 0.4, 1.0, 12


def plant(observations: pd.DataFrame, faults: pd.DataFrame) -> pd.DataFrame:
    """From its start on, a faulty gauge catches 40% and a faulty thermometer is 1 °C off."""
    rows = observations.merge(faults, on=SERIES_KEY, how="left")
    faulty = (rows["period"] >= rows["start"]).to_numpy()
    broken = np.where(rows["variable"] == "rainfall", CATCH * rows["value"], rows["value"] + STEP * rows["sign"])
    return observations.assign(value=np.where(faulty, broken, rows["value"]))


def simple_track_record(observations: pd.DataFrame, first: str) -> pd.DataFrame:
    """Lead-1 scores of a quick adaptive forecaster, for backfills too large to refit every model.

    It adds a smoothed anomaly (weight 0.3, damped by half) to the earlier years' calendar-month mean, on cube roots
    for rain. Its spread is that of its own earlier errors in that calendar month and the two beside it.
    """
    wide = observations.pivot(index=SERIES_KEY, columns="period", values="value")
    rain = (wide.index.get_level_values("variable") == "rainfall")[:, None]
    actual = wide.to_numpy()
    centre, spread = _simple_forecasts(np.where(rain, np.cbrt(actual), actual), month_numbers(wide.columns.to_series()))
    layers = {
        "actual": actual,
        "mean": np.where(rain, centre**3 + 3 * centre * spread**2, centre),
        "pit": ndtr((np.where(rain, np.cbrt(actual), actual) - centre) / spread),
    }
    rows = pd.DataFrame({name: pd.DataFrame(grid, wide.index, wide.columns).stack() for name, grid in layers.items()})
    rows = rows.dropna().reset_index()
    return SCORES.conform(rows[rows["period"] >= first].assign(lead=1, published=True))


def _simple_forecasts(values: np.ndarray, months: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    total, years, squares, errors = np.zeros((4, len(values), 12))
    centre, spread = np.full((2, *values.shape), np.nan)
    level = np.zeros(len(values))
    for column, month in enumerate(months % 12):
        near = [(month - 1) % 12, month, (month + 1) % 12]
        with np.errstate(invalid="ignore"):
            normal = total[:, month] / years[:, month]
            spread[:, column] = np.sqrt(squares[:, near].sum(axis=1) / errors[:, near].sum(axis=1)) + 1e-6
        value, centre[:, column] = values[:, column], normal + level / 2
        error = value - centre[:, column]
        level += np.nan_to_num(0.3 * (value - normal - level))
        for sums, term in ((total, value), (years, value * 0 + 1), (squares, error**2), (errors, error * 0 + 1)):
            sums[:, month] += np.nan_to_num(term)
    return centre, spread


def backfill(
    observations: pd.DataFrame, stations: pd.DataFrame, track_record: pd.DataFrame, origins: Sequence[str]
) -> pd.DataFrame:
    """The alerts that a backfill of these origins opens, with the default settings.

    `leads` marks those that a live run would have sent: they followed no other alert when they opened.
    """
    alerts, leads = ALERTS.empty(), []
    for origin in origins:
        evidence = Evidence(origin, date.today(), Variables(), observations, stations, track_record)
        alerts = monitor(evidence, alerts, AlertSettings(), hindcast=True).alerts
        leads += list(alerts["related"][len(leads) :] == "")
    return alerts.assign(leads=leads)


def plant_and_watch(
    observations: pd.DataFrame,
    stations: pd.DataFrame,
    quiet_alerts: pd.DataFrame,
    start: str,
    rng: np.random.Generator,
    track_record: Callable[[pd.DataFrame, pd.DataFrame], pd.DataFrame],
) -> pd.DataFrame:
    """Break a fifth of the series from `start` on, and give each one's `delay`: months of fault until its first alert.

    A regional alert does not count. `track_record(broken observations, faults)` gives the forecasts' scores.
    """
    months = months_between(start, add_months(start, WITHIN - 1))
    series = _candidates(observations, quiet_alerts, months).groupby("variable").sample(frac=0.2, random_state=rng)
    faults = series[SERIES_KEY].assign(start=start, sign=rng.choice([-1, 1], len(series)))
    broken = plant(observations[observations["period"] <= months[-1]], faults)
    alerts = backfill(broken, stations, track_record(broken, faults), months[2:])  # an alert takes three months
    alerts = alerts[alerts["kind"].isin(DRIFT_KINDS)]
    delay = alerts.assign(delay=month_numbers(alerts["opened"]) - month_number(start) + 1)
    return faults.join(delay.groupby(SERIES_KEY)["delay"].min(), on=SERIES_KEY)


def _candidates(observations: pd.DataFrame, alerts: pd.DataFrame, months: list[str]) -> pd.DataFrame:
    """The series with three years of history that report in half of these months and have no drift alert in them."""
    usable = observations[observations["usable"]]
    counts = usable.assign(before=usable["period"] < months[0], during=usable["period"].isin(months))
    counts = counts.groupby(SERIES_KEY)[["before", "during"]].sum().query("before >= 36 and during >= 6")
    lasting = (alerts["opened"] <= months[-1]) & ((alerts["resolved"] >= months[0]) | (alerts["state"] == "open"))
    alerted = pd.MultiIndex.from_frame(alerts.loc[lasting & alerts["kind"].isin(DRIFT_KINDS), SERIES_KEY])
    return counts[~counts.index.isin(alerted)].reset_index()


def found(faults: pd.DataFrame) -> str:
    """The share found in time, and the median delay of all, counting one never found as endless."""
    share, delay = (faults["delay"] <= WITHIN).mean(), faults["delay"].fillna(np.inf).median()
    return f"{share:.1%} of {len(faults)}, median {delay:g} months"
