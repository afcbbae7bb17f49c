"""The bulletin of a simulated network: what it costs to write, and how soon Chromium can use it.

python -m benchmarks.bulletin [SERIES]
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from musim.reports.bulletin import write_all
from tests.musim.reports.bulletin.reader import PHONE, QUIET, Reader
from tests.musim.reports.bulletin.simulated import simulate

YEARS = 30
FORMATS = ("report", "maps", "docx")


def write(series: int, folder: Path) -> None:
    write_all(simulate(stations=1), folder, FORMATS)  # the charts' library is built once, whatever the size
    publication = simulate(stations=series // 2, years=YEARS)
    start = time.process_time()
    publication.analysis, publication.spi_forecasts  # noqa: B018  (the feed's tables need them anyway)
    print(f"{series} series of {YEARS} years: the analysis {time.process_time() - start:.1f} s of CPU")
    start = time.process_time()
    written = write_all(publication, folder, FORMATS)
    print(f"the bulletin {time.process_time() - start:.1f} s of CPU, {len(written)} files")
    sizes = {path.name: path.stat().st_size / 1e6 for path in written}
    named = ", ".join(f"{name} {sizes[name]:.1f}" for name in ("index.html", "operator.html", "bulletin.docx"))
    print(f"{sum(sizes.values()):.1f} MB, of which {named}")


def read(folder: Path) -> None:
    with sync_playwright() as playwright:
        reader = Reader(playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET), folder, PHONE)
        steps = {
            "table": lambda: reader.page.reload(wait_until="domcontentloaded"),
            "map": reader.settled,
            "sort": lambda: reader.page.evaluate("document.querySelector('[data-sort=forecast]').click()"),
            "search": lambda: reader.search("Pos 001"),
            "station page": lambda: reader.visit("S0010"),
        }
        for name, step in steps.items():
            start = time.perf_counter()
            step()
            print(f"{name}: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write(int(sys.argv[1]) if sys.argv[1:] else 10_000, Path(scratch))
        read(Path(scratch) / "report")
