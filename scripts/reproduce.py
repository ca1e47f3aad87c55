#!/usr/bin/env python3
"""Makes the results of Frauendiener, gr-qc/9806103, from the binary: the pictures and the table."""

import argparse
import csv
import json
import tempfile
from pathlib import Path

import h5py
import numpy as np
from matplotlib.figure import Figure
from numpy.polynomial.chebyshev import chebval

from plot import Stored, draw_contours, draw_convergence
from runner import IMAGES, ROOT, Summary, binary, evaluate, example, print_table, run, solve

WAVE = "sin(10*x) + 2*cos(5*x) - 2"
GRIDS = ("32x32", "64x48", "96x80")


def iteration(result: Path) -> Figure:
    figure = Figure(figsize=(10, 4), layout="constrained")
    slow, fast = figure.subplots(1, 2, sharey=True)
    rows = []
    for axes, label, options in (
        (slow, "Richardson 0.05", ["--method", "richardson", "--relaxation", 0.05]),
        (fast, "Richardson 0.5", ["--method", "richardson"]),
        (fast, "Newton", []),
    ):
        summary = solve(example("two-scri"), "32x32", result, "--precision", "double", *options)
        with h5py.File(result) as file:
            draw_convergence(axes, Stored(file), label)
            updates = file["history/update"][...]
        first, last = len(updates) // 4, 3 * len(updates) // 4
        ratio = f"{(updates[last] / updates[first]) ** (1 / (last - first)):.2f}" if options else "quadratic"
        rows.append([label, summary["steps"], ratio, f"{summary['residual']:.0e}"])
    print_table(["iteration", "steps", "ratio", "final residual"], rows)
    return figure


def contours(result: Path, panels: list[tuple[str, str, str]]) -> Figure:
    figure = Figure(figsize=(5.5 * len(panels), 3.6), layout="constrained")
    for panel, (problem, grid, field) in enumerate(panels, 1):
        solve(example(problem), grid, result, "--single-grid")
        with h5py.File(result) as file:
            draw_contours(figure.add_subplot(1, len(panels), panel), Stored(file), field)
    return figure


def quotients() -> Figure:
    figure = Figure(figsize=(10, 4), layout="constrained")
    smooth, singular = figure.subplots(1, 2)
    x, rows = np.linspace(-1, 1, 800), []
    for axes, f, g, degree, projector in (
        *((smooth, WAVE, "x", degree, "orthogonal") for degree in (8, 16, 32)),
        (singular, "1", "x", 32, "orthogonal"),
        (None, "1", "1 - x", 32, "orthogonal"),
        (singular, "1", "x", 32, "oblique"),
    ):
        report: Summary = json.loads(
            run(binary(), "divide", f, g, "--degree", degree, "--projector", projector, "--json")
        )
        rows.append([f, g, degree, projector, f"{report['residual']:.3g}", f"{report['max_abs']:.4g}"])
        if axes:
            axes.plot(x, chebval(x, report["coefficients"]), label=f"M = {degree}, {projector}")
    print_table(["f", "g", "M", "projector", "max abs(f - qg)", "max abs(q)"], rows)
    smooth.plot(x, (np.sin(10 * x) + 2 * np.cos(5 * x) - 2) / x, "k:", label="exact")
    singular.plot(x, np.ma.masked_outside(1 / x, -15, 15), "k:", label="1/x")
    for axes, title in ((smooth, f"({WAVE})/x"), (singular, "1/x")):
        axes.set(xlabel="x", title=title)
        axes.legend()
    return figure


def divisions(result: Path) -> None:
    """The error of E at the reference points of two-scri.toml, and the time of the fields."""
    with (ROOT / "tests" / "data" / "two-scri.csv").open() as file:
        reference = [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]
    names, rows = [name for name in reference[0] if name.startswith("E_")], []
    for division in ("recurrence", "qr", "elliptic"):
        rows.append([division])
        for grid in GRIDS:
            summary = solve(example("two-scri"), grid, result, "--division", division, "--threads", 1)
            values = evaluate(result, ([row["u"], row["v"]] for row in reference), names)
            error = max(abs(values[name][n] - row[name]) for n, row in enumerate(reference) for name in names)
            rows[-1].append(f"{error:.0e}")
        rows[-1].append(f"{summary['seconds']['fields']:.3f} s")
    print_table(["division", *GRIDS, "time"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=IMAGES, help="the folder for the pictures")
    folder = parser.parse_args().output
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        result = Path(scratch) / "result.h5"
        figures = {
            "iteration": iteration(result),
            "omega": contours(result, [("two-scri", "96x80", "Omega"), ("inner-scri", "128x128", "Omega")]),
            "quotients": quotients(),
            "weyl": contours(result, [("two-scri", "128x112", "E_uu")]),
        }
        divisions(result)
    for name, figure in figures.items():
        figure.savefig(folder / f"{name}.png", dpi=100)


if __name__ == "__main__":
    main()
