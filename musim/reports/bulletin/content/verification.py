"""How far to trust the forecasts: the verdicts, the reliability diagram, the office's own scores, and the models."""

from collections.abc import Iterator

import pandas as pd

from musim.climate import classes
from musim.periods import add_months
from musim.reports.bulletin.blocks import Block, Cell, Detail, Paragraph, Section, Table, cells
from musim.reports.bulletin.content.comparison import comparison
from musim.reports.bulletin.content.figures import reliability_figure
from musim.reports.bulletin.content.phrases import Row
from musim.reports.bulletin.edition import RAIN, Edition
from musim.reports.bulletin.trust import main_models, monthly_record, speaking
from musim.reports.bulletin.wording import Wording
from musim.verification.classes import class_accuracy

# The outlooks that a point of the reliability diagram must rest on. With fewer, chance moves it by over 0.15.
FEWEST_IN_A_BIN = 10
_MEASURES = ("within_one_class", "proportion_correct", "heidke", "peirce")


def verification(edition: Edition, say: Wording) -> Section:
    """The section. Without any score it says so."""
    blocks = [*_verdicts(edition, say), *_months(edition, say), *_by_classes(edition, say), *comparison(edition, say)]
    intro = Paragraph(say("accuracy_intro" if blocks else "accuracy_none"))
    return Section("accuracy", say("accuracy"), [intro, *blocks], say("trust"))


def _verdicts(edition: Edition, say: Wording) -> Iterator[Block]:
    trust = edition.trust
    rows = []
    for variable in edition.network.variables:
        if variable in trust.network.index:
            own = trust.network.loc[variable].to_dict()
            tested = say("years_tested", n=int(own["years"])) if trust.is_seasonal else say("lead_one", n=int(own["n"]))
            # Figures that are too thin for a verdict would only be read as one.
            figures = (
                ("–", "–") if own["verdict"] == "unknown" else (say.skill(own["skill"]), say.percent(own["cover80"]))
            )
            verdict = Cell(say(f"verdict_{own['verdict']}"), f"{tested}, {say('kind_' + own['kind'])}")
            rows.append(cells(say.label(variable), verdict, *figures))
    headings = cells(*(say(key) for key in ("variable", "trust", "error_against_normal", "inside_range")))
    before, after = (say.calendar_month(add_months(edition.leans.first, step)) for step in (-1, 1))
    caption = say("verdicts_season", first=before, last=after) if trust.is_seasonal else say("verdicts_month")
    if rows:
        yield Table(caption, headings, rows, prose=(0, 1))
    yield from _reliability(edition, say)


def _reliability(edition: Edition, say: Wording) -> Iterator[Block]:
    """The diagram of the main variable's first outlooks, of the kind that has more of them."""
    bins, variable = edition.publication.reliability, edition.main_variable or ""
    bins = bins[(bins["variable"] == variable) & (bins["lead"] == 1)]
    outlooks = bins.groupby("kind")["n"].sum() // 3
    if outlooks.empty:
        return
    kind = str(outlooks.idxmax())
    shown = bins[(bins["kind"] == kind) & (bins["n"] >= FEWEST_IN_A_BIN)].sort_values(["tercile", "bin"])
    if shown["tercile"].duplicated().any():
        yield reliability_figure(shown, variable, say)
        yield Paragraph(say("reliability_means", n=int(outlooks[kind]), kind=say(f"kind_{kind}")), "note")


def _months(edition: Edition, say: Wording) -> Iterator[Block]:
    """The main variable's monthly forecasts by lead, over all seasons."""
    record, variable = monthly_record(edition.network), edition.main_variable or ""
    record = speaking(record[(record["variable"] == variable) & record["lead"].isin([1, *edition.leads])], ["lead"])
    rows = [
        cells(
            say("lead_one", n=row["lead"]),
            say.skill(row["skill"]),
            say.percent(row["cover80"]),
            Cell(say("lead_one", n=row["evidence"]), say(f"kind_{row['kind']}")),
        )
        for row in record.to_dict("records")
    ]
    if rows:
        headings = cells(*(say(key) for key in ("ahead", "error_against_normal", "inside_range", "tested_on")))
        yield Table(say("monthly_record", noun=say.noun(variable)), headings, rows)


def _by_classes(edition: Edition, say: Wording) -> Iterator[Block]:
    """Kesesuaian and the other scores of the nine classes, each over climatology's."""
    models = main_models(edition.network)
    table = edition.publication.class_table.merge(models.loc[models["variable"] == RAIN, ["model"]])
    table = table[table["lead"].isin([1, *edition.leads])]
    if table.empty:
        return
    scores = class_accuracy(table, ["lead", "kind"])
    series = (edition.network.series["variable"] == RAIN).sum()
    scores = speaking(scores.assign(evidence=scores["n"] / series), ["lead"])

    def shown(row: Row, measure: str) -> str:
        return say.number(row[measure], 2) if measure.endswith(("heidke", "peirce")) else say.percent(row[measure])

    rows = [
        cells(
            Cell(say("lead_one", n=row["lead"]), say(f"tests_{row['kind']}", n=row["n"])),
            *(Cell(shown(row, one), f"({shown(row, 'climatology_' + one)})") for one in _MEASURES),
        )
        for row in scores.to_dict("records")
    ]
    headings = cells(say("ahead"), *(say(measure) for measure in _MEASURES))
    yield Table(say("class_scores"), headings, rows, note=say("class_scores_means"))
    chosen = scores[scores["lead"].isin(edition.leads)].head(1)[["lead", "kind"]]
    if not chosen.empty:
        yield Detail(say("class_table", n=int(chosen["lead"].iloc[0])), [_contingency(table.merge(chosen), say)])


def _contingency(table: pd.DataFrame, say: Wording) -> Table:
    counts = table.groupby(["forecast_class", "observed_class"])["n"].sum().to_dict()
    labels = [label.removesuffix(" mm").replace("-", "–") for label in classes.RAIN.labels]
    rows = [
        cells(
            Cell(label, colour=colour),
            *(say.number(counts.get((down, across + 1), 0)) for across in range(len(labels))),
        )
        for down, (label, colour) in enumerate(zip(labels, classes.RAIN.colours, strict=True), start=1)
    ]
    note = say("class_table_means", kind=say(f"kind_{table['kind'].iloc[0]}"))
    return Table("", cells(say.with_unit(say("forecast"), RAIN), *labels), rows, note=note)
