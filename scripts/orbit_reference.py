#!/usr/bin/env python3
"""Prints tests/data/orbits.csv: what PyPI's nrpypn gives for 20 seeded binaries of total mass 1."""

from importlib.metadata import version

import numpy as np
import sympy
from nrpypn import NRPyPN_shortcuts as pn
from nrpypn.PN_MOmega import PN_MOmega
from nrpypn.PN_p_r import PN_p_r
from nrpypn.PN_p_t import PN_p_t


def main() -> None:
    masses, chis, spins = (pn.m1, pn.m2), (pn.chi1U, pn.chi2U), (pn.S1U, pn.S2U)
    tangential = PN_p_t(*masses, *chis, pn.r).p_t
    frequency = PN_MOmega(*masses, *chis, pn.r).MOmega
    radial = PN_p_r(*masses, pn.n12U, pn.n21U, *chis, *spins, pn.p1U, pn.p2U, pn.r)
    print(f"# nrpypn {version('nrpypn')}, by scripts/orbit_reference.py. The first hole is the lighter.")
    print(
        "# mass ratio, separation, chi 1 (3), chi 2 (3), p_t, inward p_r, angular velocity, inward velocity"
    )
    random = np.random.default_rng(150914)
    for _ in range(20):
        ratio, separation = np.round([20 ** random.uniform(), random.uniform(9, 16)], 3)
        directions = random.normal(size=(2, 3))
        chi = np.round(
            directions / np.linalg.norm(directions, axis=1)[:, None] * random.uniform(0.3, 0.99, (2, 1)), 3
        )
        values = {pn.r: separation}
        for hole, mass in enumerate([1 / (1 + ratio), ratio / (1 + ratio)]):
            values[masses[hole]] = mass
            values.update(zip(chis[hole], chi[hole], strict=True))
            values.update(zip(spins[hole], chi[hole] * mass**2, strict=True))
        numbers = {symbol: sympy.Float(value, 30) for symbol, value in values.items()}
        numbers[pn.Pt] = tangential.xreplace(numbers).evalf(30)
        found = [term.xreplace(numbers) for term in (tangential, radial.p_r, frequency, radial.dr_dt)]
        print(",".join(repr(float(x)) for x in [ratio, separation, *chi.flat, *found]))


if __name__ == "__main__":
    main()
