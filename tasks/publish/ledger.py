"""Which run's results each feed folder and destination shows."""

import pandas as pd

from storage import tables
from storage.writer import Writer


class Ledger:
    """The store's record of what has been published, read once and written once."""

    def __init__(self, store: Writer) -> None:
        runs, published = store.read(tables.RUNS), store.read(tables.PUBLISHED)
        live = runs[(runs["command"] == "run") & (runs["origin"] != "")]
        self._store = store
        self._last_run = int(runs["run"].iloc[-1])
        self._last_run_of: dict[str, int] = dict(zip(live["origin"], live["run"], strict=True))
        self._shows: dict[tuple[str, str], int] = {
            (target, origin): shows for target, origin, shows in published[["target", "origin", "shows"]].to_numpy()
        }

    def is_behind(self, target: str, origin: str) -> bool:
        """Whether the target's copy of that origin lacks the last run's results."""
        return self._shows.get((target, origin)) != self._last_run

    def owed(self, target: str, origin: str) -> list[str]:
        """Earlier origins that a target never got whole: an attempt failed, or the run was killed before it."""
        shown = {month: shows for (name, month), shows in self._shows.items() if name == target}
        since = "" if target == tables.OWN_FEED else min(shown, default=origin)
        return [
            month for month, last in self._last_run_of.items() if since <= month < origin and shown.get(month, 0) < last
        ]

    def record(self, target: str, origin: str, *, done: bool) -> None:
        """Note that the target now shows the last run's results for that origin, or that the attempt failed."""
        self._shows[target, origin] = self._last_run if done else 0

    def commit(self) -> None:
        """Store whatever has changed."""
        rows = [(target, origin, shows) for (target, origin), shows in self._shows.items()]
        self._store.update(tables.PUBLISHED, pd.DataFrame(rows, columns=["target", "origin", "shows"]))
        self._store.commit()
