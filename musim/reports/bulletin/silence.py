"""Stations that have no value for the origin month."""

from dataclasses import dataclass

from musim.periods import month_text
from musim.reports.bulletin.network import NEVER, Network


@dataclass(frozen=True)
class Silence:
    """`missing` gives each missing variable's last month with a value, or "" if it never had one."""

    station: str
    name: str
    missing: dict[str, str]
    is_whole: bool

    @property
    def last(self) -> str:
        return max(self.missing.values(), default="")


def silences(network: Network) -> list[Silence]:
    """The open stations that lack a value, the latest to fall silent first: a call can still bring those back."""
    lasts: list[dict[str, int]] = [{} for _ in network.stations.index]
    for place, variable, last in network.series.loc[~network.series["ended"], ["place", "variable", "last"]].itertuples(
        index=False
    ):
        lasts[place][variable] = last
    found = []
    for place, station, name in network.open_stations[["station", "name"]].itertuples():
        own = lasts[place]
        late = {variable: last for variable, last in own.items() if last < network.origin}
        if late or not own:
            missing = {variable: "" if last == NEVER else month_text(last) for variable, last in late.items()}
            found.append(Silence(station, name, missing, is_whole=len(late) == len(own)))
    return sorted(found, key=lambda silence: (silence.is_whole, silence.last), reverse=True)
