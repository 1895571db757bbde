"""What a likelihood needs of a copula of two: its density, its conditional distribution and its value."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from engine.base.arrays import Floats, floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


class PairCopula(Protocol):
    """Exchangeable, so that one conditional distribution serves both ways."""

    def log_density(self, u: Floats, v: Floats) -> Floats: ...

    def log_conditional(self, u: Floats, v: Floats) -> Floats:
        """ln P(V ≤ v | U = u), which is ln ∂C/∂u."""

    def cdf(self, u: Floats, v: Floats) -> Floats: ...


@dataclass(frozen=True)
class ClaytonPair:
    """C = (u^−θ + v^−θ − 1)^(−1/θ), for θ > 0."""

    theta: float

    def log_density(self, u: Floats, v: Floats) -> Floats:
        theta = self.theta
        return floats(
            math.log1p(theta)
            + theta * np.log(u)
            - (1 + theta) * np.log(v)
            - (2 + 1 / theta) * self._excess(u, v)
        )

    def log_conditional(self, u: Floats, v: Floats) -> Floats:
        return -(1 + 1 / self.theta) * self._excess(u, v)

    def cdf(self, u: Floats, v: Floats) -> Floats:
        return floats(u * np.exp(-self._excess(u, v) / self.theta))

    def _excess(self, u: Floats, v: Floats) -> Floats:
        """ln(1 + u^θ·(v^−θ − 1)), without overflow."""
        return floats(np.logaddexp(0, self.theta * np.log(u / v) + np.log(-np.expm1(self.theta * np.log(v)))))


@dataclass(frozen=True)
class GumbelPair:
    """C = exp(−(x^θ + y^θ)^(1/θ)), with x = −ln u and y = −ln v."""

    theta: float

    def log_density(self, u: Floats, v: Floats) -> Floats:
        x, y, theta = -np.log(u), -np.log(v), self.theta
        norm = x * np.exp(self._excess(x, y))
        return floats(x + y - norm + (theta - 1) * np.log(x * y / norm**2) + np.log1p((theta - 1) / norm))

    def log_conditional(self, u: Floats, v: Floats) -> Floats:
        excess = self._excess(-np.log(u), -np.log(v))
        return floats(np.log(u) * np.expm1(excess) - (self.theta - 1) * excess)

    def cdf(self, u: Floats, v: Floats) -> Floats:
        return floats(u ** np.exp(self._excess(-np.log(u), -np.log(v))))

    def _excess(self, x: Floats, y: Floats) -> Floats:
        """ln((x^θ + y^θ)^(1/θ) / x)."""
        return floats(np.logaddexp(0, self.theta * np.log(y / x)) / self.theta)


@dataclass(frozen=True)
class FrankPair:
    """C = −ln(1 + (e^−θu − 1)(e^−θv − 1)/(e^−θ − 1))/θ, in forms that do not cancel at a large θ."""

    theta: float

    def log_density(self, u: Floats, v: Floats) -> Floats:
        return floats(
            self._log_rise(np.ones(1)) - self.theta * (u + v) - 2 * np.logaddexp(*self._terms(u, v))
        )

    def log_conditional(self, u: Floats, v: Floats) -> Floats:
        below, above = self._terms(u, v)
        return floats(special.log_expit(below - above))

    def cdf(self, u: Floats, v: Floats) -> Floats:
        odds = self._log_rise(u) + self._log_rise(v) - np.logaddexp(*self._terms(u, v))
        if self.theta == 0:
            return floats(np.exp(odds))
        if self.theta > 0:
            return floats(np.log1p(self.theta * np.exp(odds)) / self.theta)
        share = self._log_rise(u) + self._log_rise(v) - self._log_rise(np.ones(1))
        return floats(np.log1p(-self.theta * np.exp(share)) / -self.theta)

    def _terms(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        return self._log_rise(v) - self.theta * u, self._log_rise(1 - v) - self.theta * v

    def _log_rise(self, x: Floats) -> Floats:
        """ln((1 − e^−θx)/θ)."""
        return floats(np.log(x * special.exprel(-self.theta * x)))


@dataclass(frozen=True)
class EllipticalPair:
    """Student's copula, or the Gaussian one if there is no `df`."""

    rho: float
    df: float | None = None

    def log_density(self, u: Floats, v: Floats) -> Floats:
        x, y, df, rest = self._score(u), self._score(v), self.df, 1 - self.rho**2
        distance = x**2 + (y - self.rho * x) ** 2 / rest
        if df is None:
            return floats((x**2 + y**2 - distance - math.log(rest)) / 2)
        constant = math.log(df / 2) + 2 * special.betaln(df / 2, 0.5) - math.log(math.pi * math.sqrt(rest))
        margins = np.log1p(x**2 / df) + np.log1p(y**2 / df)
        return floats(constant + (df + 1) / 2 * margins - (df + 2) / 2 * np.log1p(distance / df))

    def log_conditional(self, u: Floats, v: Floats) -> Floats:
        x, df = self._score(u), self.df
        gap = (self._score(v) - self.rho * x) / math.sqrt(1 - self.rho**2)
        if df is None:
            return floats(special.log_ndtr(gap))
        return floats(np.log(special.stdtr(df + 1, gap * np.sqrt((df + 1) / (df + x**2)))))

    def cdf(self, u: Floats, v: Floats) -> Floats:
        """Integrates ∂C/∂ρ up from ρ = −1, over the angle arccos(−ρ), with nodes crowded at that end."""
        x, y = self._score(u)[:, None], self._score(v)[:, None]
        span, roots = math.acos(-self.rho), (_NODES + 1) / 2
        angles = span * roots**2
        distance = x**2 + ((y + x * np.cos(angles)) / np.sin(angles)) ** 2
        tail = np.exp(-distance / 2) if self.df is None else (1 + distance / self.df) ** (-self.df / 2)
        return floats(np.maximum(u + v - 1, 0) + tail @ (_WEIGHTS * roots) * span / (2 * math.pi))

    def _score(self, u: Floats) -> Floats:
        return floats(special.ndtri(u) if self.df is None else special.stdtrit(self.df, u))
