"""The study workbook: the ranking, the forecasts, and each model's working period by period."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from musim.columns.forecasts import QUANTILES
from musim.models.registry import CheckedFit
from musim.reports.study.formulas import Working, working
from musim.reports.study.wording import LIMITS, Words, conclusion, decimals_for, remark, scoring
from musim.reports.xlsx import Book, open_book, put, width_of
from musim.study.candidates import Measures, Study
from musim.study.ranking import MEASURES
from musim.translations import Language

_PLACEHOLDER = re.compile(r"\{([a-z_]+)([+-][0-9]+)?\}")
_MEASURES = {
    "n": "COUNT({error})",
    "mae": "AVERAGE({absolute})",
    "mse": "AVERAGE({squared})",
    "rmse": "SQRT(AVERAGE({squared}))",
    "mape": "AVERAGE({percentage})",
    "sde": "SQRT(SUM({squared})/(COUNT({error})-1))",
    "r": "CORREL({actual},{fitted})",
}
_HEADER = 3  # the row of a working sheet's headings, under its title and its explanation
Row = Sequence[object]


def write_workbook(studies: Sequence[Study], path: Path, language: Language) -> None:
    """Write each study's ranking, forecasts, working and backtest as sheets of one workbook."""
    say = Words(language)
    with open_book(path) as book:
        for number, study in enumerate(studies, 1):
            prefix = f"{number} " * (len(studies) > 1)
            _ranking(book, book.sheet(prefix + say("ranking")), study, say)
            _table(book, book.sheet(prefix + say("forecast")), 0, *_forecasts(study, say))
            for candidate in study.candidates:
                if candidate.fit:
                    sheet = book.sheet(prefix + candidate.name)
                    about = f"{say(f'about_{candidate.spec.family}')} {say('working_meaning')}"
                    put(sheet, 0, 0, f"{say.title(study.series)}: {candidate.fit.description}", book.style(bold=True))
                    put(sheet, 1, 0, about)
                    _working(book, sheet, candidate.fit, study.in_sample[candidate.name], study.horizon, say)
            _table(book, book.sheet(prefix + say("backtest")), 0, *_backtest(study, say))


def _ranking(book: Book, sheet: Any, study: Study, say: Words) -> None:
    sentences = [*conclusion(study, say), scoring(study, say), say("in_sample_meaning")]
    put(sheet, 0, 0, say.title(study.series), book.style(bold=True, font_size=14))
    for row, sentence in enumerate(sentences, 1):
        put(sheet, row, 0, sentence)
    unseen, in_sample = ("n", *MEASURES, "skill", "rmse_lead1"), ("n", *MEASURES)
    header = [say("model"), *map(say, unseen), *(f"{say(name)} in-sample" for name in in_sample), say("remark")]
    rows = [
        [
            candidate.name,
            *(study.unseen.get(candidate.name, {}).get(name) for name in unseen),
            *(study.in_sample.get(candidate.name, {}).get(name) for name in in_sample),
            remark(candidate, say),
        ]
        for candidate in study.candidates
    ]
    _table(book, sheet, len(sentences) + 2, header, rows)


def _forecasts(study: Study, say: Words) -> tuple[list[str], list[Row]]:
    limits = [list(QUANTILES).index(name) for name in LIMITS]
    rows: list[Row] = [
        [
            candidate.name,
            str(period),
            lead + 1,
            candidate.prediction.mean[lead],
            *candidate.prediction.quantiles[lead, limits],
        ]
        for candidate in study.candidates
        if candidate.prediction
        for lead, period in enumerate(study.series.ahead(study.horizon))
    ]
    return [say(name) for name in ("model", "period", "lead", "mean", *LIMITS)], rows


def _backtest(study: Study, say: Words) -> tuple[list[str], list[Row]]:
    """Every forecast that the ranking rests on."""
    ranked = {candidate.name: candidate.unseen for candidate in study.candidates if candidate.unseen is not None}
    start, actual, rows = study.series.start, study.backtest.actual, list[Row]()
    for row, column in np.argwhere(np.isfinite(actual)).tolist():
        origin = start + int(study.backtest.lengths[row]) - 1
        forecasts = [unseen[row, column] for unseen in ranked.values()]
        rows.append([str(origin), column + 1, str(origin + column + 1), actual[row, column], *forecasts])
    return [*(say(name) for name in ("origin", "lead", "period", "actual")), *ranked], rows


