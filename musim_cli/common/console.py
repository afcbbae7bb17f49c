"""Results go to standard output; progress, warnings and faults go to standard error. Users' text is never markup."""

import sys

from musim.translations.text import Text, say, terminal_language


def show(message: object) -> None:
    """Print a result, in the terminal's language."""
    print(say(message, terminal_language()), flush=True)


def inform(message: object) -> None:
    """Print on standard error, in the terminal's language."""
    print(say(message, terminal_language()), file=sys.stderr)


def warn(message: object) -> None:
    inform(Text("terminal.warning", message=message))


def fault(message: object) -> None:
    inform(Text("terminal.error", message=message))
