"""Maps as SVG for the page, and as whole sheets in PNG."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import vl_convert
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from PIL import Image

from musim.reports.maps.atlas import LETTER_WIDTH, Atlas, Map, round_step
from musim.reports.maps.frame import WIDTH
from musim.reports.printable import printable
from musim.translations import Language, number, translate

# The blank is grey, since white could be taken for SPI-3's pale "normal".
SEA, OTHER_LAND, BLANK = "#d6e9f4", "#fbfaf6", "#e7e7e5"
# A sheet's margin, and the sizes of its legend's and its footnotes' letters, in pixels.
MARGIN, LEGEND_SIZE, NOTE_SIZE = 48, 27, 23


@dataclass(frozen=True, eq=False)
class Sheet:
    """A map with its words. `name` is the file's, without its ending.

    `legend` pairs colours with labels, and `limits` part them where there is room only for a strip.
    """

    name: str
    map: Map
    title: str
    subtitle: str
    legend_title: str
    legend: Sequence[tuple[str, str]]
    limits: Sequence[str]
    method: str
    credit: str


def page_definitions(atlas: Atlas, maps: Mapping[str, Map]) -> Markup:
    """One hidden SVG that defines `#map-<name>` for each map, so that both languages share the paths."""
    return Markup(_templates().get_template("page.svg").render(atlas=atlas, maps=maps))


def sheet_png(atlas: Atlas, sheet: Sheet, language: Language) -> bytes:
    """The map with its title, legend, scale, method and credit, as a picture."""
    return _with_palette(vl_convert.svg_to_png(sheet_svg(atlas, sheet, language)))


def sheet_svg(atlas: Atlas, sheet: Sheet, language: Language) -> str:
    """The same as SVG."""
    symbols = symbols_of(atlas, sheet.map, language)
    legend = _in_rows([*sheet.legend, *symbols])
    notes = [line for text in (sheet.method, sheet.credit) for line in _lines(text, NOTE_SIZE, most=4)]
    drawn = (
        _templates()
        .get_template("sheet.svg")
        .render(
            atlas=atlas,
            sheet=sheet,
            title=_lines(sheet.title, 48, most=2),
            subtitle=_lines(sheet.subtitle, 28, most=2),
            legend=legend,
            notes=notes,
            ticks=_ticks(atlas, language),
        )
    )
    return printable(drawn)


def symbols_of(atlas: Atlas, drawn: Map, language: Language) -> list[tuple[str, str]]:
    """What a legend has after the classes: the blank's colour, `station` and `left_out`, each with its label."""
    entries = [(BLANK, "blank", drawn.blank), ("station", "station", True), ("left_out", "left_out", drawn.left_out)]
    reach = number(atlas.reach_km, 0 if atlas.reach_km >= 10 else 1, language)
    return [(symbol, translate("maps", key, language, km=reach)) for symbol, key, is_there in entries if is_there]


def _with_palette(png: bytes) -> bytes:
    """The picture in its commonest colours: a sixth of the size, and the classes keep their exact colours."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    found = sorted(picture.getcolors(picture.width * picture.height) or [], reverse=True)
    left, kept = np.array([colour for _, colour in found]), list[int]()
    while len(left) and len(kept) < 3 * 256:
        kept += left[0].tolist()
        # Pillow looks colours up in cells four levels wide, and would confuse two that are closer than twice that.
        left = left[np.abs(left - left[0]).max(axis=1) >= 8]
    palette, saved = Image.new("P", (1, 1)), io.BytesIO()
    palette.putpalette(kept)
    picture.quantize(palette=palette, dither=Image.Dither.NONE).save(saved, "png")
    return saved.getvalue()


def _lines(text: str, size: int, most: int) -> list[str]:
    return textwrap.wrap(text, int(WIDTH / size / (LETTER_WIDTH - 0.07)), max_lines=most, placeholder=" …")


def _in_rows(entries: Sequence[tuple[str, str]]) -> list[tuple[str, str, int, int]]:
    """Each entry with its x and its row, in as many even columns as the longest label allows."""
    widest = max(len(label) for _, label in entries) * LEGEND_SIZE * (LETTER_WIDTH - 0.06) + 70
    rows = -(-len(entries) // max(int(WIDTH // widest), 1))
    columns = -(-len(entries) // rows)
    return [(*entry, order // rows * WIDTH // columns, order % rows) for order, entry in enumerate(entries)]


def _ticks(atlas: Atlas, language: Language) -> dict[str, list[tuple[int, str]]]:
    """Round longitudes along the top and latitudes down the side, each with its pixel."""
    frame = atlas.frame
    (west, north), (east, south) = frame.positions(np.array([[40, 40], [WIDTH - 40, frame.height - 40]]))
    step = round_step((east - west) / 4.5)
    decimals = max(0, -int(np.floor(np.log10(step))))

    def multiples(low: float, high: float) -> list[float]:
        return [count * step for count in range(int(np.ceil(low / step)), int(np.floor(high / step)) + 1)]

    def label(degrees: float, plus: str, minus: str) -> str:
        side = translate("bulletin", minus if degrees < 0 else plus, language) if degrees else ""
        return f"{number(abs(degrees), decimals, language)}° {side}".strip()

    across = [(x, label((x + 180) % 360 - 180, "east", "west")) for x in multiples(west, east)]
    down = [(y, label(y, "north", "south")) for y in multiples(south, north)]
    return {
        "across": [(round((x - frame.west) * frame.pixels_east), text) for x, text in across],
        "down": [(round((frame.north - y) * frame.pixels_south), text) for y, text in down],
    }


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    sizes = {"WIDTH": WIDTH, "MARGIN": MARGIN, "LEGEND_SIZE": LEGEND_SIZE, "NOTE_SIZE": NOTE_SIZE}
    environment.globals.update(sizes, SEA=SEA, OTHER_LAND=OTHER_LAND, BLANK=BLANK)
    return environment
