"""Handing freed memory back to the system."""

import ctypes
import platform

import pyarrow as pa

# glibc's M_MMAP_THRESHOLD and M_TRIM_THRESHOLD, in bytes. They take 30-100 MB off the peaks of a run of 20,000 series.
_MALLOC_OPTIONS = {-3: 2**20, -1: 2**24}


def keep_heap_small() -> None:
    """Have glibc keep large arrays out of its heap, where they leave holes. Elsewhere this does nothing."""
    if platform.libc_ver()[0] == "glibc":
        for option, size in _MALLOC_OPTIONS.items():
            ctypes.CDLL(None).mallopt(option, size)


def release_memory() -> None:
    """Give back what Arrow and the C library have kept for reuse, so that it does not add to the next step's peak."""
    pa.default_memory_pool().release_unused()
    pa.system_memory_pool().release_unused()
