"""Rows that an analyst added to a table of observations: forecasts, and titles of further variables."""

import numpy as np

from musim.arrays import Mask
from musim.readers.context import Context, quoted, some
from musim.readers.grid import AnyIntegers, Grid, as_text
from musim.readers.headings import MEASUREMENTS, NOT_OBSERVED, heading_of, role_of
from musim.readers.words import word_set, words
from musim.translations.text import Text

# `Normal` and `anomali` in a row only describe its value.
_ESTIMATES = (NOT_OBSERVED - word_set("normal normals anomali anomaly anom klasifikasi normalisasi")) | word_set(
    "forecasted forecasting perkiraan projected projection imputed imputasi interpolated interpolasi"
)
_TRUE = word_set("true 1 yes ya y")


def _marks_estimate(text: str) -> bool:
    said = words(text)
    return len(said) <= 3 and not _ESTIMATES.isdisjoint(said) and {"bukan", "not", "non", "no"}.isdisjoint(said)


def without_estimates(grid: Grid, header: int, rows: AnyIntegers, context: Context) -> AnyIntegers:
    """The rows other than those marked as forecasts: by a word of their own, by a yes under such a heading, or by
    a line with only that word above them.
    """
    is_mark = grid.words_that(_marks_estimate)
    if not is_mark.any() or not len(rows):
        return rows
    headings = grid.row(header) if header >= 0 else [""] * grid.width
    labels = [column for column, text in enumerate(headings) if role_of(text) not in ("wmo", "station", "variable")]
    cells = grid.block(rows, labels)
    marked = is_mark[cells].any(axis=1)
    marked |= np.logical_or.accumulate(marked & (np.count_nonzero(grid.codes[rows], axis=1) == 1))
    word = next(iter(grid.cells[cells[is_mark[cells]]]), "")
    for column in [column for column, text in enumerate(headings) if _marks_estimate(text)]:
        if (ticked := _ticked(grid, rows, column)).any():
            marked, word = marked | ticked, headings[column]
    numbered = rows[marked & (~grid.is_words & (grid.cells != ""))[grid.codes[rows]].any(axis=1)]
    if len(numbered):
        said = {"count": len(numbered), "word": quoted(word), "rows": some(grid.numbers_of(numbered))}
        context.warn(grid.place(), Text("readers.estimates_left_out", **said))
    return rows[~marked]


def _ticked(grid: Grid, rows: AnyIntegers, column: int) -> Mask:
    """The rows with a yes, in a column of only yes and no."""
    cells, positions = grid.distinct(rows, column)
    is_yes = np.array([as_text(cell).casefold() in _TRUE for cell in cells])
    is_no = np.array([as_text(cell).casefold() in ("false", "0", "no", "tidak", "n", "") for cell in cells])
    return np.asarray(is_yes[positions] & (is_yes | is_no).all())


def subtitles(grid: Grid, rows: AnyIntegers, context: Context) -> list[int]:
    """The rows that hold only the name of a variable, and so begin another table under the same header."""

    def names_variable(text: str) -> bool:
        return bool(heading_of(text, context).variable or MEASUREMENTS.intersection(words(text)[:2]))

    lone = rows[np.count_nonzero(grid.codes[rows], axis=1) == 1]
    found = []
    for row in lone[grid.is_words[grid.codes[lone].max(axis=1, initial=0)]].tolist():
        column, below = int(grid.codes[row].argmax()), grid.rows_between(row + 1, int(rows[-1]) + 1)[:1]
        is_over_data = len(below) and np.count_nonzero(grid.codes[below[0]]) > 1
        if is_over_data and names_variable(grid.text(row, column)) and not names_variable(grid.text(below[0], column)):
            found.append(row)
    return found
