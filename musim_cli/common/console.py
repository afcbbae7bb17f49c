"""Results go to standard output; progress, warnings and faults go to standard error. Users' text is never markup."""

import sys


def warn(message: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def fault(message: object) -> None:
    print(f"Error: {message}", file=sys.stderr)


def inform(message: object) -> None:
    print(message, file=sys.stderr)
