"""Limits on what one file may hold. They lie well above real use, and are checked before the work they guard."""

from musim.errors import InputError
from musim.translations.text import Text

MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_CELLS = 130_000_000  # ten million rows of a Data Online export
MAX_SHEET_CELLS = 30_000_000  # a workbook's sheet is held whole, empty cells too
MAX_COLUMNS = 50_000
MAX_MEMBERS = 10_000


def check_limit(place: str, amount: int, limit: int, what: str, remedy: str = "") -> None:
    """Refuse a file that has more of something than the limit."""
    if amount > limit:
        cause = Text("readers.over_limit", amount=amount, what=what, limit=limit)
        raise InputError(place, cause, remedy or Text("readers.split_it"))
