"""Follow each guide on simulated stations, with the commands and example files that its page shows."""

import json
import os
import re
import shutil
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path
from unittest import mock

import pandas as pd
import pytest
from typer.testing import CliRunner

from musim_cli.main import app
from storage.tables import FORECASTS
from tests.docs.pages import GUIDES, ROOT, blocks, commands, prose, tables, text_of
from tests.projects import InProcess, feed, make_project, simulated, stored

pytestmark = pytest.mark.slow
STATIONS = ("P01", "P02", "P03")
# Two savings of time. The verdict on a December origin rests only on these origins, so it is the same without the rest.
FEW_MAPS = "leads = [2]\nthresholds = [100]\n"
ONE_SEASON = ["--months", "11,12,1"]


class Reader:
    """Someone who types a guide's commands, a block at a time."""

    def __init__(self, page):
        self.page = page
        self.steps = [step for step in map(commands, blocks(page, "powershell")) if step]

    def step(self):
        """Type the next block, and return what it printed."""
        return "".join(type_in(*words) for words in self.steps.pop(0))


def type_in(program, *arguments):
    if program == "cd":
        os.chdir(*arguments)
        return ""
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


@pytest.fixture(scope="module")
def following(prefect_url):
    """Open a guide in a folder. By the end, every one of its commands must have been typed."""
    from flows.runtime.session import using_server

    @contextmanager
    def open_guide(name, folder, language="en"):
        reader = Reader(GUIDES / f"{name}.md")
        with (
            pytest.MonkeyPatch.context() as patch,
            mock.patch.dict(os.environ, MUSIM_LANGUAGE=language),
            using_server(prefect_url),
        ):
            patch.chdir(folder)
            patch.setattr("tasks.refit.workers.start_workers", lambda compute: nullcontext(InProcess()))
            yield reader
        assert reader.steps == []

    return open_guide


def save(path, rows):
    """Save a table as Excel does in Indonesia, dated so that no run waits for it."""
    if str(path).endswith(".csv"):
        rows.replace(r"(\d)\.(\d)", r"\1,\2", regex=True).to_csv(path, sep=";", index=False, encoding="utf-8-sig")
    else:
        rows.to_excel(path, index=False)
    os.utime(path, (time.time() - 60,) * 2)


def month(*values, period="2025-01"):
    return pd.DataFrame({"station": STATIONS, "variable": "rainfall", "month": period, "value": values})


def set_today(date):
    settings = Path("musim.toml")
    settings.write_text(f"as_of = {date}\n" + re.sub(r"\Aas_of.*\n", "", text_of(settings)), encoding="utf-8")


def used(station, period="2025-01"):
    """The month's value, if forecasts use it."""
    rows = feed(Path(), "observations").query("station == @station and period == @period and usable")
    return rows["value"].item() if len(rows) else None


def open_alerts():
    return {(row["kind"], row["station"]): row for row in json.loads(type_in("musim", "alerts", "--json"))}


def shown(page):
    """The text of a bulletin's page, without its scripts' words."""
    return re.sub(r"<script.*?</script>", "", text_of(Path("feeds/latest/report", page)), flags=re.DOTALL)


def assert_named_outputs_exist(page):
    named = re.findall(r"`(feeds\\[^`]+)`", prose(page))
    assert named
    assert [name for name in named if not Path(name.replace("\\", "/")).exists()] == []


def save_one_station():
    """Save ten years in the form of the first guide's table."""
    example = tables(GUIDES / "first-forecast.md")[0]
    rows = simulated(["P01"], "2015-03", "2024-12")
    later = zip(pd.to_datetime(rows["month"]).dt.strftime("%b %Y"), rows["value"], strict=True)
    save("Curug.xlsx", pd.DataFrame([*example.to_numpy(), *later], columns=example.columns))


def test_the_first_forecast(following, tmp_path):
    with following("first-forecast", tmp_path) as reader:
        save_one_station()
        seen = reader.step()
        assert all(word in seen for word in ("Curug", "rainfall", "mm", "2015-01", "2024-12"))
        reader.step()
        rows = pd.read_excel("forecast.xlsx", engine="openpyxl")
        assert rows["period"].tolist() == [f"2025-{number:02}" for number in range(1, 13)]
        assert set(re.findall(r"\w+", " ".join(tables(reader.page)[1]["Column"]))) <= set(rows.columns)
        assert rows["mean"].between(rows["lo80"], rows["hi80"]).all()
        assert Path("forecast.png").read_bytes().startswith(b"\x89PNG")


def test_the_indonesian_start(following, tmp_path):
    with following("mulai-cepat", tmp_path, "id") as reader:
        save_one_station()
        reader.step()
        assert len(pd.read_excel("prakiraan.xlsx", engine="openpyxl")) == 12
        reader.step()
        set_today("2025-01-10")
        save("inbox/data.xlsx", simulated(["P01"], "2021-01", "2024-12"))
        assert "Bulan dasar 2024-12" in reader.step()
        assert_named_outputs_exist(reader.page)


