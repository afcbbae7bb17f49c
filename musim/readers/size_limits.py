"""Limits on what one file may hold. They lie well above real use, and are checked before the work they guard."""

from musim.errors import InputError

MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_CELLS = 130_000_000  # ten million rows of a Data Online export
MAX_SHEET_CELLS = 30_000_000  # a workbook's sheet is held whole, empty cells too
MAX_COLUMNS = 50_000
MAX_MEMBERS = 10_000


def check_limit(place: str, amount: int, limit: int, what: str, remedy: str = "Split it into smaller files") -> None:
    """Refuse a file that has more of something than the limit."""
    if amount > limit:
        raise InputError(place, f"it has {amount:,} {what}, and the limit is {limit:,}", remedy)
