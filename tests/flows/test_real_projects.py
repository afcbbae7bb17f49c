import shutil

import pandas as pd
import pytest

from tests.projects import drop, feed, fingerprints

pytestmark = [pytest.mark.realdata, pytest.mark.slow]


@pytest.fixture
def run(musim_command, prefect_url):
    assert musim_command("init").returncode == 0

    def call():
        done = musim_command("run", env={"PREFECT_API_URL": f"{prefect_url}/api"})
        assert done.returncode == 0, done.stdout + done.stderr

    return call


def test_the_bmkg_network_is_forecast_and_scored_a_month_later(tmp_path, shared, run):
    rows = pd.read_csv(shared / "network/observations.csv", dtype={"station": str})
    shutil.copyfile(shared / "network/stations.csv", tmp_path / "inbox/stations.csv")
    drop(tmp_path, "history.csv", rows[rows["month"] <= "2021-06"])
    run()
    june = fingerprints(tmp_path / "feeds/2021-06")
    drop(tmp_path, "july.csv", rows[rows["month"] == "2021-07"])
    run()

    forecasts = feed(tmp_path, "forecasts")
    assert set(forecasts["origin"]) == {"2021-07"}
    assert forecasts.groupby(["station", "variable"]).ngroups >= 200
    scored = feed(tmp_path, "accuracy").query("kind == 'issued'")["model"].value_counts()
    assert scored[["hw-add", "arima"]].min() >= 190
    assert fingerprints(tmp_path / "feeds/2021-06") == june

    before = fingerprints(tmp_path / "store", tmp_path / "feeds")
    run()
    assert fingerprints(tmp_path / "store", tmp_path / "feeds") == before


def test_kemayorans_exports_give_rainfall_and_temperature_forecasts(tmp_path, shared, run):
    (tmp_path / "inbox/exports").mkdir()
    for path in (shared / "files/data_online_kemayoran").iterdir():
        shutil.copyfile(path, tmp_path / "inbox/exports" / path.name)
    run()
    forecasts = feed(tmp_path, "forecasts")
    assert set(forecasts["station"]) == {"96745"}
    means = forecasts.groupby("variable")["mean"].mean()
    assert 100 < means["rainfall"] < 260
    assert 24 < means["temp_min"] < means["temp_mean"] < means["temp_max"] < 34
