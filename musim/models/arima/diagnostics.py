"""The Box-Jenkins steps for one series, as plain tables. The tests and the final estimate are statsmodels'."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.tools.numdiff import approx_hess3
from statsmodels.tsa import stattools

from musim.arrays import Floats
from musim.models import arima
from musim.models.arima.automatic import choose
from musim.models.arima.estimation import FINE, Estimate, Likelihood
from musim.models.arima.fitted import ArimaFit
from musim.models.arima.orders import LONGEST_SEASON, Orders
from musim.models.arima.sample import regressor
from musim.models.arima.sarimax import finish, quietly
from musim.models.arima.search import Search
from musim.models.base import ModelSpec
from musim.models.boxcox import choose_lambda, estimate_lambda, transformed
from musim.models.registry import with_season
from musim.seasons import autocorrelations
from musim.series import Series

_FEWEST_FOR_A_TEST = 8  # Values; a judgement.


@dataclass(frozen=True, eq=False)
class BoxJenkins:
    """The tables of the Box-Jenkins steps.

    Everything is on the Box-Cox scale if `lam` is set. A figure that cannot be computed is NaN.

    - `suggested_lambda`: Guerrero's estimate, whether used or not; None if a value is negative.
    - `stationarity`: d, D, n, adf, adf_p, kpss, kpss_p; a row for the series and for each further difference.
      Gaps are closed up. KPSS p-values come from a table that ends at 0.01 and 0.1.
    - `correlogram` (of the differenced series) and `residual_correlogram`: lag, acf, pacf, limit (1.96/√n).
    - `candidates`: model, parameters, log_likelihood, aic, aicc, bic, chosen; by AIC, all with one differencing.
    - `coefficients`: name, estimate, standard_error, z, p.
    - `ljung_box`: lag, statistic, df, p.
    - `residuals`: period, residual (NaN at gaps and at the start), normal_score (its place in a Q-Q plot).
    """

    description: str
    orders: Orders
    lam: float | None
    suggested_lambda: float | None
    stationarity: pd.DataFrame
    correlogram: pd.DataFrame
    candidates: pd.DataFrame
    coefficients: pd.DataFrame
    sigma2: float
    ljung_box: pd.DataFrame
    shapiro_w: float
    shapiro_p: float
    residuals: pd.DataFrame
    residual_correlogram: pd.DataFrame


def box_jenkins(series: Series, spec: ModelSpec) -> BoxJenkins:
    """Identify, estimate and check the ARIMA model of `spec`, applying its `lambda` and `season`."""
    series = with_season(series, spec)
    lam = choose_lambda(series, spec)
    fit, rivals = _fit_with_rivals(series if lam is None else transformed(series, lam), spec)
    stages = _differences(fit.series.values, fit.orders)
    season = series.season if series.season <= LONGEST_SEASON else 1
    shapiro_w, shapiro_p = _shapiro_wilk(fit.residuals)
    return BoxJenkins(
        description=fit.description,
        orders=fit.orders,
        lam=lam,
        suggested_lambda=estimate_lambda(series) if np.nanmin(series.values) >= 0 else None,
        stationarity=pd.DataFrame([{"d": d, "D": D, **_unit_root_tests(values)} for d, D, values in stages]),
        correlogram=_correlogram(stages[-1][2], season),
        candidates=_candidates(fit.estimate, rivals),
        coefficients=_coefficients(fit),
        sigma2=fit.sigma2,
        ljung_box=_ljung_box(fit.residuals, season, sum(fit.orders.sizes)),
        shapiro_w=shapiro_w,
        shapiro_p=shapiro_p,
        residuals=_residuals(fit),
        residual_correlogram=_correlogram(fit.residuals, season),
    )


def _fit_with_rivals(series: Series, spec: ModelSpec) -> tuple[ArimaFit, list[Estimate]]:
    """The model, and what a search tries under the same differencing, each taken right to its maximum."""
    fit = arima.fit(series, spec)
    if fit.candidates:
        fit = choose(series, spec)  # As it was estimated, which may be without a last shock.
        top = Likelihood(fit.sample, fit.orders).maximise(fit.estimate.free, FINE)
        fit, sample, tried = ArimaFit(fit.series, fit.sample, finish(fit.sample, top)), fit.sample, fit.candidates
    else:
        search = Search(series.values, Orders(d=fit.orders.d, D=fit.orders.D, season=fit.orders.season))
        search.run()
        sample, tried = search.sample, search.candidates
    return fit, [
        Likelihood(sample, each.orders).maximise(each.free, FINE) for each in tried if each.orders != fit.orders
    ]


def _differences(values: Floats, orders: Orders) -> list[tuple[int, int, Floats]]:
    """The series, and the same after each difference, seasonal ones first."""
    stages, rounding = [(0, 0, values)], 1e-12 * np.nanmax(np.abs(values))
    for seasonal in [True] * orders.D + [False] * orders.d:
        d, D, values = stages[-1]
        lag = orders.season if seasonal else 1
        changes = values[lag:] - values[:-lag]
        stages.append((d + (not seasonal), D + seasonal, np.where(np.abs(changes) < rounding, 0.0, changes)))
    return stages


def _testable(values: Floats) -> Floats | None:
    """The observed values, standardised; None if they are too few or all alike."""
    observed = values[np.isfinite(values)]
    if len(observed) < _FEWEST_FOR_A_TEST or np.ptp(observed) <= 1e-9 * np.abs(observed).max():
        return None
    standard: Floats = (observed - observed.mean()) / observed.std()
    return standard


def _unit_root_tests(values: Floats) -> dict[str, float]:
    """The ADF and KPSS statistics and their p-values.

    With the defaults of R's tseries: ADF with a trend and ∛(n-1) lags, and KPSS of the level with 4·∜(n/100).
    """
    n, observed = int(np.isfinite(values).sum()), _testable(values)
    adf = kpss = (np.nan, np.nan)
    if observed is not None:
        with quietly(), warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # Of a result object that statsmodels 0.14 does not have.
            adf = tuple(stattools.adfuller(observed, min(int(np.cbrt(n - 1)), n // 2 - 3), "ct", autolag=None))[:2]
            kpss = tuple(stattools.kpss(observed, "c", int(4 * (n / 100) ** 0.25)))[:2]
    return {"n": n, "adf": adf[0], "adf_p": adf[1], "kpss": kpss[0], "kpss_p": kpss[1]}


def _correlogram(values: Floats, season: int) -> pd.DataFrame:
    """The ACF and PACF by lag.

    With many gaps the autocorrelations need not fit together; the partial ones end where they stop doing so.
    """
    n = int(np.isfinite(values).sum())
    lags = min(max(3 * season, 20), n // 2) if _testable(values) is not None else 0
    acf = pacf = np.empty(0)
    if lags:
        whole = autocorrelations(values, lags)
        with quietly():
            acf, pacf = whole[1:], stattools.levinson_durbin(whole, lags, isacov=True)[2][1:]
        pacf = np.where(np.logical_and.accumulate(np.abs(pacf) <= 1), pacf, np.nan)
    return pd.DataFrame({"lag": np.arange(1, lags + 1), "acf": acf, "pacf": pacf, "limit": 1.96 / np.sqrt(max(n, 1))})


def _candidates(chosen: Estimate, rivals: list[Estimate]) -> pd.DataFrame:
    rows = [
        (each.orders.text, each.count, each.log_likelihood, each.aic, each.aicc, each.bic, each is chosen)
        for each in (chosen, *rivals)
    ]
    table = pd.DataFrame(rows, columns=["model", "parameters", "log_likelihood", "aic", "aicc", "bic", "chosen"])
    return table.replace([np.inf, -np.inf], np.nan).sort_values("aic", kind="stable", ignore_index=True)


def _coefficients(fit: ArimaFit) -> pd.DataFrame:
    named = pd.Series(fit.parameters).drop("sigma2")
    errors = _standard_errors(fit)
    z = named.to_numpy() / errors
    columns = {"name": named.index, "estimate": named.to_numpy(), "standard_error": errors, "z": z}
    return pd.DataFrame({**columns, "p": 2 * stats.norm.sf(np.abs(z))})


def _standard_errors(fit: ArimaFit) -> Floats:
    """The coefficients' standard errors.

    From the curvature of the likelihood, as in R. NaN where it does not bend down, as when terms cancel.
    """
    sample, orders, count = fit.sample, fit.orders, len(fit.estimate.coefficients)
    shape = regressor(orders, len(sample.values))
    unit = np.r_[np.ones(count), [sample.scale / np.abs(shape).max()] * orders.constant]

    def log_likelihood(point: Floats) -> float:
        moved = replace(sample, values=fit.deviations - point[count:].sum() * shape / np.abs(shape).max())
        return Likelihood(moved, orders._replace(constant=False)).at(point[:count].copy(), point).log_likelihood

    top = np.r_[fit.estimate.coefficients, [0.0] * orders.constant]
    if not len(top) or _testable(fit.residuals) is None:
        return np.full(len(top), np.nan)
    with quietly():
        curvature = -approx_hess3(top, log_likelihood, 1e-4)
    if not np.isfinite(curvature).all():
        return np.full(len(top), np.nan)
    variances = np.diag(np.linalg.pinv(curvature, hermitian=True))
    errors: Floats = np.sqrt(np.where(variances > 0, variances, np.nan)) * unit
    return errors


def _ljung_box(residuals: Floats, season: int, used: int) -> pd.DataFrame:
    """The Ljung-Box test at up to three lags.

    Q = n(n+2)·Σr(k)²/(n-k), against χ² with one degree of freedom less for each ARMA coefficient.
    """
    n = int(np.isfinite(residuals).sum())
    spacing = max(season, 6) if season > 1 else 10
    lags = [lag for lag in (spacing, 2 * spacing, 3 * spacing) if used < lag <= n / 2] or [max(used + 1, n // 3)]
    kept = np.array([lag for lag in lags if lag < n and _testable(residuals) is not None], dtype=np.int64)
    q = stattools.q_stat(autocorrelations(residuals, kept[-1])[1:], n)[0][kept - 1] if len(kept) else np.empty(0)
    return pd.DataFrame({"lag": kept, "statistic": q, "df": kept - used, "p": stats.chi2.sf(q, kept - used)})


def _shapiro_wilk(residuals: Floats) -> tuple[float, float]:
    """Shapiro and Wilk's W and its p-value, for the last 5,000 residuals at most: beyond that p is not known."""
    observed = _testable(residuals)
    w, p = (np.nan, np.nan) if observed is None else stats.shapiro(observed[-5000:])
    return float(w), float(p)


def _residuals(fit: ArimaFit) -> pd.DataFrame:
    residuals = pd.Series(fit.residuals)
    scores = stats.norm.ppf((residuals.rank(method="first") - 0.5) / residuals.count())
    return pd.DataFrame({"period": fit.series.periods().astype(str), "residual": residuals, "normal_score": scores})
