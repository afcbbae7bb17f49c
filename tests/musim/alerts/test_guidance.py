"""A source of guidance that changes its bias."""

import numpy as np
import pandas as pd
import pytest

from musim.alerts.actions import accept
from musim.columns.guidance import GUIDANCE
from musim.periods import add_months
from tests.musim.alerts.network import MONSOON, changed, monthly, network, only, run

RAIN = network(variables=["rainfall"], first="2015-01")


def guidance(rows=RAIN, since="9999", times=1.0, seed=0):
    """A source that is 40% too wet and has some skill, and `times` that from a month on."""
    normal = MONSOON[rows["period"].str[5:].astype(int) - 1]
    noise = np.random.default_rng(seed).gamma(25, 1 / 25, len(rows))
    value = 1.4 * (0.6 * normal + 0.4 * rows["value"]) * noise * np.where(rows["period"] >= since, times, 1)
    origin = [add_months(period, -1) for period in rows["period"]]
    return GUIDANCE.conform(
        rows.assign(source="model", origin=origin, months=1, value=value, per_day=False, anomaly=False)
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_steady_bias_is_no_alert(seed):
    assert monthly(RAIN, "2022-12", "2024-12", every=8, guidance=guidance(seed=seed))[0].empty


@pytest.mark.parametrize(("times", "word"), [(1.5, "higher"), (1 / 1.4, "lower")])
def test_a_changed_bias_is_one_alert_for_the_source(times, word):
    result = run(RAIN, "2024-12", guidance=guidance(since="2024-01", times=times))
    alert = only(result.alerts)
    assert (alert["kind"], alert["subject"], alert["station"]) == ("accuracy_drift", "guidance:model", "")
    assert "2023-12" <= alert["since"] <= "2024-02" and word in alert["message"]
    assert alert["observed"] / alert["expected"] == pytest.approx(times, rel=0.12)
    pd.testing.assert_frame_equal(
        run(RAIN, "2024-12", result.alerts, guidance=guidance(since="2024-01", times=times)).alerts, result.alerts
    )


@pytest.mark.parametrize(("times", "subjects"), [(1, []), (1.6, ["guidance:model"])])
def test_a_source_of_three_month_totals_is_watched_too(times, subjects):
    months = guidance(since="2023-10", times=times)
    totals = months.groupby("station")["value"].transform(lambda values: values.rolling(3).sum().shift(-2))
    seasons = months.assign(value=totals, months=3).dropna()
    assert run(RAIN, "2024-12", guidance=seasons).alerts["subject"].tolist() == subjects


def test_a_dry_year_that_the_source_missed_is_not_its_bias():
    dry = changed(RAIN, "2024-01", stations="ABCDEF", times=0.5)
    assert "accuracy_drift" not in set(run(dry, "2024-12", guidance=guidance()).alerts["kind"])


def test_the_alert_stays_open_until_it_is_accepted_or_the_source_is_withdrawn():
    source = guidance(since="2023-01", times=1.6)
    alerts = monthly(RAIN, "2023-12", "2024-06", every=6, guidance=source)[0]
    assert only(alerts)["state"] == "open"
    assert only(run(RAIN, "2024-06", alerts).alerts)["state"] == "resolved"
    accepted = accept(alerts, only(alerts)["id"], "2024-06")
    assert only(run(RAIN, "2024-12", accepted, guidance=source).alerts)["state"] == "resolved"
