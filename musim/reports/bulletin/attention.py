"""Alerts in the order in which a reader should meet them, each with those that only follow it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from musim.periods import add_months
from musim.reports.bulletin.network import Network, with_months
from musim.reports.bulletin.payload import listed
from musim.reports.publication import Publication
from musim.severity import SEVERITY_RANK

# How long a station's page keeps a resolved alert: a judgement.
REMEMBERED_MONTHS = 12


@dataclass(eq=False)
class AlertCard:
    """An alert's row, its station's name, and the path of its monitor if it has one."""

    row: dict[str, Any]
    name: str
    drift: dict[str, list[Any]] | None
    followers: list["AlertCard"] = field(default_factory=list)

    @property
    def is_open(self) -> bool:
        return bool(self.row["state"] == "open")


class Attention:
    """`open`, `muted` and `resolved` (at this origin) hold one card per fault; `of_station` holds every card."""

    def __init__(self, network: Network) -> None:
        origin = network.publication.origin
        cards = _cards(network)
        self.open = _folded([card for card in cards if card.is_open and not card.row["muted"]])
        self.muted = _folded([card for card in cards if card.is_open and card.row["muted"]])
        self.resolved = _folded([card for card in cards if card.row["resolved"] == origin and not card.row["hindcast"]])
        self.new = sum(card.row["opened"] == origin for card in self.open)
        self.severities = Counter(card.row["severity"] for card in self.open)
        self.gravest_first = sorted(self.severities, key=SEVERITY_RANK.__getitem__, reverse=True)
        self.of_station: dict[str, list[AlertCard]] = defaultdict(list)
        for card in cards:
            self.of_station[card.row["station"]].append(card)

    def open_keys(self) -> set[tuple[str, str]]:
        """The station and variable of each open alert that is not muted. The variable may be empty."""
        return {(card.row["station"], card.row["variable"]) for card in _unfolded(self.open)}


def _cards(network: Network) -> list[AlertCard]:
    """The open and recent alerts: unseen before acknowledged, then the gravest, then the newest."""
    publication = network.publication
    alerts = publication.alerts
    is_recent = alerts["resolved"] > add_months(publication.origin, -REMEMBERED_MONTHS)
    alerts = alerts[(alerts["state"] == "open") | is_recent]
    alerts = alerts.assign(rank=alerts["severity"].map(SEVERITY_RANK)).sort_values(
        ["acknowledged", "rank", "opened", "station", "id"], ascending=[True, False, False, True, True]
    )
    names = dict(zip(network.stations["station"], network.stations["name"], strict=True))
    paths = _paths(publication)
    rows = [dict(zip(alerts.columns, values, strict=True)) for values in alerts.itertuples(index=False)]
    return [AlertCard(row, names.get(row["station"], ""), paths.get(row["id"])) for row in rows]


def _paths(publication: Publication) -> dict[str, dict[str, list[Any]]]:
    drift = with_months(publication.drift).sort_values("month", kind="stable")
    columns = {name: drift[name].to_numpy() for name in ("month", "value", "expected", "statistic", "threshold")}
    return {
        str(alert): listed({name: column[rows] for name, column in columns.items()}, decimals=4)
        for alert, rows in drift.groupby("id").indices.items()
    }


def _folded(cards: list[AlertCard]) -> list[AlertCard]:
    """The cards that stand alone, each with its followers. One follows another only if that stands alone itself."""
    ids = {card.row["id"] for card in cards}
    leaders = {card.row["id"]: card for card in cards if card.row["related"] not in ids}
    alone = []
    for card in cards:
        if leader := leaders.get(card.row["related"]):
            leader.followers.append(card)
        else:
            alone.append(card)
    return alone


def _unfolded(cards: list[AlertCard]) -> Iterator[AlertCard]:
    for card in cards:
        yield card
        yield from card.followers
