"""The Newman–Penrose scalars on the outer scri of a ball.

With the outward unit normal s of scri in h, m = (e_θ + i e_φ)/√2, and Q = E − iB, the tetrad
(n + s)/√2, (n − s)/√2, m of the slice has

    Ψ₀ = Q(m, m)    Ψ₁ = −Q(s, m)/√2    Ψ₂ = Q(s, s)/2    Ψ₃ = Q(s, m̄)/√2    Ψ₄ = Q(m̄, m̄)

If scri has the radius ρ in h, the frame in which it is the unit sphere has ρ³Q. There Ω = 1/r, and it falls
along the first vector at the rate √2 |∇Ω|. A Bondi tetrad has the rate 1/√2, and the boost to it
multiplies Ψⱼ by (2|∇Ω|)^(j − 2).
"""

from __future__ import annotations

import json
import operator
import warnings
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ._harmonics import Complex, Sphere
from ._source import AccuracyWarning, Array, Source

Convention = Literal["SpEC", "Moreschi-Boyle"]
Scalars = dict[str, Complex]

ROOT_2 = np.sqrt(2)
# The second row is the conversion that `scri` applies to SpEC's waveforms.
FACTORS = {"SpEC": (1, 1, 1, 1, 1), "Moreschi-Boyle": (2, -ROOT_2, 1, -1 / ROOT_2, 1 / 2)}
TENSOR = [[f"{min(a, b)}{max(a, b)}" for b in "xyz"] for a in "xyz"]
# The quadrature is refined until the modes change by less than this, against the largest.
SETTLED = 1e-12
MOST_RINGS = 512
MOST_ELL = 128


def check_frame(source: Source) -> None:
    summary = source.summary
    if not summary["patches"]:
        reason = "the scri of a slab is a torus, so it has no round frame"
    elif summary.get("cosmological_constant"):
        reason = "with a cosmological constant scri is not null"
    elif summary["left_out"]:
        reason = summary["left_out"]
    elif not summary["bondi"] or summary["bondi"]["energy"] is None:
        reason = "h on scri is not conformal to the coordinate sphere, so no round frame is preferred"
    else:
        return
    raise ValueError(f"there are no Newman-Penrose scalars: {reason}")


def factors(source: Source, convention: str) -> Array:
    """From the slice's tetrad to that of the convention. On scri |∇Ω| = K/3."""
    check_frame(source)
    if convention not in FACTORS:
        raise ValueError(f"`convention` must be one of {', '.join(FACTORS)}, not {convention!r}")
    boost = (2 * source.summary["mean_curvature"] / 3) ** np.arange(-2.0, 3.0)
    return np.asarray(boost * FACTORS[convention])


def of_slice(source: Source, theta: Array, phi: Array) -> Complex:
    """The scalars in the slice's tetrad on the unit sphere, indexed [j, ...]."""
    radius = json.loads(source.attributes["domain"])["radius"]
    outwards = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    eastwards = np.stack([-np.sin(phi), np.cos(phi), np.zeros_like(phi)])
    southwards = np.cross(eastwards, outwards, axis=0)
    names = [f"{symbol}_{ab}" for symbol in "hEB" for ab in ("xx", "xy", "xz", "yy", "yz", "zz")]
    names += [f"Omega_{a}" for a in "xyz"]
    fields = source.evaluate(radius * np.moveaxis(outwards, 0, -1), names)
    h, electric, magnetic = (np.array([[fields[f"{x}_{ab}"] for ab in row] for row in TENSOR]) for x in "hEB")
    gradient = np.array([fields[f"Omega_{a}"] for a in "xyz"])

    def form(tensor: Complex | Array, first: Complex | Array, second: Complex | Array) -> Complex:
        return np.asarray(np.einsum("ab...,a...,b...->...", tensor, first, second))

    inverse = np.moveaxis(np.linalg.inv(np.moveaxis(h, (0, 1), (-2, -1))), (-2, -1), (0, 1))
    slope = np.sqrt(form(inverse, gradient, gradient).real)
    s = -np.einsum("ab...,b...->a...", inverse, gradient) / slope
    m = (southwards + 1j * eastwards) / ROOT_2
    stretch = np.sqrt(form(h, m, m.conj()).real)
    m, q = m / stretch, (electric - 1j * magnetic) * (radius * stretch) ** 3
    scalars = [
        form(q, m, m),
        -form(q, s, m) / ROOT_2,
        form(q, s, s) / 2,
        form(q, s, m.conj()) / ROOT_2,
        form(q, m.conj(), m.conj()),
    ]
    return np.array(scalars)


def named(scalars: Complex, factors: Array) -> Scalars:
    return {f"psi{j}": np.asarray(scalars[j] * factors[j]) for j in range(5)}


def at_angles(source: Source, theta: ArrayLike, phi: ArrayLike, convention: str) -> Scalars:
    conversion = factors(source, convention)
    scalars = of_slice(source, *np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float)))
    return named(scalars, conversion)


def modes(source: Source, ell_max: int, convention: str) -> Scalars:
    conversion = factors(source, convention)
    if not 0 <= operator.index(ell_max) <= MOST_ELL:
        raise ValueError(f"`ell_max` must be from 0 to {MOST_ELL}, not {ell_max}")
    grid, earlier = source.summary["patches"][0], None
    rings = ell_max + max(grid["nu"], grid["nw"] // 2) // 2 + 4
    while True:
        sphere = Sphere(rings)
        scalars = of_slice(source, *np.meshgrid(sphere.theta, sphere.phi, indexing="ij"))
        found = np.array([sphere.modes(scalars[j], 2 - j, ell_max) for j in range(5)])
        change = np.inf if earlier is None else np.abs(found - earlier).max()
        if change <= SETTLED * np.abs(scalars).max():
            break
        if rings >= MOST_RINGS:
            message = f"the modes still changed by {change:.0e} on {rings} rings of points"
            warnings.warn(message, AccuracyWarning, stacklevel=3)
            break
        rings, earlier = rings + rings // 2, found
    return named(found, conversion)
