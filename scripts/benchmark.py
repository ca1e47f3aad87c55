#!/usr/bin/env python3
"""Times whole processes of hyperboloid beside NumPy/SciPy and Dedalus, and prints the ratios.

It builds the release binary, installs the peers into target/venv, and takes some ten minutes.
Each time is the best of --repeats runs, and of twice as many for ranks. Nothing else should be running.
A process has one thread, unless a row says otherwise.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from runner import ROOT, TARGET, Summary, evaluate, example, grid_of, points_of, print_table, run, solve

PRECISIONS = ("double", "extended")


class Case(NamedTuple):
    problem: str
    grid: str
    small_grid: str
    # Where the sides must agree on Omega.
    point: tuple[float, float, float]
    folder: str = "examples"

    def path(self) -> Path:
        return ROOT / self.folder / f"{self.problem}.toml"


SLABS = (
    Case("ripples", "1024x1024", "64x48", (1.0, 0.25, 2.0)),
    Case("ripples-3d", "96x96x96", "16x24x16", (1.0, 0.25, 2.0)),
)
BALLS = (
    Case("wave-ball", "64x48x96", "16x14x24", (0.3, -0.2, 0.4)),
    Case("spinning-hole", "48x64x72", "12x24x16", (0.3, -0.2, 0.4)),
)
BINARY = Case("binary", "56x44x24", "16x24x12", (6.0, -8.0, -2.0))
SANDWICH = Case("sandwich-pair", "40x36x16", "12x14x6", BINARY.point, "tests/data")
# Solved on automatic grids, each to its tolerance.
PAIRS = (("pair", 1e-6), ("inspiral-by-hand", 1e-8), ("binary", 1e-8))
# Each has a separation of 10, and is solved to 1e-6.
NEIGHBOURS = ("inspiral", "gw150914", "equilibrium")
TILTED = ROOT / "tests" / "data" / "tilted-orbit.toml"
# What is replaced in that problem for each kind of orbit.
ORBITS = {
    "Bowen-York": ("", ""),
    "Kerr": ("[[hole]]", '[[hole]]\nkind = "kerr"'),
    "sandwich": ("[data]", '[data]\nequations = "thin-sandwich"'),
    "layer": ('[data]\nmean_curvature = "6/1000"', "[layer]"),
}
TWO_SCRI = Case("two-scri", "64x64", "24x24", (1.0, 0.25, 2.0))


class Run(NamedTuple):
    seconds: float
    omega: float
    # A peer leaves it empty.
    summary: Summary


Side = Callable[[], Run]


class Benchmark:
    def __init__(self, result: Path, python: Path, repeats: int, small: bool, release: str) -> None:
        self.earlier = release
        self.result, self.python, self.repeats, self.small = result, python, repeats, small
        self.rows: list[list[str]] = []
        self.phases: dict[str, dict[str, float]] = {}

    def grid(self, case: Case) -> str:
        return case.small_grid if self.small else case.grid

    def name(self, case: Case) -> str:
        return f"{case.problem} {self.grid(case)}"

    def ours(self, case: Case, *options: object, grid: str = "", ranks: int = 0) -> Side:
        def side() -> Run:
            self.result.unlink(missing_ok=True)
            began = time.perf_counter()
            summary = solve(case.path(), grid or self.grid(case), self.result, *options, ranks=ranks)
            seconds = time.perf_counter() - began
            return Run(seconds, evaluate(self.result, [case.point], ["Omega"])["Omega"][0], summary)

        return side

    def automatic_binary(self, ranks: int = 0) -> Side:
        return self.ours(BINARY, "--tolerance", 1e-3 if self.small else 1e-8, grid="auto", ranks=ranks)

    def peer(self, script: str, case: Case) -> Side:
        def side() -> Run:
            path, began = ROOT / "scripts" / "peers" / script, time.perf_counter()
            printed = json.loads(run(self.python, path, case.path(), self.grid(case), *case.point))
            omega = printed["Omega"] if isinstance(printed, dict) else printed
            return Run(time.perf_counter() - began, omega, {})

        return side

    def race(self, *sides: Side, tolerance: float = 1e-11, rounds_factor: int = 1) -> list[Run]:
        """The best run of each side. They take turns, so that a busy spell slows them alike."""
        rounds = [[side() for side in sides] for _ in range(self.repeats * rounds_factor)]
        values = [timed.omega for runs in rounds for timed in runs]
        if not all(abs(omega - values[0]) < (1e-3 if self.small else tolerance) for omega in values):
            sys.exit(f"error: the sides disagree on Omega: {values}")
        return [min(runs, key=lambda timed: timed.seconds) for runs in zip(*rounds, strict=True)]

    def record(self, what: str, detail: str, value: float) -> None:
        figure = f"{value:.0f}" if value >= 100 else f"{value:.2f}"
        self.rows.append([what, detail, figure])
        print(f"{what}: {detail}: {figure}", file=sys.stderr)

    def record_times(self, what: str, first: Run, second: Run) -> None:
        self.record(what, f"{first.seconds:.2f} s / {second.seconds:.2f} s", first.seconds / second.seconds)

    def beside_scipy(self, script: str, cases: Sequence[Case]) -> None:
        for case in cases:
            sides = (self.ours(case, "--precision", precision) for precision in PRECISIONS)
            theirs, *runs = self.race(self.peer(script, case), *sides)
            for precision, ours in zip(PRECISIONS, runs, strict=True):
                self.record_times(f"SciPy / ours, {self.name(case)}, {precision}", theirs, ours)
                self.phases[f"{self.name(case)}, {precision}"] = ours.summary["seconds"]

    def slabs(self) -> None:
        self.beside_scipy("time_scipy.py", SLABS)

    def balls(self) -> None:
        self.beside_scipy("sphere.py", BALLS)

    def binary(self) -> None:
        theirs, ours = self.race(self.peer("sphere.py", BINARY), self.automatic_binary(), tolerance=1e-10)
        what = f"SciPy, {self.name(BINARY)} / ours, automatic: {grid_of(ours.summary)}"
        self.record_times(what, theirs, ours)
        self.phases["binary, automatic"] = ours.summary["seconds"]
        # Two ranks need both cores undisturbed at once, which a shared host grants less often.
        one, two = self.race(self.automatic_binary(1), self.automatic_binary(2), rounds_factor=2)
        self.record_times("one rank / two, binary, automatic", one, two)

    def sandwich(self) -> None:
        sides = self.peer("sandwich.py", SANDWICH), self.ours(SANDWICH, "--precision", "double")
        theirs, ours = self.race(*sides, tolerance=1e-8)
        self.record_times(f"SciPy / ours, {self.name(SANDWICH)}, double", theirs, ours)
        self.phases[f"{self.name(SANDWICH)}, double"] = ours.summary["seconds"]

    def dedalus(self) -> None:
        runs = self.race(self.peer("time_dedalus.py", TWO_SCRI), self.ours(TWO_SCRI), tolerance=1e-7)
        self.record_times(f"Dedalus / ours, {self.name(TWO_SCRI)}", *runs)

    def ranks(self) -> None:
        idle = solve(example("flat"), "2x8", self.result, ranks=2)["peak_memory_bytes"]
        for case in SLABS:
            one, two = self.race(self.ours(case, ranks=1), self.ours(case, ranks=2), rounds_factor=2)
            peak, halved = (timed.summary["peak_memory_bytes"] for timed in (one, two))
            self.record(
                f"bytes a point, {self.name(case)}", f"{peak / 1e6:.0f} MB", peak / points_of(one.summary)
            )
            detail = f"{halved / 1e6:.0f} MB / {peak / 1e6:.0f} MB, of which {idle / 1e6:.0f} MB are fixed"
            self.record(f"memory of a rank, two / one, {self.name(case)}", detail, halved / peak)
            self.record_times(f"one rank / two, {self.name(case)}", one, two)

    def pair(self, name: str, tolerance: float, *options: object, ranks: int = 0, program: str = "") -> Side:
        """An earlier `program` knows no threads."""
        problem = example(name) if name == "binary" else ROOT / "tests" / "data" / f"{name}.toml"
        words = ("--tolerance", 1e-2 if self.small else tolerance, *options)
        return self.automatic(problem, *words, ranks=ranks, program=program)

    def automatic(self, problem: Path, *options: object, ranks: int = 0, program: str = "") -> Side:
        def side() -> Run:
            self.result.unlink(missing_ok=True)
            began = time.perf_counter()
            summary = solve(problem, "auto", self.result, *options, ranks=ranks, program=program)
            seconds = time.perf_counter() - began
            return Run(seconds, evaluate(self.result, [BINARY.point], ["Omega"])["Omega"][0], summary)

        return side

    def release(self) -> None:
        for name, tolerance in PAIRS if self.earlier else ():
            sides = self.pair(name, tolerance, program=self.earlier), self.pair(name, tolerance)
            earlier, ours = self.race(*sides, tolerance=tolerance)
            self.record_times(f"earlier release / ours, {name} to {tolerance:.0e}", earlier, ours)
            self.phases[f"{name} to {tolerance:.0e}"] = ours.summary["seconds"]

    def orbit(self, kind: str, *options: object, ranks: int = 0, program: str = "") -> Side:
        problem = self.result.with_name(f"{kind}.toml")
        problem.write_text(TILTED.read_text().replace(*ORBITS[kind]))
        words = ("--tolerance", 1e-2 if self.small else 1e-5, *options)
        return self.automatic(problem, *words, ranks=ranks, program=program)

    def orbits(self) -> None:
        """The kinds of hole differ in Omega by some thousandths, and a layer has another slice."""
        runs = dict(zip(ORBITS, self.race(*map(self.orbit, ORBITS), tolerance=0.1), strict=True))
        for kind, timed in runs.items():
            self.record(f"seconds, tilted orbit, {kind}", grid_of(timed.summary), timed.seconds)
            self.phases[f"tilted orbit, {kind}"] = timed.summary["seconds"]
        self.record_times("layer / constant K, tilted orbit", runs["layer"], runs["Bowen-York"])
        for kind in ("Bowen-York", "Kerr", "sandwich") if self.earlier else ():
            sides = self.orbit(kind, program=self.earlier), self.orbit(kind)
            self.record_times(
                f"earlier release / ours, tilted orbit, {kind}", *self.race(*sides, tolerance=0.1)
            )

    def threads(self) -> None:
        two, cube = ("--threads", 2), SLABS[1]
        kerr = [self.orbit("Kerr"), self.orbit("Kerr", *two), *(self.orbit("Kerr", ranks=n) for n in (1, 2))]
        slab = [self.ours(cube), self.ours(cube, *two), *(self.ours(cube, ranks=n) for n in (1, 2))]
        for name, sides in (("tilted orbit, Kerr", kerr), (self.name(cube), slab)):
            one, threaded, *ranked = self.race(*sides, tolerance=1e-8)
            self.record_times(f"one thread / two, {name}", one, threaded)
            self.record_times(f"one rank / two, {name}", *ranked)

    def start(self) -> None:
        earlier, problem = self.result.with_name("earlier.h5"), self.result.with_name("neighbour.toml")
        options = ("--tolerance", 1e-2 if self.small else 1e-6, "--no-mesh")
        for name in NEIGHBOURS[: 1 if self.small else None]:
            solve(example(name), "auto", earlier, *options)
            text = example(name).read_text().replace("separation = 10\n", "separation = 10.1\n")
            problem.write_text(text)
            sides = (self.automatic(problem, *options, *start) for start in (("--start", earlier), ()))
            self.record_times(f"from a neighbour / afresh, {name}", *self.race(*sides, tolerance=1e-6))

    def growth(self) -> None:
        grids = ("256x192", "192x160") if self.small else ("2048x1536", "512x512")
        for precision in PRECISIONS:
            runs = self.race(*(self.ours(SLABS[0], "--precision", precision, grid=grid) for grid in grids))
            self.record_times(f"{' / '.join(grids)}, ripples, {precision}", *runs)

    def jacobian(self) -> None:
        printed = run(
            "cargo", "bench", "--locked", "--bench", "jacobian", "--manifest-path", ROOT / "Cargo.toml"
        )
        for times in map(json.loads, printed.splitlines()):
            product, transforms = 1e3 * times["product"], 1e3 * times["transforms"]
            detail = f"{product:.1f} ms / {transforms:.1f} ms"
            self.record(f"Jacobian / its transforms, {times['grid']}", detail, product / transforms)

    def report(self) -> None:
        print_table(["comparison", "measured", "figure"], self.rows)
        if names := list(dict.fromkeys(name for seconds in self.phases.values() for name in seconds)):
            names.sort(key=lambda name: name == "total")
            rows = ([case, *(f"{s.get(name, 0):.2f}" for name in names)] for case, s in self.phases.items())
            print_table(["seconds", *names], rows)


WITH_PEERS = ("slabs", "balls", "binary", "sandwich", "dedalus")
ALONE = ("release", "orbits", "threads", "start", "ranks", "growth", "jacobian")


def install(with_dedalus: bool) -> None:
    steps = ["source scripts/setup.sh", "need_build_tools", "need_python scripts/peers/requirements.txt"]
    if with_dedalus:
        steps += [
            "need_packages libfftw3-mpi-dev python3-dev",
            "CC=mpicc need_python scripts/peers/dedalus.txt",
        ]
    subprocess.run(
        ["bash", "-ec", "\n".join([*steps, "cargo build --release --locked"])], cwd=ROOT, check=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--repeats", type=int, default=3, help="default: %(default)s")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--only", nargs="+", choices=WITH_PEERS + ALONE, help="these parts alone")
    choice.add_argument("--no-peers", action="store_true", help=f"the same as --only {' '.join(ALONE)}")
    parser.add_argument("--no-install", action="store_true", help="use the present binary and this Python")
    parser.add_argument("--small", action="store_true", help="tiny grids, to try the script")
    parser.add_argument(
        "--release", default="", metavar="PROGRAM", help="an earlier release's, to compare with"
    )
    arguments = parser.parse_args()
    os.environ["HYPERBOLOID_THREADS"] = "1"
    parts = arguments.only or (ALONE if arguments.no_peers else WITH_PEERS + ALONE)
    if not arguments.no_install:
        install("dedalus" in parts)
    python = Path(sys.executable) if arguments.no_install else TARGET / "venv" / "bin" / "python"
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(
            Path(scratch) / "result.h5", python, max(arguments.repeats, 1), arguments.small, arguments.release
        )
        for part in parts:
            getattr(benchmark, part)()
    benchmark.report()


if __name__ == "__main__":
    main()
