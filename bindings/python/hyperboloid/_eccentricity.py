"""The next `[orbit]` of a binary, from the first orbits of its evolution."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._oscillation import Binary, Oscillation, fit
from ._result import Result
from ._source import AnyPath, Array, Json

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# In orbits: the least that is fitted, what is enough to leave out the gauge's first half orbit, and the most.
LEAST, AMPLE, MOST = 1.5, 2.0, 4.0
# The fit ends where the separation has shrunk to this part.
CLOSEST = 0.65
LEAST_SAMPLES = 20
MOST_ECCENTRICITY = 0.3


def binary_of(summary: Json) -> Binary:
    orbit = summary.get("orbit")
    if not orbit:
        raise ValueError("the result has no [orbit]")
    if orbit.get("tangential_momentum") is None:
        raise ValueError("the result is too old to hold the momenta of its orbit; solve it again")
    if min(orbit["tangential_momentum"], orbit["angular_velocity"]) <= 0:
        raise ValueError("the holes of the result do not orbit about +z")
    if any(hole["mass"] is None for hole in summary["holes"]):
        raise ValueError("a hole of the result has no horizon on the grid, and so no mass")
    masses = np.array([hole["mass"] for hole in summary["holes"]])
    spins = np.array([hole["spin"] for hole in summary["holes"]])
    mass = masses.sum()
    separation = orbit["expected_angular_momentum"] / orbit["tangential_momentum"]
    return Binary(
        mass, masses.prod() / mass**2, separation, orbit["angular_velocity"], 1 / masses @ spins / mass
    )


def checked(t: ArrayLike, separation: ArrayLike) -> tuple[Array, Array]:
    if np.iscomplexobj(t) or np.iscomplexobj(separation):
        raise ValueError("t and separation must be real")
    times, distances = np.asarray(t, dtype=float), np.asarray(separation, dtype=float)
    if times.ndim != 1 or times.shape != distances.shape:
        raise ValueError(
            f"t and separation must have one shape (n,), not {times.shape} and {distances.shape}"
        )
    if not (np.isfinite(times).all() and np.isfinite(distances).all()):
        raise ValueError("t and separation must be finite")
    if (back := np.flatnonzero(np.diff(times) <= 0)).size:
        raise ValueError(f"t must rise, but t[{back[0] + 1}] does not; drop the rows that a restart repeats")
    if times.size and times[0] < 0:
        raise ValueError("t must count from the initial data, at t = 0")
    return times, distances


def window(t: Array, separation: Array, period: float, skip: float | None) -> slice:
    """The samples that are fitted."""
    if t.size < LEAST_SAMPLES:
        raise ValueError(f"the run is too short: it has {t.size} samples, and {LEAST_SAMPLES} are needed")
    end = int(np.argmax(np.append(separation <= CLOSEST * separation[0], True)))
    if separation[0] <= 0 or (separation < 0).any():
        raise ValueError("separation must be positive")
    if skip is None:
        skip = min(t[end - 1] - AMPLE * period, period / 2)
    elif not 0 <= skip < math.inf:
        raise ValueError(f"skip is a time of 0 or more, not {skip}")
    first = max(skip, t[0])
    last = min(t[end - 1], first + MOST * period)
    if last - first < LEAST * period:
        plunge = f", where the separation has shrunk to {CLOSEST:.0%}" if end < t.size else ""
        raise ValueError(
            f"the run is too short: the fit needs {LEAST} orbits, from t = {first:.4g} to "
            f"{first + LEAST * period:.4g}, and it ends at {last:.4g}{plunge}"
        )
    part = slice(np.searchsorted(t, first), np.searchsorted(t, last, side="right"))
    if t[part].size < LEAST_SAMPLES or np.diff(t[part]).max() > period / 5:
        raise ValueError(f"the fit needs {LEAST_SAMPLES} samples, at most {period / 5:.3g} apart in t")
    return part


def corrected(binary: Binary, found: Oscillation, tangential: float, radial: float) -> tuple[float, float]:
    """The momenta that cancel the oscillation's velocity bωD and its acceleration −aω²D.

    A velocity is ΩD/p_t times its momentum, and D̈ changes by 2Ω²D δp_t/p_t, both to Newton's order.
    The factors in M/D are those of the next.
    """
    x, ratio = binary.mass / binary.separation, found.omega / binary.angular_velocity
    return (
        float(tangential * (1 + found.a * ratio**2 / 2 * (1 + (2 - binary.nu) * x))),
        float(radial - tangential * found.b * ratio * (1 + binary.nu * x)),
    )


def draw(t: Array, separation: Array, found: Oscillation, plot: bool | AnyPath | Axes) -> Figure:
    try:
        from matplotlib.axes import Axes
        from matplotlib.figure import Figure
    except ImportError as error:
        raise ImportError("plots need matplotlib, which is the extra `hyperboloid[plot]`") from error
    axes = plot if isinstance(plot, Axes) else Figure(layout="constrained").add_subplot()
    axes.plot(t, separation / found.mean - 1, ".", label="evolution")
    axes.plot(t, found.fitted / found.mean - 1, label=f"fit, e = {math.hypot(found.a, found.b):.2e}")
    axes.set(xlabel="t", ylabel="separation over its mean, less 1")
    axes.legend()
    figure = axes.figure.figure
    if not isinstance(plot, (bool, Axes)):
        figure.savefig(os.fsdecode(plot))
    return figure


def reduce_eccentricity(
    result: Result | AnyPath,
    t: ArrayLike,
    separation: ArrayLike,
    *,
    skip: float | None = None,
    plot: bool | AnyPath | Axes = False,
) -> Json:
    """The `eccentricity` of an evolution of `result`, and the `orbit` table that should remove it.

    `t` counts from the initial data, in the units of the masses. `separation` is the coordinate distance of
    the holes then, in any unit. The fit leaves out t < `skip`: by default half an orbit, if two remain.
    `misfit` is its root-mean-square relative error. `plot` is a file, axes or True, and adds `figure`.

    Raises ValueError if the result has no orbit, the arrays are bad, or they hold less than 1.5 orbits.
    """
    summary = (Result(result) if isinstance(result, (str, bytes, os.PathLike)) else result).summary
    binary, (times, distances) = binary_of(summary), checked(t, separation)
    part = window(times, distances, 2 * math.pi / binary.angular_velocity, skip)
    times, distances = times[part], distances[part]
    found = fit(binary, times, distances)
    figure = {"figure": draw(times, distances, found, plot)} if plot else {}
    eccentricity = math.hypot(found.a, found.b)
    if not eccentricity < MOST_ECCENTRICITY:
        raise ValueError(
            f"the separation is not that of a nearly circular orbit: the fit has e = {eccentricity:.2g}"
        )
    names = ("tangential_momentum", "radial_momentum")
    momenta = corrected(binary, found, *(summary["orbit"][name] for name in names))
    apart = float(f"{math.dist(*(hole['center'] for hole in summary['holes'])):.15g}")
    misfit = float(np.sqrt(np.mean((found.fitted / distances - 1) ** 2)))
    orbit = {"separation": apart, **dict(zip(names, momenta))}
    return {"eccentricity": eccentricity, "orbit": orbit, "misfit": misfit, **figure}
