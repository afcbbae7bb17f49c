import numpy as np
import pandas as pd
import pytest

import musim
from musim.errors import SettingError
from storage import tables
from storage.accuracy import read_accuracy
from storage.store import Store
from tests.projects import InProcess, drop, feed, fingerprints, make_project, simulated, stored

pytestmark = pytest.mark.slow


def test_hindcasts_use_only_the_past_and_never_replace_an_issued_forecast(tmp_path, flows):
    project = make_project(tmp_path, simulated(last="2021-06"), as_of="2021-10-10")
    flows.run(project)
    issued = stored(project, tables.FORECASTS, origin=["2021-06"])
    drop(project, "summer.csv", simulated(first="2021-07", last="2021-09"))
    flows.run(project)

    assert flows.backfill(project, "2021-05", "2021-07").replayed == 2
    pd.testing.assert_frame_equal(stored(project, tables.FORECASTS, origin=["2021-06"]), issued)
    made = stored(project, tables.FORECASTS, origin=["2021-05"]).query("published").sort_values(["station", "lead"])
    assert set(made["kind"]) == {"hindcast"}
    assert made["mean"].tolist() == pytest.approx(musim.forecast(simulated(last="2021-05"))["mean"].tolist())
    counts = feed(project, "accuracy").query("station == 'A' and model == 'auto' and lead == 1").set_index("kind")["n"]
    assert counts.to_dict() == {"hindcast": 2, "issued": 1}
    assert set(feed(project, "forecasts")["origin"]) == {"2021-09"}


def test_a_backfill_resumes_where_it_stopped_and_a_run_then_issues(tmp_path, flows, monkeypatch):
    def stops_in_october(jobs, indices, horizon):
        if str(jobs[0].series.origin) == "2021-10":
            raise SettingError("test", "stopped", "Resume")
        return fit(jobs, indices, horizon)

    project, fit = make_project(tmp_path, simulated()), InProcess.refit
    with monkeypatch.context() as patch, pytest.raises(SettingError):
        patch.setattr(InProcess, "refit", staticmethod(stops_in_october))
        flows.backfill(project, "2021-08", "2021-12")
    assert flows.backfill(project, "2021-08", "2021-12").replayed == 3
    assert feed(project, "accuracy").query("model == 'arima' and lead == 1")["n"].tolist() == [4, 4]
    assert set(feed(project, "forecasts")["kind"]) == {"hindcast"}

    before = fingerprints(project / "store", project / "feeds")
    assert flows.backfill(project, "2021-08", "2021-12").replayed == 0
    assert fingerprints(project / "store", project / "feeds") == before
    flows.run(project)
    assert set(feed(project, "forecasts")["kind"]) == {"issued"}


def test_a_backfills_alerts_stand_under_their_origin_and_are_not_sent(tmp_path, flows):
    rows = simulated("A", first="2001-01", variable="temp_mean")
    rows.loc[rows["month"] >= "2021-03", "value"] += 2
    project = make_project(tmp_path, rows, '[[channels]]\nname = "mail"\nurl_env = "MUSIM_TEST_UNSET"')
    flows.backfill(project, "2021-01", "2021-11")
    alert = feed(project, "alerts").query("kind == 'level_shift'").iloc[0]
    assert "2021-03" <= alert["opened"] <= "2021-09"
    assert stored(project, tables.OUTBOX).empty


@pytest.mark.parametrize(("first", "last"), [("2021-05", "2021-01"), ("2001-01", "2002-01"), ("2021-01", "2030-01")])
def test_a_range_that_cannot_be_backfilled_is_refused(tmp_path, flows, first, last):
    with pytest.raises(SettingError, match=r"--from|--to"):
        flows.backfill(make_project(tmp_path, simulated()), first, last)


def test_windows_and_settled_sums_equal_a_plain_calculation_also_after_an_old_correction(tmp_path, flows):
    def check(rows):
        scores = stored(project, tables.SCORES).query("model == 'climatology'").drop(columns="actual")
        scores = scores.merge(rows.rename(columns={"month": "period"}))
        accuracy = read_accuracy(Store(project / "store"), "2021-12")
        found = pd.concat([accuracy.by_series.whole().assign(window="all"), accuracy.recent.whole()]).query(
            "model == 'climatology'"
        )
        for window, since in (("all", ""), ("last_36", "2019-01"), ("last_12", "2021-01")):
            errors = scores[scores["period"] >= since].eval("value - mean")
            own = found[found["window"] == window]
            assert own["n"].sum() == len(errors) > 0
            assert np.average(own["mae"], weights=own["n"]) == pytest.approx(errors.abs().mean())

    rows = simulated("A", first="2010-01")
    project = make_project(tmp_path, rows)
    flows.run(project)
    for origin in ("2018-06", "2020-06", "2016-01"):
        flows.backfill(project, origin, origin)
        assert set(stored(project, tables.SETTLED)["period"]) == {"2018-12"}
    check(rows)
    rows.loc[rows["month"] == "2016-05", "value"] += 90
    drop(project, "history.csv", rows)
    flows.run(project)
    check(rows)
