"""Putting a written feed in its place, where readers may be looking and Excel may be holding a file."""

import shutil
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from musim.disk import replacing
from musim.errors import MusimError
from musim.reports.feeds.manifest import MANIFEST, checksum, listed_in, matches

# Seconds between tries, a judgement: a virus scanner or a sync client lets go of a file in a moment; Excel does not.
WAITS = (0.1, 0.4, 1.0)


def install_feed(scratch: Path, target: Path) -> None:
    """Copy the feed in `scratch` over the one in `target`, each file whole and the manifest last.

    Files that are already right are not touched, nor are those that no manifest lists. One locked file does not keep
    the others back, but it does keep back the manifest, so that the feed shows as damaged until it is installed again.
    """
    files = listed_in(scratch)
    if not files:
        raise MusimError(str(scratch), f"it has no {MANIFEST} of Musim's", "Write the feed before installing it")
    try:
        steps = {name: partial(_copy, scratch / name, target / name, files[name]) for name in files}
        steps |= {name: partial(_remove, target, name) for name in listed_in(target) if name not in files}
        _carry_out(steps, target)
        manifest = scratch / MANIFEST
        _carry_out({MANIFEST: partial(_copy, manifest, target / MANIFEST, checksum(manifest))}, target)
    except OSError as error:
        remedy = "Check the folder and the free space on its disk, and run again"
        raise MusimError(str(target), f"the feed cannot be written ({error.strerror})", remedy) from error


def _carry_out(steps: Mapping[str, Callable[[], None]], target: Path) -> None:
    for wait in (0, *WAITS):
        time.sleep(wait)
        steps = {name: step for name, step in steps.items() if not _is_permitted(step)}
        if not steps:
            return
    others = f" (nor can {len(steps) - 1} more)" if len(steps) > 1 else ""
    remedy = "Close it if it is open in Excel or another program, or else check the folder's permissions, and run again"
    raise MusimError(str(target / next(iter(steps))), f"it cannot be replaced{others}", remedy)


def _is_permitted(step: Callable[[], None]) -> bool:
    try:
        step()
    except PermissionError:
        return False
    return True


def _copy(source: Path, target: Path, expected: str) -> None:
    if not matches(target, expected):
        with replacing(target) as copy:
            shutil.copyfile(source, copy)


def _remove(target: Path, name: str) -> None:
    (target / name).unlink(missing_ok=True)
    for folder in (target / parent for parent in Path(name).parents[:-1]):
        if folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()
