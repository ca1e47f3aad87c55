#!/usr/bin/env python3
"""A model of time and memory up to 1024 ranks, fitted to the messages that small runs count.

With P ranks and N points, each rank sends a(P - 1) + b messages: the transposes reach every other
rank, the halos only neighbours. All ranks together send cN(1 - 1/P) bytes in transposes and dPS
in halos and between patches, where S is the number of points that share one u. The search for
horizons gains little from ranks, so its time is kept as measured. The network's figures are assumed.
With --threads T, a rank's computing shrinks by Amdahl's law, to s + (1 - s)/T. The serial share s
comes from a run on two threads.

Example:
  scripts/scaling_model.py --problem examples/binary.toml --measure 32 --predict 64 128 256
"""

import argparse
import math
import tempfile
from pathlib import Path

import numpy as np

from runner import example, grids_of, points_of, print_table, solve

MEASURED_RANKS = (2, 3, 4, 6, 8, 12, 16)


def fit(columns: list[list[float]], values: list[float]) -> tuple[float, float, float]:
    """Two coefficients by least squares, and the largest relative misfit."""
    matrix = np.array(columns) / np.array(values)[:, None]
    coefficients = np.linalg.lstsq(matrix, np.ones(len(values)), rcond=None)[0]
    return float(coefficients[0]), float(coefficients[1]), float(np.abs(matrix @ coefficients - 1).max())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--problem", type=Path, default=example("ripples-3d"), help="default: ripples-3d.toml"
    )
    parser.add_argument(
        "--measure",
        type=int,
        default=96,
        help="n of the measured n^3 grid of each patch (default: %(default)s)",
    )
    parser.add_argument(
        "--predict", type=int, nargs="+", default=[192, 512, 1024], help="n of the predicted grids"
    )
    parser.add_argument(
        "--latency", type=float, default=2e-6, help="seconds a message (default: %(default)s)"
    )
    parser.add_argument(
        "--bandwidth", type=float, default=1e9, help="bytes a second and rank (default: %(default)s)"
    )
    parser.add_argument(
        "--threads", type=int, default=1, help="of each predicted rank (default: %(default)s)"
    )
    arguments = parser.parse_args()
    n = arguments.measure
    with tempfile.TemporaryDirectory() as scratch:
        result = Path(scratch) / "result.h5"
        idle = solve(example("flat"), "4x8", result, "--threads", 1)["peak_memory_bytes"]
        problem, grid, threads = arguments.problem, f"{n}x{n}x{n}", arguments.threads
        alone, *shared = (
            solve(problem, grid, result, "--threads", 1, ranks=ranks) for ranks in (1, *MEASURED_RANKS)
        )
        threaded = solve(problem, grid, result, "--threads", 2) if threads > 1 else alone

    points, slab = points_of(alone), points_of(alone) // n
    patches, serial = len(grids_of(alone)), alone["seconds"].get("horizons", 0.0)
    sent = [summary["communication"] for summary in shared]
    a, b, message_misfit = fit(
        [[p * (p - 1), p] for p in MEASURED_RANKS], [each["messages"] for each in sent]
    )
    c, d, byte_misfit = fit(
        [[points * (1 - 1 / p), p * slab] for p in MEASURED_RANKS], [each["bytes"] for each in sent]
    )
    seconds_per_point = (alone["seconds"]["total"] - serial) / points
    on_two = (threaded["seconds"]["total"] - threaded["seconds"].get("horizons", 0.0)) / points
    serial_share = min(max(2 * on_two / seconds_per_point - 1, 0.0), 1.0)
    on_threads = seconds_per_point * (serial_share + (1 - serial_share) / threads)
    bytes_per_point = (shared[2]["peak_memory_bytes"] - idle) * MEASURED_RANKS[2] / points
    print(f"messages a rank: {a:.0f} (P - 1) + {b:.0f}, misfit up to {message_misfit:.0%}")
    print(f"bytes in all: {c:.0f} N (1 - 1/P) + {d:.0f} P S, misfit up to {byte_misfit:.0%}")
    print(
        f"computing: {seconds_per_point * 1e6:.1f} us a point"
        + (f", and {serial:.2f} s for horizons" if serial else "")
        + (f"; {serial_share:.0%} of it on one thread" if threads > 1 else "")
    )
    print(f"memory: {idle / 1e6:.0f} MB + {bytes_per_point:.0f} bytes a point\n")

    def predict(size: int, ranks: int) -> str:
        busy, slab = min(ranks, size), patches * size * (size + 1)
        own = math.ceil(size / ranks) * slab
        network = (
            arguments.latency * (a * (ranks - 1) + b)
            + (c * own * (1 - 1 / busy) + d * slab) / arguments.bandwidth
        )
        seconds = serial + on_threads * own + (network if ranks > 1 else 0)
        efficiency = (serial + seconds_per_point * size * slab) / (ranks * threads) / seconds
        return f"{seconds:.1f} s, {efficiency:.0%}, {(idle + bytes_per_point * own) / 1e9:.2f} GB"

    counts = (1, 4, 16, 64, 128, 256, 512, 1024)
    print_table(
        [
            "ranks" if threads == 1 else f"ranks of {threads} threads",
            *(f"{size}^3" for size in arguments.predict),
        ],
        ([p, *(predict(size, p) for size in arguments.predict)] for p in counts),
    )


if __name__ == "__main__":
    main()
