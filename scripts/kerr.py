#!/usr/bin/env python3
"""Measures what a lone Kerr hole of mass 1 radiates on a strongly bent slice, and when it moves."""

import math

from binaries import solved
from runner import Summary, print_table, run_parts


def lone(k_mass: float, kind: str, chi: list[float], speed: float, tolerance: float) -> Summary:
    momentum = speed / math.sqrt(1 - speed**2)
    return solved(
        f'[domain]\nshape = "ball"\nradius = {6 / k_mass}\n[data]\nmean_curvature = {k_mass}\n'
        f'[[hole]]\nkind = "{kind}"\nmass = 1\nchi = {chi}\nmomentum = [0, 0, {momentum}]\n',
        tolerance,
    )


def radiation(summary: Summary) -> str:
    return f"{summary['bondi']['mass'] - summary['holes'][0]['mass']:.1e}"


def bent() -> None:
    spins = (0.5, 0.9, 0.99)
    rows = [
        [k_mass, *(radiation(lone(k_mass, "kerr", [0, 0, chi], 0, 1e-7)) for chi in spins)]
        for k_mass in (0.015, 0.1, 1, 3)
    ]
    print_table(["K·M", *(f"χ = {chi}" for chi in spins)], rows)


def fast() -> None:
    holes = (("bowen-york", [0, 0, 0.0]), ("kerr", [0, 0, 0.0]), ("kerr", [0, 0, 0.9]))
    rows = [
        [speed, *(radiation(lone(0.015, kind, chi, speed, 1e-5)) for kind, chi in holes)]
        for speed in (0.2, 0.4, 0.6, 0.8)
    ]
    print_table(["v", "Bowen–York, χ = 0", "Kerr, χ = 0", "Kerr, χ = 0.9 along v"], rows)


if __name__ == "__main__":
    run_parts(__doc__, bent, fast)
