"""The study page: the conclusion first, then the evidence for it."""

from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files

import numpy as np
import pandas as pd
from altair.utils.schemapi import debug_mode
from jinja2 import Environment, StrictUndefined

from musim import __version__
from musim.arrays import Floats
from musim.columns.forecasts import QUANTILES
from musim.models.base import Prediction
from musim.reports import colours
from musim.reports.study import charts
from musim.reports.study.blocks import Block, Charts, Grid, Paragraph, Section, column
from musim.reports.study.box_jenkins import box_jenkins_section
from musim.reports.study.description import describe
from musim.reports.study.wording import LIMITS, Words, conclusion, decimals_for, remark, scoring
from musim.study.candidates import REFERENCE, Candidate, Measures, Study
from musim.study.ranking import MEASURES
from musim.translations import Language

_FORECAST_KEY = ("forecast", "range80", "range95")
_RECENT = {"year": 40, "month": 60, "day": 90}
_MOST_DRAWN = {"year": 200, "month": 480, "day": 180}


def render_page(studies: Sequence[Study], language: Language) -> str:
    """The HTML of the studies, with one article for each."""
    say = Words(language)
    source = files(__package__).joinpath("study.html.jinja").read_text(encoding="utf-8")
    template = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True).from_string(source)
    with debug_mode(False):  # otherwise Altair validates every part of every chart, which doubles the time
        articles = [(say.title(study.series), list(_sections(study, say))) for study in studies]
    return template.render(articles=articles, say=say, version=__version__, colours=colours)


def _sections(study: Study, say: Words) -> Iterator[Section]:
    yield Section(say("conclusion"), list(_conclusion(study, say)))
    yield Section(say("ranking"), list(_ranking(study, say)))
    yield Section(say("forecast"), list(_forecasts(study, say)))
    yield describe(study.series, say)
    yield Section(say("methods"), [block for candidate in study.candidates for block in _method(study, candidate, say)])
    for candidate in study.candidates:
        if candidate.spec.family == "arima" and candidate.fit:
            yield box_jenkins_section(candidate.fit.series, candidate.spec, say)


def _conclusion(study: Study, say: Words) -> Iterator[Block]:
    first, *others = conclusion(study, say)
    yield Paragraph(first, "verdict")
    yield from map(Paragraph, others)
    if best := study.best:
        shown = max(_RECENT[study.series.frequency], study.horizon)
        drawing = charts.fan(study.series, None, best.prediction, say("forecast_by", model=best.name), say, shown)
        gaps = ["gap"] * bool(np.isnan(study.series.values[-shown:]).any())
        yield Charts([drawing], ["observed", *_FORECAST_KEY, *gaps])


def _ranking(study: Study, say: Words) -> Iterator[Block]:
    if study.unseen:
        yield Paragraph(say("unseen"), "heading")
        yield Paragraph(scoring(study, say))
        yield from _measures(study, study.unseen, (*MEASURES, "skill", "rmse_lead1"), say)
        yield Charts([charts.by_lead(_errors_by_lead(study), study.series, say)])
    yield from (
        Paragraph(f"{candidate.name}: {text}", "note")
        for candidate in study.candidates
        if (text := remark(candidate, say))
    )
    yield Paragraph(say("in_sample"), "heading")
    yield Paragraph(say("in_sample_meaning"))
    yield from _measures(study, study.in_sample, MEASURES, say)
    yield Paragraph(say("measures_meaning"), "note")


def _measures(study: Study, measures: Mapping[str, Measures], names: Sequence[str], say: Words) -> Iterator[Block]:
    decimals = {"n": 0, "mape": 2, "r": 3, "skill": 3}
    columns = [
        [say.fixed(own[name], decimals[name]) for own in measures.values()]
        if name in decimals
        else column((own[name] for own in measures.values()), say)
        for name in ("n", *names)
    ]
    marked = list(measures).index(study.best.name) if study.best else None
    yield Grid([say("model"), *map(say, ("n", *names))], list(zip(measures, *columns, strict=True)), marked=marked)
    if zeros := max(own["n_zero"] for own in measures.values()):
        yield Paragraph(say("zeros", count=int(zeros)), "note")


def _errors_by_lead(study: Study) -> dict[str, Floats]:
    """RMSE by lead for the four best candidates and climatology."""
    ranked = {candidate.name: candidate.unseen for candidate in study.candidates if candidate.unseen is not None}
    squares = {name: pd.DataFrame((study.backtest.actual - unseen) ** 2) for name, unseen in ranked.items()}
    shown = [name for place, name in enumerate(ranked) if place < 4 or name == REFERENCE]
    return {name: np.sqrt(squares[name].mean().to_numpy()) for name in shown}


def _forecasts(study: Study, say: Words) -> Iterator[Block]:
    predictions = {candidate.name: candidate.prediction for candidate in study.candidates if candidate.prediction}
    if best := study.best:
        unit = study.series.variable.unit
        yield Paragraph(say("forecast_by", model=best.name) + f" ({unit})" * bool(unit), "heading")
        yield _by_period(study, _with_limits(predictions[best.name], say), say)
        yield Paragraph(say("limits_meaning"), "note")
    yield Paragraph(say("every_forecast"), "heading")
    yield _by_period(study, {name: prediction.mean for name, prediction in predictions.items()}, say)


def _with_limits(prediction: Prediction, say: Words) -> dict[str, Floats]:
    limits = dict(zip(QUANTILES, prediction.quantiles.T, strict=True))
    return {say("mean"): prediction.mean} | {say(name): limits[name] for name in LIMITS}


def _by_period(study: Study, columns: Mapping[str, Floats], say: Words, folded: str = "") -> Grid:
    cells = [[say.amount(study.series, value) for value in values] for values in columns.values()]
    rows = list(zip(map(str, study.series.ahead(study.horizon)), *cells, strict=True))
    return Grid([say("period"), *columns], rows, folded=folded)


def _method(study: Study, candidate: Candidate, say: Words) -> Iterator[Block]:
    if candidate.fit is None:
        return
    yield Paragraph(candidate.name, "heading")
    yield Paragraph(say(f"about_{candidate.spec.family}"))
    parameters = [
        f"{name} = {say.fixed(value, 0 if float(value).is_integer() else max(decimals_for(value), 2))}"
        for name, value in candidate.fit.parameters.items()
    ]
    yield Paragraph(f"{say('parameters')}: {'; '.join(parameters)}", "note")
    if candidate.fault:
        yield Paragraph(remark(candidate, say), "note")
    shown = _MOST_DRAWN[study.series.frequency]
    drawing = charts.fan(
        study.series, candidate.fit.fitted, candidate.prediction, candidate.fit.description, say, shown
    )
    yield Charts([drawing], ["observed", "fitted", *(_FORECAST_KEY if candidate.prediction else ())])
    if candidate.prediction:
        yield _by_period(study, _with_limits(candidate.prediction, say), say, folded=say("forecast_table"))
