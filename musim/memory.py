"""Handing freed memory back to the system."""

import pyarrow as pa


def release_memory() -> None:
    """Give back what Arrow and the C library have kept for reuse, so that it does not add to the next step's peak."""
    pa.default_memory_pool().release_unused()
    pa.system_memory_pool().release_unused()
