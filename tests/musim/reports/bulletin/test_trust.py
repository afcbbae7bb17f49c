from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from musim.columns.scores import ACCURACY
from musim.reports.bulletin.network import Network
from musim.reports.bulletin.trust import leading, network_trust, series_trust, verdicts
from tests.musim.reports.bulletin.simulated import simulate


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


def trust_from(*rows):
    scores = pd.DataFrame(rows, columns=["model", "kind", "lead", "n", "skill"])
    accuracy = ACCURACY.conform(scores.assign(station="S0000", variable="rainfall", n_zero=0))
    return series_trust(Network(replace(simulate(stations=1, years=1), accuracy=accuracy)))


@pytest.mark.parametrize(
    ("issued", "hindcast", "kind", "skill"),
    [(6, 60, "hindcast", 0.3), (23, 60, "hindcast", 0.3), (24, 60, "issued", -0.2), (13, 13, "issued", -0.2)],
)
def test_one_kind_speaks_and_the_two_are_never_pooled(issued, hindcast, kind, skill):
    trust = trust_from(("auto", "issued", 1, issued, -0.2), ("auto", "hindcast", 1, hindcast, 0.3))
    assert leading(trust, "series")[["kind", "skill"]].to_numpy().tolist() == [[kind, pytest.approx(skill)]]


def test_only_the_published_model_counts_and_each_band_of_leads_has_its_own_verdict():
    leads = [("auto", "hindcast", 1, 30, 0.4), ("auto", "hindcast", 3, 10, 0.0), ("auto", "hindcast", 4, 30, 0.0)]
    trust = trust_from(*leads, ("arima", "hindcast", 1, 30, -0.9))
    assert trust["skill"].tolist() == pytest.approx([0.3, 0])
    assert trust["verdict"].tolist() == ["good", "same"]


def test_one_month_at_many_stations_is_not_a_track_record():
    publication = simulate(stations=1, years=1)
    once = publication.accuracy_network.assign(series=200, n=200, skill=0.5)
    assert set(network_trust(Network(replace(publication, accuracy_network=once)))["verdict"]) == {"unknown"}
