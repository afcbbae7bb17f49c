"""The month in a few sentences."""

from collections.abc import Iterator

from musim.reports.bulletin.blocks import Block, Paragraph, Points, Section
from musim.reports.bulletin.content.outlook import lean_sentence
from musim.reports.bulletin.content.panels import words_of
from musim.reports.bulletin.content.phrases import MOST_NAMED, month_words, prevailing, sentences
from musim.reports.bulletin.content.rain import dry_stations
from musim.reports.bulletin.content.variable import last_month, low_flows
from musim.reports.bulletin.content.why import state_of_the_oceans
from musim.reports.bulletin.edition import RAIN, Edition, trusted
from musim.reports.bulletin.themes import Themes
from musim.reports.bulletin.wording import Wording, in_sentence


def summary(edition: Edition, themes: Themes, say: Wording) -> Section:
    """What happened, what is expected and how far to trust it, for the network's main variable."""
    points = [(heading, text) for heading, text in _points(edition, themes, say) if text]
    blocks: list[Block] = [Paragraph(text, "notice") for text in _notices(edition, say)]
    blocks.append(Points(points) if points else Paragraph(say("outlook_none") + "."))
    return Section("summary", say("summary"), blocks)


def _points(edition: Edition, themes: Themes, say: Wording) -> Iterator[tuple[str, str]]:
    if (variable := edition.main_variable) is None:
        return
    origin, leans = say.month(edition.publication.origin), edition.leans
    if variable == RAIN and edition.is_regional(RAIN):
        yield origin, sentences(_rain(themes, 0, say), _drought(edition, say))
        for lead, period in zip(edition.leads, edition.periods, strict=True):
            yield month_words(edition, period, say), _rain(themes, lead, say)
    else:
        yield origin, last_month(edition, variable, say)
    yield say.span(leans.first, leans.last), lean_sentence(edition, variable, say)
    yield say("q80"), low_flows(edition, variable, say)
    yield say("oceans"), state_of_the_oceans(edition, say)
    if leans.counts(variable):
        advice = say(f"advice_{edition.trust.verdict_on(variable)}")
        yield say("trust"), say("summary_trust", advice=in_sentence(advice)) if edition.trust.is_seasonal else advice


def _rain(themes: Themes, lead: int, say: Wording) -> str:
    words = {theme.quantity: prevailing(words_of(theme, say), say) for theme in themes.at(lead, "rain", "sifat")}
    tense = "forecast" if lead else "analysis"
    return sentences(*(say(f"summary_{tense}_{quantity}", prevailing=told) for quantity, told in words.items()))


def _drought(edition: Edition, say: Wording) -> str:
    rows = trusted(edition.analysis, RAIN).dropna(subset="spi3")
    if dry := dry_stations(rows):
        return say("summary_dry", count=len(dry), n=len(rows), names=say.listing(dry, MOST_NAMED))
    return say("summary_not_dry") if len(rows) else ""


def _notices(edition: Edition, say: Wording) -> Iterator[str]:
    """What a reader must know before any forecast: that its months are past, or that it was made afterwards."""
    publication, leans = edition.publication, edition.leans
    passed = [period for period in edition.network.published["period"].unique() if edition.has_passed(period)]
    if passed:
        span = say.span(min(passed), max(passed))
        yield say("months_passed", n=len(passed), span=span, month=say.month(publication.origin))
    if leans.hindcasts:
        yield say("outlook_hindcasts", n=leans.hindcasts)
