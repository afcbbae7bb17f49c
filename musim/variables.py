"""Each variable once: its unit, how days become months, its bounds and its names."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

Range = tuple[float, float]
UNBOUNDED: Range = (-math.inf, math.inf)
AMOUNT: Range = (0.0, math.inf)


@dataclass(frozen=True)
class Variable:
    """A measured quantity.

    `bounds` hold by definition, and no forecast or limit passes them. `possible` is the range outside which a
    month's value cannot be a true reading; it is set wide of the world's records. `possible_in_a_day` is the same
    for a day, where that differs.
    """

    name: str
    unit: str = ""
    aggregation: Literal["sum", "mean"] = "mean"
    bounds: Range = UNBOUNDED
    possible: Range = UNBOUNDED
    decimals: int = 3
    label_en: str = ""
    label_id: str = ""
    aliases: tuple[str, ...] = ()
    possible_in_a_day: Range | None = None

    @property
    def is_amount(self) -> bool:
        """Whether it starts at zero and has no ceiling, so that its spread grows with its size."""
        return self.bounds == AMOUNT

    def possible_in(self, frequency: Literal["day", "month", "year"]) -> Range:
        """The range outside which the value of a day, a month or a year cannot be a true reading."""
        low, high = (self.possible_in_a_day if frequency == "day" else None) or self.possible
        if self.aggregation == "sum":
            low, high = {"day": (min(low, 0), high), "month": (low, high), "year": (12 * low, 12 * high)}[frequency]
        return max(low, self.bounds[0]), min(high, self.bounds[1])

    def label(self, language: str) -> str:
        """Its name for readers of that language."""
        return (self.label_id if language == "id" else self.label_en) or self.name


_AIR: Range = (-80, 55)
_FACTS = (
    Variable("rainfall", "mm", "sum", AMOUNT, (0, 8000), 1, "Rainfall", "Curah hujan"),
    Variable("temp_mean", "°C", "mean", UNBOUNDED, _AIR, 2, "Mean temperature", "Suhu rata-rata"),
    Variable("temp_max", "°C", "mean", UNBOUNDED, _AIR, 2, "Maximum temperature", "Suhu maksimum"),
    Variable("temp_min", "°C", "mean", UNBOUNDED, _AIR, 2, "Minimum temperature", "Suhu minimum"),
    Variable("sst", "°C", "mean", UNBOUNDED, (-2, 40), 2, "Sea surface temperature", "Suhu permukaan laut"),
    Variable("humidity", "%", "mean", (0, 100), (1, 100), 1, "Relative humidity", "Kelembapan"),
    Variable("sunshine", "h", "mean", (0, 24), (0, 24), 2, "Sunshine per day", "Lama penyinaran"),
    Variable("wind_speed", "m/s", "mean", AMOUNT, (0, 40), 2, "Wind speed", "Kecepatan angin"),
    Variable("discharge", "m³/s", "mean", AMOUNT, (0, 400_000), 3, "Discharge", "Debit"),
    Variable("water_level", "m", "mean", UNBOUNDED, (-500, 6000), 3, "Water level", "Tinggi muka air"),
    Variable("fish_landings", "kg", "sum", AMOUNT, AMOUNT, 0, "Fish landings", "Produksi ikan"),
)
# What headings call each variable, besides its name and labels. Word order and letter case do not count.
_ALIASES = {
    "rainfall": "rr, ch, hujan, curahhujan, rain, precipitation, precip, prcp, presipitasi, rfh, p wilayah",
    "temp_mean": "tavg, tav, tmean, trata, t mean, temperature",
    "temp_max": "tx, tmax, tmaks, t max",
    "temp_min": "tn, tmin, t min",
    "sst": "spl, suhu muka laut, suhu laut, suhu air laut",
    "humidity": "rh, hum, kelembaban, lembab nisbi",
    "sunshine": "ss, lpm, penyinaran, lamanya penyinaran, sinar matahari, sunshine duration, sunshine hours, "
    "durasi penyinaran",
    "wind_speed": "ff mean, wind mean, windspeed, kec angin, angin mean",
    "discharge": "flow, streamflow, inflow, aliran harian, q, qobs",
    "water_level": "tma, muka air, wl, waterlevel",
    "fish_landings": "landings, catch, tangkapan, produksi perikanan, pendaratan ikan, berat ikan, volume ikan",
}
# The wettest day on record brought 1,825 mm. The day's limit for wind is a judgement: twice the month's.
_POSSIBLE_IN_A_DAY: dict[str, Range] = {"rainfall": (0, 2000), "wind_speed": (0, 80)}
BUILT_IN = tuple(
    replace(each, aliases=tuple(_ALIASES[each.name].split(", ")), possible_in_a_day=_POSSIBLE_IN_A_DAY.get(each.name))
    for each in _FACTS
)


class Variables:
    """The built-in variables and those that a user declares."""

    def __init__(self, declared: Iterable[Variable] = ()) -> None:
        self._known = {variable.name: variable for variable in (*BUILT_IN, *declared)}

    def __getitem__(self, name: str) -> Variable:
        """The variable of that name. An undeclared one has no unit and no bounds."""
        return self._known.get(name) or Variable(name)

    def named(self, text: str) -> Variable | None:
        """The variable that has this name, label or alias, in any letter case and spacing."""
        for variable in reversed(self._known.values()):
            if _plain(text) in map(
                _plain, (variable.name, variable.label("en"), variable.label("id"), *variable.aliases)
            ):
                return self._known.get(text, variable)
        return None

    def __contains__(self, name: object) -> bool:
        return name in self._known

    def __iter__(self) -> Iterator[Variable]:
        return iter(self._known.values())


def _plain(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").split())
