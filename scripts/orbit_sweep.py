#!/usr/bin/env python3
"""Solves seeded binaries of each kind, and checks that each is the orbit named, or is soon refused."""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from runner import binary, print_table

# Seconds, for a refusal.
PATIENCE = 20


class Kind(NamedTuple):
    data: str
    hole: str
    most_chi: float
    # Of the orbital angular momentum, from post-Newtonian theory.
    allowed: float


KINDS = {
    "bowen-york": Kind("", "", 0.97, 0.01),
    "kerr": Kind("", 'kind = "kerr"', 0.99, 0.01),
    "sandwich": Kind('equations = "thin-sandwich"', "", 0.85, 0.02),
}


def problem(kind: Kind, seed: int) -> str:
    """Of total mass 1, with a constant K for an even seed and in a layer for an odd one."""
    draw = random.Random(seed)
    ratio, scri = 10 ** draw.random(), 30 * (1e4 / 30) ** draw.random()
    text = f'[domain]\nshape = "ball"\nradius = {scri}\n[orbit]\nseparation = {draw.uniform(9, 14)}\n'
    text += f"[data]\n{kind.data}\n" + ("[layer]\n" if seed % 2 else f"mean_curvature = {6 / scri}\n")
    for part in (ratio, 1):
        axis, size = [draw.gauss(0, 1) for _ in range(3)], kind.most_chi * math.sqrt(draw.random())
        chi = [size * component / math.hypot(*axis) for component in axis]
        text += f"[[hole]]\n{kind.hole}\nmass = {part / (1 + ratio)}\nchi = {chi}\n"
    return text


def outcome(kind: Kind, seed: int, tolerance: float) -> tuple[str, str]:
    """Delivered, refused or failed, and the details."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "orbit.toml"
        path.write_text(problem(kind, seed))
        command = [binary(), "solve", str(path), "--tolerance", str(tolerance), "--no-mesh", "--json"]
        start = time.monotonic()
        done = subprocess.run(command, capture_output=True, text=True, cwd=scratch)
        seconds = time.monotonic() - start
    if done.returncode:
        cause = next((line for line in done.stderr.splitlines() if line.startswith("error")), "")
        is_refused = done.returncode == 2 and seconds < PATIENCE
        return "refused" if is_refused else "failed", f"{seconds:.1f} s, {cause}"
    orbit = json.loads(done.stdout)["orbit"]
    miss = orbit["angular_momentum"] / orbit["expected_angular_momentum"] - 1
    return "delivered" if abs(miss) <= kind.allowed else "failed", f"{seconds:.1f} s, off by {miss:+.3%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=list(KINDS), default=list(KINDS))
    parser.add_argument("--seeds", nargs="+", type=int, default=range(20))
    parser.add_argument("--tolerance", type=float, default=1e-3)
    arguments = parser.parse_args()

    counts: dict[str, Counter[str]] = {name: Counter() for name in arguments.kinds}
    for name, count in counts.items():
        for seed in arguments.seeds:
            verdict, details = outcome(KINDS[name], seed, arguments.tolerance)
            count[verdict] += 1
            print(f"{name} {seed}: {verdict}, {details}", file=sys.stderr, flush=True)
    verdicts = ["delivered", "refused", "failed"]
    print_table(
        ["data", *verdicts], ([name, *(count[v] for v in verdicts)] for name, count in counts.items())
    )
    sys.exit(any(count["failed"] for count in counts.values()))


if __name__ == "__main__":
    main()
