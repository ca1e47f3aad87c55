"""The post-Newtonian curves that orbits in equilibrium are compared with."""

import math


def third_order(turning: float, nu: float = 0.25) -> tuple[float, float]:
    """Binding energy and angular momentum of a circular orbit of mass 1; Blanchet, arXiv:1310.1528."""
    x, second = turning ** (2 / 3), 27 / 8 - 19 / 8 * nu + nu**2 / 24
    third = 135 / 16 + (41 * math.pi**2 / 24 - 6889 / 144) * nu + 31 / 24 * nu**2 + 7 / 1296 * nu**3
    energy = -nu * x / 2 * (1 - (9 + nu) / 12 * x - second * x**2 - 1.25 * third * x**3)
    return energy, nu / math.sqrt(x) * (1 + (9 + nu) / 6 * x + second * x**2 + third * x**3)
