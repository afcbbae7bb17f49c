"""Periods as text (`2024`, `2024-03`, `2024-03-17`), which sorts in calendar order, and arithmetic on them."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from musim.arrays import Integers
from musim.errors import SettingError
from musim.translations.text import Text

Frequency = Literal["year", "month", "day"]
PANDAS_CODES: dict[Frequency, str] = {"year": "Y", "month": "M", "day": "D"}
EXAMPLES: dict[Frequency, str] = {"year": "2024", "month": "2024-03", "day": "2024-03-17"}
NAMES: dict[Frequency, Text] = {"year": Text("common.year"), "month": Text("common.month"), "day": Text("common.day")}


def frequency_of(period: str) -> Frequency | None:
    """The frequency that a period's spelling implies, or None if it is no period."""
    for frequency, example in EXAMPLES.items():
        if re.fullmatch(re.sub(r"\d", r"[0-9]", example), period):
            return frequency
    return None


def parse_period(text: str, frequency: Frequency, place: str) -> pd.Period:
    """Read a period that a user typed."""
    fault = SettingError.of(
        place, "common.not_a_period", text=text, frequency=NAMES[frequency], example=EXAMPLES[frequency]
    )
    if frequency_of(text) != frequency:
        raise fault
    try:
        return pd.Period(text, PANDAS_CODES[frequency])
    except ValueError as error:
        raise fault from error


def month_number(period: str) -> int:
    """Months since January of year 0, so that `% 12` is the calendar month from 0."""
    return int(period[:4]) * 12 + int(period[5:7]) - 1


def month_text(number: int) -> str:
    """The month of a `month_number`, as `2024-03`."""
    return f"{number // 12:04d}-{number % 12 + 1:02d}"


def add_months(period: str, months: int) -> str:
    """The month that many months later."""
    return month_text(month_number(period) + months)


def months_between(first: str, last: str) -> list[str]:
    """Every month from `first` to `last`, both included."""
    return [month_text(number) for number in range(month_number(first), month_number(last) + 1)]


def month_numbers(periods: "pd.Series[str]") -> Integers:
    """`month_number` of a whole column, parsing each distinct month once."""
    codes, distinct = pd.factorize(periods)
    return np.array([month_number(period) for period in distinct], dtype=np.int64)[codes]
