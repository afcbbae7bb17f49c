import re
import tomllib
from pathlib import Path

import pytest

from musim.reports.feeds.reference import column_reference
from musim.settings.channels import Channel
from musim.settings.feeds import Destination, FeedSettings

DOCS = Path(__file__).parents[4] / "docs"


def test_the_column_reference_is_current():
    remedy = "Run: python -m musim.reports.feeds.reference docs/columns.md"
    assert (DOCS / "columns.md").read_text(encoding="utf-8") == column_reference(), remedy


@pytest.mark.parametrize(
    ("page", "key", "section"),
    [
        ("feeds.md", "feeds", FeedSettings),
        ("feeds.md", "destinations", Destination),
        ("delivery.md", "channels", Channel),
    ],
)
def test_the_docs_name_every_setting_and_their_examples_are_valid(page, key, section):
    text = (DOCS / page).read_text(encoding="utf-8")
    examples = tomllib.loads("\n".join(re.findall(r"```toml\n(.*?)```", text, re.DOTALL)))[key]
    for example in examples if isinstance(examples, list) else [examples]:
        section(**example)
    assert [name for name in section.model_fields if f"`{name}`" not in text] == []
