from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from musim.columns.outlook_scores import SEASONAL_SKILL
from musim.columns.scores import ACCURACY
from musim.reports.bulletin.network import Network
from musim.reports.bulletin.trust import lead_bands, trust_of, verdicts
from tests.musim.reports.bulletin.simulated import emptied, simulate


@pytest.mark.parametrize(
    ("skill", "months", "verdict"),
    [
        (0.9, 11, "unknown"),
        (np.nan, 60, "unknown"),
        (0.25, 12, "good"),
        (0.1, 12, "same"),
        (0.1, 24, "some"),
        (0.04, 600, "same"),
        (0.0, 60, "same"),
        (-0.1, 12, "same"),
        (-0.1, 60, "worse"),
    ],
)
def test_a_short_record_needs_a_larger_difference(skill, months, verdict):
    assert verdicts(np.array([skill]), np.array([months])).tolist() == [verdict]


def test_forecasts_that_only_add_noise_to_the_normal_are_seldom_praised():
    random = np.random.default_rng(0)
    actual, forecast = random.normal(size=(2000, 36)), random.normal(scale=0.4, size=(2000, 36))
    skill = 1 - np.sqrt(((actual - forecast) ** 2).mean(axis=1) / (actual**2).mean(axis=1))
    assert np.isin(verdicts(skill, np.full(2000, 36)), ["good", "some"]).mean() < 0.05


def record(*rows):
    """Two stations, the first of which has these rows of `seasonal_skill`. The origin is September."""
    scores = pd.DataFrame(rows, columns=["kind", "lead", "month", "evidence", "skill"])
    scores = SEASONAL_SKILL.conform(scores.assign(station="S0000", variable="rainfall", n=9, years=3, region_series=1))
    return trust_of(Network(replace(simulate(stations=2, years=1), seasonal_skill=scores))).series


def test_the_verdict_is_that_of_the_first_outlook_at_this_time_of_year():
    trust = record(("hindcast", 1, 10, 40, 0.15), ("hindcast", 1, 4, 40, -0.3), ("hindcast", 2, 10, 40, -0.3))
    assert trust[["skill", "verdict"]].to_numpy().tolist() == [[0.15, "some"]]
    assert record(("hindcast", 1, 4, 40, 0.3)).empty


@pytest.mark.parametrize(
    ("issued", "hindcast", "kind", "skill"),
    [(6, 60, "hindcast", 0.3), (23, 60, "hindcast", 0.3), (24, 60, "issued", -0.2), (13, 13, "issued", -0.2)],
)
def test_one_kind_speaks_and_the_two_are_never_pooled(issued, hindcast, kind, skill):
    trust = record(("issued", 1, 10, issued, -0.2), ("hindcast", 1, 10, hindcast, 0.3))
    assert trust[["kind", "skill"]].to_numpy().tolist() == [[kind, skill]]


def test_only_the_published_model_counts_in_a_stations_bands_of_leads():
    rows = [("auto", 1, 30, 0.4), ("auto", 3, 10, 0.0), ("auto", 4, 30, 0.0), ("arima", 1, 30, -0.9)]
    scores = pd.DataFrame(rows, columns=["model", "lead", "n", "skill"])
    accuracy = ACCURACY.conform(scores.assign(station="S0000", variable="rainfall", kind="hindcast", n_zero=0))
    bands = lead_bands(Network(replace(simulate(stations=1, years=1), accuracy=accuracy)))
    assert bands["skill"].tolist() == pytest.approx([0.3, 0])


@pytest.mark.parametrize(("months", "verdict"), [(1, "unknown"), (24, "good")])
def test_without_outlooks_the_networks_months_speak_and_one_month_at_many_stations_is_no_record(months, verdict):
    publication = emptied(simulate(stations=1, years=1), "outlooks")
    scores = publication.accuracy_network.assign(series=200, n=200 * months, skill=0.5)
    trust = trust_of(Network(replace(publication, accuracy_network=scores)))
    assert {*trust.network["verdict"], *trust.series["verdict"]} == {verdict}
