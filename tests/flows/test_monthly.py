import hashlib
import json
import os
import shutil
from datetime import date

import pandas as pd
import pytest
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import ArtifactFilter
from prefect.client.schemas.sorting import FlowRunSort

import musim
from musim.errors import InputError, MusimError, SettingError
from storage import tables
from tests.projects import InProcess, configure, drop, feed, fingerprints, make_project, simulated, stored

JULY = simulated(first="2021-07", last="2021-07")


@pytest.fixture
def june(tmp_path, flows):
    project = make_project(tmp_path, simulated(last="2021-06"), as_of="2021-08-10")
    flows.run(project)
    return project


def last_flow_run():
    with get_client(sync_client=True) as client:
        return client.read_flow_runs(sort=FlowRunSort.START_TIME_DESC, limit=1)[0]


def lead_one(project, model, station="A"):
    members = stored(project, tables.FORECASTS, origin=["2021-06"])
    return members.query("station == @station and model == @model and lead == 1")


def test_a_month_arrives_is_scored_as_issued_and_a_third_run_changes_nothing(june, flows):
    forecasts = feed(june, "forecasts")
    assert forecasts.groupby("station")["lead"].apply(list).to_dict() == {s: list(range(1, 13)) for s in "AB"}
    assert set(forecasts["origin"]) == {"2021-06"}
    assert (forecasts["lo95"] >= 0).all()
    june_feed = fingerprints(june / "feeds/2021-06")

    drop(june, "july.csv", JULY)
    assert flows.run(june).origin == "2021-07"
    assert fingerprints(june / "feeds/2021-06") == june_feed
    accuracy = feed(june, "accuracy").query("station == 'A'").set_index("model")
    assert set(accuracy[["kind", "lead", "n"]].itertuples(index=False, name=None)) == {("issued", 1, 1)}
    for model in ("hw-add", "hw-mul", "arima", "auto"):
        error = JULY["value"].iloc[0] - lead_one(june, model)["mean"].item()
        assert accuracy.loc[model, "mae"] == pytest.approx(abs(error), abs=0.06)
    july_mean = simulated("A", last="2021-06").query("month.str.endswith('07')")["value"].mean()
    assert accuracy.loc["climatology", "mae"] == pytest.approx(abs(JULY["value"].iloc[0] - july_mean), abs=0.06)

    before = fingerprints(june / "store", june / "feeds")
    third = flows.run(june)
    assert (third.changed, third.refitted, third.forecast) == (False, 0, 2)
    assert fingerprints(june / "store", june / "feeds") == before


@pytest.mark.slow
def test_late_data_revises_only_its_series_and_the_last_issued_revision_is_scored(june, flows):
    first = lead_one(june, "climatology")["mean"].item()
    drop(june, "late.csv", "station,variable,month,value\nA,rainfall,2015-07,300\n")
    assert flows.run(june).refitted == 1
    revisions = lead_one(june, "climatology")["mean"].tolist()
    assert revisions == [first, pytest.approx((5 * first + 300) / 6)]
    assert feed(june, "forecasts", "2021-06")["mean"].iloc[0] == pytest.approx(
        lead_one(june, "auto")["mean"].iloc[1], abs=0.06
    )

    drop(june, "july.csv", JULY)
    flows.run(june)
    scores = stored(june, tables.SCORES).query("station == 'A' and model == 'climatology'")
    assert scores["mean"].tolist() == revisions[1:]


@pytest.mark.slow
def test_a_corrected_actual_is_scored_again_and_a_rejected_one_not_at_all(june, flows):
    def bias():
        return feed(june, "accuracy").query("station == 'A' and model == 'auto'")["bias"].tolist()

    drop(june, "july.csv", JULY.assign(value=100.0))
    flows.run(june)
    before = bias()
    drop(june, "july.csv", JULY.assign(value=60.0))
    flows.run(june)
    assert bias() == [pytest.approx(before[0] - 40, abs=0.11)]
    (june / "decisions.csv").write_text(
        "station,variable,period,decision,value,reason\nA,rainfall,2021-07,reject,,leak\n"
    )
    flows.run(june)
    assert bias() == []


