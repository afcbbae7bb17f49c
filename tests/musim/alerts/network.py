"""Small simulated networks, and a way to run the monitors over them."""

import json
from datetime import date

import numpy as np
import pandas as pd
from scipy.stats import norm

from musim.alerts.alert import from_table, to_table
from musim.alerts.monitor import Evidence, monitor
from musim.alerts.news import news_for
from musim.columns.alerts import ALERTS
from musim.columns.forecasts import FORECASTS, QUANTILES
from musim.columns.observations import CHECKED
from musim.periods import add_months, months_between
from musim.quality.checks import flag_values
from musim.settings.alerts import AlertSettings
from musim.settings.channels import Channel
from musim.variables import Variables
from musim.verification.scores import score

MONSOON = np.array([380, 340, 290, 190, 110, 60, 35, 25, 45, 110, 230, 330])


def series(station="A", variable="temp_mean", first="2005-01", last="2024-12", seed=0):
    """Rain with a monsoon, or a temperature with a standard deviation of 0.3 °C."""
    periods = months_between(first, last)
    season = MONSOON[[int(period[5:]) - 1 for period in periods]]
    rng = np.random.default_rng([seed, *f"{station} {variable}".encode()])
    noise = rng.gamma(6, 1 / 6, len(periods)) if variable == "rainfall" else rng.normal(0, 0.3, len(periods))
    value = season * noise if variable == "rainfall" else 28 - season / 300 + noise
    rows = {"station": station, "variable": variable, "period": periods, "value": value}
    return CHECKED.conform(pd.DataFrame(rows).assign(days=30, arrival=1, usable=True))


def network(stations="ABCDEF", variables=("temp_mean",), **options):
    return pd.concat([series(s, v, **options) for s in stations for v in variables], ignore_index=True)


def changed(rows, first, last="9999", stations="A", add=0.0, times=1.0):
    inside = rows["station"].isin(list(stations)) & rows["period"].between(first, last)
    return rows.assign(value=rows["value"].where(~inside, rows["value"] * times + add))


def normal_forecasts(rows, mean, spread):
    """Published lead-1 forecasts with normal distributions for the rows' series and months."""
    quantiles = {name: mean + spread * norm.ppf(level) for name, level in QUANTILES.items()}
    table = rows[["station", "variable", "period"]].assign(
        origin=[add_months(period, -1) for period in rows["period"]], mean=mean, **quantiles
    )
    return FORECASTS.conform(table.assign(lead=1, model="auto", published=True, normal_years=20)).assign(kind="issued")


def track_record(rows, bias=0.0):
    """Scores of forecasts that know the temperature's true distribution, but for `bias`."""
    mean = 28 - MONSOON[rows["period"].str[5:].astype(int) - 1] / 300 + bias
    return score(normal_forecasts(rows, mean, 0.3), rows)


def run(rows, origin, alerts=None, *, settings=None, hindcast=False, today=None, **more):
    """One run early in the month after the origin. A live run has no later data; a backfill does."""
    today = today or date.fromisoformat(add_months(origin, 1) + "-05")
    evidence = Evidence(origin, today, Variables(), rows if hindcast else rows[rows["period"] <= origin], **more)
    return monitor(
        evidence, ALERTS.empty() if alerts is None else alerts, settings or AlertSettings(), hindcast=hindcast
    )


class Listener:
    """A channel, and all that it has heard."""

    def __init__(self, **filters):
        self.channel, self.told, self.heard = Channel(name="test", url_env="URL", **filters), [], []

    def hears(self, alerts, origin=""):
        """The alerts that are news to it now."""
        news = news_for(self.channel, from_table(alerts), self.told, origin)
        self.told += [item.as_told(origin) for item in news]
        self.heard += [(item.change, item.alert.kind, item.alert.severity) for item in news]
        return to_table(item.alert for item in news)


def monthly(rows, first, last, alerts=None, every=1, listeners=(), checked=False, **options):
    """The alerts after a run each month, and all that was sent on the way to a channel with no filters.

    That channel has already heard of `alerts`. With `checked`, each month's rows go through quality control.
    """
    alerts, sent, listener = ALERTS.empty() if alerts is None else alerts, [], Listener()
    listener.hears(alerts)
    for origin in months_between(first, last)[::every]:
        known = flag_values(rows[rows["period"] <= origin], Variables()) if checked else rows
        alerts = run(known, origin, alerts, **options).alerts
        sent.append(listener.hears(alerts, origin))
        for other in listeners:
            other.hears(alerts, origin)
    return alerts, pd.concat(sent, ignore_index=True)


def only(alerts):
    assert len(alerts) == 1, alerts["message"].tolist()
    row = alerts.iloc[0].to_dict()
    return {**json.loads(row["details"]), **row}
