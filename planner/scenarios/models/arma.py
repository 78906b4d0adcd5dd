"""ARMA(n, n−1) series for many sites, with correlated noise (Mohamad et al. 2019, Eq. 5).

A series is its mean and spread by month and hour, and a remainder. The remainder is a Gaussian ARMA
process bent to the record's own distribution, so speeds are skewed as real ones are. The coefficients
and the noise correlation are chosen so that the finished series has the record's correlations. The
paper takes the noise covariance from one-step residuals, which misses weather that takes hours to
travel from one site to the next.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import hermite_e, polynomial
from scipy import optimize, signal, special

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.scenarios.models.seasons import NOMINAL_YEAR, YEAR_H, by_month_and_hour, mixing_matrix, spread_over

LAGS = 48
_CLOSE_ENOUGH = 0.02
_MEMORY_H = 1024
_SCORES = np.linspace(-4.5, 4.5, 361)
_RHO = np.linspace(-1, 1, 201)


@dataclass(frozen=True, eq=False)
class Arma:
    ar: Floats
    ma: Floats
    """The lag polynomials, scaled so that noise of variance 1 gives a series of variance 1."""
    misfit: float
    """Largest error in the autocorrelations that it was fitted to."""

    @property
    def order(self) -> int:
        return len(self.ar) - 1

    @property
    def response(self) -> Floats:
        return np.asarray(signal.lfilter(self.ma, self.ar, signal.unit_impulse(_MEMORY_H)))


def _polynomials(free: Floats) -> tuple[Floats, Floats]:
    """Any numbers give a stationary and invertible model."""
    from statsmodels.tsa.statespace.tools import constrain_stationary_univariate as constrain

    order = (len(free) + 1) // 2
    ar, ma = (np.append(1.0, -constrain(part)) if len(part) else np.ones(1) for part in (free[:order], free[order:]))
    return ar, ma


def _misfit(free: Floats, wanted: Floats) -> Floats:
    ar, ma = _polynomials(free)
    response = signal.lfilter(ma, ar, signal.unit_impulse(_MEMORY_H))
    covariance = np.correlate(np.append(response, np.zeros(len(wanted))), response, "valid")
    # The first hours decide how rough the series is. The last term keeps the memory within our burn-in.
    weights = 1 + 4 / np.arange(1, len(wanted) + 1)
    return np.append(
        (covariance[1:] / covariance[0] - wanted) * weights, 30 * np.linalg.norm(response[-100:]) / covariance[0] ** 0.5
    )


@lru_cache(maxsize=256)
def _fit_arma(autocorrelation: tuple[float, ...], max_order: int) -> Arma:
    """The lowest order that matches the autocorrelations, or else the one that comes nearest."""
    wanted, fits = np.array(autocorrelation), []
    free, rng = np.array([-1.0]), np.random.default_rng(0)
    for order in range(1, max_order + 1):
        starts = [free, *(free + rng.normal(0, 1, len(free)) for _ in range(2 if order > 2 else 0))]
        best = min(
            (optimize.least_squares(_misfit, x, args=(wanted,), max_nfev=60) for x in starts), key=lambda r: r.cost
        )
        ar, ma = _polynomials(best.x)
        misfit = float(np.abs(best.fun[:-1] / (1 + 4 / np.arange(1, len(wanted) + 1))).max())
        fits.append(Arma(ar, ma / np.linalg.norm(Arma(ar, ma, misfit).response), misfit))
        if misfit < _CLOSE_ENOUGH:
            break
        free = np.concatenate([best.x[:order], [0.0], best.x[order:], [0.0]])
    return min(fits, key=lambda fit: fit.misfit)


def _hermite_terms(quantiles: Floats) -> Floats:
    """The bend from a normal score to a value, in the basis where term k scales a correlation to ρ^k."""
    density = np.exp(-(_SCORES**2) / 2)
    basis = hermite_e.hermevander(_SCORES, 10)[:, 1:] / np.sqrt([math.factorial(k) for k in range(1, 11)])
    terms = (quantiles * density) @ basis
    return np.asarray(terms / np.maximum(np.linalg.norm(terms), 1e-100))


def _before_bending(wanted: Floats, first: Floats, second: Floats) -> Floats:
    """The correlation of the normal scores that gives the wanted one between the bent values."""
    bent = np.maximum.accumulate(polynomial.polyval(_RHO, np.append(0.0, first * second)))
    return np.asarray(np.interp(wanted, bent, _RHO)) if first.any() and second.any() else np.zeros_like(wanted)


@dataclass(frozen=True, eq=False)
class ArmaField:
    mean: Floats
    spread: Floats
    quantiles: Floats
    """The standardised remainder at each of the normal scores."""
    filters: list[Arma]
    mixing: Floats

    @classmethod
    def fit(cls, values: Floats, timeline: Timeline, max_order: int, imposed: Floats | None = None) -> "ArmaField":
        """`imposed` replaces the record's correlation between the sites."""
        mean = by_month_and_hour(values, timeline)
        pattern = spread_over(mean, timeline)
        rest = values - pattern
        spread = np.sqrt(by_month_and_hour(rest**2, timeline))
        scale = np.maximum(spread_over(spread, timeline), 1e-9)
        quantiles = np.quantile(rest / scale, special.ndtr(_SCORES), axis=1).T
        terms = [_hermite_terms(row) for row in quantiles]
        filters = []
        for x, s, bend in zip(rest, scale, terms, strict=True):
            wanted = np.array([x[lag:] @ x[:-lag] / (s[lag:] @ s[:-lag]) for lag in range(1, LAGS + 1)])
            filters.append(_fit_arma(tuple(_before_bending(wanted, bend, bend).round(9)), max_order))
        products = rest @ rest.T
        if imposed is not None:
            centred = pattern - pattern.mean(axis=1, keepdims=True)
            products = imposed * np.outer(values.std(axis=1), values.std(axis=1)) * len(timeline) - centred @ centred.T
        between = products / (scale @ scale.T)
        scores = np.array(
            [[_before_bending(between[i, j], a, b) for j, b in enumerate(terms)] for i, a in enumerate(terms)]
        )
        responses = np.array([model.response for model in filters])
        mixing = mixing_matrix(scores / (responses @ responses.T))
        return cls(spread_over(mean, NOMINAL_YEAR), spread_over(spread, NOMINAL_YEAR), quantiles, filters, mixing)

    def draw(self, rng: np.random.Generator, years: int) -> Floats:
        noise = self.mixing @ rng.standard_normal((len(self.filters), _MEMORY_H + years * YEAR_H))
        rest = np.empty((len(noise), years, YEAR_H))
        for site, model in enumerate(self.filters):
            scores = signal.lfilter(model.ma, model.ar, noise[site])[_MEMORY_H:]
            rest[site].flat = np.interp(scores, _SCORES, self.quantiles[site])
        return np.asarray((self.mean[:, None] + self.spread[:, None] * rest).reshape(len(noise), -1))
