"""The manual's pages, and what a reader would copy from them."""

import re
import shlex
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[2]
GUIDES = ROOT / "docs" / "guides"
PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return FENCE.sub("", text_of(page))


def blocks(page, *languages):
    return [body for language, body in FENCE.findall(text_of(page)) if language in languages]


def commands(block):
    """The words of each `musim` and `cd` line in a block."""
    lines = [line.strip() for line in block.splitlines()]
    return [shlex.split(line, comments=True) for line in lines if line.startswith(("musim ", "cd "))]


def tables(page):
    """Each of a page's tables, as text."""
    found = []
    for table in re.findall(r"(?:^\|.*\n)+", prose(page), re.MULTILINE):
        head, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
        found.append(pd.DataFrame(rows, columns=head))
    return found


def links(page):
    """The path and the anchor of each link that stays inside the repository."""
    targets = re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    parts = [target.partition("#") for target in targets]
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in parts]


def anchors(page):
    """The anchors that GitHub gives a page."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    named = re.findall(r'<a id="([^"]+)">', prose(page))
    return {*named, *(re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings)}
