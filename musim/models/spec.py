"""Model texts such as `hw-add(loss=mape)` or `arima(2,0,4)(3,1,2)`: reading them, and writing them one way."""

import math
import re
from dataclasses import dataclass, field
from functools import lru_cache, reduce

from musim.errors import SettingError, suggest
from musim.models.base import Argument, ModelSpec
from musim.translations.text import Text

Order = tuple[int, int, int]


@dataclass(frozen=True)
class Allowed:
    """What an argument takes: any of `words`, or a number from `low` to `high`."""

    words: dict[str, Argument] = field(default_factory=dict)
    low: float = math.inf
    high: float = -math.inf
    whole: bool = False

    def read(self, text: str) -> Argument | None:
        """The argument's value, or None if the text is not allowed."""
        if text in self.words:
            return self.words[text]
        if not re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?", text):
            return None
        number = float(text) + 0.0  # -0 becomes 0
        return number if self.low <= number <= self.high and (number.is_integer() or not self.whole) else None

    @property
    def text(self) -> str:
        """What is allowed, in words."""
        ends = {"low": self.low, "high": self.high}
        numbers = Text("classical.whole_range", **ends) if self.whole else Text("classical.number_range", **ends)
        choices: list[str] = [*[numbers] * (self.low <= self.high), *self.words]
        return reduce(lambda first, second: Text("classical.either", first=first, second=second), choices)


_WEIGHT = Allowed(low=0, high=1)
_SWITCH = Allowed({"true": True, "false": False})
ARGUMENTS = {
    "alpha": _WEIGHT,
    "beta": _WEIGHT,
    "gamma": _WEIGHT,
    "damped": _SWITCH,
    "phi": _WEIGHT,
    "loss": Allowed({"mse": 2.0, "mae": 1.0, "mape": "mape"}, 0.1, 10),
    "search": Allowed({"global": "global", "r": "r"}),
    "start": Allowed({"r": "r", "textbook": "textbook"}),
    "update": Allowed({"winters": "winters", "hyndman": "hyndman"}),
    "season": Allowed({"acf": "acf"}, 1, 1000, whole=True),
    "constant": _SWITCH,
    "lambda": Allowed({"auto": "auto"}, -2, 2),
    "biasadj": _SWITCH,
}
_TREND = ("alpha", "beta", "damped", "phi", "loss", "search")
_HOLT_WINTERS = (*_TREND, "gamma", "start", "update", "season")
FAMILIES: dict[str, tuple[str, ...]] = {
    "auto": (),
    "climatology": (),
    "naive": (),
    "seasonal-naive": ("season",),
    "ses": ("alpha", "loss"),
    "brown": ("alpha", "loss"),
    "holt": _TREND,
    "hw-add": _HOLT_WINTERS,
    "hw-mul": _HOLT_WINTERS,
    "arima": ("season", "constant"),
}
_EVERY_FAMILY = ("lambda", "biasadj")
_HIGHEST_ORDERS = ((12, 2, 12), (4, 2, 4))


@lru_cache(maxsize=64)
def parse_model(text: str) -> ModelSpec:
    """Read a model text. Capitals do not matter, nor do spaces around its parts."""
    place = Text("classical.model", text=text)
    whole = re.fullmatch(r"([^()]*)((?:\([^()]*\))*)", re.sub(r"\s*([(),=])\s*", r"\1", text.strip().casefold()))
    if not whole:
        raise SettingError.of(place, "classical.brackets")
    family = whole[1]
    if family not in FAMILIES:
        raise SettingError.of(place, "classical.no_model", name=family, remedy=suggest(family, FAMILIES))
    groups = [group.split(",") for group in re.findall(r"\(([^()]+)\)", whole[2])]
    arguments = _arguments(family, [item for group in groups for item in group if "=" in item], place)
    unnamed = [numbers for group in groups if (numbers := [item for item in group if "=" not in item])]
    spec = ModelSpec(family, arguments, *_orders(family, unnamed, place))
    _refuse_contradictions(spec, place)
    return spec


def spec_text(spec: ModelSpec) -> str:
    """The one spelling of a model, which `parse_model` reads back."""
    groups = [",".join(map(str, order)) for order in (spec.order, spec.seasonal_order) if order]
    named = [f"{name}={_value_text(spec.arguments[name])}" for name in ARGUMENTS if name in spec.arguments]
    return spec.family + "".join(f"({group})" for group in (*groups, ",".join(named)) if group)


def _value_text(value: Argument) -> str:
    return str(value).lower() if isinstance(value, bool | str) else repr(float(value)).removesuffix(".0")


def _arguments(family: str, items: list[str], place: str) -> dict[str, Argument]:
    known = (*FAMILIES[family], *_EVERY_FAMILY)
    arguments: dict[str, Argument] = {}
    for name, _, text in (item.partition("=") for item in items):
        if name not in known:
            remedy = Text("common.one_of", names=", ".join(known)) if name in ARGUMENTS else suggest(name, known)
            raise SettingError.of(place, "classical.no_argument", model=family, name=name, remedy=remedy)
        if name in arguments:
            raise SettingError.of(place, "classical.given_twice", name=name)
        value = ARGUMENTS[name].read(text)
        if value is None:
            raise SettingError.of(place, "classical.not_allowed", name=name, text=text, allowed=ARGUMENTS[name].text)
        arguments[name] = value
    return arguments


def _orders(family: str, groups: list[list[str]], place: str) -> tuple[Order | None, Order | None]:
    if groups and family != "arima":
        raise SettingError.of(place, "classical.unnamed", text=groups[0][0])
    if len(groups) > 2 or not all(re.fullmatch(r"[0-9]{1,4}(,[0-9]{1,4}){2}", ",".join(group)) for group in groups):
        raise SettingError.of(place, "classical.not_an_order")
    orders: list[Order | None] = [None, None]
    for position, (p, d, q) in enumerate(map(int, group) for group in groups):
        if any(given > highest for given, highest in zip((p, d, q), _HIGHEST_ORDERS[position], strict=True)):
            raise SettingError.of(place, "classical.order_too_high", order=(p, d, q), highest=_HIGHEST_ORDERS[position])
        orders[position] = (p, d, q)
    return orders[0], orders[1]


def _refuse_contradictions(spec: ModelSpec, place: str) -> None:
    given = spec.arguments
    if "biasadj" in given and "lambda" not in given:
        raise SettingError.of(place, "classical.biasadj_alone")
    if "phi" in given and given.get("damped") is False:
        raise SettingError.of(place, "classical.phi_undamped")
    if spec.seasonal_order and any(spec.seasonal_order) and given.get("season") == 1:
        raise SettingError.of(place, "classical.order_and_no_season")
