"""The classes in which Indonesian climate offices publish rain, sifat hujan, SPI-3 and days without rain.

The limits are those of provincial bulletins. The colours are those of one office's map tool, as there is no standard.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import numpy.typing as npt

from musim.arrays import Integers
from musim.translations.text import Text


@dataclass(frozen=True)
class Classes:
    """A scale cut at `limits`, each of which belongs to the class under it. There is a colour and a label per class.

    With `whole`, values are first rounded to whole numbers, because the classes are published as 51-84, 85-115.

    >>> RAIN.of([0, 20, 20.1, 750, float("nan")]).tolist()
    [0, 0, 1, 8, -1]
    """

    limits: tuple[float, ...]
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    whole: bool = False

    def of(self, values: npt.ArrayLike) -> Integers:
        """Each value's class, from 0, or -1 where there is no value."""
        numbers = np.asarray(values, dtype=np.float64)
        classes = np.searchsorted(self.limits, np.floor(numbers + 0.5) if self.whole else numbers)
        return np.where(np.isnan(numbers), -1, classes)

    def label_of(self, values: npt.ArrayLike) -> list[str]:
        """Each value's label, or empty text where there is no value."""
        labels = (*self.labels, "")
        return [labels[number] for number in self.of(values).tolist()]


def _colours(codes: str) -> tuple[str, ...]:
    return tuple(f"#{code}" for code in codes.split())


_RAIN_LIMITS = (20, 50, 100, 150, 200, 300, 400, 500)
RAIN = Classes(
    _RAIN_LIMITS,
    _colours("340A00 8E2800 DC6200 EFA800 EBE100 E0FD68 8AD58B 369135 00460C"),
    (*(f"{low}-{high} mm" for low, high in pairwise((0, *_RAIN_LIMITS))), f"> {_RAIN_LIMITS[-1]} mm"),
)
# Sifat hujan is a month's rain in percent of its normal, in seven classes for maps and in three for words.
SIFAT = Classes(
    (30, 50, 84, 115, 150, 200),
    _colours("4A1600 A85B00 F3C40F FFFF00 8BB700 238129 00460E"),
    ("0-30%", "31-50%", "51-84%", "85-115%", "116-150%", "151-200%", "> 200%"),
    whole=True,
)
SIFAT_WORDS = Classes(
    SIFAT.limits[2:4],
    SIFAT.colours[2:5],
    (Text("analysis.below_normal"), Text("analysis.normal"), Text("analysis.above_normal")),
    whole=True,
)
SPI = Classes(
    (-2, -1.5, -1, 1, 1.5, 2),
    _colours("730000 FF0000 E69800 FFFFBE 7FCC00 267300 00B0F0"),
    (
        *(Text("analysis.extremely_dry"), Text("analysis.very_dry"), Text("analysis.moderately_dry")),
        Text("analysis.normal"),
        *(Text("analysis.moderately_wet"), Text("analysis.very_wet"), Text("analysis.extremely_wet")),
    ),
)
DRY_DAYS = Classes(
    (0, 5, 10, 20, 30, 60),
    _colours("2E8B57 90EE90 FFD700 FF8C00 8B4513 FFB6C1 FF0000"),
    (
        *(Text("analysis.still_raining"), Text("analysis.very_short"), Text("analysis.short"), Text("analysis.medium")),
        *(Text("analysis.long"), Text("analysis.very_long"), Text("analysis.extreme_drought")),
    ),
)