@pytest.mark.slow
def test_a_series_with_a_later_month_is_labelled_hindcast(tmp_path, flows):
    rows = pd.concat([simulated("ABCDE", last="2021-06"), simulated("A", "2021-07", "2021-07")])
    assert flows.run(make_project(tmp_path, rows)).origin == "2021-06"
    kinds = feed(tmp_path, "forecasts").groupby("station")["kind"].first().to_dict()
    assert kinds == {"A": "hindcast", **dict.fromkeys("BCDE", "issued")}
    assert set(feed(tmp_path, "accuracy")["kind"]) == {"hindcast"}


@pytest.mark.slow
def test_an_earlier_origin_leaves_the_latest_feed_alone(june, flows):
    latest = fingerprints(june / "feeds/latest")
    flows.run(june, "2021-03")
    assert set(feed(june, "forecasts", "2021-03")["kind"]) == {"hindcast"}
    assert fingerprints(june / "feeds/latest") == latest
    for origin in ("2021-08", "2010-01", "Maret"):
        with pytest.raises(SettingError, match="--origin"):
            flows.run(june, origin)


def test_short_silent_and_failed_are_listed_and_the_rest_published(tmp_path, flows):
    dry = simulated("D", last="2021-06")
    dry.loc[7, "value"] = 0
    rows = pd.concat(
        [simulated(last="2021-06"), dry, simulated(["New"], "2021-03", "2021-06"), simulated(["Old"], last="2019-01")]
    )
    rules = '[[series]]\nstation = "D"\nmodel = "hw-mul"\n[[series]]\nstation = "B"\nmodel = "hw-add(alpha=0.3)"'
    summary = flows.run(
        make_project(tmp_path, rows, rules + '\n[[series]]\nstation = "Nobody"\nmodel = "ses"', "2021-07-10")
    )

    models = feed(tmp_path, "forecasts").groupby("station")["model"].first()
    assert models[["A", "B", "D"]].tolist() == ["auto", "hw-add(alpha=0.3)", "auto"]
    text = summary.text()
    assert "New rainfall is too short" in text
    assert "Old rainfall is silent" in text
    assert "hw-mul" in text
    assert "[[series]] number 3" in text
    assert feed(tmp_path, "alerts").query("kind == 'model_fallback'")["station"].tolist() == ["D"]


def test_a_refused_file_shows_in_the_flows_state_and_its_alert_resolves(june, flows):
    bad = drop(june, "notes.txt", "nothing to see")
    assert flows.run(june).exit_status == 3
    assert last_flow_run().state_name == "Incomplete"
    bad.unlink()
    assert flows.run(june).exit_status == 0
    assert feed(june, "alerts").query("kind == 'refused_file'")["state"].tolist() == ["resolved"]


@pytest.mark.slow
def test_a_run_with_nothing_new_still_notices_silence(tmp_path, flows, monkeypatch):
    flows.run(make_project(tmp_path, simulated(last="2021-06"), as_of="2021-07-10"))
    assert feed(tmp_path, "alerts").query("kind == 'stale'").empty
    monkeypatch.setattr("musim.settings.project.Settings.today", lambda self: date(2022, 1, 10))
    assert flows.run(tmp_path).refitted == 0
    assert feed(tmp_path, "alerts").query("kind == 'stale'")["state"].tolist() == ["open"]


@pytest.mark.slow
def test_an_empty_inbox_says_what_to_do_and_names_what_was_refused(tmp_path, flows):
    drop(make_project(tmp_path), "notes.txt", "nothing to see")
    with pytest.raises(InputError, match=r"(?s)no whole month.*Put files in inbox/.*notes\.txt"):
        flows.run(tmp_path)
    assert not (tmp_path / "feeds").exists()


