"""How each thing is drawn, for the charts and for their keys alike. No two in one chart differ by colour alone."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from musim.reports.colours import BAND_80, BAND_95, BLUE, GAP, INK, MUTED, ORANGE, RED

SEA, LAND, COAST = "#dfecf3", "#fbf9f2", "#93a5ad"

# Outlines within a square from -1 to 1, as Vega and SVG both take them.
CIRCLE = "M-.8,0A.8,.8 0 1 0 .8,0A.8,.8 0 1 0 -.8,0Z"
DOT = "M-.5,0A.5,.5 0 1 0 .5,0A.5,.5 0 1 0 -.5,0Z"
UP = "M0,-1L1,.8L-1,.8Z"
DOWN = "M0,1L1,-.8L-1,-.8Z"
SQUARE = "M-.7,-.7H.7V.7H-.7Z"
SMALL_SQUARE = "M-.55,-.55H.55V.55H-.55Z"
DIAMOND = "M0,-1L1,0L0,1L-1,0Z"
CROSS = "M-.6,-.6L.6,.6M-.6,.6L.6,-.6"
PLUS = "M-.9,0H.9M0,-.9V.9"


@dataclass(frozen=True)
class Style:
    """How one thing looks: as a line, a band or a point."""

    colour: str
    mark: Literal["line", "band", "point"] = "point"
    shape: str = ""
    dash: tuple[int, ...] = ()
    hollow: bool = False


MARKS = {
    "observed": Style(INK, "line"),
    "forecast": Style(BLUE, "line", CIRCLE),
    "normal": Style(ORANGE, "line", dash=(5, 4)),
    "expected": Style(ORANGE, "line", dash=(5, 4)),
    "range80": Style(BAND_80, "band"),
    "range95": Style(BAND_95, "band"),
    "gap": Style(GAP, "band"),
    "suspect": Style(ORANGE, shape=DIAMOND, hollow=True),
    "held": Style(ORANGE, shape=UP, hollow=True),
    "unused": Style(RED, shape=CROSS, hollow=True),
    "issued": Style(BLUE, shape=CIRCLE),
    "hindcast": Style(BLUE, shape=SQUARE, hollow=True),
    "statistic": Style(BLUE, "line"),
    "threshold": Style(RED, "line", dash=(2, 3)),
}
LEANS = {
    "above": Style(BLUE, shape=UP),
    "near": Style("#5f8566", shape=SMALL_SQUARE),
    "below": Style(ORANGE, shape=DOWN),
    "unclear": Style("#6b7880", shape=DOT),
    "doubted": Style(RED, shape=SQUARE, hollow=True),
    "none": Style("#8a959b", shape=CROSS, hollow=True),
}
HEAT_LEANS = LEANS | {"above": Style("#c2410c", shape=UP), "below": Style(BLUE, shape=DOWN)}
MEMBERS = (
    Style("#00806b", "line", UP, (6, 3)),
    Style("#8a4fa3", "line", SQUARE, (2, 2)),
    Style(ORANGE, "line", DIAMOND, (5, 4)),
    Style(RED, "line", DOWN, (8, 3, 2, 3)),
    Style("#5f6b00", "line", CROSS, (4, 2), hollow=True),
    Style(MUTED, "line", PLUS, (1, 3), hollow=True),
    Style("#a8327d", "line", CIRCLE, (10, 4), hollow=True),
    Style(INK, "line", SQUARE, (3, 5), hollow=True),
)


def for_the_page() -> dict[str, Any]:
    """Every style, as the page's scripts take them."""
    named = {"marks": MARKS, "leans": LEANS, "heatLeans": HEAT_LEANS}
    groups = {group: {name: asdict(style) for name, style in styles.items()} for group, styles in named.items()}
    return {**groups, "members": [asdict(style) for style in MEMBERS]}
