#!/usr/bin/env python3
"""Hands stationary Schwarzschild to the BSSN equations of NRPy, which this project did not write.

On exported meshes, their constraints and right-hand sides must fall at the order of the differences.
It needs the packages of scripts/peers/nrpy.txt.
"""

import argparse
import contextlib
import io
import itertools
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import sympy
from nrpy import params
from nrpy.equations.general_relativity.BSSN_constraints import BSSN_constraints
from nrpy.equations.general_relativity.BSSN_RHSs import BSSN_RHSs
from numpy.typing import NDArray

from runner import binary, example, print_table, run

Mesh = NDArray[np.float64]

ORDER = 4
FIRST = np.array([1, -8, 0, 8, -1]) / 12
SECOND = np.array([-1, 16, -30, 16, -1]) / 12
GHOSTS = 2
STEPS = (8, 16, 32)
# A cube that the horizon passes through.
# Its ghosts stay outside the throat, where a filled lapse is turned back.
CORNER, SIDE = (0.122, -0.03, -0.02), 0.1
PAIRS = list(itertools.combinations_with_replacement(range(3), 2))


def equations() -> dict[str, list[Any]]:
    """The components of each constraint and each right-hand side."""
    params.set_parval_from_str("EvolvedConformalFactor_cf", "chi")
    with contextlib.redirect_stdout(io.StringIO()):
        constraints, rates = BSSN_constraints["Cartesian"], BSSN_RHSs["Cartesian"]
    return {
        "Hamiltonian constraint": [constraints.H],
        "momentum constraint": list(constraints.MU),
        "d/dt of chi": [rates.cf_rhs],
        "d/dt of K": [rates.trK_rhs],
        "d/dt of g": [rates.h_rhsDD[a][b] for a, b in PAIRS],
        "d/dt of A": [rates.a_rhsDD[a][b] for a, b in PAIRS],
        "d/dt of Gamma": list(rates.lambda_rhsU),
    }


def exported(result: Path, steps: int) -> dict[str, Mesh]:
    """NRPy's variables, with the indices [x, y, z]. They belong to the physical metric, so Omega_0 goes."""
    tensors = [f"z4c_{stem}_{'xyz'[a]}{'xyz'[b]}" for stem in "gA" for a, b in PAIRS]
    vectors = [f"{stem}_{axis}" for stem in ("shift", "z4c_Gamma") for axis in "xyz"]
    names = ",".join(["z4c_chi", "z4c_K", "z4c_lapse", *tensors, *vectors])
    box, mesh = ",".join(f"{low},{low + SIDE}" for low in CORNER), result.with_name(f"mesh-{steps}.h5")
    options = ["--grid", "x".join([str(steps)] * 3), f"--box={box}", "--ghosts", GHOSTS, "--fill-holes"]
    run(binary(), "export", result, *options, "--fields", names, "-o", mesh)
    with h5py.File(mesh) as file:
        fields = {name: dataset[...].T for name, dataset in file["fields"].items()}
    x, y, z = np.meshgrid(fields["x"], fields["y"], fields["z"], indexing="ij")
    background = (1 - x**2 - y**2 - z**2) / 6
    variables = {
        "cf": fields["z4c_chi"] * background**2,
        "trK": fields["z4c_K"],
        "alpha": fields["z4c_lapse"] / background,
    }
    for a, axis in enumerate("xyz"):
        variables |= {f"vetU{a}": fields[f"shift_{axis}"], f"lambdaU{a}": fields[f"z4c_Gamma_{axis}"]}
    for a, b in PAIRS:
        pair = "xyz"[a] + "xyz"[b]
        variables[f"hDD{a}{b}"] = fields[f"z4c_g_{pair}"] - (a == b)
        variables[f"aDD{a}{b}"] = fields[f"z4c_A_{pair}"] * background
    return variables


def value_of(symbol: str, variables: dict[str, Mesh], step: float) -> Mesh:
    """A symbol such as hDD01 or hDD_dDD0122, whose last digits are the axes of its derivatives."""
    if symbol in variables:
        return variables[symbol]
    parts = re.fullmatch(r"(\w+?)_d(?:up)?(D+)(\d+)", symbol)
    if not parts:
        sys.exit(f"error: NRPy's equations have the unknown symbol {symbol}")
    stem, order, digits = parts[1], len(parts[2]), parts[3]
    values, axes = variables[stem + digits[:-order]], [int(digit) for digit in digits[-order:]]
    stencils = [(axes[0], SECOND / step**2)] if axes[1:] == axes[:1] else [(a, FIRST / step) for a in axes]
    for axis, weights in stencils:
        values = np.sum([w * np.roll(values, GHOSTS - n, axis) for n, w in enumerate(weights)], axis=0)
    return values


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "example", nargs="?", default="schwarzschild", choices=["schwarzschild", "twisted-hole"]
    )
    problem = example(parser.parse_args().example).read_text() + '\n[gauge]\nkind = "stationary"\n'
    with tempfile.TemporaryDirectory() as scratch:
        source, result = Path(scratch) / "hole.toml", Path(scratch) / "hole.h5"
        source.write_text(problem)
        run(binary(), "solve", source, "--tolerance", "1e-8", "-o", result)
        meshes = {steps: exported(result, steps) for steps in STEPS}
    rows, orders = [], []
    for name, components in equations().items():
        symbols = sorted(set().union(*(component.free_symbols for component in components)), key=str)
        function, errors = sympy.lambdify(symbols, components, cse=True), []
        for steps, variables in meshes.items():
            # The points of the coarsest mesh.
            shared = (slice(GHOSTS, -GHOSTS, steps // STEPS[0]),) * 3
            values = function(*(value_of(str(one), variables, SIDE / steps)[shared] for one in symbols))
            errors.append(float(np.sqrt(np.mean(np.square(values)))))
        orders.append(np.log2(errors[-2] / errors[-1]))
        rows.append([name, *(f"{error:.1e}" for error in errors), f"{orders[-1]:.2f}"])
    print_table(["root mean square of", *(f"{steps} steps" for steps in STEPS), "order"], rows)
    if not all(abs(order - ORDER) < 0.3 for order in orders):
        sys.exit(f"error: not all of them fall at the order {ORDER}")


if __name__ == "__main__":
    main()
