import pandas as pd
import pytest
from typer.testing import CliRunner

from musim import MusimWarning
from musim.models import arima
from musim_cli.main import app
from tests.musim.forecasting.helpers import index_table, monsoon, persistent, table
from tests.musim.guidance.helpers import skilful

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def files(tmp_path):
    table(monsoon(72), station="00123").to_csv(tmp_path / "rain.csv", index=False)
    table(monsoon(5), station="new").to_csv(tmp_path / "new.csv", index=False)
    index_table(persistent(64, 0.9)).drop(columns="index").round(2).to_csv(tmp_path / "nino34.csv", index=False)


def test_files_in_and_a_table_and_a_plot_out(musim_command, tmp_path):
    flags = ["--origin", "2006-06", "--horizon", 3, "--index", "nino34.csv", "--out", "f.csv", "--plot", "f.png"]
    done = musim_command("forecast", "rain.csv", "new.csv", *flags)
    assert done.returncode == 0, done.stderr
    assert "nino34 is late" in done.stderr
    assert "new rainfall: Not forecast" in done.stderr
    rows = pd.read_csv(tmp_path / "f.csv", dtype={"station": str})
    assert ",".join(rows.columns[:13]) == "station,name,variable,origin,period,lead,model,mean,lo80,hi80,lo95,hi95,unit"
    assert rows[["station", "period"]].values.tolist() == [["00123", f"2006-0{month}"] for month in (7, 8, 9)]
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")


def test_the_screen_shows_the_weights_and_nothing_heavy_is_imported(musim_command):
    done = musim_command("forecast", "rain.csv", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.stdout.count("anomaly 0.") == 12
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pandas" in imported
    assert not imported & {"prefect", "statsmodels", "altair", "scipy.stats"}


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["new.csv", "--model", "hw-add"], 1, "too short"),
        (["rain.csv", "--index", "rain.csv"], 1, "climate index file"),
        (["rain.csv", "--season", "yearly"], 2, "--season"),
        (["rain.csv", "--guidance", "rain.csv"], 2, "NAME=FILE"),
    ],
)
def test_a_fault_is_one_line(musim_command, arguments, status, message):
    done = musim_command("forecast", *arguments)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (status, "", 1)
    assert message in done.stderr


def test_guidance_is_blended_and_a_refused_file_of_it_gives_status_3(musim_command, tmp_path):
    guidance = skilful(monsoon(73), 0.9, station="00123")
    guidance[["station", "variable", "origin", "period", "value"]].to_csv(tmp_path / "model.csv", index=False)
    done = musim_command("forecast", "rain.csv", "--guidance", "ecmwf=model.csv", "--guidance", "cfs=absent.csv")
    assert done.returncode == 3
    assert "absent.csv" in done.stderr
    assert float(done.stdout.splitlines()[1].partition("guidance:ecmwf")[2]) > 0.5


def test_a_defect_in_a_model_gives_the_forecast_and_status_3(tmp_path, monkeypatch):
    monkeypatch.setattr(arima, "fit", lambda *_: 1 / 0)
    with pytest.warns(MusimWarning, match="ZeroDivisionError"):
        done = CliRunner().invoke(app, ["forecast", str(tmp_path / "rain.csv")])
    assert (done.exit_code, done.stdout.count("auto")) == (3, 12)
