"""A parameter study, on any number of ranks and in an empty folder. It needs only NumPy."""

import math
import os
import resource
from pathlib import Path

import hyperboloid
import numpy as np

# For any constant h_uu, Ω′² = 1 − (Ω/Ω₀)³, so the largest Ω is Ω₀ = 3/B(⅓, ½).
SLAB = {"define": {"size": 1}, "data": {"omega": "(1 - v^2)/2", "h_uu": "size"}}
FLAT_OMEGA = 3 * math.gamma(5 / 6) / (math.gamma(1 / 3) * math.gamma(1 / 2))


def resident() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()


def raises(kind: type[Exception], words: str, problem: object, **options: object) -> None:
    try:
        hyperboloid.solve(problem, **options)
    except kind as error:
        assert words in str(error), error
    else:
        raise AssertionError(f"no {kind.__name__} for {problem}, {options}")


last, sizes = None, []
for run in range(50):
    if run % 10 == 3:
        raises(ValueError, "omgea", {"data": {"omgea": "1 - v^2"}})
    elif run % 10 == 6:
        raises(hyperboloid.SolveError, "converge", SLAB, grid="16x32", max_iterations=1)
    else:
        start = last if run % 2 else None
        last = hyperboloid.solve(SLAB, 1e-9, (16, 32), {"size": 1 + run / np.float64(10)}, start=start)
        values = last.evaluate([[1, 0, 0]], ["Omega", "h_uu"])
        assert abs(values["Omega"][0] - FLAT_OMEGA) < 1e-12 and abs(values["h_uu"][0] - 1 - run / 10) < 1e-13
    sizes.append(resident())

assert os.listdir() == []
# Each result that stayed would add 0.2 MB.
assert sizes[-1] - sizes[19] < 1e6, sizes
print(f"{last.summary['ranks']} ranks, {sizes[-1] - sizes[19]} bytes more\n", end="")
