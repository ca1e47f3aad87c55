#!/usr/bin/env python3
"""Times whole processes of hyperboloid beside NumPy/SciPy and Dedalus, and prints the ratios.

It builds the release binary, installs the peers into target/venv, and takes some ten minutes.
Each time is the best of --repeats runs. Nothing else should be running.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from runner import ROOT, TARGET, Summary, evaluate, example, points_of, print_table, run, solve

T = TypeVar("T")
PYTHON = TARGET / "venv" / "bin" / "python"
PROBLEMS = (("ripples", "1024x1024"), ("ripples-3d", "96x96x96"))
# Where the sides must agree on Omega.
POINT = (1.0, 0.25, 2.0)


class Benchmark:
    def __init__(self, result: Path, repeats: int) -> None:
        self.result, self.repeats = result, repeats
        self.rows: list[list[str]] = []
        self.phases: dict[str, dict[str, float]] = {}

    def best(self, action: Callable[[], T]) -> tuple[float, T]:
        runs = []
        for _ in range(self.repeats):
            self.result.unlink(missing_ok=True)
            began = time.perf_counter()
            outcome = action()
            runs.append((time.perf_counter() - began, outcome))
        return min(runs, key=lambda timed: timed[0])

    def ours(
        self, problem: str, grid: str, precision: str = "extended", ranks: int = 0
    ) -> tuple[float, Summary]:
        print(f"hyperboloid: {problem} {grid} {precision}", file=sys.stderr)
        return self.best(
            partial(solve, example(problem), grid, self.result, "--precision", precision, ranks=ranks)
        )

    def peer(self, script: str, problem: str, grid: str) -> tuple[float, float]:
        """Its time, and its Omega at POINT."""
        print(f"{script}: {problem} {grid}", file=sys.stderr)
        seconds, output = self.best(
            partial(run, PYTHON, ROOT / "scripts" / "peers" / script, example(problem), grid, *POINT)
        )
        return seconds, float(output)

    def check_agreement(self, theirs: float, tolerance: float) -> None:
        ours = evaluate(self.result, [POINT], ["Omega"])["Omega"][0]
        if not abs(ours - theirs) < tolerance:
            sys.exit(f"error: the sides disagree on Omega: {ours} against {theirs}")

    def record(self, what: str, detail: str, value: float, relation: str, target: float) -> None:
        is_met = value >= target if relation == ">=" else value <= target
        figure = f"{value:.0f}" if value >= 100 else f"{value:.2f}"
        self.rows.append([what, detail, figure, f"{relation} {target:g}", "yes" if is_met else "NO"])

    def against_peers(self) -> None:
        for problem, grid in PROBLEMS:
            theirs, omega = self.peer("time_scipy.py", problem, grid)
            for precision, target in (("double", 10), ("extended", 3)):
                seconds, summary = self.ours(problem, grid, precision)
                self.check_agreement(omega, 1e-11)
                self.record(
                    f"SciPy / ours, {problem} {grid}, {precision}",
                    f"{theirs:.1f} s / {seconds:.2f} s",
                    theirs / seconds,
                    ">=",
                    target,
                )
                self.phases[f"{grid} {precision}"] = summary["seconds"]
        theirs, omega = self.peer("time_dedalus.py", "two-scri", "64x64")
        seconds, _ = self.ours("two-scri", "64x64")
        self.check_agreement(omega, 1e-7)
        self.record(
            "Dedalus / ours, two-scri 64x64", f"{theirs:.1f} s / {seconds:.3f} s", theirs / seconds, ">=", 50
        )

    def against_itself(self) -> None:
        for (problem, grid), most in zip(PROBLEMS, (700, 1000), strict=True):
            (one, alone), (two, shared) = (self.ours(problem, grid, ranks=ranks) for ranks in (1, 2))
            peak, halved = alone["peak_memory_bytes"], shared["peak_memory_bytes"]
            self.record(f"bytes a point, {grid}", f"{peak / 1e6:.0f} MB", peak / points_of(alone), "<=", most)
            # Half, and the fixed 50 MB of MPI and PETSc.
            self.record(
                f"memory of a rank, two / one, {grid}",
                f"{halved / 1e6:.0f} MB / {peak / 1e6:.0f} MB",
                halved / peak,
                "<=",
                0.6,
            )
            if problem == "ripples-3d":
                self.record(
                    f"one rank / two, {problem} {grid}", f"{one:.2f} s / {two:.2f} s", one / two, ">=", 1.7
                )
        for precision in ("double", "extended"):
            small, large = (self.ours("ripples", grid, precision)[0] for grid in ("512x512", "2048x1536"))
            self.record(
                f"2048x1536 / 512x512, ripples, {precision}",
                f"{large:.2f} s / {small:.2f} s",
                large / small,
                "<=",
                16,
            )
        for line in run(
            "cargo", "bench", "--locked", "--bench", "jacobian", "--manifest-path", ROOT / "Cargo.toml"
        ).splitlines():
            times = json.loads(line)
            product, transforms = 1e3 * times["product"], 1e3 * times["transforms"]
            self.record(
                f"Jacobian / its transforms, {times['grid']}",
                f"{product:.1f} ms / {transforms:.1f} ms",
                product / transforms,
                "<=",
                1.5,
            )


def install() -> None:
    script = """source scripts/setup.sh && need_build_tools && need_packages libfftw3-mpi-dev python3-dev &&
        CC=mpicc need_python scripts/peers/requirements.txt && cargo build --release --locked"""
    subprocess.run(["bash", "-ec", script], cwd=ROOT, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--repeats", type=int, default=3, help="default: %(default)s")
    parser.add_argument(
        "--no-peers", action="store_true", help="only the comparisons of hyperboloid with itself"
    )
    arguments = parser.parse_args()
    install()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(Path(scratch) / "result.h5", max(arguments.repeats, 1))
        if not arguments.no_peers:
            benchmark.against_peers()
        benchmark.against_itself()
    print_table(["comparison", "measured", "figure", "target", "met"], benchmark.rows)
    if phases := benchmark.phases:
        names = ("checks", "coarse_grids", "geometry", "solve", "fields", "constraints", "output", "total")
        print_table(
            ["seconds", *names],
            ([case, *(f"{seconds[name]:.2f}" for name in names)] for case, seconds in phases.items()),
        )


if __name__ == "__main__":
    main()
