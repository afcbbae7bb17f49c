"""What a study page is made of. The template escapes every text; only drawn charts are markup."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from markupsafe import Markup

from musim.reports.study.wording import Words, decimals_for


@dataclass(frozen=True)
class Paragraph:
    """A paragraph. `style` is "", "note", "heading" or "verdict"."""

    text: str
    style: str = ""
    kind: ClassVar[str] = "text"


@dataclass(frozen=True)
class Grid:
    """A column of labels, then numbers. Row `marked` stands out. A `folded` table shows only that text until opened."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    marked: int | None = None
    folded: str = ""
    kind: ClassVar[str] = "grid"


@dataclass(frozen=True)
class Charts:
    """One chart, or two side by side. `key` names the marks to explain beneath them."""

    drawings: Sequence[Markup]
    key: Sequence[str] = ()
    kind: ClassVar[str] = "charts"


Block = Paragraph | Grid | Charts


@dataclass(frozen=True)
class Section:
    """A titled part of the page."""

    title: str
    blocks: list[Block] = field(default_factory=list)


def column(values: Iterable[float], say: Words) -> list[str]:
    """Numbers with the same decimals: four significant digits for the middle one."""
    numbers = list(values)
    sizes = sorted(abs(value) for value in numbers if abs(value) > 1e-12)
    decimals = decimals_for(sizes[len(sizes) // 2]) if sizes else 0
    return [say.fixed(value, decimals) for value in numbers]
