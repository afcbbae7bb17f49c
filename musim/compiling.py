"""Saying that the models are being compiled, which happens once after installing and takes a minute or two."""

import os
import sys

from musim.translations.text import Text, say, terminal_language

# Set once it has been said. Worker processes inherit it, so that only one of them speaks.
SAID = "MUSIM_COMPILING_SAID"


def announce_compiling() -> None:
    """Print one line on standard error if numba has to compile, and none if it finds its machine code in the cache."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if SAID not in os.environ:
                os.environ[SAID] = "1"
                print(say(Text("running.compiling"), terminal_language()), file=sys.stderr, flush=True)

        def on_end(self, _: object) -> None:
            """Nothing more is said: the command's own output follows."""

    event.register("numba:compile", Announcer())
