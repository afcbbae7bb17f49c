import pandas as pd
import pytest

from tests.tasks.fetch.server import Reply
from tests.tasks.fetch.simulated import ClimatFolder, publish_indices


@pytest.mark.slow
def test_from_no_files_to_forecasts_and_through_a_failed_source(
    server, musim_command, tmp_path, prefect_url, monkeypatch
):
    def latest(name):
        return pd.read_csv(tmp_path / "feeds/latest" / name, dtype={"station": str})

    def failure_alerts():
        return latest("alerts.csv").query("kind == 'source_failed'")["state"].tolist()

    monkeypatch.setenv("PREFECT_API_URL", f"{prefect_url}/api")
    folder = ClimatFolder(server)
    folder.publish_years("2020-01", "2024-03")
    publish_indices(server)
    assert musim_command("init", "--wmo", "96745").returncode == 0

    first = musim_command("run")
    assert first.returncode == 0, first.stderr
    assert "climat: fetching 51 monthly files" in first.stderr
    forecasts = latest("forecasts.csv")
    assert forecasts[["station", "name", "origin"]].drop_duplicates().values.tolist() == [
        ["96745", "Kota Contoh", "2024-03"]
    ]
    assert set(forecasts["variable"]) == {"rainfall", "temp_mean", "temp_max", "temp_min"}
    rain = forecasts.query("variable == 'rainfall'").set_index("period")["mean"]
    assert rain["2024-07"] < 150 and rain["2025-01"] > 220  # The simulated means are 60 and 320.
    assert "Deutscher Wetterdienst" in (tmp_path / "feeds/latest/report/index.html").read_text(encoding="utf-8")

    folder.publish_years("2024-04", "2024-05")
    may = folder.address("2024-05")
    server.pages[may] = [Reply("<html>Maintenance</html>"), server.pages[may]]
    failed = musim_command("run")
    assert failed.returncode == 3, failed.stderr
    assert "CLIMAT_RAW_202405.txt: the server sent a web page" in failed.stdout + failed.stderr
    assert (set(latest("forecasts.csv")["origin"]), failure_alerts()) == ({"2024-04"}, ["open"])

    server.asked()
    caught_up = musim_command("run")
    assert caught_up.returncode == 0, caught_up.stderr
    assert [path for path in server.asked() if "RAW" in path] == [may]
    assert (set(latest("forecasts.csv")["origin"]), failure_alerts()) == ({"2024-05"}, ["resolved"])
