#!/usr/bin/env python3
"""Solves the problems of docs/waves.md, and draws its pictures."""

import argparse
import re
import tempfile
from pathlib import Path

import h5py
from matplotlib.figure import Figure

from plot import Stored, draw_contours
from runner import IMAGES, ROOT, solve

# In the order of the page: the field that is shown, and half the width.
PICTURES = {"scri": ("E_yy", 1.0), "hole": ("B_yz", 60.0), "collapse": ("h_yz", 6.0)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=IMAGES, help="a folder")
    folder = parser.parse_args().output
    problems = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "waves.md").read_text(), re.DOTALL)
    for text, (name, (field, extent)) in zip(problems, PICTURES.items(), strict=True):
        figure = Figure(figsize=(5.6, 4.6), layout="constrained")
        with tempfile.TemporaryDirectory() as scratch:
            problem, result = Path(scratch) / "wave.toml", Path(scratch) / "wave.h5"
            problem.write_text(text)
            summary = solve(problem, "auto", result, "--tolerance", 1e-3)
            with h5py.File(result, locking=False) as file:
                draw_contours(figure.subplots(), Stored(file), field, ("y", 0.0), extent)
        figure.savefig(folder / f"wave-{name}.png", dpi=90)
        print(f"{name}: Bondi mass {summary['bondi']['mass']:.6g}")


if __name__ == "__main__":
    main()
