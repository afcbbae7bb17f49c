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
from musim.reports.study import charts
from musim.reports.study.blocks import Block, Charts, Grid, Section, Text, column
from musim.reports.study.box_jenkins import box_jenkins_section
from musim.reports.study.description import describe
from musim.reports.study.wording import LIMITS, Words, conclusion, decimals_for, remark, scoring
from musim.study.candidates import REFERENCE, Measures, Study, Trial
from musim.study.ranking import MEASURES
from musim.translations import Language

_FORECAST_KEY = ("forecast", "range80", "range95")
_RECENT = {"year": 40, "month": 60, "day": 90}
_MOST_DRAWN = {"year": 200, "month": 480, "day": 180}


def render_page(studies: Sequence[Study], language: Language) -> str:
    say = Words(language)
    source = files(__package__).joinpath("study.html.jinja").read_text(encoding="utf-8")
    template = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True).from_string(source)
    with debug_mode(False):  # otherwise Altair validates every part of every chart, which doubles the time
        articles = [(say.title(study.series), list(_sections(study, say))) for study in studies]
    return template.render(articles=articles, say=say, version=__version__, colours=charts)


def _sections(study: Study, say: Words) -> Iterator[Section]:
    yield Section(say("conclusion"), list(_conclusion(study, say)))
    yield Section(say("ranking"), list(_ranking(study, say)))
    yield Section(say("forecast"), list(_forecasts(study, say)))
    yield describe(study.series, say)
    yield Section(say("methods"), [block for trial in study.trials for block in _method(study, trial, say)])
    for trial in study.trials:
        if trial.spec.family == "arima" and trial.fit:
            yield box_jenkins_section(trial.fit.series, trial.spec, say)


def _conclusion(study: Study, say: Words) -> Iterator[Block]:
    first, *others = conclusion(study, say)
    yield Text(first, "verdict")
    yield from map(Text, others)
    if best := study.best:
        shown = max(_RECENT[study.series.frequency], study.horizon)
        drawing = charts.fan(study.series, None, best.prediction, say("forecast_by", model=best.name), say, shown)
        yield Charts([drawing], ["observed", *_FORECAST_KEY])


def _ranking(study: Study, say: Words) -> Iterator[Block]:
    if study.unseen:
        yield Text(say("unseen"), "heading")
        yield Text(scoring(study, say))
        yield from _measures(study, study.unseen, (*MEASURES, "skill", "rmse_lead1"), say)
        yield Charts([charts.by_lead(_errors_by_lead(study), study.series, say)])
    yield from (Text(f"{trial.name}: {text}", "note") for trial in study.trials if (text := remark(trial, say)))
    yield Text(say("in_sample"), "heading")
    yield Text(say("in_sample_meaning"))
    yield from _measures(study, study.in_sample, MEASURES, say)
    yield Text(say("measures_meaning"), "note")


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
        yield Text(say("zeros", count=int(zeros)), "note")


def _errors_by_lead(study: Study) -> dict[str, Floats]:
    """The four best, and climatology."""
    ranked = {trial.name: trial.unseen for trial in study.trials if trial.unseen is not None}
    squares = {name: pd.DataFrame((study.backtest.actual - unseen) ** 2) for name, unseen in ranked.items()}
    shown = [name for place, name in enumerate(ranked) if place < 4 or name == REFERENCE]
    return {name: np.sqrt(squares[name].mean().to_numpy()) for name in shown}


def _forecasts(study: Study, say: Words) -> Iterator[Block]:
    predictions = {trial.name: trial.prediction for trial in study.trials if trial.prediction}
    if best := study.best:
        unit = study.series.variable.unit
        yield Text(say("forecast_by", model=best.name) + f" ({unit})" * bool(unit), "heading")
        yield _by_period(study, _with_limits(predictions[best.name], say), say)
        yield Text(say("limits_meaning"), "note")
    yield Text(say("every_forecast"), "heading")
    yield _by_period(study, {name: prediction.mean for name, prediction in predictions.items()}, say)


def _with_limits(prediction: Prediction, say: Words) -> dict[str, Floats]:
    limits = dict(zip(QUANTILES, prediction.quantiles.T, strict=True))
    return {say("mean"): prediction.mean} | {say(name): limits[name] for name in LIMITS}


def _by_period(study: Study, columns: Mapping[str, Floats], say: Words, folded: str = "") -> Grid:
    cells = [[say.amount(study.series, value) for value in values] for values in columns.values()]
    rows = list(zip(map(str, study.series.ahead(study.horizon)), *cells, strict=True))
    return Grid([say("period"), *columns], rows, folded=folded)


def _method(study: Study, trial: Trial, say: Words) -> Iterator[Block]:
    if trial.fit is None:
        return
    yield Text(trial.name, "heading")
    yield Text(say(f"about_{trial.spec.family}"))
    parameters = [
        f"{name} = {say.fixed(value, 0 if float(value).is_integer() else max(decimals_for(value), 2))}"
        for name, value in trial.fit.parameters.items()
    ]
    yield Text(f"{say('parameters')}: {'; '.join(parameters)}", "note")
    if trial.fault:
        yield Text(remark(trial, say), "note")
    shown = _MOST_DRAWN[study.series.frequency]
    drawing = charts.fan(study.series, trial.fit.fitted, trial.prediction, trial.fit.description, say, shown)
    yield Charts([drawing], ["observed", "fitted", *(_FORECAST_KEY if trial.prediction else ())])
    if trial.prediction:
        yield _by_period(study, _with_limits(trial.prediction, say), say, folded=say("forecast_table"))
