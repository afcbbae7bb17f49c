"""The orders of an ARIMA model, and the names of its coefficients."""

from typing import NamedTuple

import numpy as np

from musim.arrays import Floats

# The longest season and lag in periods. The filter's cost grows with their square, so both are a judgement of time.
LONGEST_SEASON = 60
LONGEST_LAG = 250


class Orders(NamedTuple):
    """The orders of an ARIMA model.

    φ(B)·Φ(Bᵐ)·(1-B)ᵈ·(1-Bᵐ)ᴰ·(y - μ) = θ(B)·Θ(Bᵐ)·ε, where m is the season.

    Signs are R's: φ(B) = 1 - φ₁B - ..., and θ(B) = 1 + θ₁B + .... With `constant`, μ is a mean if the series is
    not differenced and a drift if it is differenced once.
    """

    p: int = 0
    d: int = 0
    q: int = 0
    P: int = 0
    D: int = 0
    Q: int = 0
    season: int = 1
    constant: bool = False

    @property
    def sizes(self) -> tuple[int, int, int, int]:
        """How many coefficients φ, θ, Φ and Θ have. They are always listed in this order."""
        return self.p, self.q, self.P, self.Q

    @property
    def names(self) -> list[str]:
        """The coefficients' names, as R gives them."""
        kinds = zip(("ar", "ma", "sar", "sma"), self.sizes, strict=True)
        return [f"{kind}{lag + 1}" for kind, size in kinds for lag in range(size)]

    @property
    def constant_name(self) -> str:
        """What μ is: a drift or a mean."""
        return "drift" if self.d + self.D else "mean"

    @property
    def lost(self) -> int:
        """How many observations the differencing uses up."""
        return self.d + self.D * self.season

    @property
    def fewest_values(self) -> int:
        """How many observations leave two to spare after the differencing and every parameter."""
        return self.lost + sum(self.sizes) + self.constant + 3

    @property
    def longest_lag(self) -> int:
        """How many periods back the model reaches."""
        return max(self.p + self.P * self.season + self.lost, self.q + self.Q * self.season)

    @property
    def lags_overlap(self) -> bool:
        """Whether a plain polynomial reaches the first lag of its seasonal partner."""
        return bool((self.P and self.p >= self.season) or (self.Q and self.q >= self.season))

    @property
    def text(self) -> str:
        """The model text, as `--model` takes it."""
        seasonal = f"({self.P},{self.D},{self.Q})" if self.P or self.D or self.Q else ""
        by_default = self.constant == (self.d + self.D == 0)
        arguments = "" if by_default else f"(constant={str(self.constant).lower()})"
        return f"arima({self.p},{self.d},{self.q}){seasonal}{arguments}"

    def split(self, coefficients: Floats) -> list[Floats]:
        """The coefficients as four views: φ, θ, Φ and Θ."""
        p, q, seasonal_p, _ = self.sizes
        ends = (0, p, p + q, p + q + seasonal_p, len(coefficients))
        return [coefficients[ends[i] : ends[i + 1]] for i in range(4)]

    def differencing(self) -> Floats:
        """The coefficients of (1-B)ᵈ·(1-Bᵐ)ᴰ, from B⁰ up."""
        polynomial = np.ones(1)
        for lag in [1] * self.d + [self.season] * self.D:
            polynomial = np.convolve(polynomial, [1.0, *[0.0] * (lag - 1), -1.0])
        return polynomial
