"""The Niño 3.4 and Dipole Mode indices, from NOAA's Physical Sciences Laboratory."""

from urllib.parse import urljoin

from musim.readers.indices import read_index
from musim.settings.sources import IndicesSource
from musim.translations.text import Text
from tasks.fetch.client import Client
from tasks.fetch.faults import check_text
from tasks.fetch.results import Download, Ledger

CREDIT = Text("sources.indices_credit")


def fetch(source: IndicesSource, client: Client, ledger: Ledger) -> None:
    """Download each index file that has changed."""
    folder = source.address().rstrip("/") + "/"
    for file in source.files:
        url = urljoin(folder, file)
        name = client.place(url).rpartition("/")[2]
        with ledger.isolating(name):
            _fetch_index(url, name, client, ledger)


def _fetch_index(url: str, name: str, client: Client, ledger: Ledger) -> None:
    answer = client.get(url, ledger.recall(name))
    if answer.unchanged:
        return
    check_text(answer.data, client.place(url), measured=answer.measured)
    ledger.keep(name, Download(name, answer.data, indices=read_index(answer.data, name)), answer.validators)