@pytest.fixture(scope="module")
def office(following, tmp_path_factory):
    """The project that the guide sets up, and its bulletin before the backfill."""
    with following("setting-up-an-office", tmp_path_factory.mktemp("guide")) as reader:
        reader.step()
        set_today("2025-01-10")
        save("inbox/stations.csv", tables(reader.page)[0])
        with Path("musim.toml").open("a", encoding="utf-8") as settings:
            settings.write("\n" + blocks(reader.page, "toml")[0] + FEW_MAPS)
        save("inbox/history.xlsx", simulated(STATIONS[1:], "2015-01", "2024-12"))
        Path("inbox/P01/rainfall").mkdir(parents=True)
        save("inbox/P01/rainfall/old.xlsx", simulated(["P01"], "2015-01", "2024-12")[["month", "value"]])
        reader.step()
        assert_named_outputs_exist(reader.page)
        first = shown("index.html")
        reader.steps[0][0] += ONE_SEASON
        reader.step()
        return Path.cwd(), first


def test_setting_up_an_office(office, monkeypatch):
    folder, first = office
    monkeypatch.chdir(folder)
    assert set(feed(folder, "forecasts")["station"]) == set(STATIONS)
    assert all(words in first for words in ("Stasiun Klimatologi Contoh", "Tangerang", "Not tested enough yet"))
    verdicts = tables(GUIDES / "reading-the-bulletin.md")[0].iloc[:, 0]
    assert any(verdict in shown("index.html") for verdict in verdicts if verdict != "Not tested enough yet")


def test_reading_the_bulletin(office, monkeypatch):
    monkeypatch.chdir(office[0])
    page = GUIDES / "reading-the-bulletin.md"
    assert_named_outputs_exist(page)
    assert [name for name in re.findall(r"\*\*(.+?)\*\*", prose(page)) if name not in shown("index.html")] == []
    words = text_of(ROOT / "musim" / "translations" / "bulletin.toml")
    assert set(tables(page)[0].iloc[:, 0]) == set(re.findall(r'^verdict_\w+\.en = "(.*)"', words, re.MULTILINE))


@pytest.mark.parametrize(("name", "language"), [("monthly-routine", "en"), ("rutinitas-bulanan", "id")])
def test_the_monthly_routine(following, office, tmp_path, name, language):
    with following(name, shutil.copytree(office[0], tmp_path / "office"), language) as reader:
        set_today("2025-02-10")
        save("inbox/2025-01.xlsx", month(3120, 300, 340))
        assert blocks(reader.page, "text")[0].strip() in reader.step()
        sections, files = tables(reader.page)
        assert [title for title in sections.iloc[:, 0] if title not in shown("operator.html")] == []
        listed = reader.step()
        assert "suspect_value" in listed
        assert "inbox/2025-01.xlsx" in listed
        assert_named_outputs_exist(reader.page)
        for file in files.iloc[:, 0]:
            assert Path("feeds/latest", file.strip("`").replace("\\", "/")).exists()
        reader.step()


@pytest.mark.parametrize(
    ("name", "language", "stray"),
    [("putting-a-mistake-right", "en", "wrong.xlsx"), ("memperbaiki-kesalahan", "id", "salah.xlsx")],
)
def test_putting_a_mistake_right(following, tmp_path, name, language, stray):
    make_project(tmp_path, simulated(STATIONS, "2019-01", "2024-12"), as_of="2025-02-10")
    with following(name, tmp_path, language) as reader:
        save("inbox/2025-01.xlsx", month(3120, 1900, 340))
        type_in("musim", "run")
        assert [used(station) for station in STATIONS] == [None, None, 340]
        assert "P02,rainfall,2025-01,accept" in open_alerts()["suspect_value", "P02"]["message"]

        save("inbox/2025-01.xlsx", month(312, 1900, 340))
        reader.step()
        assert (used("P01"), list(open_alerts())) == (312, [("suspect_value", "P02")])

        save("decisions.csv", tables(reader.page)[0])
        save(f"inbox/{stray}", month(312, 1900, 250).tail(1))
        reader.step()
        assert (used("P02"), used("P03"), open_alerts()) == (1900, 250, {})

        Path("inbox", stray).unlink()
        assert stray in reader.step()
        assert used("P03") == 340
        reader.step()
        assert used("P03") == 250


def test_upgrading(following, tmp_path):
    shutil.copytree(ROOT / "tests" / "fixtures" / "format-1" / "store", tmp_path / "store")
    before = stored(tmp_path, FORECASTS)
    origin = before["origin"].max()
    make_project(tmp_path, as_of=f"{pd.Period(origin) + 1}-10", feeds="")
    with following("upgrading", tmp_path) as reader:
        assert f"Origin {origin}" in reader.step()
        after = stored(tmp_path, FORECASTS)
        pd.testing.assert_frame_equal(after[after["run"] <= before["run"].max()], before)
        assert after["run"].max() > before["run"].max()
        for name in ("report/operator.html", "bulletin.docx"):
            assert Path("feeds/latest", name).exists()


def test_the_python_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("rain.xlsx", simulated(["P01"], "2019-01", "2023-12"))
    names = {}
    exec("\n".join(blocks(ROOT / "docs" / "python.md", "python")), names)
    assert (len(names["forecasts"]), len(names["chances"]), names["scores"]["n"].sum()) == (6, 6, 12)
    assert Path("study.html").is_file()