def _table(book: Book, sheet: Any, top: int, header: Sequence[str], rows: Sequence[Row]) -> None:
    for at, name in enumerate(header):
        sheet.set_column(at, at, width_of([name, *(row[at] for row in rows if isinstance(row[at], str))], least=12))
        is_text = any(isinstance(row[at], str) for row in rows)
        put(sheet, top, at, name, book.style(bold=True, bottom=1, align="left" if is_text else "right"))
    styles = [_number_style(book, (row[at] for row in rows)) for at in range(len(header))]
    for number, row in enumerate(rows, top + 1):
        for at, value in enumerate(row):
            put(sheet, number, at, value, styles[at])
    sheet.freeze_panes(int(top == 0), int(top == 0))


def _number_style(book: Book, values: Iterable[object]) -> Any:
    sizes = [abs(value) for value in values if isinstance(value, float) and math.isfinite(value)]
    return book.style(num_format="0." + "0" * max(decimals_for(max(sizes)) + 1, 2)) if sizes else None


def _working(book: Book, sheet: Any, fit: CheckedFit, measures: Measures, horizon: int, say: Words) -> None:
    """Write one model's working.

    The periods run down the left. The parameters and the measures stand to their right.
    """
    columns = working(fit, horizon)
    periods = [str(period) for period in (*fit.series.periods(), *fit.series.ahead(horizon))]
    side = len(columns) + 2
    notes, cells = _side_notes(fit, measures, columns, side + 1, say)
    places = {name: at for at, name in enumerate(columns, 1)}
    styles = {name: _number_style(book, column.values) for name, column in columns.items()}
    sheet.set_column(0, side + 1, 15)
    for at, name in enumerate(("period", *columns)):
        put(sheet, _HEADER, at, say(name), book.style(bold=True, bottom=1, text_wrap=True, align="right" * (at > 0)))
    for index in range(max(len(periods), len(notes))):
        row = _HEADER + 1 + index
        if index < len(periods):
            put(sheet, row, 0, periods[index], book.style(italic=index >= len(fit.series.values)))
            for name, column in columns.items():
                formula = _addressed(column.formulas[index], row, places, cells)
                _cell(sheet, row, places[name], float(column.values[index]), formula, styles[name])
        if index < len(notes):
            label, value, formula = notes[index]
            put(sheet, row, side, label, book.style(bold=True))
            _cell(sheet, row, side + 1, value, formula, None)
    sheet.freeze_panes(_HEADER + 1, 1)


def _side_notes(
    fit: CheckedFit, measures: Measures, columns: Mapping[str, Working], at: int, say: Words
) -> tuple[list[tuple[str, float, str]], dict[str, str]]:
    """A label, a value and a formula for each row of column `at`, and the fixed cells that formulas may name."""
    top, last = _HEADER + 1, _HEADER + len(fit.series.values)
    ranges = {name: f"{xl_rowcol_to_cell(top, c)}:{xl_rowcol_to_cell(last, c)}" for c, name in enumerate(columns, 1)}
    notes = [
        (name, float(value), "SUM({squared})".format(**ranges) if name == "sse" and fit.lam is None else "")
        for name, value in fit.parameters.items()
    ]
    cells = {name: xl_rowcol_to_cell(top + row, at, True, True) for row, name in enumerate(fit.parameters)}
    if "level" in columns:
        first = top + int(np.argmax(np.isfinite(columns["level"].values)))
        cells["first_level"] = xl_rowcol_to_cell(first, list(columns).index("level") + 1, True, True)
    notes += [("", math.nan, "")]
    notes += [(say(name), measures[name], formula.format(**ranges)) for name, formula in _MEASURES.items()]
    return notes, cells


def _addressed(formula: str, row: int, places: Mapping[str, int], cells: Mapping[str, str]) -> str:
    def address(found: re.Match[str]) -> str:
        return cells.get(found[1]) or xl_rowcol_to_cell(max(row + int(found[2] or 0), 0), places[found[1]])

    return _PLACEHOLDER.sub(address, formula)


def _cell(sheet: Any, row: int, column: int, value: float, formula: str, style: Any) -> None:
    """Write a formula with Musim's own value, for programs that do not recalculate; or only the value."""
    if formula and math.isfinite(value):
        sheet.write_formula(row, column, f"={formula}", style, value)
    else:
        put(sheet, row, column, value, style)
