"""Fetching from the sources in `musim.toml`. Plain functions: the caller keeps the memory and stores what arrives."""

from collections.abc import Mapping
from contextlib import closing
from datetime import date

from musim.errors import MusimError
from musim.settings.sources import ClimatSource, IndicesSource, NasaPowerSource, Source, UrlSource
from musim.translations.text import Text, join
from musim.variables import Variables
from tasks.context.secrecy import masked_logs
from tasks.fetch import climat, indices, power, url
from tasks.fetch.client import Client
from tasks.fetch.faults import as_fault
from tasks.fetch.results import Download, Fetched, Ledger
from tasks.fetch.token import Token

__all__ = ["Download", "Fetched", "credit", "fetch_source"]

FAULTS_SHOWN = 3


def fetch_source(source: Source, known: Mapping[str, str], variables: Variables, today: date) -> Fetched:
    """What is new or changed since the fetch that gave `known`. A fault is returned, never raised."""
    ledger, token = Ledger(source, known), Token()
    try:
        if isinstance(source, UrlSource):
            token = Token.of(source)
        with closing(Client(source, token)) as client, masked_logs(token.secret):
            match source:
                case ClimatSource():
                    climat.fetch(source, client, ledger, variables)
                case IndicesSource():
                    indices.fetch(source, client, ledger)
                case NasaPowerSource():
                    power.fetch(source, client, ledger, variables, today)
                case UrlSource():
                    url.fetch(source, client, ledger, variables, today)
    except Exception as error:  # noqa: BLE001 - reported as the source's failure
        ledger.faults.append(as_fault(error, Text("sources.place", name=source.name)))
    return Fetched(ledger.downloads, ledger.known, token.hide(_summary(ledger.faults)) or None)


def credit(source: Source) -> str:
    """The line that the publisher asks for wherever its data is shown."""
    if isinstance(source, UrlSource):
        return source.credit
    return {"climat": climat.CREDIT, "indices": indices.CREDIT, "nasa-power": power.CREDIT}[source.kind]


def _summary(faults: list[MusimError]) -> str:
    """The faults in a few sentences. The last is always shown, since it may be why the fetch stopped."""
    if len(faults) <= FAULTS_SHOWN:
        return join(" ", faults)
    return Text("sources.more_faults", first=faults[0], count=len(faults) - 2, last=faults[-1])
