"""Musim's models and other people's forecasts (guidance), side by side."""

from collections.abc import Iterator

import pandas as pd

from musim.columns.guidance import PREFIX
from musim.reports.bulletin.blocks import Block, Cell, Detail, Table, cells
from musim.reports.bulletin.content.phrases import captioned, sentences
from musim.reports.bulletin.edition import RAIN, Edition
from musim.reports.bulletin.trust import speaking
from musim.reports.bulletin.wording import Wording
from musim.verification.classes import class_accuracy

# The column of the three-month outlook, after those of the leads.
OUTLOOK = 1000


def comparison(edition: Edition, say: Wording) -> Iterator[Block]:
    """A table for each variable that has guidance. Without any, the main variable's is there, folded."""
    for variable in edition.network.variables:
        scores, weights = _scores(edition, variable), edition.weights.get(variable, pd.Series(dtype=float))
        models = sorted({*scores["model"], *(model for model in weights.index if model.startswith(PREFIX))})
        models.sort(key=lambda model: (model != "auto", not model.startswith(PREFIX)))
        has_guidance = _has_guidance(models)
        if has_guidance or (variable == edition.main_variable and len(models) > 1):
            table, title = (
                _table(edition, variable, models, scores, weights, say),
                say("models_of", noun=say.noun(variable)),
            )
            yield captioned(table, title) if has_guidance else Detail(title, [table])


def _has_guidance(models: list[str]) -> bool:
    return any(model.startswith(PREFIX) for model in models)


def _scores(edition: Edition, variable: str) -> pd.DataFrame:
    """Each model's `skill` and `n` of one kind: at lead 1, the office's leads and its own first, and as an outlook."""
    months = edition.publication.accuracy_network
    months = months[(months["variable"] == variable) & (months["window"] == "all") & (months["n"] > 0)]
    months = months[months["lead"].isin([1, *edition.leads, *months.groupby("model")["lead"].min()])]
    outlooks = edition.publication.accuracy_outlooks
    outlooks = outlooks[(outlooks["variable"] == variable) & (outlooks["n"] > 0)]
    outlooks = outlooks[outlooks["lead"] == outlooks.groupby("model")["lead"].transform("min")]
    whole = outlooks.sort_values("station").groupby(["model", "kind"], as_index=False)
    totals = whole.agg(n=("n", "sum"), series=("n", "size"), skill=("skill", "median")).assign(lead=OUTLOOK)
    scores = pd.concat([months[totals.columns], totals])
    return speaking(scores.assign(evidence=scores["n"] / scores["series"]), ["model", "lead"])


def _agreement(edition: Edition, scores: pd.DataFrame) -> dict[str, float]:
    """Each model's kesesuaian at its own first lead."""
    first = scores[scores["lead"] != OUTLOOK].drop_duplicates("model")[["model", "kind", "lead"]]
    table = edition.publication.class_table.merge(first)
    measured = class_accuracy(table, ["model"]) if len(table) else pd.DataFrame(columns=["model", "within_one_class"])
    return dict(zip(measured["model"], measured["within_one_class"], strict=True))


def _table(
    edition: Edition, variable: str, models: list[str], scores: pd.DataFrame, weights: "pd.Series[float]", say: Wording
) -> Table:
    leads = sorted(set(scores["lead"].tolist()))
    scored = {(row["model"], row["lead"]): row for row in scores.to_dict("records")}
    agreement = _agreement(edition, scores) if variable == RAIN else {}

    def cell(model: str, lead: int) -> Cell:
        if (row := scored.get((model, lead))) is None:
            return Cell("–")
        return Cell(say.percent(row["skill"], signed=True), say("tests_" + row["kind"], n=row["n"]))

    nothing = float("nan")
    rows = [
        cells(
            say.model(model),
            *(cell(model, lead) for lead in leads),
            *([say.percent(agreement.get(model, nothing))] if agreement else []),
            say.percent(weights.get(model, nothing)),
        )
        for model in models
    ]
    ahead = [say("outlook_column") if lead == OUTLOOK else say("lead_one", n=lead) for lead in leads]
    headings = cells(say("model"), *ahead, *([say("within_one_class")] if agreement else []), say("weight"))
    return Table("", headings, rows, note=sentences(say("models_means"), say("guidance_means") * _has_guidance(models)))
