"""`musim compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from musim import SettingError
from musim.translations.text import Text, terminal_language
from musim_cli.common import console
from musim_cli.common.file_options import Inputs, reads_files
from musim_cli.common.output import ENDINGS, check_out, emit, render

if TYPE_CHECKING:
    from musim.splitting import Season
    from musim.study.candidates import Study

_MODEL = "A candidate, such as 'hw-add(start=textbook)'. Repeatable. Default: every method. Baselines always take part."
_OUT = "The study as a page (.html) or a workbook (.xlsx); the ranking as .csv, .json or .parquet. Repeatable."
_HORIZON = "Periods to forecast. Default: 12 months, 3 years or 7 days."
_HOLDOUT = "Score on the last N periods instead of from rolling origins."
_SEASON = "The season's length in periods, or acf to read it from the autocorrelations. Default: a year."
_SHOWN = [
    "rank",
    "model",
    "n",
    "mae",
    "rmse",
    "mape",
    "r",
    "skill",
    "in_sample_mae",
    "in_sample_rmse",
    "in_sample_mape",
]


@reads_files
def command(
    inputs: Inputs,
    model: Annotated[list[str] | None, typer.Option(metavar="TEXT", help=_MODEL)] = None,
    out: Annotated[list[Path] | None, typer.Option(metavar="FILE", help=_OUT)] = None,
    horizon: Annotated[int | None, typer.Option(metavar="N", help=_HORIZON)] = None,
    holdout: Annotated[int | None, typer.Option(metavar="N", help=_HOLDOUT)] = None,
    season: Annotated[str | None, typer.Option(metavar="N|acf", help=_SEASON)] = None,
    origin: Annotated[str | None, typer.Option(metavar="PERIOD", help="Ignore everything after this period.")] = None,
    language: Annotated[str, typer.Option(metavar="en|id", help="The language of the page and the workbook.")] = "en",
) -> None:
    """Rank every method by its errors on unseen periods, and write the whole study."""
    from musim.comparing import make_studies
    from musim.models.spec import parse_model
    from musim.reports.study import STUDY_ENDINGS, check_language, write_study
    from musim.splitting import split_series
    from musim.study.ranking import ranking

    named, length, tongue = [parse_model(text) for text in model or ()], _season(season), check_language(language)
    for path in out or ():
        check_out(path, (".html", *ENDINGS))
    loaded = inputs.load()
    every = split_series(
        loaded.table,
        variables=loaded.variables,
        origin=origin,
        frequency=loaded.frequency,
        season=length,
        keep_suspect=inputs.keep_suspect,
    )
    if len(every) > 1:
        console.inform(Text("comparing.many_series", count=len(every)))
    studies: list[Study] = []
    for study in make_studies(every, named, horizon, holdout):
        print("\n" * bool(studies) + _summary(study), flush=True)
        studies.append(study)
    for path in out or ():
        if path.suffix.lower() in STUDY_ENDINGS:
            write_study(studies, path, tongue)
            console.inform(Text("comparing.wrote_study", path=path))
        else:
            emit(ranking(studies), path)


def _season(text: str | None) -> "Season | None":
    if text is None:
        return None
    if text.casefold() == "acf":
        return "acf"
    if not text.isdecimal():
        raise SettingError.of("--season", "comparing.not_a_season", text=text)
    return int(text)


def _summary(study: "Study") -> str:
    from musim.reports.study.wording import Words, conclusion, remark, scoring
    from musim.study.ranking import ranking

    say = Words(terminal_language())
    title = "".join(mark if mark.isprintable() else " " for mark in say.title(study.series))
    remarks = [f"{candidate.name}: {text}" for candidate in study.candidates if (text := remark(candidate, say))]
    table = render(ranking([study])[_SHOWN])
    return "\n".join([title, scoring(study, say), "", table, "", *remarks, *conclusion(study, say)])
