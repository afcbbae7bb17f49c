"""Prefect flows, and serving them on a schedule.

Importing this package sets what must be set before Prefect is imported.
"""

import os
import sys
from importlib import import_module
from pathlib import Path

os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
# The first start builds Prefect's database, which on a busy machine takes far longer than the default 20 s.
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "300")
# Arrow then shares NumPy's heap. With a heap of its own, a run of 20,000 series holds 250 MB more.
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")


def _claim_own_packages() -> None:
    """Import Musim's packages before Prefect puts the working folder, and a user's `tasks.py`, first on the path."""
    home = str(Path(__file__).resolve().parent.parent)
    sys.path.insert(0, home)
    try:
        for package in ("musim", "storage", "tasks"):
            import_module(package)
    finally:
        sys.path.remove(home)


_claim_own_packages()
