#!/usr/bin/env python3
"""The peak memory and the file size of solves on one rank, beside what `check` foresees.

It ends with status 1 if a peak is above 1.3 times the figure, or a file is larger than foreseen.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from runner import binary, example, print_table, run, solve

CASES = [
    ("two-scri", "50000x6"),
    ("two-scri", "4x6000"),
    ("ripples", "1024x1024"),
    ("ripples-3d", "96x96x96"),
    ("flat-moving", "512x512"),
    ("wave-ball", "64x48x96"),
    ("spinning-hole", "48x64x72"),
    ("twisted-hole", "48x64x48"),
    ("head-on", "96x64"),
    ("binary", "56x48x48"),
    ("binary+gauge", "48x48x24"),
    ("twisted-hole+gauge", "48x48x36"),
    ("gw150914", "32x36x24"),
    ("equilibrium", "32x36x24"),
    ("wobbly", "48x40x48"),
]
MARGIN = 1.3


def measure(problem: str, grid: str, precision: str) -> list[float]:
    """In MB: the peak and its estimate, the file and its estimate."""
    options = ["--precision", precision]
    name, _, gauge = problem.partition("+")
    with tempfile.TemporaryDirectory() as scratch:
        source, result = Path(scratch) / "problem.toml", Path(scratch) / "result.h5"
        source.write_text(example(name).read_text() + '[gauge]\nkind = "stationary"\n' * bool(gauge))
        foreseen = json.loads(run(binary(), "check", source, "--grid", grid, "--json", *options))
        peak = solve(source, grid, result, *options, ranks=1)["peak_memory_bytes"]
        sizes = [peak, foreseen["memory_bytes"], result.stat().st_size, foreseen["file_bytes"]]
    return [size / 1e6 for size in sizes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=sorted(dict(CASES)), default=dict(CASES))
    parser.add_argument("--precision", choices=["extended", "double"], default="extended")
    arguments = parser.parse_args()
    cases = [case for case in CASES if case[0] in arguments.only]
    sizes = [measure(*case, arguments.precision) for case in cases]
    print_table(
        ["problem", "grid", "peak, MB", "foreseen", "file, MB", "foreseen"],
        ([*case, *(f"{size:.0f}" for size in row)] for case, row in zip(cases, sizes, strict=True)),
    )
    sys.exit(any(peak > MARGIN * memory or file > disk for peak, memory, file, disk in sizes))


if __name__ == "__main__":
    main()
