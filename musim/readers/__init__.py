"""Bytes to a grid of cells (formats/), the grid to a layout (layouts/), and its cells to observations."""

from musim.readers.context import Reading
from musim.readers.files import read_bytes
from musim.readers.formats.archive import is_clutter
from musim.readers.size_limits import MAX_FILE_BYTES

__all__ = ["MAX_FILE_BYTES", "Reading", "is_clutter", "read_bytes"]
