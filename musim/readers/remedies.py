"""A refusal that names all that a file leaves open, with options that have been tried on it."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any

import pandas as pd

from musim.errors import InputError
from musim.readers.context import Context, ReadError, quoted, some
from musim.readers.options import Options, as_arguments, as_flags, as_settings, shell_word
from musim.translations.text import Text, join

_MOST_QUESTIONS = 12  # more than there are options; each column in doubt takes one


def with_whole_remedy(
    fault: InputError, context: Context, read: Callable[[Context], pd.DataFrame | None]
) -> InputError:
    """The refusal to show for a fault: with every option that the file needs, or else with what no option mends.

    Each fault's guess is tried, so that the next fault comes to light. `read` gives the observations, which are only
    described, or None if they are not plausible. Then the guesses are withheld, and the options are only named.
    """
    asked: list[ReadError] = []
    guessed: Options = {}
    while isinstance(fault, ReadError) and len(asked) < _MOST_QUESTIONS and _merged(guessed, fault.guess) != guessed:
        asked.append(fault)
        guessed = _merged(guessed, fault.guess)
        options = context.options.model_copy(update=_merged(context.options.model_dump(), guessed))
        try:
            rows = read(replace(context.anew(), options=options))
        except InputError as later:
            if not _blames_the_guess(later, guessed):
                fault = later
                continue
            rows = None
        shown = reduce(_merged, (each.shown for each in asked), dict[str, Any]())
        advice = [_command(_blanks(shown) if rows is None else shown, context)]
        advice += [_outcome(rows)] if rows is not None and shown == guessed else []
        causes, remedies = (dict.fromkeys(getattr(each, part) for each in asked) for part in ("cause", "remedy"))
        return type(asked[0])(asked[0].place, join("; ", causes), join(". ", [*remedies, *advice]))
    return fault


def _blames_the_guess(fault: InputError, guessed: Options) -> bool:
    """Whether a fault may only show that the wrong column was guessed, for a variable that is itself a guess."""
    return type(fault) is ReadError and fault.guess.keys() <= {"columns"} and {"variable", "columns"} <= guessed.keys()


def _blanks(options: Options) -> Options:
    return {name: {"HEADING": "ROLE"} if name == "columns" else name.upper() for name in options}


def _merged(options: Options, more: Options) -> dict[str, Any]:
    columns = {**options.get("columns", {}), **more.get("columns", {})}
    return {**options, **more} | ({"columns": columns} if columns else {})


def _command(shown: Options, context: Context) -> Text:
    if context.medium == "DataFrame":
        return Text("readers.try_arguments", arguments=as_arguments(shown))
    settings = as_settings(shown).replace('"YYYY"', "YYYY")
    if context.medium == "download":
        return Text("readers.try_settings", settings=settings)
    given = context.options.model_dump(exclude_defaults=True)
    command = f"musim read {shell_word(context.path)} {as_flags(_merged(given, shown))}"
    return Text("readers.try_command", command=command, settings=settings)


def _outcome(rows: pd.DataFrame) -> Text:
    """What the options read, so that the user can see whether the guess is right."""
    variables, stations = (
        some(list(rows["variable"].unique())),
        some([quoted(each) for each in rows["station"].unique()]),
    )
    low, high = rows["value"].min(), rows["value"].max()
    return Text("readers.that_reads", variables=variables, stations=stations, low=low, high=high)
