#!/usr/bin/env python3
"""The error of E against the resolution, in both precisions: the table and the plot of docs/accuracy.md."""

import argparse
import csv
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

from runner import IMAGES, ROOT, evaluate, example, print_table, solve

PRECISIONS = ("extended", "double")


def measure(size: int, precision: str, result: Path) -> tuple[float, float, float]:
    """The error of E at the reference points, its estimate, and the divergence."""
    with (ROOT / "tests" / "data" / "two-scri.csv").open() as file:
        reference = [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]
    summary = solve(example("two-scri"), f"{size}x{size}", result, "--precision", precision)
    names = [name for name in reference[0] if name.startswith("E_")]
    values = evaluate(result, ([row["u"], row["v"]] for row in reference), names)
    error = max(abs(values[name][n] - row[name]) for n, row in enumerate(reference) for name in names)
    return error, summary["error_estimate"], summary["constraints"]["divergence"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[16, 24, 32, 48, 64, 96, 128, 256, 512, 1024])
    parser.add_argument("-o", "--output", type=Path, default=IMAGES / "accuracy.png")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        result = Path(scratch) / "result.h5"
        runs = {
            precision: [measure(size, precision, result) for size in arguments.sizes]
            for precision in PRECISIONS
        }

    header = ["grid"] + [
        f"{precision}: {what}" for precision in PRECISIONS for what in ("error", "estimate", "div E")
    ]
    cells = zip(arguments.sizes, *runs.values(), strict=True)
    print_table(
        header,
        ([f"{size}x{size}", *(f"{x:.0e}" for x in extended + double)] for size, extended, double in cells),
    )
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.add_subplot()
    for colour, (precision, results) in zip(("C0", "C1"), runs.items(), strict=True):
        errors, estimates, _ = zip(*results, strict=True)
        for values, style, what in (
            (errors, "o-", "at the reference points"),
            (estimates, ":", "estimate, everywhere"),
        ):
            axes.loglog(arguments.sizes, values, style, color=colour, label=f"{precision}: {what}")
    axes.set_xticks(arguments.sizes, [str(size) for size in arguments.sizes])
    axes.minorticks_off()
    axes.set(xlabel="nu = nv", ylabel="error of E", title="two-scri.toml")
    axes.legend()
    figure.savefig(arguments.output, dpi=100)


if __name__ == "__main__":
    main()
