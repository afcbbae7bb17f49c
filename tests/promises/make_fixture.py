"""Write this release's store of simulated data to tests/fixtures: `python -m tests.promises.make_fixture`."""

import json
import shutil
import tempfile
from pathlib import Path

import pandas as pd

from flows.backfill import backfill
from flows.monthly import monthly
from flows.runtime.session import prefect_session
from storage import tables
from storage.store import Store
from storage.versions import FORMAT
from tests.projects import drop, make_project, simulated

SETTINGS = 'horizon = 3\n[[channels]]\nname = "operators"\nurl_env = "MUSIM_TEST_UNSET"'


def fill(project):
    """A hindcast, two issued origins, a correction, a future date, a decision, an alert and an undelivered message."""
    rows = pd.concat([simulated(["00123"], last="2021-07"), simulated(["123"], last="2021-07", variable="temp_mean")])
    make_project(project, rows[rows["month"] <= "2021-06"], SETTINGS, as_of="2021-08-10")
    drop(project, "stations.csv", "station,name,latitude,longitude,elevation\n00123,Simulated post,-6.5,107,20\n")
    backfill("2021-05", "2021-05", str(project))
    monthly(str(project))
    rows.loc[rows["month"] == "2021-06", "value"] += 1
    drop(project, "history.csv", pd.concat([rows, simulated(["00123"], "2030-01", "2030-01")]))
    drop(project, "letter.txt", "No observations here.")
    (project / "decisions.csv").write_text(
        "station,variable,period,decision,value,reason\n123,temp_mean,2020-01,reject,,simulated\n"
    )
    monthly(str(project))


def facts(rows):
    return {"rows": len(rows), "columns": list(rows), "sums": rows.select_dtypes("number").sum().to_dict()}


if __name__ == "__main__":
    target = Path(__file__).parents[1] / "fixtures" / f"format-{FORMAT}"
    with tempfile.TemporaryDirectory() as folder, prefect_session(make_project(Path(folder))):
        fill(Path(folder))
        shutil.copytree(Path(folder, "store"), target / "store", ignore=shutil.ignore_patterns(".lock"))
    expected = {stored.name: facts(Store(target / "store").read(stored)) for stored in tables.ALL}
    (target / "expected.json").write_text(json.dumps(expected) + "\n")
