#!/usr/bin/env python3
"""Times `eval` beside the direct sum through BLAS on one core, and the C library on two binaries.

It needs scripts/requirements.txt. Times are processor seconds, the best of --repeats runs.
"""

import argparse
import ctypes
import io
import os
import resource
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from benchmark import ORBITS, TILTED
from runner import ONE_MACHINE, binary, example, grid_of, print_table, run, solve

# BLAS counts its threads when it is loaded.
os.environ |= ONE_MACHINE
import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
T = TypeVar("T")

POINTS = 200_000
FIELDS = ["Omega", *(f"{name}_{ab}" for name in ("Phi", "E") for ab in ("uu", "uv", "uw", "vv", "vw", "ww"))]
PAIRS = ("xx", "xy", "xz", "yy", "yz", "zz")
ADM = [f"{name}_{ab}" for name in ("gamma", "K") for ab in PAIRS]
Z4C = [f"z4c_{name}_{ab}" for name in "gA" for ab in PAIRS] + ["z4c_chi", "z4c_K", "z4c_lapse"]
Z4C += [f"{name}_{a}" for name in ("z4c_Gamma", "shift") for a in "xyz"]
# The cells along the side of a box, and the half-widths of the boxes around the origin and around each hole.
CELLS = 40
COMMON_BOXES, OWN_BOXES = (128, 64, 32, 16), (8, 4, 2, 1, 0.5)


def timed(work: Callable[[], T], repeats: int) -> tuple[float, T]:
    def clock() -> float:
        usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return sum(usage.ru_utime + usage.ru_stime for usage in usages)

    times = []
    for _ in range(repeats):
        began, outcome = clock(), work()
        times.append(clock() - began)
    return min(times), outcome


def weights(x: Array, nodes: Array, is_periodic: bool) -> Array:
    """Barycentric, for an even number of Fourier nodes or for Chebyshev's extrema."""
    offsets = x[:, None] - nodes
    terms: Array = (-1.0) ** np.arange(len(nodes)) / (np.tan(offsets / 2) if is_periodic else offsets)
    if not is_periodic:
        terms[:, [0, -1]] /= 2
    terms /= terms.sum(axis=1, keepdims=True)
    return terms


def direct_sum(nodes: Sequence[Array], fields: Array, points: Array) -> Array:
    """All fields, shaped [field][u][w][v], in one matrix product for each block of points."""
    matrix = fields.transpose(1, 2, 0, 3).reshape(len(nodes[0]) * len(nodes[2]), -1)
    blocks = []
    for block in np.array_split(points, len(points) // 1000):
        u, v, w = (weights(block[:, axis], nodes[axis], axis != 1) for axis in range(3))
        rows = (u[:, :, None] * w[:, None, :]).reshape(len(block), -1) @ matrix
        blocks.append(np.einsum("pfv,pv->pf", rows.reshape(len(block), len(fields), -1), v))
    return np.concatenate(blocks)


def race_slab(folder: Path, repeats: int) -> None:
    result = folder / "slab.h5"
    solve(example("waves-3d"), "48x48x48", result)
    with h5py.File(result) as file:
        nodes = [file["fields"][name][...] for name in "uvw"]
        fields = np.stack([file["fields"][name][...] for name in FIELDS])

    def evaluate(points: Array, repeats: int) -> tuple[float, Array]:
        np.savetxt(folder / "points.csv", points, delimiter=",")
        command = [binary(), "eval", result, "--points", folder / "points.csv", "--fields", ",".join(FIELDS)]
        seconds, printed = timed(lambda: run(*command), repeats)
        return seconds, np.loadtxt(io.StringIO(printed), delimiter=",", skiprows=1)[:, 3:]

    points = np.random.default_rng(0).uniform([0, -1, 0], [2 * np.pi, 1, 2 * np.pi], (POINTS, 3))
    ours, values = evaluate(points, repeats)
    theirs, sums = timed(lambda: direct_sum(nodes, fields, points), repeats)
    u, w, v = np.meshgrid(nodes[0], nodes[2], nodes[1], indexing="ij")
    at_nodes = evaluate(np.stack([u, v, w], axis=-1).reshape(-1, 3), 1)[1]
    errors = abs(values - sums).max(), abs(at_nodes - fields.reshape(len(FIELDS), -1).T).max()
    print_table(
        ["eval", "direct sum", "ratio", "largest difference", "from the stored values"],
        [[f"{ours:.2f} s", f"{theirs:.1f} s", f"{theirs / ours:.1f}", *(f"{error:.0e}" for error in errors)]],
    )


def nested_boxes(centers: Sequence[Sequence[float]]) -> list[Array]:
    """The middles of the cells of a mesh with moving boxes."""
    side = (2 * np.arange(CELLS) + 1) / CELLS - 1
    unit = np.stack(np.meshgrid(side, side, side), axis=-1).reshape(-1, 3)
    own = [np.array(center) + width * unit for center in centers for width in OWN_BOXES]
    return [width * unit for width in COMMON_BOXES] + own


def rates(
    library: ctypes.CDLL, result: Path, fields: list[str], calls: list[Array], repeats: int
) -> list[str]:
    """Points a second with the holes filled: the first time, which also makes the tables, and later."""
    handle = ctypes.c_void_p(library.hyperboloid_open(bytes(result)))
    names, fill_holes = (ctypes.c_char_p * len(fields))(*(name.encode() for name in fields)), 2
    values = np.empty(len(fields) * max(map(len, calls)))

    def evaluate() -> None:
        for points in calls:
            given = ctypes.c_size_t(len(points)), points.ctypes, ctypes.c_size_t(len(fields)), names
            if not handle or library.hyperboloid_evaluate(handle, *given, fill_holes, values.ctypes):
                raise SystemExit(f"error: {library.hyperboloid_error().decode()}")

    return [f"{sum(map(len, calls)) / timed(evaluate, count)[0]:,.0f}" for count in (1, repeats)]


def time_library(path: Path, folder: Path, repeats: int) -> None:
    library = ctypes.CDLL(str(path))
    library.hyperboloid_open.restype, library.hyperboloid_error.restype = ctypes.c_void_p, ctypes.c_char_p
    plain, kerr = folder / "binary.h5", folder / "kerr.h5"
    print("binary:", grid_of(solve(example("binary"), "auto", plain)))
    problem = folder / "kerr.toml"
    problem.write_text(TILTED.read_text().replace(*ORBITS["Kerr"]))
    summary = solve(problem, "auto", kerr, "--tolerance", 1e-5)
    print("Kerr:", grid_of(summary))
    cube = np.random.default_rng(0).uniform(-12, 12, (POINTS, 3))
    cases = {
        "12 ADM fields of the binary, in one call": (plain, ADM, [cube]),
        "the same, one point a call": (plain, ADM, list(cube[:20_000, None])),
        "21 Z4c fields of Kerr, on nested boxes": (
            kerr,
            Z4C,
            nested_boxes([h["center"] for h in summary["holes"]]),
        ),
    }
    rows = [[name, *rates(library, *case, repeats)] for name, case in cases.items()]
    print_table(["points a second", "at first", "later"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument(
        "--prefix", type=Path, help="where install-reader.sh put the C library, to time it too"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        race_slab(Path(name), arguments.repeats)
        if arguments.prefix:
            time_library(arguments.prefix / "lib" / "libhyperboloid.so", Path(name), arguments.repeats)


if __name__ == "__main__":
    main()
