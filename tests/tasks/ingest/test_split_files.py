"""A day or a month that is split over two files is completed by the second."""

import numpy as np
import pandas as pd
import pytest

from tasks.admin.inputs import withdraw
from tasks.context.project import Project
from tests.projects import drop, ingest, make_project

TIMES = pd.date_range("2021-02-01", "2021-02-28 23:00", freq="h")
RAIN = np.where(np.arange(len(TIMES)) % 7 == 0, 1.5, 0.0)
HEAT = np.round(27 - 4 * np.cos(np.pi * (TIMES.hour.to_numpy() - 2) / 12) + TIMES.day.to_numpy() / 20, 2)


def february(project):
    checked = ingest(project)[0].query("period == '2021-02' and usable")
    return dict(zip(checked["variable"], checked["value"], strict=True))


@pytest.mark.parametrize(("second", "start"), [("b.csv", 350), ("a.csv", 350), ("a.csv", 0)])
def test_a_loggers_day_is_completed_by_a_new_file_an_overwritten_one_or_one_that_has_grown(tmp_path, second, start):
    log = pd.DataFrame({"Waktu": TIMES, "CH": RAIN, "Suhu": HEAT})
    drop(make_project(tmp_path), "AWS/a.csv", log[:350])
    assert february(tmp_path) == {}
    drop(tmp_path, f"AWS/{second}", log[start:])
    days = log.set_index("Waktu")["Suhu"].resample("D")
    expected = {"temp_mean": HEAT.mean(), "temp_max": days.max().mean(), "temp_min": days.min().mean()}
    assert february(tmp_path) == pytest.approx({"rainfall": RAIN.sum(), **expected})
    withdraw(Project.at(tmp_path), "2")
    assert february(tmp_path) == {}


def test_a_landings_month_is_completed_by_the_next_log(tmp_path):
    days = [day for day in pd.date_range("2021-01-04", "2021-03-09") if day.weekday() < 4]
    trips = [(f"{day:%Y-%m-%d}", fish, 10 * day.day + len(fish)) for day in days for fish in ("tongkol", "layang biru")]
    log = pd.DataFrame(trips, columns=["Tanggal", "Jenis Ikan", "Berat Ikan (kg)"])
    drop(make_project(tmp_path), "TPI/a.csv", log[log["Tanggal"] < "2021-02-13"])
    assert february(tmp_path) == {}
    drop(tmp_path, "TPI/b.csv", log[log["Tanggal"] >= "2021-02-13"])
    assert february(tmp_path) == {
        "fish_landings": log.loc[log["Tanggal"].str[:7] == "2021-02", "Berat Ikan (kg)"].sum()
    }
