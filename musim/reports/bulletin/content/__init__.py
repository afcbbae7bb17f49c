"""What the public bulletin says: one module for each of its parts, all giving `blocks`."""

from musim.reports.bulletin.blocks import Document, Section
from musim.reports.bulletin.content.notes import notes
from musim.reports.bulletin.content.outlook import outlook
from musim.reports.bulletin.content.rain import rain_analysis, rain_forecast
from musim.reports.bulletin.content.summary import summary
from musim.reports.bulletin.content.variable import variable_sections
from musim.reports.bulletin.content.verification import verification
from musim.reports.bulletin.content.why import why
from musim.reports.bulletin.edition import Edition
from musim.reports.bulletin.themes import Themes
from musim.reports.bulletin.wording import Wording
from musim.translations import Language


def compose(edition: Edition, themes: Themes, language: Language) -> Document:
    """The bulletin in one language. A section with nothing to say is left out."""
    publication = edition.publication
    say = Wording(language, publication.variables)
    sections: list[Section] = [
        summary(edition, themes, say),
        rain_analysis(edition, themes, say),
        rain_forecast(edition, themes, say),
        *variable_sections(edition, say),
        outlook(edition, say),
        why(edition, say),
        verification(edition, say),
        notes(edition, themes, say),
    ]
    facts = [
        say("edition", month=say.month(publication.current_month)),
        say("data_until", month=say.month(publication.origin)),
        say("station_count", n=len(edition.network.open_stations)),
    ]
    made = say("colophon", version=publication.version, run=str(publication.run))
    colophon = [edition.settings.contact, *map(say.text, publication.credits), made]
    return Document(
        office=edition.settings.office,
        name=say("bulletin"),
        title=publication.title,
        facts=facts,
        sections=[section for section in sections if section.blocks],
        colophon=[line for line in colophon if line],
    )
