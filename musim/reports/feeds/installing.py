"""Putting a written feed in its place, where readers may be looking and Excel may be holding a file."""

import shutil
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from musim.disk import replacing
from musim.errors import MusimError, system_reason
from musim.reports.feeds.manifest import MANIFEST, checksum, listed_in, matches
from musim.translations.text import Text

# Seconds between tries, a judgement: a virus scanner or a sync client lets go of a file in a moment; Excel does not.
WAITS = (0.1, 0.4, 1.0)


def install_feed(scratch: Path, target: Path) -> None:
    """Copy the feed in `scratch` over the one in `target`, each file whole and the manifest last.

    Files that are already right are not touched, nor are those that no manifest lists. One locked file does not keep
    the others back, but it does keep back the manifest, so that the feed shows as damaged until it is installed again.
    """
    files = listed_in(scratch)
    if not files:
        raise MusimError.of(str(scratch), "feeds.no_manifest", manifest=MANIFEST)
    try:
        steps = {name: partial(_copy, scratch / name, target / name, files[name]) for name in files}
        steps |= {name: partial(_remove, target, name) for name in listed_in(target) if name not in files}
        _carry_out(steps, target)
        manifest = scratch / MANIFEST
        _carry_out({MANIFEST: partial(_copy, manifest, target / MANIFEST, checksum(manifest))}, target)
    except OSError as error:
        raise MusimError.of(str(target), "feeds.cannot_write", reason=system_reason(error)) from error


def _carry_out(steps: Mapping[str, Callable[[], None]], target: Path) -> None:
    for wait in (0, *WAITS):
        time.sleep(wait)
        steps = {name: step for name, step in steps.items() if not _is_permitted(step)}
        if not steps:
            return
    others = Text("feeds.others_locked", count=len(steps) - 1) if len(steps) > 1 else ""
    raise MusimError.of(str(target / next(iter(steps))), "feeds.locked", others=others)


def _is_permitted(step: Callable[[], None]) -> bool:
    try:
        step()
    except PermissionError:
        return False
    return True


def _copy(source: Path, target: Path, expected: str) -> None:
    if not matches(target, expected):
        with replacing(target, pauses=()) as copy:
            shutil.copyfile(source, copy)


def _remove(target: Path, name: str) -> None:
    (target / name).unlink(missing_ok=True)
    for folder in (target / parent for parent in Path(name).parents[:-1]):
        if folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()
