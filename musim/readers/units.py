"""Units as people write them, and conversion to each variable's own."""

import re
from dataclasses import dataclass

from musim.readers.words import folded, word_set, words


@dataclass(frozen=True)
class Conversion:
    """How a written unit becomes a variable's own.

    own = (written + shift) × factor, and times the days covered where the file gives a rate `per_day`.
    """

    factor: float = 1.0
    shift: float = 0.0
    per_day: bool = False


_SECOND = "s|sec|second|det|detik|dt|dtk|d"
_PER_DAY = "(per)?(day|hari|hr|d)1?"
_PER_PERIOD = "((per)?(bulan|bln|month|tahun|year|dasarian|das))?"
_METRE, _CENTIMETRE, _MILLIMETRE = "m|meter|metre|meters", "cm|[cs]entimet(er|re)s?", "mm|mill?imet(er|re)s?"
_INCH = "in|inch|inches|inci"
_DEGREES = "(deg|degrees?|derajat|o)?"

# For each own unit: spellings, with spaces and punctuation removed, and their conversions.
_UNITS: dict[str, dict[str, Conversion]] = {
    "mm": {
        f"({_MILLIMETRE}){_PER_PERIOD}|mm3": Conversion(),
        f"({_MILLIMETRE}){_PER_DAY}": Conversion(per_day=True),
        f"({_MILLIMETRE})(per)?(h|hour|jam)1?": Conversion(24, per_day=True),
        "kgm2": Conversion(),
        "(kgm2|mm)s1?": Conversion(86_400, per_day=True),
        "01mm|tenths(of)?mm": Conversion(0.1),
        _CENTIMETRE: Conversion(10),
        _INCH: Conversion(25.4),
        f"({_INCH}){_PER_DAY}": Conversion(25.4, per_day=True),
    },
    "°C": {
        f"{_DEGREES}(c|cel[cs]ius)|0c": Conversion(),
        "01c|tenths(of)?c": Conversion(0.1),
        f"{_DEGREES}(f|fahrenheit)": Conversion(5 / 9, -32),
        f"{_DEGREES}(k|kelvin)": Conversion(1, -273.15),
    },
    "%": {"%|persen|percent|pct?": Conversion()},
    "h": {f"(h|hr|hrs|hours?|jam)({_PER_DAY})?": Conversion(), "menit": Conversion(1 / 60), "s": Conversion(1 / 3600)},
    "m/s": {
        f"({_METRE})(per)?({_SECOND})1?|mps": Conversion(),
        "knots?|kn|kts?": Conversion(1852 / 3600),
        "km(per)?(h|jam|hr)|km?ph": Conversion(1 / 3.6),
        "01ms": Conversion(0.1),
        "mph": Conversion(0.44704),
    },
    "m³/s": {
        f"(m3|meterkubik)(per)?({_SECOND})1?|cms|cumecs?": Conversion(),
        f"(l|lt|ltr|liter|litre)(per)?({_SECOND})|lps": Conversion(0.001),
        "cfs|ft3s": Conversion(0.3048**3),
    },
    "m": {
        f"{_METRE}|mdpl": Conversion(),
        _CENTIMETRE: Conversion(0.01),
        _MILLIMETRE: Conversion(0.001),
        "ft|feet": Conversion(0.3048),
    },
    "kg": {
        f"(kg|kilograms?){_PER_PERIOD}|kg{_PER_DAY}": Conversion(),
        "lbs?|pounds": Conversion(0.45359237),
        "gr?|grams?": Conversion(0.001),
        "kw|ku|kuintal|kwintal": Conversion(100),
        f"(t|tons?|tonnes?){_PER_PERIOD}|ton{_PER_DAY}": Conversion(1000),
        "(ribu|1?000|x1000)ton": Conversion(1e6),
    },
}
_FOREIGN = (
    "(ribu|juta|1?000)?(rp|rupiah|idr|usd|dollars)|ml"
    "|ekor|hari|days?|hpa|mbar|mb|kpa|deg|trip|(juta)?m3|mcm|basket|keranjang"
)
_ANY = re.compile("|".join([*(pattern for table in _UNITS.values() for pattern in table), _FOREIGN]))
_SCALED = re.compile(r"(x?\d+|ribuan|ribu|juta|thousands?|millions?|tenths?)(\D.*)")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PREPOSITIONS = {"dalam", "dlm", "in", "satuan", "unit"}
_ALSO_WORDS = word_set("hari day days in jam hour hours hr s t k ok h g trip ku md")


def _squeezed(text: str) -> str:
    return re.sub(r"[^a-z0-9%]", "", folded(text))


def conversion(written: str, own: str) -> Conversion | None:
    """How to convert from the written unit to the own one.

    None if the two do not measure the same thing. A variable with no unit takes its values as they are.
    """
    squeezed = _squeezed(written)
    if not own or not written or squeezed == _squeezed(own):
        return Conversion()
    return next((how for pattern, how in _UNITS.get(own, {}).items() if re.fullmatch(pattern, squeezed)), None)


def is_unit(text: str) -> bool:
    """Whether the text is a unit.

    Also true of a unit with a scale that Musim cannot convert, so that the scale is never overlooked.
    """
    squeezed = _squeezed(text)
    scaled = _SCALED.fullmatch(squeezed)
    return bool(_ANY.fullmatch(squeezed) or (scaled and len(scaled[2]) > 1 and _ANY.fullmatch(scaled[2])))


def split_unit(text: str) -> tuple[tuple[str, ...], str]:
    """A heading's or a title's other words, and its unit: in brackets, after 'dalam', or as the last words."""
    for bracket in reversed(list(_BRACKETS.finditer(text))):
        inside = re.sub(r"(?i)^(dalam|dlm|in|satuan)\b\W+", "", bracket[1].strip())
        if is_unit(inside):
            return words(f"{text[: bracket.start()]} {text[bracket.end() :]}"), inside
    found = words(text)
    for start in range(len(found)):
        introduced = start > 0 and found[start - 1] in _PREPOSITIONS
        for stop in range(min(len(found), start + 4), start, -1):
            unit = " ".join(found[start:stop])
            placed = introduced or (stop == len(found) and start > 0) or unit in ("mm", "kg", "ton", "cm")
            if placed and unit not in _ALSO_WORDS and not re.match(r"(19|20)\d\d", unit) and is_unit(unit):
                return found[: start - introduced] + found[stop:], unit
    return found, ""
