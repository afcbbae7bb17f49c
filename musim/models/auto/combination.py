"""Fitting the members, weighing them, and blending their forecasts."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from musim.arrays import Floats
from musim.errors import ModelError
from musim.models.auto import anomaly, level
from musim.models.auto.backtest import LEADS, Backtest
from musim.models.auto.blend import Blend
from musim.models.auto.indices import NO_INDICES, Indices
from musim.models.auto.members import ClassicalMember, Member, OwnMember, Untried
from musim.models.auto.record import Record
from musim.models.auto.spread import calibrated
from musim.models.auto.weights import earned_weights, robust_weights, to_horizon
from musim.models.base import Fit, ModelDefect, ModelSpec, Prediction, attempt
from musim.series import Series
from musim.translations.text import Text


@dataclass(frozen=True, eq=False)
class Combination:
    """The fit of `auto`. `earned` holds each member's weight by lead, and `notes` say what had to be assumed."""

    record: Record
    backtest: Backtest
    members: Mapping[str, Member]
    earned: Mapping[str, Floats]
    notes: list[str]
    left_out: dict[str, ModelError]
    blend: Blend | None = None
    description: str = "auto"
    _known_weights: dict[int, dict[str, Floats]] = field(default_factory=dict)
    _known_means: dict[int, dict[str, Floats]] = field(default_factory=dict)

    @property
    def parameters(self) -> Mapping[str, float]:
        """The members' weights at lead 1, and how many unseen values they were earned on."""
        weights = {f"weight_{name}": float(share[0]) for name, share in self.weights(self._horizon).items()}
        return {**weights, "unseen_values": int(np.isfinite(self.backtest.actuals[:, 0]).sum())}

    @property
    def fitted(self) -> Floats:
        """The weighted mean of the members' one-step forecasts."""
        fitted = np.array([member.fit.fitted for member in self.members.values()])
        shares = np.isfinite(fitted) * np.array([share[:1] for share in self.earned.values()])
        total = shares.sum(axis=0)
        return np.asarray(np.nansum(shares * fitted, axis=0) / np.where(total, total, np.nan))

    def weights(self, horizon: int) -> dict[str, Floats]:
        """The weight of each member, and of each source of guidance, at each lead."""
        guidance = self.blend.shares(horizon) if self.blend else {}
        rest = 1 - sum(guidance.values())
        return {name: rest * share for name, share in self._own_weights(horizon).items()} | guidance

    def effects(self, horizon: int) -> dict[str, Floats]:
        """What each climate index adds to the mean at each lead."""
        regression, leads = self.members.get("anomaly"), max(horizon, LEADS) if self.blend else horizon
        if not isinstance(regression, OwnMember):
            return {}
        weight = self._own_weights(leads).get("anomaly", 0.0)
        effects = {name: weight * effect[0, :leads] for name, effect in regression.latest(leads).effects.items()}
        if self.blend:
            effects = {name: effect - self.blend.taken_from(effect) for name, effect in effects.items()}
        wet = self.backtest.dry[self.backtest.slots_ahead(horizon)] < 1
        return {name: wet * effect[:horizon] for name, effect in effects.items()}

    def predict(self, horizon: int) -> Prediction:
        """The members' weighted mean, with limits from the errors that the same weights made in the backtest."""
        means, weights = self._means(horizon), self._own_weights(horizon)
        mean = np.sum([weights[name] * means[name] for name in means], axis=0)
        each = np.array([self.members[name].tried for name in means])
        earned = np.array([self.earned[name] for name in means])[:, None, :]
        tried = np.sum(robust_weights(self.backtest, earned, each, self.backtest.slots) * each, axis=0)
        if step := self.record.recent_step:
            return step.either_level(calibrated(self.backtest, tried, mean), self.record.given.variable)
        if not self.blend:
            return calibrated(self.backtest, tried, mean)
        if horizon < LEADS:  # Guidance for three months ties a lead to those after it.
            return self.predict(LEADS).head(horizon)
        mean = self.backtest.plausible(self.blend.mean(mean), self.backtest.slots_ahead(horizon))
        return calibrated(self.backtest, tried, mean, self.blend.narrowing(horizon))

    def member_fits(self, horizon: int) -> dict[str, Fit]:
        """The members that forecast to the horizon, and those that fit but could not be backtested."""
        untried = {name: error.fit for name, error in self.left_out.items() if isinstance(error, Untried)}
        return {**{name: self.members[name].fit for name in self._means(horizon)}, **untried}

    def warnings(self, horizon: int) -> list[str]:
        """What had to be assumed, and which members a defect has put out. It is the same for any horizon."""
        defects = [error.cause for error in self.left_out.values() if isinstance(error, ModelDefect)]
        return [*self.notes, *(Text("models.without_member", cause=cause) for cause in defects)]

    def notes_on(self, name: str, fit: Fit) -> list[str]:
        """What a reader should know of `auto` itself, or of a model's part in it."""
        if fit is self:
            return self.warnings(self._horizon)
        if name in self.left_out:
            return [self.left_out[name].cause]
        adjusted = name in self.members and fit is self.members[name].fit and self.record.adjusted
        return [Text("models.adjusted_record")] if adjusted else []

    @property
    def _horizon(self) -> int:
        return next(iter(self._known_means), 1)

    def _own_weights(self, horizon: int) -> dict[str, Floats]:
        if horizon not in self._known_weights:
            means, slots = self._means(horizon), self.backtest.slots_ahead(horizon)
            earned = to_horizon(np.array([self.earned[name] for name in means]), list(means), horizon)
            weights = robust_weights(self.backtest, earned, np.array(list(means.values())), slots)
            self._known_weights[horizon] = dict(zip(means, weights, strict=True))
        return self._known_weights[horizon]

    def _means(self, horizon: int) -> dict[str, Floats]:
        """The mean of each member that does not explode before the horizon."""
        if horizon not in self._known_means:
            means, series = {}, self.record.series
            for name, member in self.members.items():
                if (mean := attempt(series, name, self.left_out, member.mean, horizon)) is not None:
                    means[name] = mean
            _require_a_member(means, self.left_out)
            self._known_means[horizon] = means
        return self._known_means[horizon]


def fit(series: Series, spec: ModelSpec, indices: Indices = NO_INDICES, blend: Blend | None = None) -> Combination:
    """Fit the members, backtest them and weigh them. One that cannot be fitted or tried is `left_out`."""
    record = Record.of(series)
    backtest = Backtest.of(record.series)
    regression, assumed = anomaly.method(record.series, indices, backtest.climatology)
    classical = ("hw-add", "hw-mul", "arima") if series.season > 1 else ("ses", "holt", "arima")
    left_out: dict[str, ModelError] = {}
    entered: dict[str, Member | None] = {
        name: attempt(series, name, left_out, OwnMember.of, name, method, backtest)
        for name, method in (("anomaly", regression), ("level", level.forecasts))
    }
    entered |= {name: attempt(series, name, left_out, ClassicalMember.of, name, backtest) for name in classical}
    members = {name: member for name, member in entered.items() if member}
    _require_a_member(members, left_out)
    earned = earned_weights(backtest, {name: member.tried for name, member in members.items()})
    notes = [*record.notes, *assumed]
    if blend and record.recent_step:  # Guidance is calibrated to one level.
        blend, notes = None, [*notes, Text("models.guidance_unused")]
    notes += blend.notes if blend else ()
    return Combination(record, backtest, members, earned, notes, left_out, blend)


def _require_a_member(members: Mapping[str, object], left_out: Mapping[str, ModelError]) -> None:
    if not members:
        raise next(iter(left_out.values()))
