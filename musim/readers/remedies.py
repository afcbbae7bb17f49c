"""A refusal that names all that a file leaves open, with options that have been tried on it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from musim.errors import InputError
from musim.readers.context import Context, ReadError, quoted, some
from musim.readers.guesses import ANY_YEAR
from musim.readers.options import Options, as_arguments, as_flags, as_settings, shell_word
from musim.translations.text import Text, join

_MOST_QUESTIONS = 12  # more than there are options; each column in doubt takes one


def with_whole_remedy(fault: InputError, context: Context, read: Callable[[Context], pd.DataFrame]) -> InputError:
    """The refusal to show for a fault: with every option that the file needs, or else with what no option mends.

    Each fault's guess is tried, so that the next fault comes to light. What is read that way is only described.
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
            fault = later
        else:
            causes = join("; ", dict.fromkeys(each.cause for each in asked))
            advice = [*dict.fromkeys(each.remedy for each in asked), _command(guessed, context), *_outcome(rows)]
            return type(asked[0])(asked[0].place, causes, join(". ", advice))
    return fault


def _merged(options: Options, more: Options) -> dict[str, Any]:
    columns = {**options.get("columns", {}), **more.get("columns", {})}
    return {**options, **more} | ({"columns": columns} if columns else {})


def _command(guessed: Options, context: Context) -> Text:
    shown = {name: "YYYY" if (name, value) == ("year", ANY_YEAR) else value for name, value in guessed.items()}
    if context.medium == "DataFrame":
        return Text("readers.try_arguments", arguments=as_arguments(shown))
    settings = as_settings(shown).replace('"YYYY"', "YYYY")
    if context.medium == "download":
        return Text("readers.try_settings", settings=settings)
    given = context.options.model_dump(exclude_defaults=True)
    command = f"musim read {shell_word(context.path)} {as_flags(_merged(given, shown))}"
    return Text("readers.try_command", command=command, settings=settings)


def _outcome(rows: pd.DataFrame) -> list[Text]:
    """What the options read, so that the user can see whether the guess is right."""
    rows = rows[rows["value"].notna()]
    if rows.empty:
        return []
    return [
        Text(
            "readers.that_reads",
            variables=some(list(rows["variable"].unique())),
            stations=some([quoted(station) for station in rows["station"].unique()]),
            low=float(rows["value"].min()),
            high=float(rows["value"].max()),
        )
    ]
