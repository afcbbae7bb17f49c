"""Small projects of simulated data, and ways to look into them."""

import hashlib
import os
import time

import numpy as np
import pandas as pd

from musim.forecasting import refit
from storage.store import Store
from tasks.context.project import Project
from tasks.context.run import holding
from tasks.ingest.inbox import list_inbox
from tasks.ingest.stage import take_in

CSV_ONLY = '[feeds]\nformats = ["csv"]\n'


class InProcess:
    count = 1
    refit = staticmethod(refit)

    def stop(self):
        pass


def simulated(stations=("A", "B"), first="2016-01", last="2021-12", variable="rainfall"):
    """A station's value in a month is the same whichever range is asked for."""
    months = pd.period_range("1990-01", "2030-12", freq="M")
    season = np.cos((months.month.to_numpy() - 1) * np.pi / 6)
    parts = []
    for station in stations:
        random = np.random.default_rng(list(station.encode()))
        values = (
            random.gamma(12, (200 + 120 * season) / 12) if variable == "rainfall" else random.normal(27 + season, 0.3)
        )
        parts.append(
            pd.DataFrame(
                {"station": station, "variable": variable, "month": months.astype(str), "value": values.round(1)}
            )
        )
    rows = pd.concat(parts, ignore_index=True)
    return rows[rows["month"].between(first, last)].reset_index(drop=True)


def make_project(folder, history=None, settings="", as_of="2022-01-10", feeds=CSV_ONLY):
    (folder / "inbox").mkdir(parents=True, exist_ok=True)
    configure(folder, settings, as_of, feeds)
    if history is not None:
        drop(folder, "history.csv", history)
    return folder


def configure(folder, settings="", as_of="2022-01-10", feeds=CSV_ONLY):
    (folder / "musim.toml").write_text(f'language = "en"\nas_of = {as_of}\n{settings}\n{feeds}', encoding="utf-8")


def drop(folder, name, content):
    """Put a file in the inbox, dated so that no run waits to see whether it is still being copied."""
    path = folder / "inbox" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes((content if isinstance(content, str) else content.to_csv(index=False)).encode())
    os.utime(path, (time.time() - 60,) * 2)
    return path


def ingest(folder, fetched=None):
    """Only the ingest stage, committed. Returns the checked monthly values and the summary."""
    ingested, summary = ingest_in_full(folder, fetched)
    return ingested.checked, summary


def ingest_in_full(folder, fetched=None):
    """The same, but returning all that the stage hands on."""
    with holding(Project.at(folder)) as run:
        ingested = take_in(run, fetched or {}, list_inbox(run.project.inbox))
        if run.store.has_changes or run.has_new_settings():
            run.commit("run", "")
        return ingested, run.summary


def table(*rows, head="station,variable,month,value"):
    """A small CSV. A row of three fields is a station's rainfall in a month."""
    lines = [row.replace(" ", ",rainfall,", 1).replace(" ", ",") if "," not in row else row for row in rows]
    return "\n".join([head, *lines, ""])


def values(checked):
    return {(row.station, row.period): row.value for row in checked[checked["usable"]].itertuples()}


def move(folder, source, target):
    (folder / "inbox" / target).parent.mkdir(parents=True, exist_ok=True)
    return (folder / "inbox" / source).rename(folder / "inbox" / target)


def stored(folder, table, **where):
    return Store(folder / "store").read(table, **where)


def feed(folder, name, origin="latest"):
    return pd.read_csv(folder / "feeds" / origin / f"{name}.csv", dtype={"station": str})


def fingerprints(*folders):
    files = [path for folder in folders for path in folder.rglob("*") if path.is_file() and path.name != ".lock"]
    return {path: (hashlib.sha256(path.read_bytes()).hexdigest(), path.stat().st_mtime_ns) for path in files}


def wait_for(condition, what, seconds=240):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)
    return result
