"""Parts the separation of an evolved binary into its inspiral and the oscillation about that.

D⁴ is nearly linear in time. It is fitted by a cubic, plus D̄⁴ (D̄/D̄₀)^(19/12) (a cos φ + b sin φ) for the mean
separation D̄, as the eccentricity decays (Peters 1964). Spins in the plane add a wobble at twice the orbit's
frequency, which is no eccentricity (Buonanno et al., arXiv:1012.1549).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ._source import Array


@dataclass(frozen=True)
class Binary:
    """At t = 0, in physical units."""

    mass: float
    nu: float
    separation: float
    angular_velocity: float
    # The holes' spins over their own masses and the total one, summed.
    spin: Array


@dataclass(frozen=True)
class Oscillation:
    """Near t = 0, D = D̄ (1 + a cos ωt + b sin ωt). The arrays are D̄ and the whole fit at the given times."""

    a: float
    b: float
    omega: float
    mean: Array
    fitted: Array


def fit(binary: Binary, t: Array, separation: Array) -> Oscillation:
    times = np.linspace(0, t[-1], 1000)
    x = binary.mass / (binary.separation + binary.mass)
    unit = separation.mean()
    power = (separation / unit) ** 4
    cubic = np.vander(2 * t / t[-1] - 1, 4)

    def phase(rate: Array) -> Array:
        steps = (rate[1:] + rate[:-1]) * times[1] / 2
        return np.asarray(np.interp(t, times, binary.angular_velocity * np.append(0, np.cumsum(steps))))

    def attempt(ratio: float, trend: Array) -> tuple[float, Array, Array]:
        """ω is `ratio` times the angular velocity at first. It then moves as for a test mass, by 1 − 6M/R."""
        start = np.polyval(trend, -1)
        shrunk = np.maximum(np.polyval(trend, 2 * times / t[-1] - 1) / start, 0.01) ** 0.25
        closer = 1 / (x + (1 - x) * shrunk)
        radial = phase(closer**1.5 * np.sqrt(np.maximum(1 - (1 - ratio**2) * closer, 0.01)))
        size = np.interp(t, times, shrunk)
        columns = [4 * start * size ** (4 + 19 / 12) * wave(radial) for wave in (np.cos, np.sin)]
        if np.hypot(*binary.spin[:2]) > 0.02:
            # The spins precess at about 7νM/2R of the angular velocity; a slope in time takes the rest.
            twice = 2 * phase(closer**1.5 * (1 - 3.5 * binary.nu * x * closer))
            columns += [size**2 * cubic[:, n] * wave(twice) for wave in (np.cos, np.sin) for n in (2, 3)]
        basis = np.column_stack([cubic, *columns])
        coefficients = np.linalg.lstsq(basis, power, rcond=None)[0]
        return float(np.linalg.norm(basis @ coefficients - power)), coefficients, basis @ coefficients

    # A much lower frequency than the expected one would stand in for the inspiral.
    least = 0.8 * np.sqrt(max(1 - 6 * x + 6 * binary.spin[2] * x**1.5, 0.2))
    trend = np.append([0, 0], np.linalg.lstsq(cubic[:, 2:], power, rcond=None)[0])
    ratios = np.linspace(least, 1.1, 41)
    for _ in range(5):
        ratio = min(ratios, key=lambda ratio: attempt(ratio, trend)[0])
        _, coefficients, fitted = attempt(ratio, trend)
        trend = coefficients[:4]
        ratios = np.clip(ratio + np.ptp(ratios) * np.linspace(-0.15, 0.15, 21), least, 1.1)
    mean, fitted = (unit * np.abs(values) ** 0.25 for values in (cubic @ trend, fitted))
    a, b = coefficients[4:6]
    return Oscillation(float(a), float(b), float(ratio * binary.angular_velocity), mean, fitted)
