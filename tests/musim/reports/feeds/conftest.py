import pytest

from musim.reports.feeds import write_feed
from tests.musim.reports.feeds.samples import NO_BULLETIN, publication


@pytest.fixture(scope="session")
def feed(tmp_path_factory):
    """The sample's feed, for tests that only read it."""
    folder = tmp_path_factory.mktemp("feed")
    write_feed(publication(), folder, NO_BULLETIN)
    return folder