@pytest.mark.slow
def test_a_batch_that_raises_fails_the_flow_and_stores_nothing(tmp_path, flows, monkeypatch):
    def second_batch_raises(jobs, indices, horizon):
        if jobs[0].series.station == "B":
            raise MusimError("refit", "no worker would start", "Check the machine")
        return fit(jobs, indices, horizon)

    fit = InProcess.refit
    monkeypatch.setattr("tasks.refit.stage.BATCH_SIZES", (1, 1))
    monkeypatch.setattr(InProcess, "refit", staticmethod(second_batch_raises))
    with pytest.raises(MusimError, match="no worker would start"):
        flows.run(make_project(tmp_path, simulated()))
    assert last_flow_run().state_name == "Failed"
    assert list(tmp_path.rglob("*.parquet")) == []
    assert json.loads((tmp_path / ".musim/last-run.json").read_text())["exit_status"] == 1


@pytest.mark.slow
def test_a_batch_that_raises_once_is_tried_again(tmp_path, flows, monkeypatch):
    def flaky(jobs, indices, horizon):
        monkeypatch.setattr(InProcess, "refit", staticmethod(fit))
        raise OSError("a passing fault")

    fit = InProcess.refit
    monkeypatch.setattr(InProcess, "refit", staticmethod(flaky))
    assert flows.run(make_project(tmp_path, simulated())).forecast == 2


@pytest.mark.slow
def test_a_feed_file_that_excel_holds_open_is_named_and_caught_up(june, flows, monkeypatch):
    def held_open(source, target, **options):
        if str(target) == str(june / "feeds/latest/forecasts.csv"):
            raise PermissionError(13, "The file is in use by another process", str(target))
        return replace(source, target, **options)

    replace = os.replace
    drop(june, "july.csv", JULY)
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", held_open)
        summary = flows.run(june)
    assert summary.exit_status == 3
    assert "forecasts.csv" in summary.problems[0]
    assert set(feed(june, "forecasts")["origin"]) == {"2021-06"}
    assert set(feed(june, "forecasts", "2021-07")["origin"]) == {"2021-07"}

    again = flows.run(june)
    assert (again.exit_status, again.refitted) == (0, 0)
    assert set(feed(june, "forecasts")["origin"]) == {"2021-07"}


@pytest.mark.slow
def test_a_lost_or_edited_feed_is_written_again_from_the_store(june, flows):
    before = {path: mark[0] for path, mark in fingerprints(june / "feeds").items()}
    shutil.rmtree(june / "feeds/latest")
    (june / "feeds/2021-06/forecasts.csv").write_text("edited")
    flows.run(june)
    assert {path: mark[0] for path, mark in fingerprints(june / "feeds").items()} == before


@pytest.mark.slow
def test_a_published_number_is_traced_to_its_files_settings_and_version(june, flows):
    configure(june, 'model = "hw-add"', as_of="2021-08-10")
    flows.run(june)
    made = stored(june, tables.RUNS).set_index("run").loc[feed(june, "forecasts")["run"].iloc[0]]
    assert (json.loads(made["settings"])["model"], made["version"]) == ("hw-add", musim.__version__)
    arrival = feed(june, "observations")["arrival"].iloc[0]
    checksum = stored(june, tables.INPUTS).set_index("arrival").loc[arrival, "checksum"]
    assert checksum == hashlib.sha256((june / "inbox/history.csv").read_bytes()).hexdigest()
    assert checksum in (june / "feeds/latest/datapackage.json").read_text(encoding="utf-8")


@pytest.mark.slow
def test_index_files_reach_the_forecast(june, flows):
    without = feed(june, "forecasts")["mean"]
    months = pd.period_range("2010-01", "2021-06", freq="M")
    lines = [f"{month}-01, {(number * 7 % 23 - 11) / 10}" for number, month in enumerate(months)]
    drop(june, "indices/nino34.long.anom.csv", "\n".join(["Date, NINA34 missing value -99.99", *lines]))
    assert flows.run(june).refitted == 2
    assert not feed(june, "forecasts")["mean"].equals(without)


def test_the_summary_and_tables_are_left_as_artifacts(june):
    with get_client(sync_client=True) as client:
        own = ArtifactFilter(flow_run_id={"any_": [last_flow_run().id]})
        artifacts = {artifact.key: artifact.data for artifact in client.read_artifacts(artifact_filter=own)}
    assert "Origin 2021-06: 2 series forecast" in artifacts["musim-summary"]
    assert [row["station"] for row in json.loads(artifacts["musim-forecasts"])] == ["A", "B"]
