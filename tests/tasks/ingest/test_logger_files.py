"""A simulated logger's downloads in a project."""

import pytest

from tests.musim.readers.test_loggers import as_count, log, text
from tests.projects import drop, ingest, make_project


@pytest.mark.slow
def test_a_download_completes_the_day_and_the_month_that_an_earlier_run_stored_in_part(tmp_path):
    table = log("10min", 30, "2021-11-01")
    table.iloc[0, 0] = 0
    table.iloc[2230:2234, 0] = 3  # a shower over the cut
    count = as_count(table, 7)
    make_project(tmp_path)
    drop(tmp_path, "AWS/first.csv", text(count[:2232]))
    assert ingest(tmp_path)[0].query("station == 'AWS'")["value"].isna().all()
    drop(tmp_path, "AWS/second.csv", text(count[2232:]))
    found = ingest(tmp_path)[0].query("station == 'AWS'").set_index("variable")
    assert found["value"]["rainfall"] == pytest.approx(table["CH"].sum())
    assert found["value"]["temp_mean"] == pytest.approx(table["Suhu"].mean())
    assert set(found["flag"]) == {""}
