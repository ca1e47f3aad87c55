"""What the scripts share: finding the binary, running it, and printing tables."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
IMAGES = ROOT / "docs" / "images"
ONE_MACHINE = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}

Summary = dict[str, Any]


def binary() -> str:
    """$HYPERBOLOID, or else this checkout's release build, or else the installed program."""
    for candidate in (os.environ.get("HYPERBOLOID"), str(TARGET / "release" / "hyperboloid"), "hyperboloid"):
        if candidate and (found := shutil.which(candidate)):
            return found
    sys.exit("error: there is no hyperboloid binary; run `cargo build --release`, or set HYPERBOLOID")


def example(name: str) -> Path:
    return ROOT / "examples" / f"{name}.toml"


def run(*command: object) -> str:
    """The standard output of a command that must succeed."""
    words, environment = [str(word) for word in command], ONE_MACHINE | dict(os.environ)
    if "solve" in words:
        # That is meant for the peers, and would hold the solver to one thread too.
        del environment["OMP_NUM_THREADS"]
    done = subprocess.run(words, capture_output=True, text=True, env=environment, stdin=subprocess.DEVNULL)
    if done.returncode:
        sys.exit(f"error: {' '.join(words)} ended with status {done.returncode}:\n{done.stderr[-2000:]}")
    return done.stdout


def solve(
    problem: Path, grid: str, output: Path, *options: object, ranks: int = 0, program: str = ""
) -> Summary:
    """As a plain process if `ranks` is 0, and otherwise under mpirun. The caller judges the error."""
    # An earlier `program` lacks the option, and needs none.
    options += () if program else ("--allow-unresolved",)
    launcher = ["mpirun", "-n", ranks] if ranks else []
    output.unlink(missing_ok=True)
    summary: Summary = json.loads(
        run(
            *launcher, program or binary(), "solve", problem, "--grid", grid, "-o", output, "--json", *options
        )
    )
    return summary


def evaluate(
    result: Path, points: Iterable[Sequence[float]], fields: Sequence[str]
) -> dict[str, list[float]]:
    with tempfile.TemporaryDirectory() as scratch:
        listing = Path(scratch) / "points.csv"
        listing.write_text("".join(",".join(repr(float(x)) for x in point) + "\n" for point in points))
        table = run(binary(), "eval", result.absolute(), "--points", listing, f"--fields={','.join(fields)}")
    header, *rows = table.splitlines()
    return {name: [float(row.split(",")[n]) for row in rows] for n, name in enumerate(header.split(","))}


def grids_of(summary: Summary) -> list[dict[str, int]]:
    """Those of the patches, or a slab's one grid."""
    return list(summary.get("patches") or summary.get("fitted_patches") or [summary["grid"]])


def points_of(summary: Summary) -> int:
    return sum(grid["nu"] * grid["nw"] * (grid["nv"] + 1) for grid in grids_of(summary))


def grid_of(summary: Summary) -> str:
    sizes = [f"{g['nu']}x{g['nv']}" + (f"x{g['nw']}" if g["nw"] > 1 else "") for g in grids_of(summary)]
    return f"{len(sizes)} of {sizes[0]}" if len(sizes) > len(set(sizes)) == 1 else " + ".join(sizes)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown. A cell stays one cell, whatever it holds."""
    for row in (header, ["---"] * len(header), *rows):
        cells = (" ".join(str(cell).replace("\\", "\\\\").replace("|", "\\|").split()) for cell in row)
        print("| " + " | ".join(cells) + " |")
    print(flush=True)


def run_parts(description: str | None, *parts: Callable[[], None]) -> None:
    """A script's main program: all its parts, or those that --only names."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", nargs="+", choices=named, default=named, help="these parts alone")
    for name in parser.parse_args().only:
        named[name]()
