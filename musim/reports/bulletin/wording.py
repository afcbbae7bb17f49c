"""The bulletin's words and numbers in one language, and the templates that use them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cache
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined

from musim.alerts.wording import message
from musim.reports.bulletin.attention import AlertCard
from musim.reports.bulletin.leans import vocabulary
from musim.translations import Language, month_name, number, texts
from musim.translations.text import say
from musim.variables import Variables

ABSENT = "–"


@dataclass(frozen=True)
class Wording:
    """Calling it gives a text of `bulletin.toml` or `bulletin_content.toml`. Its methods word numbers and months."""

    language: Language
    variables: Variables

    def __call__(self, key: str, **values: object) -> str:
        """A text with its placeholders filled. One written `singular|plural` is chosen by `n`."""
        forms = _texts(self.language)[key].split("|")
        shown = {name: self.number(value) if isinstance(value, int) else value for name, value in values.items()}
        return forms[0 if values.get("n") == 1 else -1].format(**shown)

    def text(self, text: object) -> str:
        """A `Text` from elsewhere in Musim, or a user's own words as they are."""
        return say(text, self.language)

    def number(self, value: float, decimals: int = 0, *, signed: bool = False) -> str:
        """A number with the language's marks. `signed` puts a plus before one that is above zero."""
        if value != value:
            return ABSENT
        sign = "+" if signed and round(value, decimals) > 0 else ""
        return sign + number(value, decimals, self.language).replace("-", "−")

    def amount(self, value: float, variable: str, decimals: int, *, signed: bool = False) -> str:
        """A number with its variable's unit."""
        unit = self.variables[variable].unit if value == value else ""
        return f"{self.number(value, decimals, signed=signed)}\u00a0{unit}".strip()

    def between(self, low: float, high: float, decimals: int) -> str:
        """A range, such as 120–310."""
        return (" … " if low < 0 else "–").join(self.number(value, decimals) for value in (low, high))

    def percent(self, share: float, *, signed: bool = False) -> str:
        return ABSENT if share != share else f"{self.number(100 * share, signed=signed)}%"

    def chance(self, share: float) -> str:
        """A probability. No forecast is certain, so rounding must not make one look it."""
        return "<1%" if share < 0.01 else ">99%" if share > 0.99 else self.percent(share)

    def listing(self, items: Iterable[str], most: int | None = None) -> str:
        """The items as "A, B and C". Those after the first `most` are only counted."""
        shown = list(items)
        if most is not None and len(shown) > most:
            shown = [*shown[:most], self("others", n=len(shown) - most)]
        if len(shown) < 2:
            return "".join(shown)
        return self("list_of_two" if len(shown) == 2 else "list_of_more", first=", ".join(shown[:-1]), last=shown[-1])

    def month(self, period: str) -> str:
        return month_name(period, self.language)

    def calendar_month(self, period: str) -> str:
        """The month without its year."""
        return self.month(period).split()[0]

    def short_month(self, period: str) -> str:
        return f"{texts('calendar', self.language)['short_months'].split()[int(period[5:7]) - 1]}\u00a0{period[:4]}"

    def day(self, day: date) -> str:
        return f"{day.day} {self.month(day.isoformat())}"

    def span(self, first: str, last: str) -> str:
        """Months from first to last, with the year once if it is the same."""
        if first == last:
            return self.month(first)
        if first[:4] == last[:4]:
            return f"{self.calendar_month(first)}–{self.month(last)}"
        return f"{self.month(first)} – {self.month(last)}"

    def label(self, variable: str) -> str:
        return self.variables[variable].label(self.language)

    def noun(self, variable: str) -> str:
        """The label as it stands inside a sentence."""
        return in_sentence(self.label(variable))

    def with_unit(self, title: str, variable: str) -> str:
        unit = self.variables[variable].unit
        return f"{title} ({unit})" if unit else title

    def lean(self, lean: str, variable: str) -> str:
        is_directed = lean in ("above", "below")
        return self(f"lean_{lean}_{vocabulary(self.variables[variable])}" if is_directed else f"lean_{lean}")

    def skill(self, skill: float) -> str:
        """The error beside the normal's, such as "12% smaller"."""
        if skill != skill:
            return ABSENT
        if round(100 * skill) == 0:
            return self("skill_equal")
        return self("skill_smaller" if skill > 0 else "skill_larger", percent=self.percent(abs(skill)))

    def model(self, model: str) -> str:
        """A model's name in words, or its own spelling if it has none."""
        family, _, source = model.partition(":")
        return self("model_guidance", name=source) if family == "guidance" else self.word("model", model)

    def word(self, prefix: str, word: str) -> str:
        """The text for a word that comes from the data, such as a flag or an alert's kind, or else the word itself."""
        return _texts(self.language).get(f"{prefix}_{word.replace('-', '_')}", word)

    def message(self, card: AlertCard) -> str:
        return message(card.row, self.language, self.variables, card.name)

    def link(self, station: str, variable: str = "") -> str:
        """The address of a station's page. It is a fragment, so an id never has to be a file's name."""
        return "#" + urlencode({"station": station, **({"variable": variable} if variable else {})})


def in_sentence(words: str) -> str:
    """The words without their first capital, unless they begin with an abbreviation such as CPUE."""
    return words if words[:2].isupper() and words[1:2] != " " else words[:1].lower() + words[1:]


@cache
def _texts(language: Language) -> dict[str, str]:
    return texts("bulletin", language) | texts("bulletin_content", language)


@cache
def templates() -> Environment:
    """The pages' templates, which escape every value."""
    return Environment(
        loader=PackageLoader("musim.reports.bulletin"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
