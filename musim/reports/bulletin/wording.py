"""The bulletin's words and numbers in one language, and the templates that use them."""

from dataclasses import dataclass
from datetime import date
from functools import cache
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined

from musim.alerts.wording import message
from musim.reports.bulletin.attention import AlertCard
from musim.reports.bulletin.leans import vocabulary
from musim.translations import Language, month_name, number, texts
from musim.variables import Variables


@dataclass(frozen=True)
class Wording:
    language: Language
    variables: Variables

    def __call__(self, key: str, **values: object) -> str:
        """A text with its placeholders filled. One written `singular|plural` is chosen by `n`."""
        forms = texts("bulletin", self.language)[key].split("|")
        shown = {name: self.number(value) if isinstance(value, int) else value for name, value in values.items()}
        return forms[0 if values.get("n") == 1 else -1].format(**shown)

    def number(self, value: float, decimals: int = 0) -> str:
        return number(value, decimals, self.language)

    def percent(self, share: float) -> str:
        return "–" if share != share else f"{self.number(100 * share)}%"

    def month(self, period: str) -> str:
        return month_name(period, self.language)

    def day(self, day: date) -> str:
        return f"{day.day} {self.month(day.isoformat())}"

    def span(self, first: str, last: str) -> str:
        if first == last:
            return self.month(first)
        if first[:4] == last[:4]:
            return f"{self.month(first).split()[0]}–{self.month(last)}"
        return f"{self.month(first)} – {self.month(last)}"

    def label(self, variable: str) -> str:
        return self.variables[variable].label(self.language)

    def lean(self, lean: str, variable: str) -> str:
        is_directed = lean in ("above", "below")
        return self(f"lean_{lean}_{vocabulary(self.variables[variable])}" if is_directed else f"lean_{lean}")

    def skill(self, skill: float) -> str:
        """The error beside the normal's, such as "12% smaller"."""
        if skill != skill:
            return "–"
        if round(100 * skill) == 0:
            return self("skill_equal")
        return self("skill_smaller" if skill > 0 else "skill_larger", percent=self.percent(abs(skill)))

    def kind(self, kind: str) -> str:
        return texts("bulletin", self.language).get(f"alert_{kind}", kind)

    def message(self, card: AlertCard) -> str:
        return message(card.row, self.language, self.variables, card.name)

    def link(self, station: str, variable: str = "") -> str:
        """The address of a station's page. It is a fragment, so an id never has to be a file's name."""
        return "#" + urlencode({"station": station, **({"variable": variable} if variable else {})})


@cache
def templates() -> Environment:
    return Environment(
        loader=PackageLoader("musim.reports.bulletin"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
