"""Integrates Hamilton's equations for a spinning pair of total mass 1, in the ADM gauge.

H is of third post-Newtonian order, with the leading spin couplings, and the force of radiation is along the
momentum: Buonanno, Chen and Damour, gr-qc/0508067.
"""

import numpy as np
from scipy.integrate import solve_ivp


def dot(a, b):
    return (a * b).sum(axis=0)


def hamiltonian(state, first, second):
    x, momentum, s1, s2 = np.split(state, 4)
    nu, r = first * second, np.sqrt(dot(x, x))
    p, n = dot(momentum, momentum) / nu**2, (dot(x, momentum) / (nu * r)) ** 2
    h = p / 2 - 1 / r + (3 * nu - 1) * p**2 / 8 - ((3 + nu) * p + nu * n) / (2 * r) + 1 / (2 * r**2)
    h += (1 - 5 * nu + 5 * nu**2) * p**3 / 16 - (1 + 3 * nu) / (4 * r**3)
    h += ((5 - 20 * nu - 3 * nu**2) * p**2 - 2 * nu**2 * n * p - 3 * nu**2 * n**2) / (8 * r)
    h += ((5 + 8 * nu) * p + 3 * nu * n) / (2 * r**2)
    h += (-5 + 35 * nu - 70 * nu**2 + 35 * nu**3) * p**4 / 128
    h += ((-7 + 42 * nu - 53 * nu**2 - 5 * nu**3) * p**3 + (2 - 3 * nu) * nu**2 * n * p**2) / (16 * r)
    h += (3 * (1 - nu) * nu**2 * n**2 * p - 5 * nu**3 * n**3) / (16 * r)
    h += ((-27 + 136 * nu + 109 * nu**2) * p**2 + (17 + 30 * nu) * nu * n * p) / (16 * r**2)
    h += (5 + 43 * nu) * nu * n**2 / (12 * r**2)
    h += (-25 / 8 + (np.pi**2 / 64 - 335 / 48) * nu - 23 / 8 * nu**2) * p / r**3
    h += (-85 / 16 - 3 * np.pi**2 / 64 - 7 / 4 * nu) * nu * n / r**3
    h += (1 / 8 + (109 / 12 - 21 / 32 * np.pi**2) * nu) / r**4
    coupled, total = (
        (2 + 1.5 * second / first) * s1 + (2 + 1.5 * first / second) * s2,
        s1 / first + s2 / second,
    )
    spins = (
        dot(np.cross(x, momentum, axis=0), coupled)
        + nu * (3 * dot(total, x / r) ** 2 - dot(total, total)) / 2
    )
    return nu * h + spins / r**3


def evolve(masses, chis, orbit, t):
    """The separation and the orbital phase at these times, from an [orbit] table."""

    def rates(_, state):
        x, momentum, s1, s2 = np.split(state[:12], 4)
        # Derivatives by a complex step.
        slopes = np.split(hamiltonian(state[:12, None] + 1e-30j * np.eye(12), *masses).imag * 1e30, 4)
        omega = np.linalg.norm(np.cross(x, slopes[1])) / dot(x, x)
        flux = 6.4 * np.prod(masses) ** 2 * omega ** (10 / 3)
        force = -slopes[0] - flux * momentum / (omega * np.linalg.norm(np.cross(x, momentum)))
        return np.concatenate([slopes[1], force, np.cross(slopes[2], s1), np.cross(slopes[3], s2), [omega]])

    place = [orbit["separation"], 0, 0, orbit["radial_momentum"], orbit["tangential_momentum"], 0]
    start = np.concatenate(
        [place, *(mass**2 * np.array(chi) for mass, chi in zip(masses, chis, strict=True)), [0]]
    )
    states = solve_ivp(rates, (0, t[-1]), start, "DOP853", t, rtol=1e-9, atol=1e-11).y
    return np.linalg.norm(states[:3], axis=0), states[12]


def eccentricity(masses, chis, orbit):
    """With no model of the oscillation: what a trend and the spins' wobble leave of D, at most."""
    t = np.linspace(0, 8 * np.pi * orbit["separation"] ** 1.5, 500)
    separation, phase = evolve(masses, chis, orbit, t)
    powers = np.polynomial.legendre.legvander(2 * t / t[-1] - 1, 5)
    wobble = [wave(1.9 * phase)[:, None] * powers[:, :3] for wave in (np.cos, np.sin)]
    basis, power = np.hstack([powers, *wobble]), separation**4
    return np.abs(basis @ np.linalg.lstsq(basis, power, rcond=None)[0] / power - 1).max() / 4
