from pathlib import Path

import pytest

from musim.reports.feeds.catalogue import FEEDS

# The heading of each CSV file that Musim 0.1 wrote.
RELEASED = dict(line.split(": ") for line in Path(__file__).with_name("released_columns.txt").read_text().splitlines())


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_column_keeps_its_place(name):
    released, (feed,) = RELEASED[name].split(","), [feed for feed in FEEDS if feed.table.name == name]
    assert feed.table.names[: len(released)] == released
