"""What the commands on files share: their arguments, and loading with warnings on standard error.

@reads_files
def command(inputs: Inputs, horizon: int = 12) -> None:
    loaded = inputs.load()
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from musim import SettingError
from musim_cli.common import console

if TYPE_CHECKING:
    from musim.reading import Loaded

SOME_FILES_REFUSED = 3


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


@dataclass
class Inputs:
    """The files of a command, and how to read them.

    Each field that the constructor takes is an argument or a flag of the command.
    """

    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files, or folders to read recursively.")]
    station: Annotated[str | None, _option("ID", "The station, if the file names none. Default: the file's name.")] = (
        None
    )
    variable: Annotated[str | None, _option("NAME", "The variable, if the file names none, such as rainfall.")] = None
    unit: Annotated[str | None, _option("UNIT", "The file's unit, if it names none, such as ton or cm.", "--unit")] = (
        None
    )
    year: Annotated[int | None, _option("YYYY", "The year, if the file names none.")] = None
    frequency: Annotated[str | None, _option("month|year|day", "Default: month; year for a file of years.")] = None
    date_order: Annotated[str | None, _option("dmy|mdy", "Whether 03/04/2024 is 3 April or March 4.")] = None
    decimal: Annotated[str | None, _option(".|,", "The decimal mark, which settles what 1.234 is.")] = None
    resolution: Annotated[str | None, _option("day|dasarian|month|year", "What one dated value covers.")] = None
    encoding: Annotated[str | None, _option("NAME", "A text file's encoding, such as cp1252.")] = None
    sheet: Annotated[str | None, _option("NAME", "Read only this sheet of a workbook.")] = None
    rain: Annotated[str | None, _option("interval|running", "A logger's rain: amounts, or a running count.")] = None
    time_zone: Annotated[str | None, _option("ZONE", "The zone in which days are counted, such as WIB.")] = None
    written_in: Annotated[str | None, _option("ZONE", "The zone of times that state none, such as UTC.")] = None
    column: Annotated[list[str] | None, _option("HEADING=ROLE", "What a column holds: X1=rainfall, Tgl=date.")] = None
    only_station: Annotated[list[str] | None, _option("ID", "Keep only this station. Repeatable.")] = None
    only_variable: Annotated[list[str] | None, _option("NAME", "Keep only this variable. Repeatable.")] = None
    declare: Annotated[list[str] | None, _option("NAME:sum|mean[:UNIT]", "A new variable: evaporation:sum:mm.")] = None
    strict: Annotated[bool, typer.Option("--strict", help="A total needs every day; blank rain is missing.")] = False
    missing_days: Annotated[int, _option("N", "Days that a month's total may lack. Default: 2.")] = 2
    keep_suspect: Annotated[bool, typer.Option("--keep-suspect", help="Use values that would be held.")] = False
    refused: int = field(default=0, init=False)

    def load(self, *, explain: bool = False) -> "Loaded":
        """Read the files. Refusals and warnings go to standard error; with nothing read, the command ends."""
        from musim.reading import load
        from musim.settings.files import ReadOptions

        plain = ReadOptions.model_fields.keys() - {"columns", "only_stations"}
        loaded = load(
            self.files,
            frequency=self.frequency,
            declare=self.declare or (),
            only_variables=self.only_variable or (),
            strict=self.strict,
            missing_days=self.missing_days,
            keep_suspect=self.keep_suspect,
            columns=dict(map(_mapping, self.column or ())),
            only_stations=self.only_station or (),
            **{name: getattr(self, name) for name in plain},
        )
        for line in loaded.explanation if explain else ():
            console.inform(line)
        for note in loaded.notes:
            console.warn(note)
        for error in loaded.refused:
            console.fault(error)
        if loaded.table.empty:
            raise typer.Exit(1)
        self.refused = len(loaded.refused)
        return loaded


def _mapping(text: str) -> tuple[str, str]:
    heading, _, role = text.rpartition("=")
    if not heading or not role:
        raise SettingError.of("--column", "reading.wrong_mapping", text=text)
    return heading, role


def _refuse_to_overwrite(files: list[Path], outs: Path | list[Path] | None) -> None:
    for out in [outs] if isinstance(outs, Path) else outs or []:
        if out.is_file() and any(file.is_file() and file.samefile(out) for file in files):
            raise SettingError.of(f"--out {out}", "reading.out_is_input")


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the shared arguments in place of its first parameter, and exit status 3 after a refusal."""
    names = [each.name for each in fields(Inputs) if each.init]

    def run(**arguments: Any) -> None:
        inputs = Inputs(**{name: arguments.pop(name) for name in names})
        _refuse_to_overwrite(inputs.files, arguments.get("out"))
        command(inputs, **arguments)
        if inputs.refused:
            raise typer.Exit(SOME_FILES_REFUSED)

    files, *flags = inspect.signature(Inputs).parameters.values()
    _, *own = inspect.signature(command, eval_str=False).parameters.values()
    parameters = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in (files, *own, *flags)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    run.__doc__ = command.__doc__
    return run
