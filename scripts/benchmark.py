#!/usr/bin/env python3
"""Times whole processes of hyperboloid beside NumPy/SciPy and Dedalus, and prints the ratios.

It builds the release binary, installs the peers into target/venv, and takes some ten minutes.
Each time is the best of --repeats runs, and of twice as many for ranks. Nothing else should be running.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from runner import ROOT, TARGET, Summary, evaluate, example, points_of, print_table, run, solve

PYTHON = TARGET / "venv" / "bin" / "python"
PROBLEMS = (("ripples", "1024x1024"), ("ripples-3d", "96x96x96"))
# Where the sides must agree on Omega.
POINT = (1.0, 0.25, 2.0)


# One run: its seconds, its Omega at POINT, and its summary, which a peer leaves empty.
Side = Callable[[], tuple[float, float, Summary]]


class Benchmark:
    def __init__(self, result: Path, repeats: int) -> None:
        self.result, self.repeats = result, repeats
        self.rows: list[list[str]] = []
        self.phases: dict[str, dict[str, float]] = {}

    def ours(self, problem: str, grid: str, precision: str = "extended", ranks: int = 0) -> Side:
        def side() -> tuple[float, float, Summary]:
            self.result.unlink(missing_ok=True)
            began = time.perf_counter()
            summary = solve(example(problem), grid, self.result, "--precision", precision, ranks=ranks)
            return time.perf_counter() - began, evaluate(self.result, [POINT], ["Omega"])["Omega"][0], summary

        return side

    def peer(self, script: str, problem: str, grid: str) -> Side:
        def side() -> tuple[float, float, Summary]:
            began = time.perf_counter()
            omega = run(PYTHON, ROOT / "scripts" / "peers" / script, example(problem), grid, *POINT)
            return time.perf_counter() - began, float(omega), {}

        return side

    def race(
        self, *sides: Side, tolerance: float = 1e-11, rounds_factor: int = 1
    ) -> list[tuple[float, Summary]]:
        """The best run of each side. They take turns, so that a busy spell slows them alike."""
        rounds = [[side() for side in sides] for _ in range(self.repeats * rounds_factor)]
        values = [omega for runs in rounds for _, omega, _ in runs]
        if not all(abs(omega - values[0]) < tolerance for omega in values):
            sys.exit(f"error: the sides disagree on Omega: {values}")
        best = (min(runs, key=lambda timed: timed[0]) for runs in zip(*rounds, strict=True))
        return [(seconds, summary) for seconds, _, summary in best]

    def record(self, what: str, detail: str, value: float, relation: str, target: float) -> None:
        verdict = {">=": "yes" if value >= target else "NO", "<=": "yes" if value <= target else "NO"}
        figure = f"{value:.0f}" if value >= 100 else f"{value:.2f}"
        self.rows.append([what, detail, figure, f"{relation} {target:g}", verdict.get(relation, "")])
        print(f"{what}: {figure}", file=sys.stderr)

    def against_peers(self) -> None:
        targets = {"double": 10, "extended": 3}
        for problem, grid in PROBLEMS:
            sides = (self.ours(problem, grid, precision) for precision in targets)
            (theirs, _), *runs = self.race(self.peer("time_scipy.py", problem, grid), *sides)
            for (precision, target), (seconds, summary) in zip(targets.items(), runs, strict=True):
                what = f"SciPy / ours, {problem} {grid}, {precision}"
                self.record(what, f"{theirs:.1f} s / {seconds:.2f} s", theirs / seconds, ">=", target)
                self.phases[f"{grid} {precision}"] = summary["seconds"]
        dedalus = self.peer("time_dedalus.py", "two-scri", "64x64")
        (theirs, _), (seconds, _) = self.race(dedalus, self.ours("two-scri", "64x64"), tolerance=1e-7)
        self.record(
            "Dedalus / ours, two-scri 64x64", f"{theirs:.1f} s / {seconds:.3f} s", theirs / seconds, ">=", 50
        )

    def against_itself(self) -> None:
        idle = self.ours("flat", "2x8", ranks=2)()[2]["peak_memory_bytes"]
        for (problem, grid), most in zip(PROBLEMS, (700, 1000), strict=True):
            # Two ranks need both cores undisturbed at once, which a shared host grants less often.
            sides = (self.ours(problem, grid, ranks=ranks) for ranks in (1, 2))
            (one, alone), (two, shared) = self.race(*sides, rounds_factor=2)
            peak, halved = alone["peak_memory_bytes"], shared["peak_memory_bytes"]
            self.record(f"bytes a point, {grid}", f"{peak / 1e6:.0f} MB", peak / points_of(alone), "<=", most)
            detail = f"{halved / 1e6:.0f} MB / {peak / 1e6:.0f} MB, of which {idle / 1e6:.0f} MB are fixed"
            self.record(f"memory of a rank, two / one, {grid}", detail, halved / peak, "about", 0.5)
            if problem == "ripples-3d":
                self.record(
                    f"one rank / two, {problem} {grid}", f"{one:.2f} s / {two:.2f} s", one / two, ">=", 1.7
                )
        for precision in ("double", "extended"):
            (small, _), (large, _) = self.race(
                *(self.ours("ripples", grid, precision) for grid in ("512x512", "2048x1536"))
            )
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
