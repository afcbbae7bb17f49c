"""A study's words and numbers in one language, and its conclusion in plain sentences."""

import math
from dataclasses import dataclass

import numpy as np

from musim.series import Series
from musim.study.candidates import REFERENCE, Candidate, Study
from musim.study.significance import FEWEST_PERIODS
from musim.translations import Language, number, text, translate

LIMITS = ("lo80", "hi80", "lo95", "hi95")
SIGNIFICANT = 0.05  # The customary level.
# The share of climatology's RMSE under which an unproven lead may be passed over; a judgement. A test that fails to
# prove a lead does not show that there is none.
SMALL_LEAD = 0.05
ACCURATE_MAPE, USABLE_MAPE = 10, 20  # Percent; the grades that the studies in docs/studies.md use.


@dataclass(frozen=True)
class Words:
    """The texts of `study.toml`, and numbers, in one language."""

    language: Language

    def __call__(self, key: str, /, **values: object) -> str:
        return translate(
            "study", key, self.language, **{name: _said(value, self.language) for name, value in values.items()}
        )

    def fixed(self, value: float, decimals: int) -> str:
        """A number with that many decimals; a dash if there is none."""
        return number(value, decimals, self.language) if math.isfinite(value) else "–"

    def figure(self, value: float) -> str:
        """A number with four significant digits."""
        return self.fixed(value, decimals_for(value))

    def amount(self, series: Series, value: float) -> str:
        """A value of the series, with the decimals that suit its largest one."""
        return self.fixed(value, decimals_for(float(np.nanmax(np.abs(series.values)))))

    def p_value(self, value: float) -> str:
        """A p-value with three decimals."""
        return f"< {self.fixed(0.001, 3)}" if value < 0.001 else self.fixed(value, 3)

    def title(self, series: Series) -> str:
        """The series' variable and station."""
        station = f"{series.name} ({series.station})" if series.name not in ("", series.station) else series.station
        return f"{series.variable.label(self.language)}, {station}"

    def periods(self, series: Series, count: int) -> str:
        """A length of time, such as 12 months or 1 year."""
        return self(f"{series.frequency}{'' if count == 1 else 's'}", count=self.fixed(count, 0))


def _said(value: object, language: Language) -> object:
    return text.say(value, language) if isinstance(value, text.Text) else value


def decimals_for(value: float) -> int:
    """The decimals that four significant digits need."""
    return min(max(3 - math.floor(math.log10(abs(value))), 0), 9) if math.isfinite(value) and value else 0


def conclusion(study: Study, say: Words) -> list[str]:
    """Which method to use, whether its lead is more than noise, and how far to trust that."""
    best, series = study.best, study.series
    if np.nanmin(series.values) == np.nanmax(series.values):
        return [say("verdict_flat", value=say.figure(np.nanmax(series.values)))]
    if best is None:
        return [say("verdict_none")]
    rmse = f"{say.figure(study.unseen[best.name]['rmse'])} {series.variable.unit}".strip()
    opening = "verdict_best" if best is study.candidates[0] else "verdict_best_left"
    sentences = [say(opening, model=best.name, rmse=rmse), _lead(study, best, say), _accuracy(study, best, say)]
    fitted_best = min(study.in_sample, key=lambda name: study.in_sample[name]["rmse"])
    if fitted_best != best.name:
        sentences.append(say("verdict_in_sample", model=fitted_best))
    if study.backtest.is_holdout:
        sentences.append(say("verdict_holdout"))
    if study.horizon > study.backtest.leads:
        sentences.append(say("verdict_untested", leads=say.periods(series, study.backtest.leads)))
    sentences += [f"{say.title(series)}: {_said(note, say.language)}." for note in series.notes]
    return [sentence for sentence in sentences if sentence]


def scoring(study: Study, say: Words) -> str:
    """How the errors on unseen periods were made."""
    series, backtest = study.series, study.backtest
    first, last = (series.start + int(length) - 1 for length in backtest.lengths[[0, -1]])
    leads = say.periods(series, backtest.leads)
    if backtest.is_holdout:
        return say("scored_holdout", origin=first, leads=leads)
    return say("scored_rolling", count=len(backtest.lengths), first=first, last=last, leads=leads)


def remark(candidate: Candidate, say: Words) -> str:
    """Why a candidate lacks a fit, a forecast or a rank, or else what its forecast warns of."""
    if candidate.fault:
        return say(
            "no_forecast" if candidate.fit else "no_fit", cause=candidate.fault.cause, remedy=candidate.fault.remedy
        )
    if candidate.unseen is None:
        return say("no_rank")
    return " ".join(f"{_said(warning, say.language)}." for warning in candidate.warnings)


def _lead(study: Study, best: Candidate, say: Words) -> str:
    if best.name == REFERENCE:
        return _no_lead(study, say)
    skill, chance = study.unseen[best.name]["skill"], study.chance
    if math.isnan(skill):
        return say("verdict_no_reference")
    lead = say.fixed(100 * skill, 1)
    if chance is None:
        return say("verdict_too_few", lead=lead)
    p = f"> {say.fixed(0.5, 1)}" if chance > 0.5 else say.p_value(chance)
    key = "verdict_real" if chance < SIGNIFICANT else "verdict_noise" if skill < SMALL_LEAD else "verdict_unproven"
    return say(key, lead=lead, p=p if p[0] in "<>" else f"= {p}")


def _no_lead(study: Study, say: Words) -> str:
    nearest = next((name for name in study.unseen if name != REFERENCE), REFERENCE)
    sentence = say("verdict_climatology", model=nearest, rmse=say.figure(study.unseen[nearest]["rmse"]))
    few = study.backtest.periods_scored < FEWEST_PERIODS
    return f"{sentence} {say('verdict_thin', count=study.backtest.periods_scored)}" if few else sentence


def _accuracy(study: Study, best: Candidate, say: Words) -> str:
    """A sentence that grades the MAPE.

    A percentage of a temperature or a level depends on where its scale starts, so only amounts are graded.
    """
    mape = study.unseen[best.name]["mape"]
    if math.isnan(mape) or not study.series.variable.is_amount:
        return ""
    grade = "accurate" if mape < ACCURATE_MAPE else "usable" if mape < USABLE_MAPE else "rough"
    return say(f"verdict_{grade}", mape=say.fixed(mape, 1))
