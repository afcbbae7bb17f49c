"""The part of a study page that walks through the Box-Jenkins steps of one ARIMA model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from markupsafe import Markup

from musim.models.arima.diagnostics import BoxJenkins, box_jenkins
from musim.models.base import ModelSpec
from musim.models.spec import spec_text
from musim.reports.study import charts
from musim.reports.study.blocks import Block, Charts, Grid, Paragraph, Section
from musim.reports.study.wording import SIGNIFICANT, Words
from musim.series import Series

LISTED_CANDIDATES = 20


def box_jenkins_section(series: Series, spec: ModelSpec, say: Words) -> Section:
    """The six steps for one ARIMA model, from its transform to its residuals."""
    found = box_jenkins(series, spec)
    if found.lam is not None:
        series = replace(series, variable=replace(series.variable, unit=""))
    steps = {
        "step_box_cox": _box_cox(found, say),
        "step_stationarity": _stationarity(found, say),
        "step_correlogram": _correlogram(found, say),
        "step_candidates": _candidates(found, say),
        "step_coefficients": _coefficients(found, say),
        "step_residuals": _residuals(found, series, say),
    }
    blocks = [block for key, step in steps.items() for block in (Paragraph(say(key), "heading"), *step)]
    return Section(f"Box-Jenkins: {spec_text(spec)}", blocks)


def _box_cox(found: BoxJenkins, say: Words) -> Iterator[Block]:
    used = say("lambda_unused") if found.lam is None else say("lambda_used", lam=say.fixed(found.lam, 3))
    suggested = found.suggested_lambda
    estimate = say("lambda_negative") if suggested is None else say("lambda_estimate", lam=say.fixed(suggested, 3))
    yield Paragraph(f"{estimate} {used}")


def _stationarity(found: BoxJenkins, say: Words) -> Iterator[Block]:
    rows = [
        [
            say("differences", d=row["d"], seasonal=row["D"]),
            say.fixed(row["n"], 0),
            say.fixed(row["adf"], 3),
            say.p_value(row["adf_p"]),
            say.fixed(row["kpss"], 3),
            {0.01: "≤ ", 0.1: "≥ "}.get(row["kpss_p"], "") + say.p_value(row["kpss_p"]),
        ]
        for row in found.stationarity.to_dict("records")
    ]
    yield Paragraph(say("stationarity_meaning"))
    yield Grid([say("differencing"), "n", "ADF", "p", "KPSS", "p"], rows, marked=len(rows) - 1)


def _correlogram(found: BoxJenkins, say: Words) -> Iterator[Block]:
    table = found.correlogram
    yield Paragraph(say("not_testable" if table.empty else "correlogram_meaning"))
    if not table.empty:
        yield Charts([_sticks(table, name, name.upper(), say) for name in ("acf", "pacf")])


def _candidates(found: BoxJenkins, say: Words) -> Iterator[Block]:
    table = found.candidates
    listed = table[(table.index < LISTED_CANDIDATES) | table["chosen"]]
    rows = [
        [
            row["model"],
            str(row["parameters"]),
            *(say.fixed(row[k], 3) for k in ("log_likelihood", "aic", "aicc", "bic")),
        ]
        for row in listed.to_dict("records")
    ]
    header = [say("model"), say("parameters"), "Log-likelihood", "AIC", "AICc", "BIC"]
    yield Paragraph(say("candidates_meaning", count=len(table), model=found.description))
    yield Grid(header, rows, marked=int(listed["chosen"].argmax()))
    if not table["chosen"].iloc[0]:
        yield Paragraph(say("not_lowest_aic"), "note")


def _coefficients(found: BoxJenkins, say: Words) -> Iterator[Block]:
    rows = [
        [
            row["name"],
            *(say.figure(row[name]) for name in ("estimate", "standard_error")),
            say.fixed(row["z"], 2),
            say.p_value(row["p"]),
            "–" if np.isnan(row["p"]) else say("yes" if row["p"] < SIGNIFICANT else "no"),
        ]
        for row in found.coefficients.to_dict("records")
    ]
    if rows:
        yield Grid([say("coefficient"), say("estimate"), say("standard_error"), "z", "p", say("significant")], rows)
    yield Paragraph(
        say("coefficients_meaning" if rows else "no_coefficients", variance=say.figure(found.sigma2)), "note"
    )


def _residuals(found: BoxJenkins, series: Series, say: Words) -> Iterator[Block]:
    tests, residuals = found.ljung_box, found.residuals["residual"].to_numpy()
    if tests.empty or np.isnan(found.shapiro_p):
        yield Paragraph(say("not_testable"))
        return
    rows = [
        [f"Ljung-Box, lag {row['lag']}", say.fixed(row["statistic"], 3), str(row["df"]), say.p_value(row["p"])]
        for row in tests.to_dict("records")
    ]
    rows.append(["Shapiro-Wilk", say.fixed(found.shapiro_w, 3), "–", say.p_value(found.shapiro_p)])
    yield Grid([say("test"), say("statistic"), "df", "p"], rows)
    independence = say("residuals_correlated" if (tests["p"] < SIGNIFICANT).any() else "residuals_white")
    yield Paragraph(
        f"{independence} {say('residuals_not_normal' if found.shapiro_p < SIGNIFICANT else 'residuals_normal')}"
    )
    yield Charts([charts.record(series, residuals, say("residuals"), say, height=140)])
    correlations = _sticks(found.residual_correlogram, "acf", say("residual_acf"), say)
    yield Charts([correlations, charts.normal_plot(found.residuals["normal_score"].to_numpy(), residuals, say)])


def _sticks(table: pd.DataFrame, name: str, title: str, say: Words) -> Markup:
    return charts.correlogram(table[name].to_numpy(), table["limit"].iloc[0], title, say)
