import shutil

import pytest

from musim.reports.bulletin import write_bulletin
from tests.musim.reports.bulletin.reader import QUIET, Reader
from tests.musim.reports.bulletin.simulated import eventful


@pytest.fixture(scope="session")
def publication():
    return eventful()


@pytest.fixture(scope="session")
def bulletin(publication, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bulletin") / "laporan #1 (baru)"
    write_bulletin(publication, folder)
    return folder


@pytest.fixture(scope="module")
def browser():
    """One for each module: while Playwright is running, its event loop would get in the way of Prefect's."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs Chromium on the PATH (Debian: apt-get install chromium)")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def read(browser):
    """Open a bulletin from disk. The test fails on any console error or warning, or any request outside its folder."""
    readers = []

    def open_bulletin(folder, **options):
        readers.append(Reader(browser, folder, **options))
        return readers[-1]

    yield open_bulletin
    for reader in readers:
        reader.page.context.close()
    assert [complaint for reader in readers for complaint in reader.complaints] == []
