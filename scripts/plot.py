#!/usr/bin/env python3
"""Pictures of a result: contours with scri and horizons drawn in, spectra, and convergence.

Examples:
  scripts/plot.py contours two-scri.h5 E_uu -o weyl.png
  scripts/plot.py contours waves-3d.h5 Omega --slice v=0.5 -o slice.png
  scripts/plot.py contours binary.h5 E_xx -o orbital-plane.png
  scripts/plot.py contours binary.h5 Omega --slice x=0 --extent 100 -o out-to-scri.png
  scripts/plot.py spectra two-scri.h5 phi E_uu -o spectra.png
  scripts/plot.py convergence two-scri.h5 -o convergence.png
"""

import argparse
import json
import sys
from collections.abc import Iterable
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import ArrayLike

from runner import ROOT, Summary, evaluate

# The package's own drawing, which needs no installation.
sys.path.insert(0, str(ROOT / "bindings" / "python"))
from hyperboloid._plot import KINDS, draw_contours, draw_convergence, plot  # noqa: E402
from hyperboloid._source import Array  # noqa: E402

__all__ = ["Stored", "draw_contours", "draw_convergence"]


class Stored:
    """A result or an export, through h5py and `hyperboloid eval`."""

    def __init__(self, file: h5py.File) -> None:
        self.file = file
        self.attributes = {name: text for name, text in file.attrs.items() if isinstance(text, str)}
        self.summary: Summary = json.loads(self.attributes.get("summary", "{}"))
        self.datasets: dict[str, tuple[int, ...]] = {}
        file.visititems(self.note)

    def note(self, _: str, member: h5py.HLObject) -> None:
        if isinstance(member, h5py.Dataset):
            self.datasets[member.name] = member.shape

    def dataset(self, path: str) -> Array:
        return np.asarray(self.file[path])

    def evaluate(self, points: ArrayLike, fields: Iterable[str]) -> dict[str, Array]:
        table = evaluate(Path(self.file.filename), np.asarray(points).tolist(), list(fields))
        return {name: np.array(column) for name, column in table.items()}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("result", type=Path)
    parser.add_argument("fields", nargs="*", help="default: Omega for contours, phi for spectra")
    parser.add_argument(
        "--slice", metavar="AXIS=VALUE", help="default: w=0 in a slab; in a ball, the orbital plane"
    )
    parser.add_argument(
        "--extent", type=float, help="half the width shown of a ball (default: around its holes)"
    )
    parser.add_argument("-o", "--output", type=Path, help="default: RESULT.KIND.png")
    arguments = parser.parse_intermixed_args()

    output = arguments.output or arguments.result.with_suffix(f".{arguments.kind}.png")
    try:
        with h5py.File(arguments.result, locking=False) as file:
            plot(
                Stored(file),
                arguments.fields,
                arguments.kind,
                arguments.slice,
                arguments.extent,
                None,
                output,
            )
    except (OSError, KeyError, ValueError) as error:
        parser.exit(2, f"error: cannot plot {arguments.result}: {error}\n")
    print(f"wrote {output}", file=sys.stderr)


if __name__ == "__main__":
    main()
